"""A formula in a solver that stays loaded from one request to the next.

A request leaves counters behind. Once they have made the formula noticeably larger, the solver is
replaced by a fresh one on the original clauses, if possible while no request waits.
"""

from msgspec import msgpack

from rooster_encodings.adjusting.model.formula import Formula
from rooster_encodings.adjusting.model.ground import Ground
from rooster_encodings.adjusting.model.plan import Plan
from rooster_encodings.adjusting.model.scene import Scene
from rooster_encodings.adjusting.model.terms import charges
from rooster_encodings.adjusting.search.objective import Prices
from rooster_encodings.cnf import TRUE
from rooster_encodings.solver import Solver
from rooster_school.adjustment.attendance import Attendance
from rooster_school.adjustment.policy import Policy
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.regime import mode_of
from rooster_school.adjustment.requests import (
    Absent,
    Block,
    Change,
    Cover,
    Drop,
    Fix,
    Hold,
    Move,
    Request,
    Room,
)
from rooster_school.model import Lesson

_BUILT_IN = ("class_idle", "student_idle", "teacher_idle", "late_finish", "room_changed", "wishes")


class Warm:
    def __init__(self, ground: Ground, shape: Problem) -> None:
        self.formula = Formula(Scene(Plan(ground, shape), switches=shape.days is not None))
        self.charges = charges(self.formula)
        self._mark = self.formula.cnf.mark()
        self._prices: Prices | None = None
        self.solver = Solver(self.formula.cnf)
        self._phases = self._published_values()
        self.solver.prefer(self._phases)

    def _published_values(self) -> list[int]:
        """Each variable's value in the timetable as it stands, so that every search starts from there."""
        placement, solver = self.formula.placement, self.solver
        placed = [*placement.stay.values(), *placement.held.values(), *placement.here.values()]
        placed = [x for x in placed if abs(x) != TRUE]
        wanted = [x for charge in self.charges for x in charge.wanted if abs(x) != TRUE]
        solver.prefer(wanted + placed)
        return [*(solver.model().literals if solver.attempt(placed, 100) else ()), *wanted, *placed]

    def renew(self) -> None:
        self.formula.cnf.rewind(self._mark)
        self.formula.table.forget()
        self.solver = Solver(self.formula.cnf)
        self.solver.prefer(self._phases)

    def prices(self, policy: Policy) -> Prices:
        if self._prices is None or policy.weights != self._prices.policy.weights:
            self._prices = Prices(self.formula, self.charges, policy)
        return self._prices

    @property
    def is_passing(self) -> bool:
        """Whether it is for a state or a request that will seldom come again."""
        shape = self.formula.plan.problem
        return bool(shape.requests or shape.published or shape.away or shape.begun)

    @property
    def size(self) -> int:
        return self._mark.clauses

    @property
    def wear(self) -> float:
        """How much requests have added, as a share of the formula's variables."""
        return (self.formula.cnf.variables - self._mark.variables) / (self._mark.variables + 500)


def shape_of(ground: Ground, problem: Problem) -> Problem:
    """The part of a problem that is built into its formula. The rest is assumed."""
    policy, mode = problem.policy, mode_of(problem)
    built_in = [r for r in problem.requests if _is_built_in(ground, problem, r)]
    lean = Policy(
        weights={term: 1 for term, weight in (policy.weights or {}).items() if weight and term in _BUILT_IN},
        keep_hours=bool(policy.keep_hours),
        max_idle=policy.max_idle,
        core_periods=policy.core_periods,
        frozen=policy.frozen,
        never_alone=policy.never_alone,
    )
    days = problem.days or ()
    begun = problem.begun if days and problem.begun > ground.school.grid.day_slots[min(days)].start else 0
    return Problem(
        requests=tuple(built_in),
        policy=lean,
        days=problem.days,
        across_days=mode == "across",
        standing=problem.standing,
        away=tuple(away for away in problem.away if away.day in days),
        published=_relevant(ground, problem),
        begun=begun,
    )


def key_of(shape: Problem) -> bytes:
    return msgpack.encode(shape, order="deterministic")


def _relevant(ground: Ground, problem: Problem) -> tuple[Lesson, ...]:
    """Other days' changes matter to a day only through rules that span days."""
    if mode_of(problem) != "day" or not problem.published:
        return problem.published
    regime = ground.regime("day")
    if regime.binding or (regime.wishes and problem.policy.weight("wishes")):
        return problem.published
    school, slots = (
        ground.school,
        {t for day in problem.days or () for t in ground.school.grid.day_slots[day]},
    )
    return tuple(x for x in problem.published if not slots.isdisjoint((*x.slots, *school.lesson[x.id].slots)))


def _is_built_in(ground: Ground, problem: Problem, request: Request) -> bool:
    school = ground.school
    if isinstance(request, Block | Fix):
        return school.kind.get(request.who or "") == "room"
    if isinstance(request, Change | Move):
        return False
    if isinstance(request, Room) or problem.days is None:
        return True
    if isinstance(request, Cover | Drop | Hold):
        return False
    return not _only_switches(ground, problem, request)


def _only_switches(ground: Ground, problem: Problem, absent: Absent) -> bool:
    """Whether an absence does no more than cancel whole lessons, or take one of their teachers away."""
    kind = ground.school.kind[absent.who]
    if absent.periods is not None or kind == "room":
        return False
    if kind == "teacher":
        return True
    alone = Problem(requests=(absent,), days=problem.days, published=problem.published)
    attendance = Attendance(ground.school, alone)
    lessons = Plan(ground, alone).lessons_of(*attendance.away)
    return all(attendance.missing(lesson, lesson.slots[0]) == "pupils" for lesson in lessons)
