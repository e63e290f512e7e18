"""The one way in for delimited text: any encoding, separator and line end, and cells as people type them."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import cache

from msgspec import Struct

from rooster_school.errors import FileError
from rooster_school.formats import xml_input
from rooster_school.formats.limits import ROWS, check_limit
from rooster_school.formats.xml_input import ContentError

_SEPARATORS = "\t;,|"
_INVISIBLE = re.compile(
    "[\x00-\x08\x0e-\x1f\x7f-\x9f\xad\u200b\u200e\u200f\u202a-\u202e\u2060-\u2069\ud800-\udfff\ufeff\ufffe\uffff]"
)
_BLANKS = re.compile(r"\s*[\t\n\v\f\r\u2028\u2029]\s*")
_CLOCK = re.compile(r"(\d{1,2})(?:[:.hu]?(\d\d)(?::\d\d(?:\.\d+)?)?)? ?(?:([ap])\.? ?m\.?|uhr|uur|[hu])?")


class Row(Struct, frozen=True):
    number: int  # its line in the file, or its row in the sheet
    cells: tuple[str, ...]

    def field(self, number: int) -> str:
        """A cell, counted from 1. Short rows end in empty cells."""
        return self.cells[number - 1] if number <= len(self.cells) else ""


def clean(text: str) -> str:
    """One line without stray blanks or invisible characters, its accents composed."""
    if not (text.isascii() and text.isprintable()):
        text = _BLANKS.sub(" ", _INVISIBLE.sub("", text)).replace("\xa0", " ").replace("\u202f", " ")
        text = unicodedata.normalize("NFC", text)
    return text.strip()


def clean_lines(text: str) -> str:
    """As `clean`, but line breaks stay."""
    return "\n".join(filter(None, map(clean, text.split("\n")))) if "\n" in text else clean(text)


def whole(text: str) -> int | None:
    """A whole number, which may be written 3.0 or 3,0."""
    found = re.fullmatch(r"([+-]?[0-9]{1,12})(?:[.,]0*)?", text)
    return int(found[1]) if found else None


def unfractioned(column: Sequence[str]) -> Sequence[str]:
    """A program that takes a column of numbers for fractions writes room 101 as 101.0."""
    if all(re.fullmatch(r"\d+[.,]0+|\d*[^\d.,].*|", cell) for cell in column):
        return [re.sub(r"^(\d+)[.,]0+$", r"\1", cell) for cell in column]
    return column


def number_in(text: str, what: str, least: int, most: int) -> int:
    """Raises ContentError."""
    number = whole(text)
    if number is None or not least <= number <= most:
        shown = repr(text[:40]) if text else "empty"
        raise ContentError(f"{what} is {shown}, but must be a whole number from {least} to {most}")
    return number


def clock(text: str, what: str) -> str:
    """HH:MM from 8:05, 08.05, 8h05, 0805, 8:05:00 or 1:30 PM. Raises ContentError."""
    if found := _CLOCK.fullmatch(text.lower()):
        hour, minute = int(found[1]), int(found[2] or 0)
        if found[3] and 1 <= hour <= 12:
            hour = hour % 12 + 12 * (found[3] == "p")
        if hour < 24 and minute < 60:
            return f"{hour:02}:{minute:02}"
    raise ContentError(f"{what} is {text[:40]!r}, but must be a time such as 08:30")


def read_rows(
    file: str, data: bytes, encoding: str | None, assumed: list[str], *, line_breaks: bool = False
) -> list[Row]:
    """The rows that are not empty. Adds to `assumed` what it had to guess. Raises FileError."""
    if data.count(b"\n") > ROWS:  # Excel saves empty rows too
        check_limit(file, sum(bool(line.strip(b",;\t\r\n\0")) for line in io.BytesIO(data)), ROWS, "rows")
    text = decode(file, data, encoding, assumed)
    if "\0" in text.rstrip("\0"):
        line = text.count("\n", 0, text.index("\0")) + 1
        raise FileError(file, f"line {line}", "it holds a zero byte, so this is neither text nor a workbook")
    text = re.sub(r"\r*\n|\r", "\n", text)
    if hint := re.match(r'(?i)"?sep=(.)"?[,;\t ]*(?=\n)', text):  # Excel's
        separator, text = hint[1], text[hint.end() :]
    else:
        separator = _separator(text)
    lines, mark = io.StringIO(text).readlines(), re.escape(separator)
    quote = "'" if '"' not in text and re.search(f"{mark}'[^'\n]+'{mark}", text[:4096]) else '"'
    reader = csv.reader(lines, delimiter=separator, quotechar=quote, skipinitialspace=True)
    rows, done, cleaned = [], 0, cache(clean_lines if line_breaks else clean)
    try:
        for cells in reader:
            if reader.line_num > done + 1:  # a line break inside a cell, or a quote that swallows the rest
                list(csv.reader(lines[done : reader.line_num], reader.dialect, strict=True))
            row = Row(done + 1, tuple(map(cleaned, cells)))
            if any(row.cells):
                rows.append(row)
            done = reader.line_num
    except csv.Error:
        raise FileError(file, f"line {done + 1}", "a quote is never closed, or a cell is too long") from None
    return rows


def _separator(text: str) -> str:
    """The one that most lines hold equally often, outside quotes."""
    lines = re.sub(r'"[^"\n]*"', "", text[: 1 << 16]).split("\n")[:200]

    def evidence(separator: str) -> tuple[int, int]:
        counts = Counter(line.count(separator) for line in lines if separator in line)
        return counts.total(), max(counts, key=counts.__getitem__, default=0)

    return max(_SEPARATORS, key=evidence)


def decode(file: str, data: bytes, encoding: str | None, assumed: list[str]) -> str:
    """By its byte-order mark, else `encoding`, else as UTF-8, else as Windows-1252 if that gives words."""
    if encoding or xml_input.marked_encoding(data):
        return xml_input.decode(file, data, encoding)
    with suppress(UnicodeDecodeError):
        return data.decode()
    words: dict[str, int] = {}  # those that are not UTF-8, and their first lines
    for number, line in enumerate(data.splitlines(), 1):
        for word in re.findall(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*", line):
            if _western(word).encode() != word:
                words.setdefault(_western(word), number)
    odd, first = [word for word in words if _garbled(word)], next(iter(words))
    if 2 * len(odd) > len(words):
        cause = (
            f"the text is neither UTF-8 nor Windows-1252, in which a name would read {odd[0]!r}: "
            "save the file as UTF-8, or name its encoding (`--encoding cp1250`)"
        )
        raise FileError(file, f"line {words[odd[0]]}", cause)
    assumed.append(
        f"{file} is not UTF-8, and was read as Windows-1252. If {clean(first)!r} in line "
        f"{words[first]} looks wrong, name the file's encoding (`--encoding cp1250`)."
    )
    return _western(data)


# Windows maps the five bytes that Python's cp1252 rejects to themselves.
_WINDOWS_1252 = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))


def _western(data: bytes) -> str:
    """Files that were pasted together mix both encodings, so each run of accented letters is tried alone."""

    def letters(run: re.Match[str]) -> str:
        try:
            return run[0].encode("latin-1").decode()
        except UnicodeDecodeError:
            return run[0].translate(_WINDOWS_1252)

    return re.sub("[\x80-\xff]+", letters, data.decode("latin-1"))


def _garbled(word: str) -> bool:
    """What another code page makes of a word: signs among its letters, or nothing but accents."""
    signs = "[\x81\x83-\x8b\x8f\x90\x94\x95\x98-\x9b\x9d\x9f¡-©«-¯±-³µ¶¸¹»-¿×÷ƒ„†‡ˆ‰‹”•˜™›Ÿ‚]"  # noqa: RUF001
    return bool(
        re.search(
            f"[A-Za-z]{signs}+[a-z]|[^A-Za-z]{{4}}|[^A-Za-z]{signs}{{2}}|^[£¥¯Œ][a-zà-ÿ]|ƒ|[a-z][À-Þ][a-z]",
            word,
        )
    )
