"""What was done for the sake of an absence or an entry that is withdrawn or shortened."""

from msgspec import structs

from rooster_daemon.ops import parts
from rooster_daemon.ops.day.recorded import entries_between
from rooster_daemon.record.dated import DatedRecord
from rooster_daemon.record.state import ASKED, SHORTENED
from rooster_daemon.record.week import Week


def with_tied(week: Week, days: tuple[int, ...]) -> list[int]:
    """And the days that lessons moved to or from: such a lesson can go back only if both are open."""
    ties = [week.days_of(lesson) for lesson in week.published.values()]
    tied = set[int | None](days).union(*(tie for tie in ties if not tie.isdisjoint(days)))
    return [day for day in week.dates if day in tied]


def taking_back(
    old: DatedRecord, new: DatedRecord, part: parts.Part, cause: str, days: set[int]
) -> parts.Part:
    """With the lessons that were changed for that cause on these days, as they would be without it."""
    week, planned = part.week, part.week.base.school.lesson
    revert, revive = [], []
    for lesson in (x for x in part.problem.published if week.days_of(x) & days and not x.pinned):
        date = min(week.dates[day] for day in days if day in week.days_of(lesson))
        causes = set(parts.causes_of(old, week, lesson))
        entries = (entry.id for entry in entries_between(new.state, date, date) if not entry.for_absence)
        absences = (absence.id for absence in new.state.absences_between(date, date))
        left = causes & {ASKED, SHORTENED, *absences, *entries}
        chosen = set(week.chosen.get(lesson.id, ()))
        if (left == causes and causes and cause not in causes) or SHORTENED in left or "dropped" in chosen:
            continue
        if ASKED in left and lesson.id not in week.causes:  # schema 1 does not say what was asked
            continue
        slot = lesson.slot if "time" in chosen or ASKED in left else planned[lesson.id].slot
        assigned = lesson.assigned if "room" in chosen or ASKED in left else planned[lesson.id].assigned
        revert.append(structs.replace(lesson, slot=slot, assigned=assigned, dropped=False))
        if lesson.dropped and not left:
            revive.append(lesson.id)
    earlier = structs.replace(part.earlier, revert=tuple(revert), revive=tuple(revive))
    return structs.replace(part, earlier=earlier)
