"""What committing a proposal would write, worked out against the record as it is now."""

import datetime as dt
from collections.abc import Iterable

from msgspec import Struct, structs

from rooster_client.messages import Absence, StandingRule
from rooster_daemon.ops import parts
from rooster_daemon.ops.carrying import carry_over
from rooster_daemon.ops.desk import Desk
from rooster_daemon.ops.proposals import Intent, Proposal, new_id
from rooster_daemon.ops.steps import Steps
from rooster_daemon.ops.views import say_date
from rooster_daemon.record.base import Base
from rooster_daemon.record.diary import Diary, Week
from rooster_daemon.record.state import Delta, Era, Sheet, spliced
from rooster_daemon.refusal import RefusalError
from rooster_school.adjustment.requests import Absent, Block, Cover, Fix, Hold
from rooster_school.adjustment.sentences import say_request
from rooster_school.model import Lesson, School


class Settled(Struct, frozen=True):
    delta: Delta
    misfits: tuple[str, ...] = ()
    base: Base | None = None  # a new one, which the store finds only while this is held
    applies_from: dt.date | None = None


def settle(desk: Desk, proposal: Proposal) -> Steps[Settled]:
    diary, intent = desk.diary, proposal.intent
    _check_fresh(desk, intent)
    if intent.dates:
        return Settled(_on_dates(diary, proposal))
    if proposal.loaded is not None:
        return (yield from _loaded(desk, proposal.loaded, intent.first))
    standing = Delta(standing=_standing(diary, intent, diary.newest.school))
    lessons = proposal.changes[0][1]
    if not lessons:
        return Settled(standing)
    first = max(diary.first_open(), diary.state.eras[-1].first)
    return (yield from _new_base(desk, diary.newest.revised(new_id(), lessons), first, standing))


def as_if(desk: Desk, proposal: str | None) -> Steps[Diary]:
    """The diary as it would be with that proposal committed."""
    diary = desk.diary
    if proposal is None or ((event := desk.store.committed(proposal)) and not event.undone):
        return diary
    settled = yield from settle(desk, desk.proposals.find(proposal))
    then = diary.after(settled.delta)
    _ = then.newest  # so that it holds on to a base that is only proposed
    return then


def check_not_begun(diary: Diary, week: Week, lessons: Iterable[Lesson], advice: str) -> None:
    begun = diary.begun(week)
    for lesson in lessons:
        slots = [x.slot for x in (lesson, week.lesson(lesson.id)) if x.slot is not None]
        if lesson != week.lesson(lesson.id) and min(slots, default=begun) < begun:
            label = week.base.school.grid.label(min(slots))
            raise RefusalError("begun", f"That would change {label}, which has begun; {advice}.")


def _check_fresh(desk: Desk, intent: Intent) -> None:
    if intent.revision == desk.store.state.revision:
        return
    for event in desk.store.events(intent.revision):
        if not event.dates or not set(event.dates).isdisjoint(intent.dates):
            who = f" by {event.by}" if event.by else ""
            raise RefusalError(
                "stale",
                f"The proposal is stale: ask again. Revision {event.revision}{who} came first. {event.text}",
            )


def _on_dates(diary: Diary, proposal: Proposal) -> Delta:
    intent, school = proposal.intent, diary.newest.school
    wanted = not all(isinstance(request, Absent | Cover | Hold) for request in intent.requests)
    sheets: dict[dt.date, Sheet | None] = {}
    for date, lessons in proposal.changes:
        if date is not None and (week := diary.after(Delta(sheets=sheets)).week(date)):
            check_not_begun(diary, week, lessons, "ask again")
            sheets |= week.sheets_after(lessons, wanted)
            school = week.base.school
    return Delta(sheets=sheets, absences=_absences(diary, intent), standing=_standing(diary, intent, school))


def _absences(diary: Diary, intent: Intent) -> dict[str, Absence | None]:
    """One that is on record already is not recorded twice."""
    if intent.amended is not None:
        return {intent.amended[0].id: intent.amended[1]}
    first, last = intent.first or intent.dates[0], intent.last or intent.dates[-1]
    known = {
        (a.who, a.periods): a
        for a in diary.state.absences_between(first, last)
        if a.first <= first <= last <= a.last
    }
    new: dict[str, Absence | None] = {}
    for request in intent.requests:
        if isinstance(request, Absent):
            periods = request.periods and tuple(sorted(set(request.periods)))
            fresh = Absence(
                id=_name("a", diary, len(new)), who=request.who, first=first, last=last, periods=periods
            )
            absence = known.setdefault((request.who, periods), fresh)
            if absence is fresh or request.reason:
                new[absence.id] = structs.replace(absence, reason=request.reason)
    return new


def _standing(diary: Diary, intent: Intent, school: School) -> dict[str, StandingRule | None]:
    known = {(rule.request, rule.dates) for rule in diary.state.standing.values()}
    rules: dict[str, StandingRule | None] = {}
    for request in dict.fromkeys(intent.requests):
        if isinstance(request, Block | Fix) and (request, intent.dates) not in known:
            id = _name("s", diary, len(rules))
            rules[id] = StandingRule(
                id=id, text=say_request(school, request), request=request, dates=intent.dates
            )
    return rules


def _name(letter: str, diary: Diary, count: int) -> str:
    """Short enough to type, and never reused: a12, a12.2 and a12.3 came with revision 12."""
    return f"{letter}{diary.state.revision + 1}" + (f".{count + 1}" if count else "")


def _loaded(desk: Desk, base: Base, first: dt.date | None) -> Steps[Settled]:
    diary = desk.diary
    earliest = diary.first_open() if diary.state.eras else dt.date.min
    if first is not None and first < earliest:
        raise RefusalError(
            "begun", f"A new base never rewrites the past: it can apply from {say_date(earliest)} on."
        )
    settled = yield from _new_base(desk, base, first or earliest, Delta())
    state, school = diary.state, base.school
    strangers = [
        f"Absence {absence.id} is of {absence.who}, whom the new base does not have."
        for absence in state.absences_between(first or earliest, dt.date.max)
        if absence.who not in school.kind
    ]
    idle_rules = [
        f"Standing rule {rule.id} names something that the new base does not have: {rule.text}"
        for rule in state.standing.values()
        if not parts.fits(school, rule.request)
        and max(rule.dates, default=dt.date.max) >= (first or earliest)
    ]
    return structs.replace(settled, misfits=(*settled.misfits, *strangers, *idle_rules))


def _new_base(desk: Desk, base: Base, first: dt.date, delta: Delta) -> Steps[Settled]:
    diary = desk.diary
    desk.store.lend(base)
    eras = spliced(diary.state.eras, (Era(first, base.id),), first)
    carried = yield from carry_over(diary, structs.replace(delta, eras=eras), first, desk.policy())
    return Settled(carried.delta, carried.misfits, base, None if first == dt.date.min else first)
