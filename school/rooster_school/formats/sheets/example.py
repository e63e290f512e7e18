"""The tables of a small invented school, for a real one to type over."""

from rooster_school.formats.cycle import WEEKDAYS
from rooster_school.publish.tables import Cell, Table

_CLASSES = {"1A": "101", "1B": "102", "2A": "103"}
# Subject, teacher, name, special room.
_STAFF = (
    ("maths", "VIS", "Visser", ""),
    ("English", "BAK", "Bakker", ""),
    ("biology", "SMI", "Smit", "Lab"),
    ("history", "MUL", "Mulder", ""),
    ("Dutch", "BOS", "Bos", ""),
    ("sport", "KOK", "Kok", "Gym"),
    ("geography", "DEK", "Dekker", ""),
    ("art", "VOS", "Vos", ""),
)
_STARTS = ("08:30", "09:20", "10:30", "11:20", "12:40", "13:30", "14:30", "15:20")
_ENDS = ("09:20", "10:10", "11:20", "12:10", "13:30", "14:20", "15:20", "16:10")


def example(*, curriculum: bool) -> list[Table]:
    """With a timetable, or with a curriculum and choices to build one from."""
    rooms = [(room, 32, "") for room in (*_CLASSES.values(), "104", "105")]
    teachers = [(id_, name, subject) for subject, id_, name, _ in _STAFF]
    return [
        *(_curriculum() if curriculum else [_timetable()]),
        Table(
            "Teachers",
            ("Teacher", "Name", "Subjects"),
            [*teachers, ("PET", "Peters", "French"), ("WIT", "De Wit", "German")],
        ),
        Table("Classes", ("Class", "Size", "Home room"), [(c, 28, room) for c, room in _CLASSES.items()]),
        Table("Rooms", ("Room", "Seats", "Kind"), [*rooms, ("Lab", 32, "lab"), ("Gym", 60, "gym")]),
        Table("Bells", ("Period", "Start", "End"), list(zip(range(1, 9), _STARTS, _ENDS, strict=True))),
        Table(
            "Availability",
            ("Who", "Day", "Periods", "Available"),
            [
                ("PET", "Friday", "", "no"),
                ("Gym", "Monday", "7-8", "no"),
                ("VIS", "Friday", "7-8", "rather not"),
            ],
        ),
        Table(
            "Standby", ("Teacher", "Day", "Periods"), [("WIT", "Monday", "1-4"), ("PET", "Tuesday", "3-6")]
        ),
        Table(
            "School", ("Setting", "Value"), [("name", "Example school"), ("time zone", "Europe/Amsterdam")]
        ),
    ]


def _timetable() -> Table:
    rows: list[tuple[Cell, ...]] = []
    for shift, (class_, home) in zip((0, 3, 5), _CLASSES.items(), strict=True):
        for n, day in enumerate(WEEKDAYS[:5]):
            for period in range(1, 7):
                subject, teacher, _, room = _STAFF[(period + 3 * n + shift) % len(_STAFF)]
                rows.append((day, period, class_, teacher, subject, room or home, "", ""))
    rows += [
        ("Tuesday", 7, "2A", "PET", "French", "103", "French", "languages"),
        ("Tuesday", 7, "2A", "WIT", "German", "104", "German", "languages"),
        ("Thursday", "7-8", "1A; 1B", "KOK", "sport", "Gym", "", ""),
    ]
    return Table("Timetable", ("Day", "Period", "Class", "Teacher", "Subject", "Room", "Group", "Link"), rows)


def _curriculum() -> list[Table]:
    offers = [
        (class_, subject, 2 if room else 4, teacher, "yes" if room else "", room.lower())
        for class_ in _CLASSES
        for subject, teacher, _, room in _STAFF
    ]
    senior = {
        "maths": "VIS",
        "English": "BAK",
        "French": "PET",
        "German": "WIT",
        "history": "MUL",
        "art": "VOS",
    }
    offers += [("Year 4", subject, 3, teacher, "", "") for subject, teacher in senior.items()]
    options = ("French; history", "German; history", "French; art", "German; art")
    choices = [(f"S{n + 1:02}", "Year 4", options[n % len(options)]) for n in range(12)]
    return [
        Table("Curriculum", ("Class", "Subject", "Lessons", "Teachers", "Double", "Room kind"), offers),
        Table("Choices", ("Student", "Year", "Subjects"), choices),
    ]
