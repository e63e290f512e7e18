"""The answers to the parts of a request, as one reply with its proposals."""

import datetime as dt
import heapq
from typing import TypeVar

from msgspec import structs

from rooster_client.messages import AdjustReply, Alternative, Idle, LessonChange, Nearest
from rooster_daemon.ops import choices, views
from rooster_daemon.ops.context import OpContext
from rooster_daemon.ops.day import entries
from rooster_daemon.ops.day.showing import DayView
from rooster_daemon.ops.parts import Part
from rooster_daemon.ops.proposals import EntryChanges, Intent, Proposal, WeekChanges
from rooster_daemon.ops.rebasing.settling import Settled
from rooster_daemon.ops.settling import settle
from rooster_daemon.ops.solving import Solved
from rooster_daemon.ops.steps import OverdueError, Steps
from rooster_daemon.record.dated import DatedRecord
from rooster_daemon.refusal import RefusalError
from rooster_school.adjustment.answer import Attempt, Conflict, Outcome, WishChange
from rooster_school.adjustment.policy import Term
from rooster_school.adjustment.requests import Edit
from rooster_school.language import tr, trn

MOST_FAULTS = 3  # in the sentence about an attempt

A = TypeVar("A", AdjustReply, Alternative)


def propose(context: OpContext, intent: Intent, solved: list[Solved], alternatives: int = 1) -> AdjustReply:
    bound = sum(each.answer.bound or 0 for each in solved)
    arranged = entries.proposed(context.record, intent, solved)
    corrects = arranged.corrected and (intent.amended_entry or any(x.correction for x in arranged.added))
    begun = (warning for each in solved if not corrects and (warning := _begun(each.part)))
    overruled = (warning for each in solved if each.answer.day for warning in each.answer.day.warnings)
    warnings = tuple(dict.fromkeys((*begun, *overruled)))
    if solved and not solved[-1].answer.outcomes:
        part, answer = solved[-1].part, solved[-1].answer
        if answer.conflict is None:
            return structs.replace(_unknown(part, answer.nearest), bound=bound, warnings=warnings)
        return _infeasible(context.record, part, answer.conflict, len(solved) > 1, warnings)
    best, *others = (
        _alternative(context, intent, solved, choice, arranged) for choice in _cheapest(solved, alternatives)
    )
    proven = all(each.answer.status == "optimal" for each in solved)
    unrepaired = tuple(
        date for each in solved if each.unrepaired and each.changes for date in each.part.dates
    )
    if unrepaired:
        warnings += (_say_unrepaired(unrepaired),)
    return AdjustReply(
        status="optimal" if proven else "feasible",
        bound=best.cost if proven else bound,
        alternatives=tuple(others),
        unrepaired=unrepaired,
        entries=tuple(entries.as_shown(context.record, x) for x in arranged.named(intent.revision)),
        **structs.asdict(structs.replace(best, warnings=(*warnings, *best.warnings))),
    )


def with_consequences(context: OpContext, reply: AdjustReply) -> Steps[AdjustReply]:
    """An answer for the base week, with the dates that it would apply to and what it would do to them."""

    def completed(answer: A) -> Steps[A]:
        try:
            settled: Settled = yield from settle(context, context.proposals.find(answer.proposal or ""))
        except OverdueError:
            unknown = tr("What it does to published changes was not worked out. The commit lists that.")
            return structs.replace(answer, warnings=(*answer.warnings, unknown))
        except RefusalError as refusal:
            if refusal.code == "stale":  # its commit will say so
                return answer
            raise
        return structs.replace(
            answer, warnings=(*answer.warnings, *settled.warnings), **settled.consequences()
        )

    if reply.proposal is None:
        return reply
    others = []
    for alternative in reply.alternatives:
        others.append((yield from completed(alternative)))
    return structs.replace((yield from completed(reply)), alternatives=tuple(others))


def _say_unrepaired(dates: tuple[dt.date, ...]) -> str:
    return trn(
        "Time ran out: on {n} date ({dates}) lessons are only struck out, and not yet repaired.",
        "Time ran out: on {n} dates ({dates}) lessons are only struck out, and not yet repaired.",
        len(dates),
        dates=views.say_dates(dates[0], dates[-1]),
    )


def _unknown(part: Part, attempt: Attempt | None) -> AdjustReply:
    if attempt is None:
        return AdjustReply(status="unknown", explanation=tr("Time ran out before the search could begin."))
    changes = views.changes(part.week, part.against_published(attempt.changes))
    explanation = tr(
        "No answer was found in time. The nearest attempt cannot be published: {faults}",
        faults=" ".join(attempt.faults[:MOST_FAULTS]),
    )
    nearest = Nearest(changes=tuple(changes), breaks=attempt.faults)
    return AdjustReply(status="unknown", explanation=explanation, nearest=nearest)


def _infeasible(
    record: DatedRecord, part: Part, conflict: Conflict, is_later: bool, warnings: tuple[str, ...]
) -> AdjustReply:
    own, requests = part.indices, part.problem.requests
    cited = {cause.request for cause in conflict.causes}
    named = (request for n, request in enumerate(requests) if n in cited)
    absences = dict.fromkeys(
        c for request in named for c in choices.absences_in_the_way(record, part, request)
    )
    causes = [c if c.request is None else structs.replace(c, request=own[c.request]) for c in conflict.causes]
    if absences:  # they say more than that the lesson is cancelled by some absence
        causes = [cause for cause in causes if cause.rule != "absence"]
    unsaid = dict.fromkeys(cause.text for cause in absences if cause.text not in conflict.summary)
    place = ""
    if is_later:
        place = (
            f"In the week of {part.dates[0]}: " if part.dates[1:] else f"{views.say_date(part.dates[0])}: "
        )
    return AdjustReply(
        status="infeasible",
        conflict=(*causes, *absences),
        minimal=conflict.minimal,
        explanation=" ".join([place + conflict.summary, *unsaid]),
        give_up=None if conflict.give_up is None else tuple(dict.fromkeys(own[n] for n in conflict.give_up)),
        warnings=warnings,
    )


def _cheapest(solved: list[Solved], count: int) -> list[tuple[Outcome, ...]]:
    """The cheapest ways to take one outcome of each part."""
    if count == 1:
        return [tuple(each.answer.outcomes[0] for each in solved)]
    choices: list[tuple[Outcome, ...]] = [()]
    for each in solved:
        longer = [(*choice, outcome) for choice in choices for outcome in each.answer.outcomes]
        choices = heapq.nsmallest(count, longer, key=lambda choice: sum(outcome.cost for outcome in choice))
    return choices


def _alternative(
    context: OpContext,
    intent: Intent,
    solved: list[Solved],
    choice: tuple[Outcome, ...],
    arranged: EntryChanges,
) -> Alternative:
    cost, lessons = 0, []
    counts: dict[Term, int] = {}
    changes: list[LessonChange] = []
    idle: list[Idle] = []
    broken: list[WishChange] = []
    mended: list[WishChange] = []
    alone: list[str] = []
    ended: list[str] = []
    for each, outcome in zip(solved, choice, strict=True):
        part = each.part
        cost, dates = cost + outcome.cost, part.week.dates
        for term, count in outcome.counts.items():
            counts[term] = counts.get(term, 0) + count
        changed = part.against_published(outcome.changes)
        if intent.kind == "edit":
            lessons.append(
                WeekChanges(part.dates, changed, tuple(r for r in intent.requests if isinstance(r, Edit)))
            )
        else:
            lessons.append(WeekChanges(part.dates, changed, part.problem.requests, each.unrepaired))
            ended += choices.ended(
                part, [x for x in changed if not (x.pinned or part.week.lesson(x.id).pinned)]
            )
        shown = views.changes(part.week, changed)
        if part.dates and shown:
            shown = list(map(DayView(part.week, part.problem, part.arrangements, changed).change, shown))
        changes += shown
        for row in outcome.idle:
            told = structs.replace(row, unrepaired=row.before) if _only_takes_back(intent) else row
            idle.append(Idle(date=dates.get(row.day), **structs.asdict(told)))
        broken += outcome.broken
        mended += outcome.mended
        alone += outcome.alone
    return Alternative(
        proposal=context.proposals.add(Proposal(intent, tuple(lessons), entries=arranged)),
        cost=cost,
        counts=counts,
        changes=tuple(changes),
        broken=tuple(broken),
        mended=tuple(mended),
        idle=tuple(idle),
        alone=tuple(alone),
        warnings=tuple(ended),
    )


def _only_takes_back(intent: Intent) -> bool:
    """Then nothing is struck out: without a repair, the dates stay as they are published."""
    old, new = intent.amended or intent.amended_entry or (None, None)
    if old is None or new is None:
        return old is not None
    is_within = old.first <= new.first and new.last <= old.last
    return is_within and structs.replace(new, first=old.first, last=old.last) == old


def _begun(part: Part) -> str | None:
    grid, days = part.week.base.school.grid, part.problem.days
    if not days or part.problem.begun <= grid.day_slots[days[0]].start:
        return None
    last = min(part.problem.begun, grid.day_slots[days[-1]].stop) - 1
    date = part.week.dates.get(grid.day_of[last], part.dates[0])
    return f"Everything up to {grid.label(last)} ({date}) has begun, and stays as it is."
