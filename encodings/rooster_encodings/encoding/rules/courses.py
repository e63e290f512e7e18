"""Rules on when the lessons of courses take place."""

from collections import defaultdict

from rooster_encodings.encoding.rules.counts import Count, each, encode
from rooster_encodings.encoding.table import Table
from rooster_encodings.sat.cnf import FALSE
from rooster_school.rules import AllowedTimes, Linked, Point, Split, SplitCount, Spread


@encode.register
def allowed_times(rule: AllowedTimes, point: Point, table: Table) -> list[Count]:
    allowed = set(rule.slots)
    return each(
        literal
        for slot, duration, literal in table.starts(point.courses)
        if slot not in allowed and rule.duration in (None, duration)
        for _ in range(duration)
    )


@encode.register
def split(rule: Split, point: Point, table: Table) -> list[Count]:
    starts = table.starts(point.courses)
    misfits = each(x for _, duration, x in starts if not rule.shortest <= duration <= rule.longest)
    return [*misfits, Count([x for _, _, x in starts], rule.least, rule.most)]


@encode.register
def split_count(rule: SplitCount, point: Point, table: Table) -> list[Count]:
    literals = [x for _, duration, x in table.starts(point.courses) if duration == rule.duration]
    return [Count(literals, rule.least, rule.most)]


@encode.register
def spread(rule: Spread, point: Point, table: Table) -> list[Count]:
    starting = defaultdict(list)
    for slot, _, literal in table.starts(point.courses):
        starting[slot].append(literal)
    return [
        Count([x for slot in quota.slots for x in starting.get(slot, ())], quota.least, quota.most)
        for quota in rule.quotas
    ]


@encode.register
def linked(rule: Linked, point: Point, table: Table) -> list[Count]:
    cnf = table.cnf
    if rule.starts_only:
        entries = [table.of_course.get(course, []) for course in point.courses]
        active = [
            {t: cnf.any_of(e.at.get(t, FALSE) for e in own) for entry in own for t in entry.at}
            for own in entries
        ]
    else:
        active = [table.runs(table.of_course.get(course, ())) for course in point.courses]
    columns = ([one.get(slot, FALSE) for one in active] for slot in sorted(set().union(*active)))
    return each(
        cnf.all_of((cnf.any_of(column), -cnf.all_of(column))) for column in columns if len(set(column)) > 1
    )
