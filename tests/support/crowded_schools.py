"""Seeded schools too large for brute force, and so full that one move leads to several."""

from collections import defaultdict

from msgspec.structs import replace

from rooster_school import rules
from rooster_school.adjustment.problem import Away
from rooster_school.adjustment.requests import Absent, Block, Drop, Fix, Move
from rooster_school.rules import Group, Quota
from tests.support.sketch import sketch
from tests.support.solving import posed

DAYS, PERIODS = (1, 2, 3), 5
CLASSES, TEACHERS = ("1A", "1B", "1C", "1D"), ("Ann", "Bob", "Cas", "Dee", "Eve", "Fay")
POOLS = (("R1", "R2"), ("R3",), ("R3", "R4", "R5"))
STUDENTS = {"1A": ("s1", "s2", "s3"), "1B": ("s4", "s5"), "1C": ("s6",)}  # who go to most of its lessons
WEIGHTS = (
    {"class_idle": 3, "moved": 1},
    {"class_idle": 3, "moved": 1},
    {"class_idle": 2, "moved": 3, "dropped": 5},
    {"class_idle": 7, "moved": 2, "room_changed": 1},
    {"class_idle": 12, "moved": 4, "teacher_idle": 1, "late_finish": 1, "wishes": 1},
    {"moved": 1},
    {"class_idle": 9, "moved": 3, "student_idle": 1, "teacher_idle": 2, "late_finish": 2, "wishes": 2},
    {"class_idle": 2, "moved": 3, "student_idle": 2, "room_changed": 2, "wishes": 1},
    {"class_idle": 4, "moved": 2, "teacher_idle": 3, "late_finish": 1, "room_changed": 1},
)


def crowded_school(random):
    """With doubles, links, co-teaching, students, scarce rooms, and rules that chains do and do not know."""
    lines, taken, placed, pools = [], set(), [], defaultdict(list)
    for n in range(150):
        day, length = random.choice(DAYS), random.choice([1, 1, 1, 1, 2])
        period, pool = random.randint(1, PERIODS - length + (random.random() < 0.2)), random.choice(POOLS)
        who = random.sample(CLASSES, 1 + (n % 9 == 0)) + random.sample(TEACHERS, 1 + (n % 7 == 0))
        who += STUDENTS.get(who[0], ())[n % 3 == 0 :]
        who += [random.choice(pool)] * (n % 2)
        cells = {(r, day, period + offset) for r in who for offset in range(length)}
        if taken.isdisjoint(cells):
            taken |= cells
            lines.append(f"x{n} {day}.{period}x{length} {' '.join(who)}")
            placed.append((f"x{n}", day, period))
            pools[pool] += [f"x{n}"] * (n % 2)
    everyone = (*CLASSES, *TEACHERS, *sum(STUDENTS.values(), ()), *sum(POOLS, ()))
    school = sketch("\n".join(lines), (PERIODS,) * len(DAYS), extra=everyone)
    course = {id_: school.lesson[id_].course for id_, _, _ in placed}
    pairs = [(a, b) for a in placed for b in placed if a < b]
    together = [(a[0], b[0]) for a, b in pairs if a[1:] == b[1:]]
    apart = [(a[0], b[0]) for a, b in pairs if a[1] != b[1]]

    def groups(choice, number):
        return tuple(Group(a + b, (course[a], course[b])) for a, b in random.sample(choice, number))

    days = tuple(map(tuple, school.grid.day_slots.values()))
    once = tuple(Quota(day, 0, 1) for day in days)
    more = [
        rules.Linked(id="links", groups=groups(together, 3), starts_only=True),
        rules.Spread(id="spread", groups=groups(apart, 8), quotas=once),
        rules.BusyLimit(id="load", resources=TEACHERS[:2], windows=days, least=0, most=3),
        rules.IdleLimit(id="idle", required=False, resources=("s2", "Cas"), windows=days, least=0, most=1),
        rules.Unavailable(id="lie-in", required=False, resources=("s5", "Dee"), slots=(0, 1, 5, 10)),
        rules.Spread(id="wish", required=False, groups=groups(apart, 4), quotas=once),
        *(
            rules.AllowedResources(
                id=str(pool), courses=tuple(map(course.get, ids)), role="room", resources=pool
            )
            for pool, ids in pools.items()
        ),
        *(
            rules.Unavailable(id=who, resources=(who,), slots=(random.randrange(school.grid.size),))
            for who in ("Ann", "Eve", "1A", "R2", "R4")
        ),
    ]
    return replace(school, rules=(*school.rules, *more))


def crowded_problem(random, school):
    lesson = random.choice(school.lessons)
    day, period = school.grid.day_of[lesson.slot], school.grid.period_of[lesson.slot]
    days = random.choice([None, None, (day,), (day,), DAYS])
    who = random.choice(school.booked_as(lesson, "teacher", "class"))
    choice = [
        Block(who=who, day=day, periods=(period,)),
        Move(lesson.id, random.choice(days or DAYS), random.randint(1, PERIODS - 1)),
    ]
    choice += [Absent(who), *map(Absent, random.sample(TEACHERS, 2)), Drop(lesson.id)] if days else []
    requests = random.sample(choice, 2 if days else 1)
    requests += [Fix(who=random.choice(TEACHERS), day=day)] * (random.random() < 0.2)
    options = {"weights": random.choice(WEIGHTS), "keep_hours": random.random() < 0.2}
    return posed(*requests, days=days, across_days=days == DAYS, **options)


def crowded_sequel(random, school, problem, outcome):
    """Another absence on the same day, with that outcome published."""
    away = tuple(Away(r.who, problem.days[0], None) for r in problem.requests if isinstance(r, Absent))
    return replace(problem, requests=(Absent(random.choice(TEACHERS)),), away=away, published=outcome.changes)
