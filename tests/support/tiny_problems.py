"""Seeded schools and problems, small enough to try every timetable."""

from itertools import pairwise, product

from msgspec.structs import replace

from rooster_school import rules
from rooster_school.adjustment.policy import DEFAULT, DEFAULT_WEIGHTS, REFERENCE, Cap, Policy
from rooster_school.adjustment.problem import Away, Booking, Problem, Standing
from rooster_school.adjustment.requests import Absent, Block, Change, Cover, Drop, Fix, Hold, Move, Room
from rooster_school.adjustment.validate import validate
from rooster_school.checker import deviation
from rooster_school.errors import InputError
from rooster_school.grid import Period
from rooster_school.model import Course, Lesson, Origin, Resource, Role, School
from rooster_school.rules import Group, Quota
from rooster_school.timetable import Timetable
from tests.support.sketch import grid

TEACHERS, CLASSES, ROOMS = ("Ann", "Bob", "Cas"), ("1A", "1B"), ("R1", "R2")
AUDIENCES = [("1A",)] * 4 + [("1B",), ("1B",), ("1A", "1B"), ("s1",), ("s1", "s2"), ("1B", "s2"), ()]
# Here 1B is divided, and s1 and s2 are its halves.
HALVES = [("1A",)] * 3 + [("1B", "s1"), ("1B", "s2"), ("1B", "s1", "s2"), ("1A", "1B", "s1")]


def tiny_school(random):
    week = grid(*random.choice([(5,), (4,), (3, 3), (4, 3), (4, 2), (2, 3, 2)]))
    divided = random.random() < 0.2
    resources = [
        *(Resource(r, "teacher", standby=(random.randrange(week.size),)) for r in TEACHERS),
        Resource("1A", "class"),
        Resource("1B", "class", divided=divided),
        Resource("s1", "group" if divided else "student", member_of=("1B",) * divided),
        Resource("s2", "group" if divided else "student", member_of=("1B",)),
        Resource("R1", "room", size=10),
        Resource("R2", "room", size=30),
    ]
    courses, lessons, taken = [], [], set()
    for id_ in "abcde"[: random.choice([4, 5, 5])]:
        if courses and random.random() < 0.3:  # another lesson of the same course
            course = random.choice(courses)
        else:
            course = _course(random, id_, HALVES if divided else AUDIENCES)
        duration, overlap = random.choice([1, 1, 1, 1, 2]), random.random() < 0.05
        rooms = product(*([role.fixed] if role.fixed else ROOMS for role in course.roles))
        spots = list(product([t for day in week.day_slots for t in week.starts(day, duration)], rooms))
        for start, assigned in random.sample(spots, len(spots)):
            lesson = Lesson(id_, course.id, duration, start, assigned)
            used = set(product({*course.resources, *assigned} - ({"1B"} if divided else set()), lesson.slots))
            if overlap or not used & taken:
                taken |= used
                lessons.append(lesson)
                courses += [course] * (course not in courses)
                break
    for n, course in enumerate(courses):
        own = [lesson for lesson in lessons if lesson.course == course.id]
        preassigned = own[0].slot if n == 0 and len(own) == 1 and random.random() < 0.15 else None
        courses[n] = replace(course, duration=sum(x.duration for x in own), slot=preassigned)
    no_clash = rules.NoClash(id="no-clash", resources=tuple(r.id for r in resources if not r.divided))
    others = [_rule(random, f"rule {n}", week, lessons) for n in range(random.randrange(5))]
    school = School(
        name="Tiny",
        grid=week,
        resources=tuple(resources),
        courses=tuple(courses),
        rules=(no_clash, *others),
        lessons=tuple(lessons),
    )
    return _with_clock(random, school) if random.random() < 0.4 else school


def _with_clock(random, school):
    """Some periods overlap on the clock for every room, if the timetable allows that."""
    pairs = [pair for slots in school.grid.day_slots.values() for pair in pairwise(slots)]
    rule = rules.Exclusive(id="clock", resources=ROOMS, windows=tuple(random.sample(pairs, 2)))
    base = Timetable(school, school.lessons)
    is_kept = not any(deviation(point, base) for point in rules.points(rule))
    return replace(school, rules=(*school.rules, rule)) if is_kept else school


def in_shifts(random, school):
    """With bells, by which the later periods of each day are in the evening."""
    evening = random.choice([2, 3])

    def with_bells(day):
        hours = [8 + n if n < evening else 16 + n for n in range(len(day.periods))]
        return replace(day, periods=tuple(Period(str(h), f"{h:02}:00", f"{h:02}:45") for h in hours))

    return replace(school, grid=replace(school.grid, days=tuple(map(with_bells, school.grid.days))))


def with_a_lab(random, school):
    """R1 is the only room for some of the courses that have it, as a file states or its reader guesses."""
    elsewhere = {lesson.course for lesson in school.lessons if lesson.assigned != ("R1",)}
    courses = tuple(c.id for c in school.courses if c.id not in elsewhere and random.random() < 0.8)
    inferred, origin = random.random() < 0.5, random.choice([None, Origin("sheets")])
    rule = rules.AllowedResources(
        id="lab", inferred=inferred, courses=courses, role="room", resources=("R1",)
    )
    return replace(school, rules=(*school.rules, rule), origin=origin)


def with_bands(random):
    """1B has two option bands. Its made-up groups show only some of the pupils that the bands share."""
    week, teachers = grid(*random.choice([(4,), (3, 2)])), (*TEACHERS, "Dee")
    groups = [Resource(f"1B/{n}", "group", f"1B part {n}", member_of=("1B",)) for n in range(4)]
    attending = random.choice([(0, 1, 2, 3), (0, 1, 0, 2), (0, 1, 0, 1)])
    starts = random.sample(range(week.size), 2)
    courses = [
        Course(id_.upper(), "art", 1, (teacher, "1B", groups[n].id))
        for id_, teacher, n in zip("abcd", teachers, attending, strict=True)
    ]
    resources = (*(Resource(r, "teacher") for r in teachers), Resource("1A", "class"), *groups)
    resources += tuple(Resource(r, "room") for r in ROOMS) + tuple(
        Resource(r, "student") for r in ("s1", "s2")
    )
    return School(
        name="Bands",
        grid=week,
        resources=(*resources, Resource("1B", "class", divided=True)),
        courses=tuple(courses),
        rules=(
            rules.NoClash(id="no-clash", resources=tuple(r.id for r in resources)),
            *(rules.Linked(id=f"band {ids}", groups=(Group(ids, tuple(ids)),)) for ids in ("AB", "CD")),
        ),
        lessons=tuple(Lesson(c.id.lower(), c.id, 1, starts[n // 2]) for n, c in enumerate(courses)),
        origin=Origin("untis"),
    )


def any_tiny_school(random):
    """A tiny school, or one of the variants that are judged on more than their rules."""
    if random.random() < 0.1:
        return with_bands(random)
    school = tiny_school(random)
    school = in_shifts(random, school) if random.random() < 0.2 else school
    return with_a_lab(random, school) if random.random() < 0.3 else school


def on_two_sites(random, school):
    """R1 and R2 are apart, and most people need time to get from one to the other."""
    site = {"R1": "North", "R2": "South"}
    resources = tuple(replace(r, site=site.get(r.id, "")) for r in school.resources)
    days = tuple(map(tuple, school.grid.day_slots.values()))
    added = [
        rules.Travel(id=f"travel {who}", resources=(who,), required=random.random() < 0.8, after_break=(2,))
        for who in (*TEACHERS, "1A")
    ]
    who, required = random.choice([*TEACHERS, "1A"]), random.random() < 0.5
    added.append(rules.SiteChanges(id="changes", resources=(who,), required=required, windows=days, most=0))
    return replace(school, resources=resources, rules=(*school.rules, *added))


def _course(random, id_, audiences):
    who = (*random.sample(TEACHERS, random.choice([1, 1, 1, 1, 2])), *random.choice(audiences))
    roles = random.choice(
        [(), (), (Role("room", "room"),), (Role("room", "room"),), (Role("room", "room", "R1"),)]
    )
    fixed = tuple(role.fixed for role in roles if role.fixed)
    return Course(
        id_.upper(), random.choice(["maths", "art"]), 0, who + fixed, roles, size=random.choice([8, 20])
    )


def _rule(random, id_, week, lessons):
    """It applies at one point, so its id says which."""
    days = tuple(tuple(slots) for slots in week.day_slots.values())
    some = tuple(sorted(random.sample(range(week.size), 2)))
    rest = tuple(t for t in range(week.size) if t not in some)
    ids = sorted({lesson.course for lesson in lessons})
    course, who = (random.choice(ids),), (random.choice([*TEACHERS, "1A", "s1"]),)
    group = (Group("group", tuple(random.sample(ids, min(2, len(ids))))),)
    together = [
        (a.course, b.course) for a in lessons for b in lessons if a.course < b.course and a.slot == b.slot
    ]
    link = (Group("link", random.choice(together)),) if together else group
    quotas = tuple(Quota(day, random.choice([0, 0, 1]), 1) for day in days)
    kind, fields = random.choice(
        [
            (rules.Unavailable, {"resources": who, "slots": some}),
            (rules.Unavailable, {"resources": who, "slots": some[:1]}),
            (rules.Unavailable, {"resources": ("R2",), "slots": some, "required": True}),
            (rules.AllowedTimes, {"courses": course, "slots": rest}),
            (rules.AllowedResources, {"courses": course, "role": "room", "resources": ("R1",)}),
            (rules.RoomSize, {"courses": tuple(ids)}),
            (rules.Linked, {"groups": link}),
            (rules.Linked, {"groups": link, "required": True}),
            (rules.Spread, {"groups": group, "quotas": quotas}),
            (
                rules.Occupied,
                {"groups": group, "quotas": (Quota(some, 1, 1),), "stacked": random.random() < 0.5},
            ),
            (rules.DaysApart, {"groups": group, "days": 1}),
            (rules.Adjacent, {"groups": group, "per_day": True}),
            (rules.NoOverlap, {"groups": group}),
            (rules.EndsDay, {"courses": course}),
            (rules.Exclusive, {"resources": ("1A",), "windows": ((0, 1),)}),
            (rules.IdleLimit, {"resources": who, "windows": days, "least": 0, "most": 0}),
            (rules.BusyWindows, {"resources": who, "windows": days, "least": 0, "most": 1}),
            (rules.BusyLimit, {"resources": who, "windows": days, "least": random.choice([0, 2]), "most": 2}),
            (rules.EarlyStart, {"resources": who, "windows": days, "most": 0}),
        ]
    )
    return kind(
        id=id_, **{"required": random.random() < 0.6, "weight": random.choice([1, 20, 500]), **fields}
    )


def tiny_policy(random):
    if random.random() < 0.3:
        return random.choice([REFERENCE.over(DEFAULT), DEFAULT, Policy(cover=True).over(DEFAULT)])

    def maybe(chance, *values):
        return random.choice(values) if random.random() < chance else None

    return Policy(
        weights=maybe(0.6, {term: random.choice([0, 1, 1, 3, 7]) for term in DEFAULT_WEIGHTS}),
        keep_hours=random.random() < 0.3,
        cover=maybe(0.4, True),
        drop=maybe(0.2, True),
        send_home=maybe(0.4, True),
        max_idle=maybe(0.2, 0, 0, 1, {"1A": 0}),
        core_periods=maybe(0.1, (2,), (1, 2)),
        frozen=maybe(0.15, ("1B",), ("Ann",)),
        cover_cap=maybe(0.3, 0, 1),
        never_ask=maybe(0.2, ("Cas",)),
        never_alone=maybe(0.15, True),
        ask_early=maybe(0.3, 1, 2),
        weekly_cover_cap=maybe(0.15, 1, 2),
        teacher_caps=maybe(0.15, {"Bob": Cap(day=0)}, {"Ann": Cap(day=3, week=1)}),
        no_cover=maybe(0.1, ("1B",), ("s1", "s2")),
        catch_up=maybe(0.5, True),
        makeshift_rooms=maybe(0.4, True, True, False),
        cover_for=maybe(0.1, ("1A",)),
    ).over(DEFAULT)


def _without_weekly_caps(problem):
    """Over several days at once, the solver shares them out by a rule of thumb."""
    if len(problem.days or ()) < 2:
        return problem
    return replace(problem, policy=replace(problem.policy, weekly_cover_cap=None, teacher_caps=None))


def _periods(random, school):
    longest = max(map(len, school.grid.day_slots.values()))
    return tuple(sorted(random.sample(range(1, longest + 1), random.choice([1, 1, 2]))))


def _request(random, school, problem, kinds):
    day, lesson = random.choice(problem.days or tuple(school.grid.day_slots)), random.choice(school.lessons)
    who = random.choice([*school.course[lesson.course].resources[:3], *TEACHERS, *CLASSES])
    who = who if school.kind[who] != "room" else "Ann"
    target = random.choice([{"who": who}, {"who": who}, {"lesson": lesson.id}, {"course": lesson.course}])
    kind = random.choice(kinds)
    if kind is Absent:
        has_lab = school.rules[-1].id == "lab"
        return Absent(
            random.choice([who] * 6 + [*ROOMS] + ["R1"] * (8 if has_lab else 0)),
            random.choice([None, None, _periods(random, school)]),
        )
    if kind is Block:
        target = random.choice([target] * 7 + [{"who": "R1"}])
        return Block(**target, day=random.choice([day, day, None]), periods=_periods(random, school))
    if kind in (Fix, Change):
        return kind(**target, day=random.choice([day, day, None]))
    if kind is Move:
        return Move(lesson.id, day, random.randint(1, len(school.grid.day_slots[day])))
    if kind in (Room, Cover):
        return kind(lesson.id, random.choice(ROOMS if kind is Room else TEACHERS))
    return kind(lesson.id)


def with_requests(random, school, problem):
    """The problem with up to four valid requests in place of its own."""
    kinds = [Block, Block, Block, Move, Move, Fix, Change, Room]
    wanted = [kinds] * random.choice([1, 1, 2, 3, 4])
    if problem.days is not None:
        others = [[*kinds, Cover, Cover, Cover, Drop, Hold]] * random.choice([0, 0, 1, 2])
        wanted = [[Absent]] * random.choice([0, 1, 1, 1, 2]) + others
    problem = _without_weekly_caps(replace(problem, requests=()))
    for choice in wanted:
        for _ in range(5):
            more = replace(problem, requests=(*problem.requests, _request(random, school, problem, choice)))
            try:
                validate(school, more)
            except InputError:
                continue
            problem = more
            break
    return problem


def tiny_problem(random, school, mode):
    """`mode` is "base", "day", "days" (each alone) or "across"."""
    week = tuple(school.grid.day_slots)
    days = {"base": None, "day": (random.choice(week),)}.get(mode, week)
    problem = Problem(policy=tiny_policy(random), days=days, across_days=mode == "across")
    if days and random.random() < 0.3:
        booked = tuple(sorted(random.sample(range(school.grid.size), 3)))
        used_to = {random.choice(school.courses).id: (random.choice(["Out", *TEACHERS]),)}
        problem = replace(problem, bookings={"Out": Booking(booked, ("art",))}, covered_by=used_to)
    if days and random.random() < 0.3:
        problem = replace(problem, too_soon=school.grid.slot(days[0], 1) + random.choice([1, 2]))
    if random.random() < 0.2:
        request = _request(random, school, problem, [Block, Fix])
        if request.who != "R1":
            problem = replace(problem, standing=(Standing("standing", request),))
    return with_requests(random, school, problem)


def later(random, school, problem, changes):
    """The next problem of the morning, once the changes are committed. Someone may have come back."""
    lessons = {lesson.id: lesson for lesson in (*problem.published, *changes)}
    absences = (r for r in problem.requests if isinstance(r, Absent))
    away = [*problem.away, *(Away(r.who, day, r.periods) for r in absences for day in problem.days)]
    after = replace(
        problem,
        requests=(),
        published=tuple(x for x in lessons.values() if x != school.lesson[x.id]),
        away=tuple(absence for absence in away if random.random() < 0.8),
        begun=max(problem.begun, school.grid.slot(problem.days[0], 1) + random.choice([0, 0, 0, 1, 2])),
        policy=random.choice([problem.policy, tiny_policy(random)]),
        tally={who: random.randrange(3) for who in TEACHERS},
    )
    return with_requests(random, school, after)
