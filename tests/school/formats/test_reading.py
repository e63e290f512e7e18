"""Detection, our JSON, and XML as people really save it."""

import codecs
import json
import re
from xml.etree.ElementTree import fromstring, tostring

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from rooster_school.checker import check
from rooster_school.errors import FileError
from rooster_school.formats import native
from rooster_school.formats.reading import read_files, read_path
from tests.support.fet import activity, at, fet_file
from tests.support.fet_cases import CASES, placed_school
from tests.support.random_schools import KINDS, random_schools
from tests.support.sketch import sketch
from tests.support.xhstt import ARCHIVE

SKETCH = sketch("français 1.1 1A Renée R1")
SAMPLES = {
    "xhstt": ARCHIVE,
    "fet": fet_file([activity(1, subject="français")], [at(1, 6)]).decode().replace("'", '"'),
    "json": json.dumps(json.loads(native.dumps(SKETCH)), indent=1, ensure_ascii=False),
}
SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-le"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "empty lines": lambda text: f"\n \n{text}\n\n".encode(),
    "end-of-file mark": lambda text: text.encode() + b"\x1a",
}
TYPED = {
    "declared code page": lambda text: text.replace("UTF-8", "windows-1252").encode("cp1252"),
    "wrongly declared": lambda text: text.replace("UTF-8", "windows-1252").encode(),
    "stray spaces": lambda text: re.sub(r">([^<>\s][^<>]*)<(?=/\w+>(?! -->))", r"> \1 <", text).encode(),
    "decimals": lambda text: re.sub(r">(\d+)<", r">\1.0<", text).encode(),
    "capitals": lambda text: text.replace(">true<", ">TRUE<").replace(">Linear<", ">linear<").encode(),
    "namespace": lambda text: re.sub(r"<(fet|HighSchool\w+)", r'<\1 xmlns="urn:school"', text).encode(),
}


def read(data, **options):
    return replace(read_files({"upload": data}, **options).school, origin=None)


@pytest.mark.parametrize(
    ("sample", "variant"),
    [(sample, way) for sample in SAMPLES for way in (SAVED if sample == "json" else SAVED | TYPED)],
)
def test_a_file_as_people_save_it_gives_the_same_school(sample, variant):
    assert read((SAVED | TYPED)[variant](SAMPLES[sample])) == read(SAMPLES[sample].encode())


@pytest.mark.parametrize("sample", SAMPLES)
def test_an_undeclared_code_page_is_read_as_western_and_reported_unless_named(sample):
    text = SAMPLES[sample]
    assert read(text.encode("cp1252")) == read(text.encode("cp850"), encoding="cp850") == read(text.encode())
    assert any("Windows-1252" in note for note in read_files({"upload": text.encode("cp1252")}).assumed)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("entity", ['"ha"', 'SYSTEM "names.txt"'])
def test_entities_are_refused(entity, encoding):
    text = f'<?xml version="1.0"?>\n<!DOCTYPE fet [<!ENTITY a {entity}>]><fet>&a;</fet>'
    with pytest.raises(FileError, match="upload: line 2: XML entities are not accepted"):
        read(text.encode(encoding))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b" \n", "the file is empty"),
        (b"<fet>\n<a></b>", "line 2, column 6: malformed XML: mismatched tag"),
        (b"<fet>\n\n<a>", "line 3, column 4: malformed XML: the file ends too early"),
        (b"<html></html>", "XML with the root <html> is not a school"),
        (b"<fet/>", "Days_List is missing"),
        (b"<HighSchoolTimetableArchive/>", "the archive has no instance"),
        (b'{"a": 1}', "this JSON is not a school"),
        (b'{"format": "roosterd-school", "version": 2}', "version is 2, and this roosterd reads version 1"),
        (b'{\n"format": nope}', "line 2: JSON is malformed"),
        (b'{"a":' * 100_000, "(nested too deeply|truncated)"),  # the newest Pythons can go that deep
        (b'// ours\n{"format": "roosterd-school"}', "line 1: JSON is malformed"),
        ("<fet>é\n".encode() + b"\xe9</fet>", "line 2: the text is not valid utf-8"),
    ],
    ids=range(12),
)
def test_what_is_no_school_is_refused_with_the_cause(data, message):
    with pytest.raises(FileError, match=f"^upload: .*{message}"):
        read(data)


@pytest.mark.parametrize(
    ("table", "change", "message"),
    [
        ("lessons", {"slot": 6}, "lesson 'français': slot 6 is outside the cycle"),
        ("lessons", {"course": "art"}, "lesson 'français': there is no course 'art'"),
        ("lessons", {"assigned": []}, "lesson 'français': `assigned` has 0 entries, but needs 1"),
        ("lessons", {"assigned": ["R9"]}, "lesson 'français': there is no resource 'R9'"),
        ("lessons", {"duration": 0}, "lesson 'français': its duration must be at least 1"),
        ("lessons", {"solt": 1}, r"school.lessons\[0\]: Object contains unknown field `solt`"),
        ("courses", {"resources": ["1A", "1A"]}, "course 'français': '1A' occurs 2 times"),
        ("resources", {"id": "R1"}, "resources: 'R1' occurs 2 times"),
        ("rules", {"courses": ["art"]}, "rule 'placed': there is no course 'art'"),
        ("rules", {"weight": -1}, "rule 'placed': `weight` cannot be negative"),
    ],
)
def test_a_school_that_does_not_hang_together_is_refused(table, change, message):
    document = json.loads(native.dumps(SKETCH))
    document["school"][table][0] |= change
    with pytest.raises(FileError, match=f"^upload: {message}"):
        read(json.dumps(document).encode())


@settings(max_examples=20)
@given(random_schools())
def test_our_json_is_lossless(school):
    assert native.loads(native.dumps(school)) == school


def test_a_folder_with_one_school_is_read_and_with_two_is_refused(tmp_path):
    (tmp_path / "a.xml").write_text(ARCHIVE, encoding="utf-8")
    (tmp_path / "notes.txt").write_text("made in August")
    assert "notes.txt is not part of a.xml, and was not read." in read_path(tmp_path).assumed
    (tmp_path / "b.json").write_bytes(native.dumps(SKETCH))
    with pytest.raises(FileError, match=r"a\.xml, b\.json: each of these is a whole school"):
        read_path(tmp_path)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(FileError, match=r"gone\.xml: no such file"):
        read_path(tmp_path / "gone.xml")


def test_the_manual_has_a_valid_example_and_every_kind_of_rule(pytestconfig):
    page = (pytestconfig.rootpath / "docs" / "files.md").read_text(encoding="utf-8")
    assert check(read(re.search(r"(?s)```json(.*?)```", page)[1].encode())).lessons == 1
    assert [kind for kind in KINDS if f"| `{kind.__struct_config__.tag}` |" not in page] == []


@settings(max_examples=150)
@given(st.randoms(use_true_random=True), st.none() | st.sampled_from(sorted(CASES)))
def test_a_damaged_document_is_refused_or_checked_without_a_crash(rng, case):
    root = fromstring(ARCHIVE.encode() if case is None else placed_school(rng, case))
    for _ in range(rng.randint(1, 2)):
        parent, child = rng.choice([(parent, child) for parent in root.iter() for child in parent])
        odd = rng.choice(["", " ", "0", "-1", "7", "999999999", "Ann", "1A", "2A", "R1", "lu", "true"])
        match rng.randrange(4):
            case 0:
                parent.remove(child)
            case 1:
                parent.append(child)
            case _:
                child.text, child.attrib = odd, dict.fromkeys(child.attrib, odd)
    try:
        school = read(tostring(root))
    except FileError as error:
        assert error.file == "upload" and error.cause
    else:
        assert check(native.loads(native.dumps(school))) == check(school)
