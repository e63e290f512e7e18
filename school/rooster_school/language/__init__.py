"""Sentences in the reader's language, through gettext catalogues.

A message is a literal English text with named fields: `tr("{who} is absent.", who=name)`. It is in English
unless it is made inside `with speaking("nl")`.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar

from rooster_school.errors import FileError
from rooster_school.language.catalogues import ENGLISH, Catalogue, catalogue, codes, languages

__all__ = ["catalogue", "in_each_language", "languages", "speaking", "spoken", "tr", "trc", "trn"]

_current: ContextVar[Catalogue] = ContextVar("catalogue", default=ENGLISH)


@contextmanager
def speaking(language: str | None) -> Iterator[None]:
    """None is English. Raises InputError for a language that has no catalogue."""
    token = _current.set(ENGLISH if language is None else catalogue(language))
    try:
        yield
    finally:
        _current.reset(token)


def in_each_language(say: Callable[[], str]) -> dict[str, str]:
    """A sentence that is kept, by language. A school's broken catalogue only leaves its language out."""
    with speaking(None):
        texts = {"en": say()}
    for language in codes()[1:]:
        with suppress(FileError), speaking(language):
            texts[language] = say()
    return texts


def spoken() -> str:
    """The code of the language that messages are in now."""
    return _current.get().language


def tr(message: str, /, **fields: object) -> str:
    """As gettext, with the fields filled in."""
    forms = _current.get().messages.get(message)
    return (forms[0] if forms else message).format_map(fields)


def trn(singular: str, plural: str, n: int, /, **fields: object) -> str:
    """As ngettext. The number is the field `n`."""
    current = _current.get()
    if forms := current.messages.get(singular):
        return forms[min(current.plural(n), len(forms) - 1)].format(n=n, **fields)
    return (singular if n == 1 else plural).format(n=n, **fields)


def trc(context: str, message: str, /, **fields: object) -> str:
    """As pgettext, for an English text that has several meanings."""
    forms = _current.get().messages.get(f"{context}\x04{message}")
    return (forms[0] if forms else message).format_map(fields)
