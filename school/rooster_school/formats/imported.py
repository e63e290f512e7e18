"""What reading a school's files gives."""

from msgspec import Struct

from rooster_school.model import School


class Imported(Struct, frozen=True, kw_only=True):
    """A school, and in sentences what became of its files. Nothing is dropped in silence."""

    school: School
    read: tuple[str, ...] = ()
    assumed: tuple[str, ...] = ()
    tolerated: tuple[str, ...] = ()  # what the base already violates
    unsupported: tuple[str, ...] = ()  # each kind of rule that cannot be honoured, by name and count
