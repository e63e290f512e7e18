"""Finding and reading .po files: ours, and those that a school adds or lays over ours."""

import os
import re
from collections.abc import Callable, Iterable
from functools import cache
from gettext import c2py
from pathlib import Path
from string import Formatter
from typing import Literal

from msgspec import Struct

from rooster_school.errors import FileError, InputError

# The board's scripts have a domain of their own, so that a browser gets only what it needs.
Domain = Literal["messages", "board"]
OURS = Path(__file__).parent
_CODE = re.compile(r"[a-z]{2,3}(_[A-Za-z0-9]{2,8}){0,2}")


class Catalogue(Struct, frozen=True):
    language: str
    messages: dict[str, tuple[str, ...]]  # each form, by the English text; "context\x04text" where it has one
    plural: Callable[[int], int]  # which form a number takes


ENGLISH = Catalogue("en", {}, lambda n: int(n != 1))


def languages() -> dict[str, str]:
    """Each language's code, and its name in that language."""
    from babel import Locale, UnknownLocaleError

    def name(code: str) -> str:
        try:
            found = Locale.parse(code).get_display_name() or code
        except (UnknownLocaleError, ValueError):
            return code
        return found[:1].upper() + found[1:]

    return {code: name(code) for code in codes()}


def codes() -> list[str]:
    found = {path.parent.name for folder in _folders() for path in folder.glob("*/*.po")}
    return ["en", *sorted(code for code in found - {"en"} if _CODE.fullmatch(code))]


@cache
def catalogue(language: str, domain: Domain = "messages") -> Catalogue:
    """Read once in a process. `de_AT` falls back on `de`, and all on English. Raises InputError."""
    if language not in codes():
        raise InputError(f"There is no language {language[:20]!r}: choose from {', '.join(codes())}.")
    result = Catalogue(language, {}, ENGLISH.plural)
    for code in dict.fromkeys((language.partition("_")[0], language)):
        for path in (folder / code / f"{domain}.po" for folder in _folders()):
            if path.is_file():
                found = read_po(path)
                result = Catalogue(language, result.messages | found.messages, found.plural)
    return result


def read_po(path: Path) -> Catalogue:
    """Entries that are empty or fuzzy are left out. Raises FileError."""
    from babel.messages import pofile

    try:
        with path.open("rb") as file:
            entries = pofile.read_po(file, abort_invalid=True)
        plural = c2py(entries.plural_expr)
    except pofile.PoFileError as error:
        raise FileError(str(path), f"line {error.lineno + 1}", "this is not a line of a .po file") from None
    except UnicodeError:
        raise FileError(str(path), "", "it must be saved in the charset of its header, or as UTF-8") from None
    except OSError as error:
        raise FileError(str(path), "", error.strerror or str(error)) from None
    except (ValueError, LookupError) as error:
        raise FileError(str(path), "its header", str(error)) from None
    messages = {}
    for entry in entries:
        english, forms = _forms(entry.id), _forms(entry.string or "")
        if english[0] and all(forms) and not entry.fuzzy:
            if problem := _misfit(english, forms):
                raise FileError(str(path), f"line {entry.lineno}", problem)
            messages[f"{entry.context}\x04{english[0]}" if entry.context else english[0]] = forms
    return Catalogue(path.parent.name, messages, plural)


def fields(texts: Iterable[str]) -> set[str]:
    """The fields of these texts, each as it is written between its braces."""
    return {
        name + (f"!{conversion}" if conversion else "") + (f":{spec}" if spec else "")
        for text in texts
        for _, name, spec, conversion in Formatter().parse(text)
        if name is not None
    }


def _forms(value: str | Iterable[str]) -> tuple[str, ...]:
    return (value,) if isinstance(value, str) else tuple(value)


def _misfit(english: tuple[str, ...], forms: tuple[str, ...]) -> str | None:
    """A translation may use only the fields of its English text, or filling it in would fail."""
    try:
        strange = fields(forms) - fields(english)
    except ValueError:
        return "a brace in the translation is not closed"
    return f"the translation has {{{min(strange)}}}, which the English text lacks" if strange else None


def _folders() -> list[Path]:
    """Later ones win."""
    if given := os.environ.get("ROOSTER_LANGUAGES"):
        return [OURS, Path(given)]
    from platformdirs import user_config_path

    return [
        OURS,
        Path("/etc/roosterd/languages"),
        user_config_path("roosterd", appauthor=False) / "languages",
    ]
