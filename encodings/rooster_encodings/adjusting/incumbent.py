"""The best timetable that any search has found for a problem, as the checker counts it."""

from collections.abc import Sequence

from rooster_encodings.adjusting.model.effects import RequestEffects
from rooster_encodings.deadline import Deadline
from rooster_school.adjustment.answer import Answer, Attempt, Outcome, Progress
from rooster_school.adjustment.judge import Judge, Verdict
from rooster_school.adjustment.memo import once
from rooster_school.model import Lesson


class Incumbent:
    """Until there is an answer it keeps the latest attempt: the local search only offers nearer ones."""

    def __init__(self, effects: RequestEffects, start: Sequence[Lesson] | None = None) -> None:
        self.effects, self._start = effects, start
        self.outcome: Outcome | None = None
        self.bound = 0
        self._attempt: Attempt | None = None
        self._has_begun = False

    def begin(self) -> None:
        """Take what is known without solving: `start`, or else the lessons only struck out."""
        if not self._has_begun:
            self._has_begun = True
            self.offer(self.effects.unrepaired() if self._start is None else self._start)

    def judged(self, changes: Sequence[Lesson]) -> Verdict:
        return once(self.effects.school, Judge).judge(self.effects.problem, changes)

    def offer(self, changes: Sequence[Lesson]) -> None:
        verdict = self.judged(changes)
        if verdict.faults:
            self._attempt = Attempt(verdict.outcome.changes, tuple(dict.fromkeys(verdict.faults)))
        else:
            self.consider(verdict.outcome)

    def consider(self, outcome: Outcome) -> None:
        """The checker must have passed it."""
        if self.outcome is None or self._rank(outcome) < self._rank(self.outcome):
            self.outcome = outcome

    def _rank(self, outcome: Outcome) -> tuple[int, ...]:
        counts = outcome.counts
        return losses(self.effects, outcome), outcome.cost, counts["moved"], counts["room_changed"]

    def answer(self, is_proven: bool = False) -> Answer:
        if not is_proven:
            self.begin()
        if self.outcome is None:
            return Answer(status="unknown", bound=self.bound, nearest=self._attempt)
        bound = self.outcome.cost if is_proven else min(self.bound, self.outcome.cost)
        return Answer(status="optimal" if is_proven else "feasible", outcomes=(self.outcome,), bound=bound)


def losses(effects: RequestEffects, outcome: Outcome) -> int:
    """What counts before any cost: lost lessons that must be held if they can, and classes left alone."""
    changed = {lesson.id: lesson for lesson in outcome.changes}
    precious = (id_ for id_, effect in effects.affected.items() if effect.precious)
    lost = sum((changed.get(id_) or effects.lesson(id_)).cancelled for id_ in precious)
    return lost + (outcome.counts["class_idle"] if effects.problem.policy.never_alone else 0)


def fallback(effects: RequestEffects, start: Sequence[Lesson] | None = None) -> Answer:
    """What is known without solving."""
    return Incumbent(effects, start).answer()


def report(deadline: Deadline, best: Answer) -> None:
    cost = best.outcomes[0].cost if best.outcomes else None
    deadline.report(Progress(cost, best.bound or 0, best if best.outcomes else None))
