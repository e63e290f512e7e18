"""Suggestions for a name that the school does not have."""

from collections.abc import Iterable
from difflib import get_close_matches

from rooster_school.errors import UnknownNameError
from rooster_school.language import tr
from rooster_school.words import either


def nearest(word: str, names: Iterable[str]) -> list[str]:
    """Up to three names that contain the word or look like it, in any letter case."""
    folded = {name.casefold(): name for name in names}
    typed = word.casefold()[:200]
    containing = sorted((name for name in folded if typed and typed in name), key=len)
    return [folded[name] for name in dict.fromkeys(containing + get_close_matches(typed, folded))][:3]


def unknown(what: str, word: str, names: Iterable[str]) -> UnknownNameError:
    close = nearest(word, names)
    text = tr("The school has no {what} {name}.", what=_noun(what), name=repr(word[:200]))
    return UnknownNameError(f"{text} {tr('Did you mean {names}?', names=either(close))}" if close else text)


def _noun(what: str) -> str:
    """Those that a reply of the daemon can name are translated."""
    return {
        "teacher": tr("teacher"),
        "class": tr("class"),
        "room": tr("room"),
        "lesson": tr("lesson"),
        "course": tr("course"),
        "absence": tr("absence"),
        "standing rule": tr("standing rule"),
        "class or group": tr("class or group"),
        "subject, class or group": tr("subject, class or group"),
        "class, person or group": tr("class, person or group"),
        "person, class or room": tr("person, class or room"),
        "teacher, class, student or room": tr("teacher, class, student or room"),
    }.get(what, what)
