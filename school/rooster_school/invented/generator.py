"""Schools with the dimensions of those that the method was developed on, and one ten times the size.

Choices, teachers and days off are drawn before any lesson has a time, and nothing is drawn again for being
hard. So no timetable is planted, and a seed may give a curriculum that has none.
"""

from collections import Counter, defaultdict
from math import ceil
from random import Random
from string import ascii_uppercase

from msgspec import Struct, structs

from rooster_school.curriculum import Curriculum, Offer, Year
from rooster_school.grid import Day, Grid, Period
from rooster_school.invented import subjects
from rooster_school.invented.seniors import LARGEST_GROUP, draw_year
from rooster_school.invented.shares import apportion
from rooster_school.invented.staff import Task, Teacher, hire
from rooster_school.model import Resource, School
from rooster_school.rules import Unavailable


class Dimensions(Struct, frozen=True):
    junior_classes: int
    seniors: int
    student_groups: int
    teachers: int
    senior_teachers: int
    rooms: int


SIZES = {
    1: Dimensions(13, 190, 50, 46, 33, 29),
    2: Dimensions(26, 380, 64, 80, 57, 51),
    3: Dimensions(39, 570, 110, 125, 90, 72),
    10: Dimensions(130, 1900, 200, 400, 287, 230),
}
_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday")
_BELLS = (
    ("08:15", "09:05"),
    ("09:05", "09:55"),
    ("10:15", "11:05"),
    ("11:05", "11:55"),
    ("12:25", "13:15"),
    ("13:15", "14:05"),
    ("14:20", "15:10"),
    ("15:10", "16:00"),
    ("16:00", "16:50"),
)
_SEATS = (36, 30, 30, 20, 30, 36, 30, 24)  # of the ordinary rooms, over and over


def generate(size: int = 1, seed: int = 0) -> School:
    """A school with a curriculum, and no courses or timetable yet. `size` is one of `SIZES`."""
    dimensions, random = SIZES[size], Random(f"{size}/{seed}")
    periods = tuple(Period(str(n), *bell) for n, bell in enumerate(_BELLS, 1))
    grid = Grid(tuple(Day(name, periods, 1, n) for n, name in enumerate(_WEEKDAYS, 1)))
    classes, tasks = _juniors(dimensions.junior_classes, random)
    years, senior_tasks = _seniors(dimensions, random)
    staff = hire(tasks + senior_tasks, dimensions.teachers, dimensions.senior_teachers, random)
    rooms = _rooms(dimensions.rooms, size)
    teachers = [_teacher(teacher, grid, random) for teacher in staff]
    homes = _homes(classes, staff, rooms)
    housed = [structs.replace(r, home=homes.get(r.id)) for r in (*classes, *teachers)]
    students = [Resource(c.student, "student", member_of=(y.name,)) for y in years for c in y.choices]
    senior_classes = [Resource(year.name, "class", size=len(year.choices), divided=True) for year in years]
    return School(
        name=f"Polder Lyceum {size}x" if size > 1 else "Polder Lyceum",
        grid=grid,
        resources=(*housed, *senior_classes, *students, *rooms),
        courses=(),
        rules=tuple(_days_off(teacher, grid) for teacher in staff if teacher.days_off),
        groups={"juniors": tuple(c.id for c in classes), "seniors": tuple(year.name for year in years)},
        curriculum=Curriculum(offers=_offers(staff), years=tuple(years)),
    )


def _juniors(number: int, random: Random) -> tuple[list[Resource], list[Task]]:
    letters = [*ascii_uppercase, *(f"A{letter}" for letter in ascii_uppercase)]
    classes, tasks = [], []
    for year, parallel in enumerate(apportion(number, (1, 1, 1)), 1):
        for n in range(parallel):
            classes.append(Resource(f"{year}{letters[n]}", "class", size=random.randint(20, 28)))
            table = subjects.JUNIOR_YEARS[year - 1] | (subjects.GYMNASIUM if n % 5 == 0 else {})
            tasks += [Task(classes[-1].id, subject, lessons, False) for subject, lessons in table.items()]
    return classes, tasks


def _seniors(dimensions: Dimensions, random: Random) -> tuple[list[Year], list[Task]]:
    shares = [year.share for year in subjects.SENIOR_YEARS]
    sizes = apportion(dimensions.seniors, shares)
    student_groups = apportion(dimensions.student_groups, [share + 40 for share in shares])
    years, tasks = [], []
    for plan, students, groups in zip(subjects.SENIOR_YEARS, sizes, student_groups, strict=True):
        years.append(draw_year(plan, students, groups, random))
        for subject, takers in Counter(s for choice in years[-1].choices for s in choice.subjects).items():
            task = Task(plan.name, subject, plan.common.get(subject, subjects.CHOSEN_LESSONS), True)
            tasks += [task] * ceil(takers / LARGEST_GROUP)
    return years, tasks


def _offers(staff: list[Teacher]) -> tuple[Offer, ...]:
    teachers = defaultdict(list)
    for teacher in staff:
        for task in teacher.tasks:
            teachers[task].append(teacher.name)
    return tuple(
        Offer(
            audience=task.audience,
            subject=task.subject,
            lessons=task.lessons,
            teachers=tuple(teachers[task]),
            double=task.subject in subjects.DOUBLES,
            room_kind=subjects.ROOM_KINDS.get(task.subject, ""),
        )
        for task in sorted(teachers, key=lambda task: (task.audience, task.subject.lower()))
    )


def _rooms(number: int, size: int) -> list[Resource]:
    """One gym and one crafts room for each thirteen junior classes; the rest are ordinary."""
    special = [
        Resource(f"{kind.title()}{n if size > 1 else ''}", "room", size=seats, room_kind=kind)
        for kind, seats in (("gym", 40), ("crafts", 30))
        for n in range(1, size + 1)
    ]
    return special + [
        Resource(f"R{101 + n // 30 * 100 + n % 30}", "room", size=_SEATS[n % len(_SEATS)])
        for n in range(number - len(special))
    ]


def _homes(classes: list[Resource], staff: list[Teacher], rooms: list[Resource]) -> dict[str, str]:
    """The first years have a room of their own, and then the busiest teachers, while full-size rooms last."""
    busiest = sorted((t for t in staff if "PE" not in t.subjects), key=lambda teacher: -teacher.load)
    owners = [c.id for c in classes if c.id.startswith("1")] + [teacher.name for teacher in busiest]
    full_size = sorted(
        (r for r in rooms if not r.room_kind and (r.size or 0) >= 30), key=lambda r: r.size or 0
    )
    return dict(zip(owners, (room.id for room in full_size), strict=False))


def _teacher(teacher: Teacher, grid: Grid, random: Random) -> Resource:
    """Whoever works four days or more is on standby for two periods a week."""
    days = [day for day in grid.day_slots if day not in teacher.days_off]
    standby = [grid.slot(day, random.randint(2, 6)) for day in random.sample(days, 2) if len(days) >= 4]
    return Resource(teacher.name, "teacher", subjects=teacher.subjects, standby=tuple(sorted(standby)))


def _days_off(teacher: Teacher, grid: Grid) -> Unavailable:
    return Unavailable(
        id=f"days-off-{teacher.name}",
        name="Days off",
        resources=(teacher.name,),
        slots=tuple(slot for day in teacher.days_off for slot in grid.day_slots[day]),
    )
