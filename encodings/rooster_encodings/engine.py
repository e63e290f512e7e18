"""The adjustments of one school: problem, formula, assumptions, search, rooms, checker, answer."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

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
from rooster_encodings.watch import Watch
from rooster_school.adjustment.answer import Answer, Outcome, Progress, Suggestion
from rooster_school.adjustment.judge import Judge
from rooster_school.adjustment.memo import once
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.regime import mode_of
from rooster_school.adjustment.requests import Cover
from rooster_school.adjustment.validate import standing_lesson, validate
from rooster_school.model import Lesson, School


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
        for part, _ in self._days(problem) or [(problem, [])]:
            self._shelf.expect(part)

    def idle(self) -> bool:
        """Do one step of upkeep. False when there is none left."""
        return self._shelf.idle()

    def adjust(self, problem: Problem, watch: Watch) -> Answer:
        validate(self.school, problem)
        if mode_of(problem) == "across":
            return self._across_days(problem, watch)
        return self._day_by_day(problem, watch) if self._days(problem) else self._solve(problem, watch)

    def suggest(self, problem: Problem, lesson_id: str, watch: Watch) -> tuple[Suggestion, ...]:
        """For each period of the problem's days, what it takes to start the lesson there."""
        validate(self.school, problem)
        lesson = standing_lesson(self.school, problem, lesson_id)
        return suggest(self.school, problem, lesson, self._solve, watch)

    def _days(self, problem: Problem) -> list[tuple[Problem, list[int]]]:
        if problem.days is None or len(problem.days) < 2:
            return []
        plan = Plan(self._ground, problem)
        return days.split(problem, lambda id_: self.school.grid.day_of[plan.lesson(id_).slots[0]])

    def _day_by_day(self, problem: Problem, watch: Watch, explained: bool = True) -> Answer:
        parts = self._days(problem)
        answers: list[Answer] = []
        struck = [self._fallback(Plan(self._ground, part)) for part, _ in parts]
        for n, (part, indices) in enumerate(parts):
            so_far = days.joined([*answers, *struck[n:]], 1)
            if so_far.outcomes:
                watch.report(Progress(so_far.outcomes[0].cost, so_far.bound or 0, so_far))
            answer = self._solve(part, watch.share(min(1, 1.5 / (len(parts) - n))).silent(), explained)
            answers.append(
                structs.replace(
                    answer, conflict=answer.conflict and days.renumbered(answer.conflict, indices)
                )
            )
        return days.joined(answers, problem.alternatives)

    def _across_days(self, problem: Problem, watch: Watch) -> Answer:
        """Day by day first: its answer is the one to beat."""
        unproven = structs.replace(problem, alternatives=1)
        alone = self._day_by_day(unproven, watch.share(0.3).silent(), explained=False)
        return self._solve(problem, watch, start=alone.outcomes[0].changes if alone.outcomes else None)

    def _solve(
        self, problem: Problem, watch: Watch, explained: bool = True, start: Sequence[Lesson] | None = None
    ) -> Answer:
        plan, warm = Plan(self._ground, problem), self._shelf.ready(problem)
        if warm is None:
            if (fallback := self._fallback(plan, start)).outcomes:
                watch.report(Progress(fallback.outcomes[0].cost, 0, fallback))
            if watch.over():
                return fallback
            warm = self._shelf.get(problem)

        def tell(found: Found) -> None:
            best = self._answer(plan, found, start)
            watch.report(
                Progress(best.outcomes[0].cost, found.bound, best) if best.outcomes else Progress(None, 0)
            )

        with _query(warm, plan) as query:
            objective, wanted = Objective(query, warm.prices(problem.policy)), problem.alternatives
            first = watch if wanted == 1 else watch.share(0.7)
            found = Hunt(warm, query, objective).run(
                first, plan.unrepaired if start is None else lambda: start, tell
            )
            answer = self._answer(plan, found, start)
            outcomes, different = list(answer.outcomes), []
            while 0 < len(outcomes) < wanted and not watch.over():
                different.append(unlike(query, outcomes[-1].changes))
                other = Hunt(warm, query, objective, different).run(watch.share(1 / (wanted - len(outcomes))))
                if other.changes is None:
                    break
                outcomes.append(self._checked(plan, other))
        if answer.status == "infeasible" and explained:
            return Answer(status="infeasible", conflict=explain(self._ground, problem, self._feasible, watch))
        if len(outcomes) > 1:
            first_kept = answer.status == "optimal"
            outcomes[first_kept:] = sorted(outcomes[first_kept:], key=lambda outcome: outcome.cost)
            return structs.replace(answer, outcomes=tuple(outcomes))
        return answer

    def _answer(self, plan: Plan, found: Found, start: Sequence[Lesson] | None) -> Answer:
        if found.proven and found.changes is None:
            return Answer(status="infeasible")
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

    def _feasible(self, problem: Problem, watch: Watch) -> bool:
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


@contextmanager
def _query(warm: Warm, plan: Plan) -> Iterator[Query]:
    query = Query(warm.formula, plan)
    try:
        yield query
    finally:
        warm.formula.cnf.add(-query.active)
