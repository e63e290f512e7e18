"""The warm formulas of one school: built on demand, kept fresh, and the least used let go."""

from collections import deque

from rooster_encodings.adjusting.model.ground import Ground
from rooster_encodings.adjusting.search.warm import Warm, key_of, shape_of
from rooster_school.adjustment.problem import Problem

_CLAUSES = 1_200_000  # kept in all, beside the formula in use: about 250 MB
_FORMULAS = 40
_WORN, _WORN_OUT = 0.15, 0.6  # renew when idle; renew before the next request


class Shelf:
    def __init__(self, ground: Ground) -> None:
        self._ground = ground
        self._warm: dict[bytes, Warm] = {}  # the most recently used last
        self._expected: deque[Problem] = deque(maxlen=_FORMULAS)

    def ready(self, problem: Problem) -> Warm | None:
        """The problem's formula, if it need not be built."""
        key = key_of(shape_of(self._ground, problem))
        if (warm := self._warm.pop(key, None)) is not None:
            self._warm[key] = warm
            if warm.wear > _WORN_OUT:
                warm.renew()
        return warm

    def get(self, problem: Problem) -> Warm:
        warm = self.ready(problem)
        if warm is None:
            shape = shape_of(self._ground, problem)
            self._make_room()
            warm = self._warm[key_of(shape)] = Warm(self._ground, shape)
        return warm

    def _make_room(self) -> None:
        """Formulas with a request built in are seldom needed twice, so they go first."""
        while len(self._warm) >= _FORMULAS or self._clauses() > _CLAUSES:
            special = (key for key, warm in self._warm.items() if warm.formula.plan.problem.requests)
            del self._warm[next(special, next(iter(self._warm)))]

    def _clauses(self) -> int:
        return sum(warm.size for warm in self._warm.values())

    def expect(self, problem: Problem) -> None:
        self._expected.append(problem)

    def idle(self) -> bool:
        """One step of upkeep. False if there was nothing to do."""
        if worn := next((warm for warm in self._warm.values() if warm.wear > _WORN), None):
            worn.renew()
        elif self._expected:
            problem = self._expected.popleft()
            if self._clauses() < _CLAUSES or problem.published:
                self.get(problem)
        else:
            return False
        return True
