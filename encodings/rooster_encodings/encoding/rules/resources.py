"""Rules on when a teacher, class, student or preassigned room is busy."""

from rooster_encodings.encoding.rules.counts import Count, each, encode
from rooster_encodings.encoding.table import Table
from rooster_school.rules import BusyLimit, BusyWindows, Exclusive, IdleLimit, NoClash, Point, Unavailable


@encode.register
def no_clash(rule: NoClash, point: Point, table: Table) -> list[Count]:
    return _one_lesson_in_each(table, point.subject, [(slot,) for slot in table.busy(point.subject)])


@encode.register
def exclusive(rule: Exclusive, point: Point, table: Table) -> list[Count]:
    return _one_lesson_in_each(table, point.subject, list(rule.windows))


def _one_lesson_in_each(table: Table, resource: str, windows: list[tuple[int, ...]]) -> list[Count]:
    # Lessons go by their place in this list: pinned ones all have the same literal.
    literals: list[int] = []
    running: dict[int, list[int]] = {}
    for entry in table.entries_of(resource):
        for start, literal in entry.at.items():
            for slot in range(start, start + entry.duration):
                running.setdefault(slot, []).append(len(literals))
            literals.append(literal)
    inside = (sorted({n for slot in window for n in running.get(slot, ())}) for window in windows)
    return [Count([literals[n] for n in lessons], 0, 1) for lessons in inside]


@encode.register
def unavailable(rule: Unavailable, point: Point, table: Table) -> list[Count]:
    return each(table.busy_in(point.subject, sorted(set(rule.slots))))


@encode.register
def idle_limit(rule: IdleLimit, point: Point, table: Table) -> list[Count]:
    idle = [x for window in rule.windows for x in table.idle_in(point.subject, window)]
    return [Count(idle, rule.least, rule.most)]


@encode.register
def busy_windows(rule: BusyWindows, point: Point, table: Table) -> list[Count]:
    busy = [table.cnf.any_of(table.busy_in(point.subject, window)) for window in rule.windows]
    return [Count(busy, rule.least, rule.most)]


@encode.register
def busy_limit(rule: BusyLimit, point: Point, table: Table) -> list[Count]:
    counts = []
    for window in rule.windows:
        busy = table.busy_in(point.subject, window)
        if rule.least > 1:
            counts.append(Count(busy, rule.least, rule.most, table.cnf.any_of(busy)))
        else:
            counts.append(Count(busy, 0, rule.most))
    return counts
