"""What a school wants taught, before groups are formed and lessons have times."""

from msgspec import Struct


class Offer(Struct, frozen=True, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    """A subject for one junior class, or for whoever chose it in one senior year."""

    audience: str  # a class's id, or a year's name
    subject: str
    lessons: int  # periods a week
    teachers: tuple[str, ...]  # a class is taught by all of them; a year's lesson groups are shared out
    double: bool = False
    room_kind: str = ""  # a special kind of room, as in `Resource.room_kind`


class Choice(Struct, frozen=True, forbid_unknown_fields=True):
    student: str
    subjects: tuple[str, ...]


class Year(Struct, frozen=True, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    """A senior year, in which each student chooses subjects."""

    name: str
    choices: tuple[Choice, ...]
    largest_group: int = 32


class Curriculum(Struct, frozen=True, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    offers: tuple[Offer, ...]
    years: tuple[Year, ...] = ()
