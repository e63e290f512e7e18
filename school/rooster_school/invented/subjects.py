"""What a Dutch secondary school teaches, in lessons a week."""

from msgspec import Struct

MENTOR = "mentor"
DOUBLES = frozenset({"PE", "crafts", "drawing", "art"})
ROOM_KINDS = {"PE": "gym", "crafts": "crafts"}

# A teacher belongs to one department and may teach any of its subjects.
DEPARTMENTS = (
    ("Dutch",),
    ("English",),
    ("French",),
    ("German",),
    ("Latin", "Greek"),
    ("maths", "maths A", "maths B", "computing"),
    ("physics", "chemistry", "science"),
    ("biology",),
    ("history", "civics"),
    ("geography",),
    ("economics", "business"),
    ("drawing", "crafts", "art", "culture"),
    ("music",),
    ("PE",),
)

_EVERY_JUNIOR = {"English": 3, "history": 2, "geography": 2, "PE": 2, "crafts": 2, MENTOR: 1}
JUNIOR_YEARS = (
    _EVERY_JUNIOR | {"Dutch": 4, "French": 3, "maths": 4, "biology": 2, "drawing": 2, "music": 1},
    _EVERY_JUNIOR
    | {"Dutch": 4, "French": 2, "German": 3, "maths": 4, "biology": 2, "science": 2, "music": 1},
    _EVERY_JUNIOR
    | {"Dutch": 3, "French": 3, "German": 3, "maths": 4, "physics": 2, "chemistry": 2, "economics": 2},
)
GYMNASIUM = {"Latin": 2}  # on top, for one junior class in five


class Profile(Struct, frozen=True):
    """A senior takes one subject from each of the profile's lines, and a free choice."""

    share: int
    lines: tuple[tuple[str, ...], ...]


PROFILES = (
    # Nature and technology, nature and health, economy and society, culture and society.
    Profile(2, (("maths B",), ("physics",), ("chemistry",), ("biology", "computing"))),
    Profile(3, (("maths A", "maths B"), ("biology",), ("chemistry",), ("physics", "geography"))),
    Profile(4, (("maths A",), ("economics",), ("history",), ("business", "geography", "German"))),
    Profile(2, (("history",), ("French", "German"), ("art",), ("geography", "economics"))),
)


class SeniorYear(Struct, frozen=True):
    name: str
    share: int  # of the seniors
    common: dict[str, int]
    free: tuple[str, ...]


CHOSEN_LESSONS = 3
_FREE = ("French", "German", "economics", "geography", "biology", "art")
_VWO = (*_FREE, "Latin", "Greek")
SENIOR_YEARS = (
    SeniorYear("M4", 15, {"Dutch": 4, "English": 4, "civics": 2, "PE": 2, MENTOR: 1}, _FREE),
    SeniorYear("H4", 22, {"Dutch": 4, "English": 3, "civics": 2, "culture": 2, "PE": 2, MENTOR: 1}, _FREE),
    SeniorYear("H5", 19, {"Dutch": 4, "English": 4, "civics": 2, "culture": 1, MENTOR: 1}, _FREE),
    SeniorYear("V4", 16, {"Dutch": 3, "English": 3, "civics": 2, "culture": 2, "PE": 2, MENTOR: 1}, _VWO),
    SeniorYear("V5", 15, {"Dutch": 4, "English": 3, "civics": 2, "culture": 1, "PE": 2, MENTOR: 1}, _VWO),
    SeniorYear("V6", 13, {"Dutch": 4, "English": 4, "civics": 2, "culture": 1, MENTOR: 1}, _VWO),
)
