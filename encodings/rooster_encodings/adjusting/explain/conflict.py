"""Why not: the fewest requests and rules that cannot hold together.

Requests are shrunk first, against all the rules, so that each one named is really needed. Then the rules are.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import combinations

from msgspec import structs

from rooster_encodings import params
from rooster_encodings.adjusting.explain.rule_mus import RuleMus
from rooster_encodings.adjusting.model.bans import Reason
from rooster_encodings.adjusting.model.effects import HELD, RequestEffects
from rooster_encodings.adjusting.model.school_index import SchoolIndex
from rooster_encodings.deadline import Deadline, OutOfTimeError
from rooster_school.adjustment.answer import Answer, Cause, Conflict, Progress
from rooster_school.adjustment.attendance import Attendance
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.requests import Block, Hold, Move, Room
from rooster_school.adjustment.sentences import say_request
from rooster_school.language import tr, trn
from rooster_school.language.dates import day_name
from rooster_school.model import School
from rooster_school.words import lesson_name, listed

# The part of a problem (itself, or one of its days) that has no answer, if any. Raises OutOfTimeError.
Culprit = Callable[[Problem, Deadline], Problem | None]


def with_requests(problem: Problem, indices: Collection[int]) -> Problem:
    return structs.replace(problem, requests=tuple(problem.requests[n] for n in sorted(indices)))


def explain(
    index: SchoolIndex, problem: Problem, part: Problem, culprit: Culprit, deadline: Deadline
) -> Conflict:
    """That part of the problem must be proven infeasible."""
    school, every = index.school, range(len(problem.requests))
    known: dict[frozenset[int], Problem | None] = {frozenset(every): part}

    def works(indices: Collection[int], within: Deadline) -> bool | None:
        """None if there was no time to tell."""
        key = frozenset(indices)
        try:
            if key not in known:
                known[key] = culprit(with_requests(problem, key), within)
        except OutOfTimeError:
            return None
        return known[key] is None

    asked = tuple(
        Cause(say_request(school, request), request=n) for n, request in enumerate(problem.requests)
    )
    so_far = Conflict(causes=asked, minimal=False, summary=_summary(asked), give_up=None)
    if not problem.explain:
        return so_far
    deadline.report(Progress(None, 0, Answer(status="infeasible", conflict=so_far)))
    needed, minimal = _needed(every, works, deadline.share(0.5))
    effects = RequestEffects(index, known[frozenset(needed)] or part)
    blame = RuleMus(effects)
    minimal &= blame.shrink(deadline.share(0.75))
    causes = [asked[n] for n in needed]
    causes += [_cause(school, *line) for line in (*blame.lines, *zip(_limits(effects)))]
    summary = blame.count.text if blame.count else _summary(causes)
    if minimal and len(causes) == 1 and [type(r) for r in effects.problem.requests] == [Block]:
        summary += " " + tr("That leaves no period for a lesson that has to be held.")
    if effects.problem.days != problem.days:
        summary = f"{day_name(school.grid.days[effects.days[0] - 1].name)}: {summary}"
    return Conflict(
        causes=tuple(causes),
        minimal=minimal,
        summary=summary,
        give_up=smallest_correction_set(every, needed, works, deadline),
    )


_Works = Callable[[Collection[int], Deadline], bool | None]


def _needed(every: Sequence[int], works: _Works, deadline: Deadline) -> tuple[list[int], bool]:
    """Requests that cannot hold together, and whether each is proven to be needed for that."""
    needed = list(every)
    verdicts: list[bool | None] = []
    while len(verdicts) < len(needed):
        spare = needed[-1 - len(verdicts)]
        verdicts.append(
            works(set(needed) - {spare}, deadline.share(max(0.3, 1 / (len(needed) - len(verdicts)))))
        )
        if verdicts[-1] is False:  # begin again: leaving out an absence can make a problem harder
            needed, verdicts = [n for n in needed if n != spare], []
    return needed, all(verdicts)


def smallest_correction_set(
    every: Sequence[int], first: Sequence[int], works: _Works, deadline: Deadline
) -> tuple[int, ...] | None:
    """The fewest requests without which it works, and among equals the latest. None if time runs out.

    Of many requests, only sets that touch every conflict known so far are tried.
    """
    few, conflicts, size = len(every) <= params.FEW_REQUESTS, [set(first)], 1
    while size <= len(every) and not deadline.over():
        suspects = every if few else sorted(set().union(*conflicts))
        for some in combinations(suspects[::-1], size):
            if deadline.over():
                return None
            if few or not any(conflict.isdisjoint(some) for conflict in conflicts):
                rest = [n for n in every if n not in some]
                verdict = works(rest, deadline)
                if verdict is not False:
                    return some[::-1] if verdict else None
                if not few:
                    conflicts.append(set(_needed(rest, works, deadline.share(0.5))[0]))
                    break
        else:
            size += 1
    return None


def _limits(effects: RequestEffects) -> Iterator[Reason]:
    """What a request runs into that is no rule of the school, and so has no guard."""
    school, grid = effects.school, effects.school.grid
    for request in effects.problem.requests:
        if not isinstance(request, Move | Room | Hold):
            continue
        lesson = effects.lesson(request.lesson)
        name = lesson_name(school, lesson)
        if isinstance(request, Move) and (slot := grid.slot(request.day, request.period)) != lesson.slot:
            if slot not in grid.starts(request.day, lesson.duration):
                yield Reason(
                    "whole",
                    "",
                    tr(
                        "{lesson} lasts {duration} periods, past the end of that day.",
                        lesson=name,
                        duration=lesson.duration,
                    ),
                )
                continue
            if request.day not in effects.days:
                yield Reason("across_days", "", tr("Lessons move between days only with `across_days`."))
                continue
        recorded = Attendance(school, effects.problem, recorded_only=True)
        if effects.affected.get(lesson.id, HELD).held is False and recorded.missing(lesson, lesson.slots[0]):
            yield Reason(
                "absence", "", tr("{lesson} is cancelled by an absence that is on record.", lesson=name)
            )


def _cause(school: School, reason: Reason, *alike: Reason) -> Cause:
    text = reason.say(school)
    if alike and all(other.subject in school.resource for other in alike):
        text += " " + tr(
            "The same goes for {who}.", who=listed(school.resource[other.subject].label for other in alike)
        )
    elif alike:
        text += " " + trn("The same goes for {n} more case.", "The same goes for {n} more cases.", len(alike))
    return Cause(text, rule=reason.rule)


def _summary(causes: Sequence[Cause]) -> str:
    if len(causes) == 1:
        return tr("This cannot be done: {cause}", cause=causes[0].text)
    shown = " ".join(cause.text for cause in causes[:5])
    more = " " + trn("And {n} more.", "And {n} more.", len(causes) - 5) if len(causes) > 5 else ""
    return (
        tr("These cannot all hold: {causes}", causes=shown + more)
        if causes
        else tr("No timetable keeps all the limits.")
    )
