"""docs/protocol.md declares every field of every message, with the type that the code gives it."""

import re
from functools import cache
from pathlib import Path
from typing import get_args

import pytest
from msgspec import inspect

from rooster_client import messages
from rooster_daemon.refusal import Code
from rooster_school.adjustment.requests import AnyRequest, Edit

PAGE = Path(__file__).parents[2] / "docs" / "protocol.md"
SIMPLE = {
    inspect.AnyType: "any",
    inspect.BoolType: "bool",
    inspect.BytesType: "bytes",
    inspect.DateType: "date",
    inspect.FloatType: "number",
    inspect.IntType: "int",
    inspect.LiteralType: "text",
    inspect.NoneType: "nil",
    inspect.StrType: "text",
}
ALIASES = {"Request": AnyRequest, "Edit": Edit}
REQUESTS = [inspect.type_info(kind) for kind in messages.Message.__subclasses__()]
REPLIES = [  # the board has replies of its own
    inspect.type_info(kind)
    for kind in messages.Reply.__subclasses__()
    if kind.__module__.startswith(messages.__name__)
]


def structs_in(kinds):
    """By class: these types' structs, and all that their fields can hold."""
    found, waiting = {}, list(kinds)
    while waiting:
        kind = waiting.pop()
        if not isinstance(kind, inspect.StructType):
            waiting += [getattr(kind, part) for part in ("item_type", "value_type") if hasattr(kind, part)]
            waiting += getattr(kind, "types", ())
        elif kind.cls not in found:
            found[kind.cls] = kind
            waiting += [field.type for field in kind.fields]
    return found


SENT, RECEIVED = structs_in(REQUESTS), structs_in(REPLIES)


def spelt(kind):
    match kind:
        case inspect.StructType():
            return kind.tag or kind.cls.__name__.removesuffix("View")
        case inspect.UnionType():
            members = {getattr(member, "cls", None) for member in kind.types}
            for alias, union in ALIASES.items():
                if members <= set(union.__args__):
                    return alias
            return "|".join(dict.fromkeys(map(spelt, kind.types)))
        case inspect.DictType():
            return f"map[{spelt(kind.value_type)}]"
        case inspect.CollectionType():
            return f"[{spelt(kind.item_type)}]"
        case inspect.TupleType():
            return f"[{'|'.join(dict.fromkeys(map(spelt, kind.item_types)))}]"
    return SIMPLE[type(kind)]


def fields_of(struct):
    """As the page writes them, without those that every request or reply has."""
    common = next(
        (
            base.__struct_fields__
            for base in (messages.Message, messages.Reply)
            if base in struct.cls.__bases__
        ),
        (),
    )
    may_omit = struct.cls in SENT or struct.cls.__struct_config__.omit_defaults
    return [
        f"{field.encode_name}?: {spelt(field.type).removesuffix('|nil')}"
        if may_omit and not field.required
        else f"{field.encode_name}: {spelt(field.type)}"
        for field in struct.fields
        if field.name not in common
    ]


@cache
def declarations():
    """Each `name {field: type, ...}` of the page. The name of an op's reply is `->`."""
    text = re.sub(r" # .*", "", PAGE.read_text("utf-8"))
    return [
        (name, {field.strip() for field in re.split(r"[,\n]", fields)} - {""})
        for name, fields in re.findall(r"(\w+|->) +\{([^{}]*)\}", text)
    ]


@pytest.mark.parametrize("struct", (SENT | RECEIVED).values(), ids=lambda struct: struct.cls.__name__)
def test_the_page_declares(struct):
    name, fields = spelt(struct), fields_of(struct)
    if messages.Reply in struct.cls.__bases__:
        name = "Answer" if struct.cls is messages.AdjustReply else "->"
    assert (name, set(fields)) in declarations(), f"The page needs: {name} {{{', '.join(fields)}}}"


def test_the_page_lists_the_error_codes():
    errors = PAGE.read_text("utf-8").partition("## Errors")[2]
    assert set(re.findall(r"^\| `(\w+)` \|", errors, re.MULTILINE)) == set(get_args(Code))
