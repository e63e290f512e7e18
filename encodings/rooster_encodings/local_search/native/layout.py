"""Where the fields of the kernel's records lie in memory, for the compiler and for Python alike."""

import ctypes
from functools import cache
from typing import get_args


def fields_of(record: type) -> dict[str, type | None]:
    """Each takes 8 bytes. None is an integer. Any other field points to rows of the type given."""
    return {
        name: None if hint is int else (get_args(hint) or [hint])[0]
        for name, hint in record.__annotations__.items()
    }


@cache
def structure(record: type) -> type[ctypes.Structure]:
    """The record for Python, in which a pointer is an address."""
    fields = [(name, ctypes.c_int64) for name in fields_of(record)]
    return type(record.__name__, (ctypes.Structure,), {"_fields_": fields, "__slots__": ()})
