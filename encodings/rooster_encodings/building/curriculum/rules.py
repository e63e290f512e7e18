"""The method's rules on periods and rooms, and our wishes on top of them."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

from rooster_school.curriculum import Curriculum, Offer
from rooster_school.model import PUPILS, Course, School
from rooster_school.rules import (
    AllowedResources,
    AnyRule,
    BusyLimit,
    BusyWindows,
    Filled,
    Group,
    IdleLimit,
    NoClash,
    Placed,
    Quota,
    RoomSize,
    Split,
    Spread,
    Unavailable,
    Window,
)

PREFIX = "curriculum-"
PLACED = f"{PREFIX}complete"
ROOM = "room"
_STUDENT_IDLE, _TEACHER_IDLE, _JUNIOR_IDLE, _SHORT_DAY = 1, 3, 20, 20  # the weights of the wishes
_USUAL_CORE = range(2, 7)

Offers = Mapping[Course, Offer]


def rules_for(school: School, curriculum: Curriculum, offers: Offers) -> list[AnyRule]:
    """`school` already has the courses, and none of these rules."""
    load: Counter[str] = Counter()
    for course in school.courses:
        load.update(dict.fromkeys(course.resources, course.duration))
    years = {year.name for year in curriculum.years}
    pupils = [r for r in load if school.kind[r] in PUPILS and not school.resource[r].divided]
    students = {choice.student for year in curriculum.years for choice in year.choices}
    taught = {r for course, offer in offers.items() if offer.audience not in years for r in course.resources}
    juniors = [r for r in pupils if r in taught and r not in students and school.kind[r] != "student"]
    seniors = [r for r in pupils if r in students]
    late = list(_late_periods(school, curriculum, {r: load[r] for r in juniors + seniors}, set(juniors)))
    closed = dict(school.unavailable)
    for rule in late:
        closed |= {r: closed[r].union(rule.slots) for r in rule.resources}
    return [
        Placed(id=PLACED, name="Every lesson takes place", courses=tuple(course.id for course in offers)),
        *_one_at_a_time(school),
        *_doubles(offers),
        *_spread(school, offers, closed),
        *late,
        *_junior_days(school, curriculum, juniors, load),
        *_rooms(school, offers),
        *_idle_wishes(school, seniors, [r for r in load if school.kind[r] == "teacher"]),
    ]


def _days(school: School) -> tuple[Window, ...]:
    return tuple(map(tuple, school.grid.day_slots.values()))


def _one_at_a_time(school: School) -> Iterator[AnyRule]:
    ruled = {
        r for rule in school.rules if isinstance(rule, NoClash) and rule.required for r in rule.resources
    }
    if rest := tuple(r.id for r in school.resources if not r.divided and r.id not in ruled):
        yield NoClash(id=f"{PREFIX}no-clash", name="One lesson at a time", resources=rest)


def _spans(offer: Offer) -> int:
    return (offer.lessons + 1) // 2 if offer.double else offer.lessons


def _doubles(offers: Offers) -> Iterator[AnyRule]:
    """So few lessons of at most two periods can only be pairs, and a single if the number is odd."""
    alike = defaultdict(list)
    for course, offer in offers.items():
        alike[2 if offer.double else 1, _spans(offer)].append(course.id)
    for (longest, count), courses in sorted(alike.items()):
        name = "Doubles" if longest == 2 else "Singles"
        yield Split(
            id=f"{PREFIX}{name.lower()}-{count}",
            name=name,
            courses=tuple(courses),
            shortest=1,
            longest=longest,
            least=count,
            most=count,
        )


def _spread(school: School, offers: Offers, closed: Mapping[str, frozenset[int]]) -> Iterator[AnyRule]:
    days, alike = _days(school), defaultdict(list)
    for course, offer in offers.items():
        if _spans(offer) > 1:
            shut = frozenset[int]().union(*(closed[r] for r in course.resources))
            free = [sum(slot not in shut for slot in day) for day in days]
            limits = ((0, 1),) * len(days) if offer.double else _daily_limits(offer.lessons, free)
            alike[limits].append(Group(course.id, (course.id,)))
    for number, (limits, groups) in enumerate(sorted(alike.items()), 1):
        quotas = tuple(Quota(day, *limit) for day, limit in zip(days, limits, strict=True))
        yield Spread(id=f"{PREFIX}spread-{number}", name="Spread", groups=tuple(groups), quotas=quotas)


def _daily_limits(lessons: int, free: list[int]) -> tuple[tuple[int, int], ...]:
    """One a day; or, with more lessons than days, an even share as far as each day's free periods allow."""
    days = sum(map(bool, free))
    if lessons <= days or not days:
        return ((0, 1),) * len(free)
    most = next((m for m in range(1, lessons) if sum(min(m, n) for n in free) >= lessons), lessons)
    return tuple((min(lessons // days, n), most) for n in free)


def _late_periods(
    school: School, curriculum: Curriculum, load: Mapping[str, int], juniors: set[str]
) -> Iterator[Unavailable]:
    ending = defaultdict(list)
    for pupil, lessons in load.items():
        lasts = [late.last for late in curriculum.late if lessons <= late.lessons * school.grid.weeks]
        if lasts := lasts + [curriculum.junior_last] * (pupil in juniors):
            ending[min(lasts)].append(pupil)
    for last, pupils in sorted(ending.items()):
        if slots := tuple(slot for slot, period in enumerate(school.grid.period_of) if period > last):
            name = f"No lessons after period {last}"
            yield Unavailable(id=f"{PREFIX}last-{last}", name=name, resources=tuple(pupils), slots=slots)


def _junior_days(
    school: School, curriculum: Curriculum, juniors: list[str], load: Mapping[str, int]
) -> Iterator[AnyRule]:
    """Each day either has no idle period, or has its core periods filled. The other of the two is wished."""
    grid, alike = school.grid, defaultdict(list)
    for junior in juniors:
        names = (None, junior, *school.resource[junior].member_of)
        own = [core for core in reversed(curriculum.core) if core.who in names]
        cores = tuple(next((c.periods for c in own if c.day in (None, d)), None) for d in grid.day_slots)
        alike[cores, load[junior] >= len(_USUAL_CORE) * len(grid.days)].append(junior)
    for number, ((cores, full), members) in enumerate(alike.items(), 1):
        who, tag = tuple(members), f"-{number}" if number > 1 else ""
        days = list(zip(_days(school), cores, strict=True))
        strict = tuple(day for day, core in days if core is None)
        relaxed = tuple(day for day, core in days if core is not None)
        filled = tuple((t,) for day, core in days for t in day if grid.period_of[t] in (core or ()))
        usual = tuple((t,) for day in strict for t in day if grid.period_of[t] in _USUAL_CORE)
        if strict:
            yield _no_idle(f"no-idle{tag}", "No idle periods for juniors", who, strict)
        if filled:
            yield _all_filled(f"core{tag}", "Core periods", who, filled)
        if relaxed:
            yield _no_idle(f"junior-idle{tag}", "Juniors' idle periods", who, relaxed, _JUNIOR_IDLE)
        if usual and full:
            yield _all_filled(f"full-days{tag}", "Juniors are in for periods 2 to 6", who, usual, _SHORT_DAY)


def _no_idle(tag: str, name: str, who: tuple[str, ...], days: tuple[Window, ...], wish: int = 0) -> AnyRule:
    return IdleLimit(
        id=PREFIX + tag,
        name=name,
        required=not wish,
        weight=wish or 1,
        resources=who,
        windows=days,
        least=0,
        most=0,
    )


def _all_filled(
    tag: str, name: str, who: tuple[str, ...], slots: tuple[Window, ...], wish: int = 0
) -> AnyRule:
    return BusyWindows(
        id=PREFIX + tag,
        name=name,
        required=not wish,
        weight=wish or 1,
        resources=who,
        windows=slots,
        least=len(slots),
        most=len(slots),
    )


def _rooms(school: School, offers: Offers) -> Iterator[AnyRule]:
    """Special rooms serve only their subjects. How many there are limits the lessons at one time."""
    of_kind = defaultdict(list)
    for course, offer in offers.items():
        if course.roles:
            of_kind[offer.room_kind].append(course.id)
    if housed := tuple(course.id for course in offers if course.roles):
        yield Filled(id=f"{PREFIX}room", name="Every lesson has a room", courses=housed, role=ROOM)
        yield RoomSize(id=f"{PREFIX}room-size", name="Rooms are large enough", courses=housed)
    for kind, courses in sorted(of_kind.items()):
        yield AllowedResources(
            id=f"{PREFIX}rooms-{kind}" if kind else f"{PREFIX}rooms",
            name=f"Rooms for {kind or 'ordinary lessons'}",
            courses=tuple(courses),
            role=ROOM,
            resources=tuple(r.id for r in school.resources if r.kind == "room" and r.room_kind == kind),
        )


def _idle_wishes(school: School, students: list[str], teachers: list[str]) -> Iterator[AnyRule]:
    days = _days(school)
    if students:
        yield _no_idle("student-idle", "Students' idle periods", tuple(students), days, _STUDENT_IDLE)
    if teachers:
        yield _no_idle("teacher-idle", "Teachers' idle periods", tuple(teachers), days, _TEACHER_IDLE)
        yield BusyLimit(
            id=f"{PREFIX}teacher-days",
            name="No teacher comes in for one lesson",
            required=False,
            weight=_TEACHER_IDLE,
            resources=tuple(teachers),
            windows=days,
            least=2,
            most=max(2, *map(len, days)),
        )
