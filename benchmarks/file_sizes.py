"""How the time to read a school grows with its size, and how soon one past the limit is refused."""

import csv
import io
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

from openpyxl import Workbook

from benchmarks.measuring import row, table
from rooster_school.formats.cycle import WEEKDAYS
from rooster_school.formats.limits import LESSONS
from rooster_school.formats.reading import read_files
from tests.support.grids import Taught

DAYS, PERIODS = range(5), range(7)
USUAL = 40  # classes
PER_CLASS = 32  # lessons a week
MEMORY = 2 << 30  # bytes


Lessons = Sequence[Taught]


def lessons_of(classes: int) -> list[Taught]:
    """Each eight classes share sixteen teachers, who take turns so that nothing clashes."""
    lessons = []
    for number in range(classes):
        for n in range(PER_CLASS):
            teacher = number // 8 * 16 + (number + n) % 16
            names = f"7K{number}", f"T{teacher}", f"subject {teacher % 16}", f"R{number}"
            lessons.append(Taught(n % len(DAYS), n // len(DAYS), *names))
    return lessons


def _csv(rows: Iterable[Sequence[object]]) -> bytes:
    stream = io.StringIO()
    csv.writer(stream).writerows(rows)
    return stream.getvalue().encode()


def _list_rows(lessons: Lessons) -> list[Sequence[object]]:
    header = ("Day", "Period", "Class", "Teacher", "Subject", "Room")
    return [header, *((WEEKDAYS[x.day], x.period + 1, *x[2:]) for x in lessons)]


def as_list(lessons: Lessons) -> bytes:
    return _csv(_list_rows(lessons))


def as_grid(lessons: Lessons) -> bytes:
    cells = {(x.teacher, x.day, x.period): f"{x.class_} {x.room}" for x in lessons}
    times = [(day, period) for day in DAYS for period in PERIODS]
    header = ["Teacher", *(f"{WEEKDAYS[day]} {period + 1}" for day, period in times)]
    rows = ([who, *(cells.get((who, *at), "") for at in times)] for who in _all(lessons, "teacher"))
    return _csv([header, *rows])


def as_workbook(lessons: Lessons) -> bytes:
    book, stream = Workbook(write_only=True), io.BytesIO()
    sheet = book.create_sheet()
    for cells in _list_rows(lessons):
        sheet.append(cells)
    book.save(stream)
    return stream.getvalue()


def as_untis(lessons: Lessons) -> bytes:
    courses = _courses(lessons)
    return _csv((courses[x[2:]], *x[2:], x.day + 1, x.period + 1, "", "") for x in lessons)


def as_asc(lessons: Lessons) -> bytes:
    def listed(tag: str, rows: Iterable[str], plural: str = "s") -> str:
        return f"<{tag}{plural}>" + "".join(f"<{tag} {own}/>\n" for own in rows) + f"</{tag}{plural}>"

    def named(field: str) -> Iterator[str]:
        return (f'id="{name}" name="{name}"' for name in _all(lessons, field))

    courses = _courses(lessons)
    course = 'id="{}" classids="{}" teacherids="{}" subjectid="{}" classroomids="{}" periodsperweek="2"'
    card = 'lessonid="{}" classroomids="{}" period="{}" days="{:05b}" weeks="1" terms="1"'
    parts = (
        listed("period", (f'period="{period + 1}"' for period in PERIODS)),
        listed("subject", named("subject")),
        listed("teacher", named("teacher")),
        listed("class", named("class_"), "es"),
        listed("classroom", named("room")),
        listed("lesson", (course.format(number, *names) for names, number in courses.items())),
        listed("card", (card.format(courses[x[2:]], x.room, x.period + 1, 16 >> x.day) for x in lessons)),
    )
    return f"<timetable>{''.join(parts)}</timetable>".encode()


def as_fet(lessons: Lessons) -> bytes:
    def element(tag: str, **fields: object) -> str:
        return f"<{tag}>" + "".join(f"<{k}>{v}</{k}>" for k, v in fields.items()) + f"</{tag}>\n"

    def named(tag: str, names: Iterable[object]) -> str:
        return "".join(element(tag, Name=name) for name in names)

    activities, times, rooms = [], [], []
    for n, x in enumerate(lessons, 1):
        who = {"Teacher": x.teacher, "Subject": x.subject, "Students": x.class_}
        placed = {"Weight_Percentage": 100, "Activity_Id": n, "Permanently_Locked": "false"}
        when = {"Preferred_Day": WEEKDAYS[x.day], "Preferred_Hour": x.period}
        activities.append(element("Activity", **who, Duration=1, Id=n, Active="true"))
        times.append(element("ConstraintActivityPreferredStartingTime", **placed, **when))
        rooms.append(element("ConstraintActivityPreferredRoom", **placed, Room=x.room))
    return element(
        "fet",
        Days_List=named("Day", WEEKDAYS[: len(DAYS)]),
        Hours_List=named("Hour", PERIODS),
        Subjects_List=named("Subject", _all(lessons, "subject")),
        Teachers_List=named("Teacher", _all(lessons, "teacher")),
        Students_List=named("Year", _all(lessons, "class_")),
        Rooms_List=named("Room", _all(lessons, "room")),
        Activities_List="".join(activities),
        Time_Constraints_List="".join(times),
        Space_Constraints_List="".join(rooms),
    ).encode()


def _all(lessons: Lessons, field: str) -> list[str]:
    return sorted({getattr(lesson, field) for lesson in lessons})


def _courses(lessons: Lessons) -> dict[tuple[str, ...], int]:
    return {names: n for n, names in enumerate(dict.fromkeys(x[2:] for x in lessons), 1)}


FORMATS: dict[str, tuple[str, Callable[[Lessons], bytes]]] = {
    "a list, CSV": ("list.csv", as_list),
    "a teacher grid, CSV": ("grid.csv", as_grid),
    "a list, .xlsx": ("list.xlsx", as_workbook),
    "Untis GPU001": ("GPU001.TXT", as_untis),
    "aSc XML": ("asc.xml", as_asc),
    "FET, solved": ("school.fet", as_fet),
}


def run(schools: Path, quick: bool) -> Iterator[str]:
    rounds = 1 if quick else 7
    usual, large, too_large = (lessons_of(n) for n in (USUAL, 10 * USUAL, LESSONS // PER_CLASS + 75))
    yield from table(
        "Reading a large school",
        f"An invented school, in CPU time. Reading is the best of {rounds} in one process. "
        f"The refusal is the whole of `rooster check`, with {MEMORY >> 30} GB of address space.",
        "format",
        f"{len(usual):,} lessons",
        f"{len(large):,} lessons",
        "ratio",
        f"{len(too_large):,} lessons refused in",
    )
    for title, (name, write) in FORMATS.items():
        files = [{name: write(usual)}, {name: write(large)}]
        times = [[_reading(own) for own in files] for _ in range(rounds + 1)][1:]  # the first imports
        small, big = map(min, zip(*times, strict=True))
        refusal = "" if quick else f"{_refusing(name, write(too_large)):.1f} s"
        yield row(title, f"{small * 1000:,.0f} ms", f"{big * 1000:,.0f} ms", f"{big / small:.1f}x", refusal)


def _reading(files: dict[str, bytes]) -> float:
    started = time.process_time()
    read_files(files)
    return time.process_time() - started


def _refusing(name: str, data: bytes) -> float:
    def children() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, name)).write_bytes(data)
        before = children()
        done = subprocess.run(
            [Path(sys.executable).with_name("rooster"), "check", path],
            capture_output=True,
            text=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY)),
        )
    assert "over the limit" in done.stderr, done.stderr
    return children() - before
