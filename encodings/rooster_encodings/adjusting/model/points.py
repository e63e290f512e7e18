"""The school's rules in a formula that has only some of the lessons: a rule may span days."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from rooster_encodings.adjusting.model.domains import Domains
from rooster_encodings.encoding import rules
from rooster_encodings.encoding.table import Entry, Table
from rooster_encodings.pausing import pause_point
from rooster_encodings.sat.cnf import TRUE
from rooster_school.adjustment.active_rules import scope
from rooster_school.model import School
from rooster_school.rules import Point


def points_within(domains: Domains, table: Table, points: Iterable[Point]) -> Iterator[Point]:
    """Those that the times of the formula's lessons can affect, and of which it has all the lessons."""
    base = domains.effects.index.base
    for point in points:
        pause_point()
        resources = scope(table.school, point)
        is_affected = any(c in table.of_course for c in point.courses) or any(
            r in table.of_resource for r in resources
        )
        if is_affected and not isinstance(point.rule, rules.UNTIMED):
            lessons = (lesson.id for course in point.courses for lesson in base.of_course(course))
            if domains.whole or (all(map(domains.has_all_of, resources)) and all(map(domains.has, lessons))):
                yield point


def limit(
    domains: Domains, table: Table, entries: Mapping[str, Sequence[Entry]], point: Point, guard: int
) -> None:
    """Under the guard, the point is no worse than in the base or as published. `entries` are by lesson."""
    tolerance = domains.effects.tolerance(point)
    if domains.mode != "base":
        other_days = tolerance > 0 or not point.rule.adds_up_by_day(table.school.grid)
        table = Table(table.cnf, table.school, _in_scope(domains, entries, point, other_days), ())
    rules.require(table.cnf, rules.deviation(point, table), guard, tolerance)


def kept_under(domains: Domains, table: Table, entries: Mapping[str, Sequence[Entry]], point: Point) -> int:
    """A literal under which the point gets no worse. TRUE if it cannot."""
    literal, before = table.cnf.new(), len(table.cnf.clauses)
    limit(domains, table, entries, point, literal)
    return literal if len(table.cnf.clauses) > before else TRUE


def _in_scope(
    domains: Domains, entries: Mapping[str, Sequence[Entry]], point: Point, other_days: bool
) -> Iterator[Entry]:
    """The entries that bear on the point. Lessons of other days are pinned where they are published."""
    effects, school = domains.effects, domains.effects.school
    resources = scope(school, point)
    ids = [x.id for course in point.courses for x in effects.index.base.of_course(course)]
    ids += [domain.lesson.id for who in resources for domain in domains.lessons_of(who)]
    ids += [id_ for who in resources for id_ in domains.planned.of_resource.get(who, ())]
    if other_days:
        ids += [lesson.id for who in resources for lesson in effects.now.of_resource(who)]
    for id_ in dict.fromkeys(ids):
        lesson = effects.lesson(id_)
        if id_ in entries:
            for entry in entries[id_]:
                watched = _watched(school, entry.resources, resources)
                yield Entry(entry.course, entry.duration, watched, entry.at, entry.sites)
        elif other_days and lesson.slots and not lesson.cancelled and domains.slots.isdisjoint(lesson.slots):
            present = (r for r in school.booked(lesson) if r not in lesson.without)
            watched = _watched(school, (*present, lesson.room) if lesson.room else present, resources)
            yield Entry(lesson.course, lesson.duration, watched, {lesson.slots[0]: TRUE})


def _watched(school: School, present: Iterable[str], in_scope: Sequence[str]) -> tuple[str, ...]:
    """A rule looks at no one outside its scope, but may ask where they are."""
    return tuple([r for r in present if r in in_scope or school.kind[r] == "room"])
