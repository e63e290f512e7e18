"""The errors that a client can get. docs/protocol.md lists the codes."""

from typing import Literal

from rooster_school import errors
from rooster_school.formats.limits import TooLargeError

Code = Literal[
    "malformed",
    "version",
    "unknown_op",
    "invalid",
    "unknown_name",
    "bad_file",
    "refused",
    "no_school",
    "no_school_day",
    "unknown_proposal",
    "stale",
    "begun",
    "nothing_to_undo",
    "forbidden",
    "too_large",
    "busy",
    "time_limit",
    "storage",
    "worker_died",
    "stopping",
    "internal",
]


class RefusalError(Exception):
    """A request that gets an error reply. The message is fit to show as it is."""

    def __init__(self, code: Code, message: str) -> None:
        super().__init__(message)
        self.code: Code = code

    @classmethod
    def of(cls, error: errors.InputError) -> "RefusalError":
        codes: dict[type[errors.InputError], Code] = {
            errors.UnknownNameError: "unknown_name",
            TooLargeError: "too_large",
            errors.FileError: "bad_file",
            errors.RefusedError: "refused",
        }
        return cls(next((codes[kind] for kind in codes if isinstance(error, kind)), "invalid"), str(error))
