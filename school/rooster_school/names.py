"""Suggestions for a name that the school does not have."""

from collections.abc import Iterable
from difflib import get_close_matches

from rooster_school.errors import UnknownNameError
from rooster_school.words import listed


def nearest(word: str, names: Iterable[str]) -> list[str]:
    """Up to three names that contain the word or look like it, in any letter case."""
    folded = {name.casefold(): name for name in names}
    typed = word.casefold()[:200]
    containing = sorted((name for name in folded if typed and typed in name), key=len)
    return [folded[name] for name in dict.fromkeys(containing + get_close_matches(typed, folded))][:3]


def unknown(what: str, word: str, names: Iterable[str]) -> UnknownNameError:
    close = nearest(word, names)
    hint = f" Did you mean {listed(close).replace(' and ', ' or ')}?" if close else ""
    return UnknownNameError(f"The school has no {what} {word[:200]!r}.{hint}")
