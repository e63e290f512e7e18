"""Delimited text and aSc XML as people really save them give the school of the clean file."""

import codecs
import csv
import io
import re
import unicodedata

import pytest

from rooster_school.errors import FileError
from rooster_school.formats.reading import read_files
from tests.support.exports import ASC, GPU001, TIMETABLE


def rewritten(text, cell=str, **dialect):
    stream = io.StringIO()
    csv.writer(stream, **dialect).writerows(map(cell, row) for row in csv.reader(text.splitlines()))
    return stream.getvalue().encode()


def mixed(text):
    return text.encode().replace("ü".encode(), "ü".encode("cp1252"))


ENCODED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-le"),
    "windows-1252": lambda text: text.replace("UTF-8", "windows-1252").encode("cp1252"),
    "accents apart": lambda text: unicodedata.normalize("NFD", text).encode(),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "crlf converted twice": lambda text: text.replace("\n", "\r\r\n").encode(),
    "no last line end": lambda text: text.strip().encode(),
    "end-of-file mark": lambda text: text.encode() + b"\x1a",
}
DELIMITED = {
    "two encodings": mixed,
    "semicolons": lambda text: rewritten(text, delimiter=";"),
    "tabs": lambda text: rewritten(text, delimiter="\t"),
    "unicode text": lambda text: rewritten(text, delimiter="\t").decode().encode("utf-16"),
    "separator line": lambda text: b"sep=;\r\n" + rewritten(text, delimiter=";"),
    "all quoted": lambda text: rewritten(text, quoting=csv.QUOTE_ALL),
    "stray spaces": lambda text: rewritten(text, lambda cell: f" {cell}\xa0 "),
    "spaces before quotes": lambda text: text.replace(",", ", ").encode(),
    "empty rows": lambda text: ("\n" + text.replace("\n", "\n,,,\n \n")).encode(),
    "empty columns": lambda text: text.replace("\n", ",,\n").encode(),
    "title": lambda text: f"Timetable 2027, autumn\n\n{text}".encode(),
    "title and semicolons": lambda text: b"Stundenplan, 2. Halbjahr\n" + rewritten(text, delimiter=";"),
    "decimal points": lambda text: rewritten(text, lambda cell: cell + ".0" * cell.isdecimal()),
    "decimal commas": lambda text: rewritten(text, lambda c: c + ",00" * c.isdecimal(), delimiter=";"),
    "last row first": lambda text: re.sub(r"(?s)\n(.*\n)([^\n]+\n)$", r"\n\2\1", text).encode(),
}
ATTRIBUTES = {
    "stray spaces": lambda text: re.sub(r'\b(\w*id|\w*ids|name|period|days)="(.*?)"', r'\1=" \2 "', text),
    "decimals": lambda text: re.sub(r'\b(period|periodspercard)="(\d)"', r'\1="\2.0"', text),
    "decimal commas": lambda text: text.replace('"0.5"', '"0,5"'),
    "other times": lambda text: re.sub(r'time="(\d):(\d\d)"', r'time="0\1.\2"', text),
    "capitals": lambda text: re.sub(r"</?(cards?|lessons?)\b|lessonid", lambda tag: tag[0].upper(), text),
    "comment": lambda text: text.replace("<timetable", "<!-- from <aSc> -->\n<timetable"),
}


def school(name, data, **options):
    return read_files({name: data}, **options).school


@pytest.mark.parametrize("variant", ENCODED | DELIMITED)
@pytest.mark.parametrize(
    ("name", "text"),
    [("plan.csv", TIMETABLE), ("GPU001.TXT", GPU001), ("export.csv", GPU001)],
    ids=["table", "untis", "renamed untis"],
)
def test_delimited_text(name, text, variant):
    assert school(name, (ENCODED | DELIMITED)[variant](text)) == school(name, text.encode())


@pytest.mark.parametrize("variant", ENCODED | ATTRIBUTES)
def test_asc(variant):
    data = ENCODED[variant](ASC) if variant in ENCODED else ATTRIBUTES[variant](ASC).encode()
    assert data != ASC.encode() and school("a.xml", data) == school("a.xml", ASC.encode())


@pytest.mark.parametrize("text", [TIMETABLE, GPU001], ids=["table", "untis"])
@pytest.mark.parametrize(
    ("name", "code_page"), [("Иванова", "cp1251"), ("Łódź", "cp1250"), ("王小明", "gbk")]
)
def test_another_code_page_is_refused_until_it_is_named(text, name, code_page):
    text = re.sub("Müller|Mül", name, re.sub("[éçö]", "e", text))
    with pytest.raises(FileError, match=r"line \d: the text is neither UTF-8 nor Windows-1252.*--encoding"):
        school("a.txt", text.encode(code_page))
    assert name in school("a.txt", text.encode(code_page), encoding=code_page).resource


def test_a_guessed_code_page_is_reported_with_a_name_to_check():
    data = GPU001.encode("cp1252").replace(b"Lan", b"Lan\x8d")  # a byte that Python's cp1252 lacks
    imported = read_files({"GPU001.TXT": data})
    assert imported.school == school("GPU001.TXT", GPU001.encode())
    assert "read as Windows-1252. If 'Mül' in line 1 looks wrong" in imported.assumed[0]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (TIMETABLE.replace("Kok,sport", '"Kok,sport', 1).encode(), "line 7: a quote is never closed"),
        (b"%PDF-1.7\n\x00\x01\x02 stream", "line 2: it holds a zero byte"),
    ],
    ids=["open quote", "binary"],
)
def test_what_is_no_table_is_refused_with_its_line(data, message):
    with pytest.raises(FileError, match=message):
        school("plan.csv", data)
