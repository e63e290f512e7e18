"""Errors that are the user's to mend. Each message names the cause and the place."""


class InputError(Exception):
    """A file or request that cannot be used. The message is fit to show as it is."""


class FileError(InputError):
    """A school's file that cannot be read."""

    def __init__(self, file: str, place: str, cause: str) -> None:
        super().__init__(file, place, cause)
        self.file, self.place, self.cause = file, place, cause

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.place, self.cause) if part)


class UnknownNameError(InputError):
    """A person, room, course or lesson that the school does not have."""


class RefusedError(InputError):
    """A change by hand that would break a real requirement."""
