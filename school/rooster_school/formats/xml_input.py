"""The one way in for XML: any encoding, no entities, and errors that name the line."""

import codecs
import gc
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from xml.etree.ElementTree import Element, ParseError, fromstring
from xml.parsers import expat

from rooster_school.errors import FileError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_PADDING = "\0\x1a"  # what old programs leave at the end of a file
_DECLARED = re.compile(rb"\s*<\?xml[^>]*?encoding\s*=\s*[\"']([\w.-]+)")
_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*\?>")


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16 without one."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if data[:4].count(0) == 2:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return None


def decode(file: str, data: bytes, encoding: str | None = None) -> str:
    """The text of an XML or JSON file.

    Editors re-save a file without touching its declaration, so bytes that are valid UTF-8 are taken as such.
    That also holds where `encoding` is given, as it may be meant for other files of the school.
    """
    marked = marked_encoding(data)
    if not marked and not (encoding and data.isascii()):
        with suppress(UnicodeDecodeError):
            return data.decode().rstrip(_PADDING)
    encoding = marked or encoding
    if encoding is None:
        declared = _DECLARED.match(data)
        encoding = declared[1].decode() if declared else "utf-8"
    try:
        return data.decode(encoding).lstrip("\ufeff").rstrip(_PADDING)
    except LookupError:
        raise FileError(file, "", f"there is no encoding called {encoding!r}") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        advice = "save the file as UTF-8, or name its encoding (`--encoding cp1252`)"
        raise FileError(file, f"line {line}", f"the text is not valid {encoding}: {advice}") from None


class _RootReachedError(Exception):
    """Ends the look at the prolog."""


def _refuse_entities(file: str, text: str) -> None:
    """Entities can be declared only before the root, so the rest is safe for the fast parser."""
    parser = expat.ParserCreate()

    def refuse(*_: object) -> None:
        cause = "XML entities are not accepted: remove the DOCTYPE and write their text in place"
        raise FileError(file, f"line {parser.CurrentLineNumber}", cause)

    def stop(*_: object) -> None:
        raise _RootReachedError

    parser.EntityDeclHandler, parser.StartElementHandler = refuse, stop
    with suppress(_RootReachedError):
        parser.Parse(text, True)


@contextmanager
def collector_paused() -> Iterator[None]:
    """Reading makes many objects and no cycles: looking for them would double the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _without_namespace(root: Element) -> Element:
    if root.tag.startswith("{"):
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
    return root


def parse(file: str, data: bytes, encoding: str | None = None) -> Element:
    """The root element. Raises FileError."""
    text = decode(file, data, encoding)
    if declaration := _DECLARATION.match(text):
        text = re.sub(r"[^\r\n]", " ", declaration[0]) + text[declaration.end() :]
    try:
        _refuse_entities(file, text)
        with collector_paused():
            return _without_namespace(fromstring(text))
    except ParseError as error:
        (line, column), code = error.position, error.code
    except expat.ExpatError as error:
        line, column, code = error.lineno, error.offset, error.code
    cause = expat.ErrorString(code)
    if cause in (expat.errors.XML_ERROR_NO_ELEMENTS, expat.errors.XML_ERROR_UNCLOSED_TOKEN):
        cause = "the file ends too early"
    raise FileError(file, f"line {line}, column {column + 1}", f"malformed XML: {cause}")


class ContentError(Exception):
    """A fault in a well-formed document. `within` adds the file and the place."""


@contextmanager
def within(file: str, place: str) -> Iterator[None]:
    try:
        yield
    except ContentError as error:
        raise FileError(file, place, str(error)) from None


def text_of(element: Element, tag: str) -> str:
    return (element.findtext(tag) or "").strip()


def optional_number(element: Element, tag: str, least: int = 0) -> int | None:
    """The whole number in a child, which may be written 3.0."""
    text = text_of(element, tag)
    if not text:
        return None
    whole = re.fullmatch(r"([+-]?[0-9]{1,10})(?:[.,]0*)?", text)
    if not whole or int(whole[1]) < least:
        raise ContentError(f"{tag} is {text[:40]!r}, but must be a whole number from {least}")
    return int(whole[1])


def number_of(element: Element, tag: str, least: int = 0) -> int:
    number = optional_number(element, tag, least)
    if number is None:
        raise ContentError(f"{tag} is missing")
    return number


def flag_of(element: Element, tag: str, default: bool | None = None) -> bool:
    text = text_of(element, tag).lower()
    if not text and default is not None:
        return default
    if text not in ("true", "yes", "1", "false", "no", "0"):
        raise ContentError(f"{tag} is {text[:40]!r}, but must be true or false")
    return text in ("true", "yes", "1")
