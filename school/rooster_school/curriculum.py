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


class Late(Struct, frozen=True, forbid_unknown_fields=True):
    """Whoever has at most `lessons` a week has none after period `last`."""

    lessons: int
    last: int


class Core(Struct, frozen=True, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    """Periods that a junior class has filled. On such a day it may have idle periods outside them.

    Of several entries for one class and day, the last counts.
    """

    who: str | None = None  # None: every junior class
    day: int | None = None  # None: every day
    periods: tuple[int, ...] = (2, 3, 4, 5, 6)


class Curriculum(Struct, frozen=True, kw_only=True, omit_defaults=True, forbid_unknown_fields=True):
    offers: tuple[Offer, ...]
    years: tuple[Year, ...] = ()
    late: tuple[Late, ...] = (Late(25, 7), Late(30, 8))
    junior_last: int = 8  # the last period in which a junior class has lessons
    core: tuple[Core, ...] = ()  # without one, a junior class has no idle period at all
    margin: int = 1  # how far a lesson group may exceed an even share of its subject's students
