"""Our own JSON: the model as it is, under a version number."""

import re

import msgspec
from msgspec import Raw, Struct

from rooster_school.errors import FileError
from rooster_school.formats.integrity import verify
from rooster_school.formats.xml_input import decode
from rooster_school.model import School

FORMAT = "roosterd-school"
VERSION = 1


class _Document(Struct, forbid_unknown_fields=True):
    format: str
    version: int
    school: School


class _Heading(Struct):
    format: str = ""
    version: Raw = Raw(b"missing")


def dumps(school: School) -> bytes:
    return msgspec.json.encode(_Document(FORMAT, VERSION, school)) + b"\n"


def loads(data: bytes, file: str = "", encoding: str | None = None) -> School:
    """Raises FileError."""
    data = decode(file, data, encoding).encode()
    try:
        heading = msgspec.json.decode(data, type=_Heading)
        if heading.format != FORMAT:
            raise FileError(file, "", f'this JSON is not a school: it lacks "format": "{FORMAT}"')
        if (version := bytes(heading.version).decode()) != str(VERSION):
            cause = f"the format's version is {version[:20]}, and this roosterd reads version {VERSION}"
            raise FileError(file, "", cause)
        school = msgspec.json.decode(data, type=_Document).school
    except msgspec.ValidationError as error:
        cause, _, place = str(error).partition(" - at ")
        raise FileError(file, place.strip("`").removeprefix("$."), cause) from None
    except msgspec.DecodeError as error:
        byte = re.search(r" \(byte (\d+)\)", str(error))
        line = data.count(b"\n", 0, int(byte[1]) if byte else len(data)) + 1
        raise FileError(file, f"line {line}", str(error).replace(byte[0] if byte else "", "")) from None
    except RecursionError:
        raise FileError(file, "", "the JSON is nested too deeply") from None
    verify(school, file)
    return school
