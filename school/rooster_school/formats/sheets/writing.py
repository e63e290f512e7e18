"""A school as the tables that `reading` takes."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from rooster_school import rules
from rooster_school.formats.cycle import WEEKDAYS, week_name
from rooster_school.formats.draft.lines import Line, Meeting, Notes, id_in_file, school_days
from rooster_school.formats.draft.rooms import suitable
from rooster_school.formats.draft.unpicking import (
    lessons_by_course,
    links,
    period_numbers,
    say_rules_left_out,
)
from rooster_school.formats.sheets.names.people import LISTS
from rooster_school.grid import Day
from rooster_school.model import Course, Kind, Lesson, School
from rooster_school.publish.tables import Cell, Table
from rooster_school.words import counted

_KEPT = (
    rules.Placed,
    rules.Filled,
    rules.NoClash,
    rules.Linked,
    rules.AllowedResources,
    rules.RoomSize,
    rules.Unavailable,
)


def tables(school: School) -> list[Table]:
    """Those that have rows, the timetable first."""
    settings = [("name", school.name), *([("time zone", school.time_zone)] if school.time_zone else [])]
    found = [
        _timetable(school),
        *_curriculum(school),
        *(_list(school, kind) for kind in LISTS),
        _bells(school),
        *_availability(school),
        Table("School", ("Setting", "Value"), settings),
    ]
    return [table for table in found if table.rows]


def losses(school: School) -> list[str]:
    """What reading the tables will not bring back, in sentences."""
    inferred = school.origin is not None and school.origin.format == "sheets"
    others = sum(kind == "other" for kind in school.kind.values())
    return [
        *([] if inferred else say_rules_left_out(school, _KEPT)),
        *(
            [f"{counted(others, 'resource')} that are neither people nor rooms are left out."]
            if others
            else []
        ),
    ]


def _joined(school: School, ids: Iterable[str]) -> str:
    return "; ".join(id_in_file(school.resource[id_]) for id_ in ids)


def _when(school: School, day: Day) -> tuple[Cell, Cell]:
    if school.grid.rotation:
        return f"Day {school.grid.days.index(day) + 1}", ""
    return WEEKDAYS[day.weekday - 1], week_name(day.week) if school.grid.weeks > 1 else ""


def _timetable(school: School) -> Table:
    grid, lessons, link = school.grid, lessons_by_course(school), links(school)
    allowed, open_ = _allowed_rooms(school, lessons), _unplaced(school, lessons)
    sharing = Counter((link[c.id], who) for c in school.courses if c.id in link for who in c.resources)
    rows: list[tuple[int, list[Cell]]] = []
    for course in school.courses:
        for n, lesson in enumerate((*lessons[course.id], *open_[course.id])):
            day: Cell = ""
            period: Cell = ""
            week: Cell = ""
            if lesson.slot is not None:
                own = grid.days[grid.day_of[lesson.slot] - 1]
                (day, week), period = _when(school, own), period_numbers(own)[grid.period_of[lesson.slot] - 1]
            whole = [c for c in school.booked_as(lesson, "class") if sharing[link.get(course.id, ""), c] < 2]
            classes, teachers, rooms = (
                _joined(school, school.booked_as(lesson, k)) for k in ("class", "teacher", "room")
            )
            row = [
                day,
                period,
                classes,
                teachers,
                course.subject,
                rooms,
                week,
                lesson.duration if lesson.duration > 1 else "",
            ]
            row += [
                _joined(school, _not_implied(school, lesson, whole, kind)) for kind in ("group", "student")
            ]
            row += [
                link.get(course.id, ""),
                course.size or "",
                allowed.get(course.id, "") * (n == 0),
                course.id,
                (course.mark or "").replace("_", " "),
            ]
            rows.append((grid.size if lesson.slot is None else lesson.slot, row))
    header = (
        "Day,Period,Class,Teacher,Subject,Room,Week,Length,Group,Student,Link,Size,Allowed rooms,Course,Mark"
    )
    ordered = [row for _, row in sorted(rows, key=lambda pair: (pair[1][2], pair[0]))]
    return Table("Timetable", tuple(header.split(",")), ordered).without_empty_columns(6)


def _unplaced(school: School, placed: dict[str, list[Lesson]]) -> dict[str, list[Lesson]]:
    """A lesson for every period that has no time, in blocks where a rule asks for them."""
    shortest = {p.subject: p.rule.shortest for p in school.points if isinstance(p.rule, rules.Split)}
    found: dict[str, list[Lesson]] = defaultdict(list)
    for course in school.courses:
        length = max(shortest.get(course.id, 1), 1)
        blocks, rest = divmod(course.duration - sum(lesson.duration for lesson in placed[course.id]), length)
        found[course.id] = [Lesson("", course.id, n, None) for n in (*[length] * blocks, rest) if n]
    return found


def _not_implied(school: School, lesson: Lesson, classes: list[str], kind: Kind) -> list[str]:
    """Its groups or students, less those of the classes that attend as a whole."""
    present = school.booked_as(lesson, kind)
    members = [{m for m in school.members.get(class_, ()) if school.kind[m] == kind} for class_ in classes]
    implied = set().union(*(own for own in members if own.issubset(present)))
    return list(present) if implied != set(present) else []


def _allowed_rooms(school: School, lessons: dict[str, list[Lesson]]) -> dict[str, str]:
    """For the courses whose rooms are not those that reading would infer."""
    rooms = [resource.id for resource in school.resources if resource.kind == "room"]
    limits: dict[tuple[str, str], set[str]] = defaultdict(lambda: set(rooms))
    for point in school.points:
        if isinstance(point.rule, rules.AllowedResources) and point.rule.required:
            limits[point.subject, point.rule.role].intersection_update(point.rule.resources)

    def as_line(course: Course) -> Line:
        held = (Meeting(0, x.duration, school.booked_as(x, "room")) for x in lessons[course.id])
        return Line(id=course.id, subject=course.subject, who=(), meetings=tuple(held))

    inferred = suitable(school.resources, [as_line(course) for course in school.courses], Notes())
    found = {}
    for course in school.courses:
        open_roles = (role for role in course.roles if role.kind == "room" and role.fixed is None)
        own = set(course.resources).union(*(limits[course.id, role.name] for role in open_roles))
        allowed = tuple(room for room in rooms if room in own)
        if allowed != (inferred[course.id].rooms if course.id in inferred else ()):
            found[course.id] = _joined(school, allowed)
    return found


def _list(school: School, kind: Kind) -> Table:
    departments = defaultdict(list)
    for name, members in school.groups.items():
        for member in members:
            departments[member].append(name)
    rows = [
        (
            id_in_file(r),
            r.name if r.name != id_in_file(r) else "",
            _joined(school, r.member_of),
            "" if r.size is None or kind in ("teacher", "student") else r.size,
            r.room_kind,
            _joined(school, filter(None, [r.home])),
            "; ".join(r.subjects),
            "; ".join(departments[r.id]),
            r.short,
            r.site,
        )
        for r in school.resources
        if r.kind == kind
    ]
    header = (
        kind.title(),
        "Name",
        "Class",
        "Size",
        "Kind",
        "Home room",
        "Subjects",
        "Department",
        "Short",
        "Site",
    )
    return Table(LISTS[kind].title(), header, rows).without_empty_columns(3 if kind == "group" else 2)


def _bells(school: School) -> Table:
    """One day for all, where that and the lessons give the same grid."""
    days = school.grid.days
    used = [days[school.grid.day_of[x.slot] - 1] for x in school.lessons if x.slot is not None]
    weeks = range(1, max((day.week for day in used), default=1) + 1)
    implied = [(week, weekday) for week in weeks for weekday in school_days(day.weekday for day in used)]
    alike = implied == [(day.week, day.weekday) for day in days] and len({day.periods for day in days}) == 1
    alike &= len({day.week for day in used}) >= len(weeks) or not used
    rows = [
        (number, period.start or "", period.end or "", period.label * (period.label != str(number)), *when)
        for day in (days[:1] if alike else days)
        for when in [("", "") if alike else _when(school, day)]
        for number, period in zip(period_numbers(day), day.periods, strict=True)
    ]
    return Table("Bells", ("Period", "Start", "End", "Name", "Day", "Week"), rows).without_empty_columns(3)


def _by_day(school: School, slots: Iterable[int]) -> Iterator[tuple[Cell, ...]]:
    """Day, periods and week."""
    own = set(slots)
    for day, all_slots in zip(school.grid.days, school.grid.day_slots.values(), strict=True):
        numbers = [str(n) for n, slot in zip(period_numbers(day), all_slots, strict=True) if slot in own]
        if numbers:
            name, week = _when(school, day)
            yield name, "; ".join(numbers) * (len(numbers) < len(all_slots)), week


def _availability(school: School) -> Iterator[Table]:
    slots: dict[tuple[str, str], set[int]] = defaultdict(set)
    for point in school.points:
        if isinstance(point.rule, rules.Unavailable) and school.kind[point.subject] != "other":
            slots[point.subject, "no" if point.rule.required else "rather not"].update(point.rule.slots)
    rows = [(who, answer, *when) for (who, answer), own in slots.items() for when in _by_day(school, own)]
    yield Table("Availability", ("Who", "Available", "Day", "Periods", "Week"), rows).without_empty_columns(4)
    standby = [(id_in_file(r), *when) for r in school.resources for when in _by_day(school, r.standby)]
    yield Table("Standby", ("Teacher", "Day", "Periods", "Week"), standby).without_empty_columns(3)


def _curriculum(school: School) -> Iterator[Table]:
    if school.curriculum is None:
        return
    largest = {year.name: year.largest_group for year in school.curriculum.years}
    offers = [
        (
            o.audience,
            o.subject,
            o.lessons,
            _joined(school, o.teachers),
            "yes" * o.double,
            o.room_kind,
            largest.get(o.audience, ""),
        )
        for o in school.curriculum.offers
    ]
    header = ("Class", "Subject", "Lessons", "Teachers", "Double", "Room kind", "Largest group")
    yield Table("Curriculum", header, offers).without_empty_columns(6)
    choices = [
        (c.student, year.name, "; ".join(c.subjects))
        for year in school.curriculum.years
        for c in year.choices
    ]
    yield Table("Choices", ("Student", "Year", "Subjects"), choices)
