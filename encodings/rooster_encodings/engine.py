"""The adjustments of one school: problem, formula, assumptions, search, rooms, checker, answer."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from msgspec import structs

from rooster_encodings.adjusting.model.ground import Ground
from rooster_encodings.adjusting.model.plan import Plan
from rooster_encodings.adjusting.model.query import Query
from rooster_encodings.adjusting.search import days
from rooster_encodings.adjusting.search.alternatives import unlike
from rooster_encodings.adjusting.search.best import Found, Hunt, exists
from rooster_encodings.adjusting.search.explain import explain
from rooster_encodings.adjusting.search.objective import Objective
from rooster_encodings.adjusting.search.shelf import Shelf
from rooster_encodings.adjusting.search.suggest import suggest
from rooster_encodings.adjusting.search.warm import Warm
from rooster_encodings.watch import OutOfTimeError, Watch, ignore
from rooster_school.adjustment.answer import Answer, Outcome, Progress, Suggestion
from rooster_school.adjustment.judge import Judge
from rooster_school.adjustment.memo import once
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.regime import mode_of
from rooster_school.adjustment.requests import Cover
from rooster_school.adjustment.validate import standing_lesson, validate
from rooster_school.model import Lesson, School

_HASTE = 0.3  # seconds for a day's first answer


class CheckError(Exception):
    """The checker disagrees with the solver. This is a bug, and the answer is withheld."""


class Engine:
    def __init__(self, school: School) -> None:
        self.school = school
        self._judge = once(school, Judge)
        self._ground = Ground(school, self._judge.baseline.regime)
        self._shelf = Shelf(self._ground)

    def expect(self, problem: Problem) -> None:
        """Have `idle` build the formulas that such a problem needs."""
        self._judge.prepare(mode_of(problem))
        for part in self._days(problem):
            self._shelf.expect(part)
        if mode_of(problem) == "across":
            self._shelf.expect(problem)

    def idle(self) -> bool:
        """Do one step of upkeep. False when there is none left."""
        return self._shelf.idle()

    def adjust(self, problem: Problem, watch: Watch) -> Answer:
        validate(self.school, problem)
        search = self._across_days if mode_of(problem) == "across" else self._day_by_day
        return self._explained(problem, search(problem, watch), watch)

    def suggest(self, problem: Problem, lesson_id: str, watch: Watch) -> tuple[Suggestion, ...]:
        """For each period of the problem's days, what it takes to start the lesson there."""
        validate(self.school, problem)
        lesson = standing_lesson(self.school, problem, lesson_id)

        def solve(asked: Problem, within: Watch, known: Answer | None) -> Answer:
            start = known.outcomes[0].changes if known and known.outcomes else None
            return self._explained(asked, self._solve(asked, within, start, hasty=known is None), within)

        return suggest(self.school, problem, lesson, solve, watch)

    def _explained(self, problem: Problem, found: Answer | Problem, watch: Watch) -> Answer:
        if isinstance(found, Answer):
            return found
        return Answer(
            status="infeasible", conflict=explain(self._ground, problem, found, self._culprit, watch)
        )

    def _days(self, problem: Problem) -> list[Problem]:
        if problem.days is None or len(problem.days) < 2:
            return [problem]
        plan = Plan(self._ground, problem)
        return days.split(problem, lambda id_: self.school.grid.day_of[plan.lesson(id_).slots[0]])

    def _day_by_day(self, problem: Problem, watch: Watch) -> Answer | Problem:
        parts = self._days(problem)
        if len(parts) == 1:
            return self._solve(problem, watch)
        answers = [self._fallback(Plan(self._ground, part)) for part in parts]
        # First an answer for every day, then proofs. What the easy days leave of the time goes to the others.
        for hasty in (problem.alternatives == 1, False, False):
            open_ = [n for n, a in enumerate(answers) if a.status != "optimal" and not (hasty and a.outcomes)]
            for done, n in enumerate(open_):
                _report(watch, days.joined(answers, 1))
                start = answers[n].outcomes[0].changes if answers[n].outcomes else None
                within = watch.share(1 / (len(open_) - done), _HASTE if hasty else math.inf).silent()
                found = self._solve(parts[n], within, start, hasty)
                if isinstance(found, Problem):
                    return found
                answers[n] = structs.replace(found, bound=max(found.bound or 0, answers[n].bound or 0))
        return days.joined(answers, problem.alternatives)

    def _across_days(self, problem: Problem, watch: Watch) -> Answer | Problem:
        """Day by day first: its answer is the one to beat, though its bound says nothing."""

        def unbounded(progress: Progress) -> None:
            if progress.best is not None:
                _report(watch, self._fallback(plan, progress.best.outcomes[0].changes))

        plan, first = Plan(self._ground, problem), replace(watch.share(0.9), report=unbounded)
        alone = self._day_by_day(structs.replace(problem, alternatives=1), first)
        start = alone.outcomes[0].changes if isinstance(alone, Answer) and alone.outcomes else None
        return self._solve(problem, watch, start)

    def _solve(
        self, problem: Problem, watch: Watch, start: Sequence[Lesson] | None = None, hasty: bool = False
    ) -> Answer | Problem:
        """The answer, or the problem itself if it is proven to have none. `start` is an answer to beat."""
        plan, warm = Plan(self._ground, problem), self._shelf.ready(problem)
        if warm is None:
            _report(watch, fallback := self._fallback(plan, start))
            if fallback.outcomes and not plan.fates and not fallback.outcomes[0].cost:
                return structs.replace(fallback, status="optimal")  # nothing costs less than nothing
            if watch.over():
                return fallback
            warm = self._shelf.get(problem)

        def tell(found: Found) -> None:
            if watch.report is not ignore:
                _report(watch, self._answer(plan, found, start))

        with _query(warm, plan) as query:
            objective, wanted = Objective(query, warm.prices(problem.policy)), problem.alternatives
            hunt = Hunt(warm, query, objective, start=plan.unrepaired if start is None else lambda: start)
            found = hunt.run(watch if wanted == 1 else watch.share(0.7), tell, hasty)
            if not found.proven and found.changes is None and wanted > 1:
                found = hunt.run(watch, tell)
            if found.proven and found.changes is None:
                return problem
            answer = self._answer(plan, found, start)
            outcomes, different = list(answer.outcomes), []
            while 0 < len(outcomes) < wanted and not watch.over():
                different.append(unlike(query, outcomes[-1].changes))
                other = Hunt(warm, query, objective, different).run(watch.share(1 / (wanted - len(outcomes))))
                if other.changes is None:
                    break
                outcomes.append(self._checked(plan, other))
        if len(outcomes) > 1:
            first_kept = answer.status == "optimal"
            outcomes[first_kept:] = sorted(outcomes[first_kept:], key=lambda outcome: outcome.cost)
            return structs.replace(answer, outcomes=tuple(outcomes))
        return answer

    def _answer(self, plan: Plan, found: Found, start: Sequence[Lesson] | None) -> Answer:
        outcomes = [] if found.changes is None else [self._checked(plan, found)]
        if not found.proven and not (outcomes and any(fate.precious for fate in plan.fates.values())):
            outcomes += self._fallback(plan, start).outcomes
        if not outcomes:
            return Answer(status="unknown", bound=found.bound)
        best = min(outcomes, key=lambda outcome: outcome.cost)
        return Answer(status="optimal" if found.proven else "feasible", outcomes=(best,), bound=found.bound)

    def _checked(self, plan: Plan, found: Found) -> Outcome:
        verdict = self._judge.judge(plan.problem, found.changes or ())
        if verdict.faults:
            raise CheckError(" ".join(verdict.faults[:3]))
        if not found.bound <= verdict.outcome.cost <= found.cost:
            raise CheckError(f"cost {verdict.outcome.cost} is outside {found.bound}..{found.cost}")
        return verdict.outcome

    def _fallback(self, plan: Plan, start: Sequence[Lesson] | None = None) -> Answer:
        """What is known without solving: `start`, or else the lessons only struck out."""
        verdict = self._judge.judge(plan.problem, plan.unrepaired() if start is None else start)
        if verdict.faults:
            return Answer(status="unknown", bound=0)
        return Answer(status="feasible", outcomes=(verdict.outcome,), bound=0)

    def _culprit(self, problem: Problem, watch: Watch) -> Problem | None:
        parts = [problem] if mode_of(problem) == "across" else self._days(problem)
        return next((part for part in parts if not self._feasible(part, watch)), None)

    def _feasible(self, problem: Problem, watch: Watch) -> bool:
        if watch.over():
            raise OutOfTimeError
        plan = Plan(self._ground, problem)
        # Cover chosen by hand has no meaning without its absence.
        if any(
            isinstance(r, Cover) and not plan.attendance.needs_cover(plan.lesson(r.lesson))
            for r in problem.requests
        ):
            return True
        if self._fallback(plan).outcomes:
            return True
        warm = self._shelf.get(problem)
        with _query(warm, plan) as query:
            return exists(warm, query, watch)


def _report(watch: Watch, best: Answer) -> None:
    cost = best.outcomes[0].cost if best.outcomes else None
    watch.report(Progress(cost, best.bound or 0, best if best.outcomes else None))


@contextmanager
def _query(warm: Warm, plan: Plan) -> Iterator[Query]:
    query = Query(warm.formula, plan)
    try:
        yield query
    finally:
        warm.formula.cnf.add(-query.active)
