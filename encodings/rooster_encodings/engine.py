"""The adjustments of one school: problem, formula, assumptions, search, rooms, checker, answer."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from msgspec import structs

from rooster_encodings.adjusting.model.ground import Ground
from rooster_encodings.adjusting.model.plan import Plan
from rooster_encodings.adjusting.model.query import Query
from rooster_encodings.adjusting.search import days
from rooster_encodings.adjusting.search.best import exists
from rooster_encodings.adjusting.search.explain import explain
from rooster_encodings.adjusting.search.shelf import Shelf
from rooster_encodings.adjusting.search.solving import Solving, fallback, report
from rooster_encodings.adjusting.search.suggest import Ways, suggest
from rooster_encodings.watch import OutOfTimeError, Watch
from rooster_school.adjustment.answer import Answer, Progress, Suggestion
from rooster_school.adjustment.judge import Judge
from rooster_school.adjustment.memo import once
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.regime import mode_of
from rooster_school.adjustment.requests import Cover
from rooster_school.adjustment.validate import standing_lesson, validate
from rooster_school.model import Lesson, School

_HASTE = 0.3  # seconds for a day's first answer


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
        problem = structs.replace(problem, across_days=True, alternatives=1)

        def solve(asked: Problem, within: Watch, known: Answer | None, by_chains: bool = False) -> Answer:
            start = known.outcomes[0].changes if known and known.outcomes else None
            solving = Solving(self._shelf, self._judge, Plan(self._ground, asked), start)
            found = (solving.by_chains if by_chains else solving.solve)(within, known is None)
            return self._explained(asked, found or asked, within)

        ways = Ways(partial(solve, by_chains=True), solve, self._shelf.has(problem))
        return suggest(self.school, problem, lesson, ways, watch)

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
        answers = [fallback(self._judge, Plan(self._ground, part)) for part in parts]
        # First an answer for every day, then proofs. What the easy days leave of the time goes to the others.
        for hasty in (problem.alternatives == 1, False, False):
            open_ = [n for n, a in enumerate(answers) if a.status != "optimal" and not (hasty and a.outcomes)]
            for done, n in enumerate(open_):
                report(watch, days.joined(answers, 1))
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
                report(watch, fallback(self._judge, plan, progress.best.outcomes[0].changes))

        plan, first = Plan(self._ground, problem), replace(watch.share(0.9), report=unbounded)
        alone = self._day_by_day(structs.replace(problem, alternatives=1), first)
        start = alone.outcomes[0].changes if isinstance(alone, Answer) and alone.outcomes else None
        return self._solve(problem, watch, start)

    def _solve(
        self, problem: Problem, watch: Watch, start: Sequence[Lesson] | None = None, hasty: bool = False
    ) -> Answer | Problem:
        """The answer, or the problem itself if it is proven to have none. `start` is an answer to beat."""
        return (
            Solving(self._shelf, self._judge, Plan(self._ground, problem), start).solve(watch, hasty)
            or problem
        )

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
        if fallback(self._judge, plan).outcomes:
            return True
        warm = self._shelf.get(problem)
        with Query(warm.formula, plan) as query:
            return exists(warm, query, watch)
