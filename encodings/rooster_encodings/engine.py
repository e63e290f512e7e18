"""The adjustments of one school: problem, formula, assumptions, search, rooms, checker, answer."""

import math
from collections.abc import Sequence
from dataclasses import replace

from msgspec import structs

from rooster_encodings import params
from rooster_encodings.adjusting import days
from rooster_encodings.adjusting.explain.conflict import explain
from rooster_encodings.adjusting.formula_cache import FormulaCache
from rooster_encodings.adjusting.incumbent import fallback, report
from rooster_encodings.adjusting.maxsat.anytime import exists
from rooster_encodings.adjusting.model.effects import RequestEffects
from rooster_encodings.adjusting.model.school_index import SchoolIndex
from rooster_encodings.adjusting.solving import solve
from rooster_encodings.adjusting.suggest import suggest
from rooster_encodings.adjusting.week_cache import WeekCache
from rooster_encodings.deadline import Deadline, OutOfTimeError
from rooster_school.adjustment.active_rules import mode_of
from rooster_school.adjustment.answer import Answer, Progress, Suggestion
from rooster_school.adjustment.judge import Judge
from rooster_school.adjustment.memo import once
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.requests import Cover
from rooster_school.adjustment.validate import standing_lesson, validate
from rooster_school.model import Lesson, School


class Engine:
    def __init__(self, school: School) -> None:
        self.school = school
        self._judge = once(school, Judge)
        self._index = SchoolIndex(school, self._judge.baseline.active_rules)
        self._formulas = FormulaCache(self._index)
        self._weeks = WeekCache(self._index)

    def expect(self, problem: Problem) -> None:
        """Have `maintain` prepare what such a problem needs."""
        if mode_of(problem) != "day":
            self.expect_week([problem])
        if problem.days:
            self._judge.prepare("day")
            for part in self._days(problem):
                self._formulas.expect(part)

    def expect_week(self, problems: Sequence[Problem]) -> None:
        """Have `maintain` prepare for these problems of a whole week, in place of any earlier ones."""
        for problem in problems:
            self._judge.prepare(mode_of(problem))
        self._weeks.expect(problems)

    @property
    def has_long_step(self) -> bool:
        """Whether the next `maintain` loads a day's formula, which cannot be interrupted."""
        return self._formulas.has_work

    def maintain(self) -> bool:
        """Do one step of upkeep, for days before the week. False when there is none left."""
        return self._formulas.maintain() or self._weeks.maintain()

    def adjust(self, problem: Problem, deadline: Deadline) -> Answer:
        validate(self.school, problem)
        search = self._across_days if mode_of(problem) == "across" else self._day_by_day
        return self._explained(problem, search(problem, deadline), deadline)

    def suggest(self, problem: Problem, lesson_id: str, deadline: Deadline) -> tuple[Suggestion, ...]:
        """For each period of the problem's days, what it takes to start the lesson there."""
        validate(self.school, problem)
        lesson = standing_lesson(self.school, problem, lesson_id)
        problem = structs.replace(problem, across_days=True, alternatives=1)

        def answer(asked: Problem, within: Deadline, known: Answer | None) -> Answer:
            start = known.outcomes[0].changes if known and known.outcomes else None
            return self._explained(asked, self._solve(asked, within, start, known is None), within)

        return suggest(self.school, problem, lesson, answer, deadline)

    def _explained(self, problem: Problem, found: Answer | Problem, deadline: Deadline) -> Answer:
        if isinstance(found, Answer):
            return found
        with deadline.stats.timing("explaining_ms"):
            conflict = explain(self._index, problem, found, self._culprit, deadline)
        return Answer(status="infeasible", conflict=conflict)

    def _days(self, problem: Problem) -> list[Problem]:
        if problem.days is None or len(problem.days) < 2:
            return [problem]
        effects = RequestEffects(self._index, problem)
        return days.split(problem, lambda id_: self.school.grid.day_of[effects.lesson(id_).slots[0]])

    def _day_by_day(self, problem: Problem, deadline: Deadline) -> Answer | Problem:
        parts = self._days(problem)
        if len(parts) == 1:
            return self._solve(problem, deadline)
        answers = [fallback(RequestEffects(self._index, part)) for part in parts]
        # First an answer for every day, then proofs. What the easy days leave of the time goes to the others.
        for hasty in (problem.alternatives == 1, False, False):
            open_ = [n for n, a in enumerate(answers) if a.status != "optimal" and not (hasty and a.outcomes)]
            for done, n in enumerate(open_):
                report(deadline, days.joined(answers, 1))
                start = answers[n].outcomes[0].changes if answers[n].outcomes else None
                within = deadline.share(
                    1 / (len(open_) - done), params.HASTY_SECONDS if hasty else math.inf
                ).silent()
                found = self._solve(parts[n], within, start, hasty)
                if isinstance(found, Problem):
                    return found
                answers[n] = structs.replace(found, bound=max(found.bound or 0, answers[n].bound or 0))
        return days.joined(answers, problem.alternatives)

    def _across_days(self, problem: Problem, deadline: Deadline) -> Answer | Problem:
        """Day by day first: its answer is the one to beat, though its bound says nothing."""

        def unbounded(progress: Progress) -> None:
            if progress.best and progress.best.outcomes:
                report(deadline, fallback(effects, progress.best.outcomes[0].changes))

        effects, first = (
            RequestEffects(self._index, problem),
            replace(deadline.share(params.DAY_BY_DAY_SHARE), report=unbounded),
        )
        alone = self._day_by_day(structs.replace(problem, alternatives=1), first)
        start = alone.outcomes[0].changes if isinstance(alone, Answer) and alone.outcomes else None
        return self._solve(problem, deadline, start)

    def _solve(
        self, problem: Problem, deadline: Deadline, start: Sequence[Lesson] | None = None, hasty: bool = False
    ) -> Answer | Problem:
        """The answer, or the problem itself if it is proven to have none. `start` is an answer to beat."""
        effects = RequestEffects(self._index, problem)
        return solve(self._formulas, self._weeks, effects, deadline, start, hasty) or problem

    def _culprit(self, problem: Problem, deadline: Deadline) -> Problem | None:
        parts = [problem] if mode_of(problem) == "across" else self._days(problem)
        return next((part for part in parts if not self._feasible(part, deadline)), None)

    def _feasible(self, problem: Problem, deadline: Deadline) -> bool:
        if deadline.over():
            raise OutOfTimeError
        effects = RequestEffects(self._index, problem)
        # Cover chosen by hand has no meaning without its absence.
        if any(
            isinstance(r, Cover) and not effects.attendance.needs_cover(effects.lesson(r.lesson))
            for r in problem.requests
        ):
            return True
        if fallback(effects).outcomes:
            return True
        if mode_of(problem) != "day":
            found = self._solve(structs.replace(problem, alternatives=1), deadline.silent(), hasty=True)
            if isinstance(found, Answer) and not found.outcomes:
                raise OutOfTimeError
            return isinstance(found, Answer)
        loaded = self._formulas.get(problem, deadline.stats)
        with loaded.query(effects, deadline.stats) as query:
            return exists(loaded, query, deadline)
