"""The warm formulas and layouts of one school: built on demand, kept fresh, and the least used let go."""

from collections import deque

from rooster_encodings.adjusting.chains.layout import Layout
from rooster_encodings.adjusting.model.ground import Ground
from rooster_encodings.adjusting.search.shapes import key_of, scene_of, shape_of
from rooster_encodings.adjusting.search.warm import Warm
from rooster_school.adjustment.problem import Problem

_CLAUSES_A_LESSON = 400  # kept in all, beside one formula of a week: a clause takes some 400 bytes
_PASSING = 4  # formulas kept that have a request or a day's changes built in
_WORN, _WORN_OUT = 0.15, 0.6  # renew when idle; renew before the next request


class Shelf:
    def __init__(self, ground: Ground) -> None:
        self._ground = ground
        self._warm: dict[bytes, Warm] = {}  # the most recently used last
        self._layouts: dict[bytes, Layout] = {}  # likewise
        self._last: tuple[Problem, Problem, bytes] | None = None  # a problem, its shape and the key of that
        self._clauses = _CLAUSES_A_LESSON * max(1000, len(ground.school.lessons))
        self._expected: deque[Problem] = deque(maxlen=len(ground.school.grid.days) + _PASSING)

    def layout(self, problem: Problem) -> Layout | None:
        """None if a request would have to be built into it, or a lesson cannot simply keep its room."""
        shape, key = self._shape(problem)
        if shape.requests:
            return None
        layout = self._layouts.pop(key) if key in self._layouts else Layout(scene_of(self._ground, shape))
        self._layouts[key] = layout
        if len(self._layouts) > len(self._ground.school.grid.days) + _PASSING:
            del self._layouts[next(iter(self._layouts))]
        return None if layout.scene.displaced else layout

    def has_layout(self, problem: Problem) -> bool:
        layout = self._layouts.get(self._shape(problem)[1])
        return layout is not None and not layout.scene.displaced

    def has(self, problem: Problem) -> bool:
        return self._shape(problem)[1] in self._warm

    def variables(self, problem: Problem) -> int:
        """Of its formula. 0 if that is still to be built."""
        warm = self._warm.get(self._shape(problem)[1])
        return warm.formula.cnf.variables if warm else 0

    def _shape(self, problem: Problem) -> tuple[Problem, bytes]:
        if self._last is None or self._last[0] is not problem:
            shape = shape_of(self._ground, problem)
            self._last = problem, shape, key_of(shape)
        return self._last[1:]

    def get(self, problem: Problem) -> Warm:
        shape, key = self._shape(problem)
        if (warm := self._warm.pop(key, None)) is None:
            layout = self._layouts.get(key)
            warm = self._warm[key] = Warm(layout.scene if layout else scene_of(self._ground, shape))
            self._tidy()
            return warm
        self._warm[key] = warm
        if warm.wear > _WORN_OUT:
            warm.renew()
        return warm

    def _tidy(self) -> None:
        self._drop([key for key, warm in self._warm.items() if warm.is_passing][:-_PASSING])
        weeks = [key for key, warm in self._warm.items() if warm.formula.scene.mode != "day"]
        spared = {*weeks[-1:], next(reversed(self._warm))}
        rest = [key for key in self._warm if key not in spared]
        while sum(self._warm[key].size for key in rest) > self._clauses:
            self._drop([rest.pop(0)])

    def _drop(self, keys: list[bytes]) -> None:
        for key in keys:
            del self._warm[key]

    def expect(self, problem: Problem) -> None:
        self._expected.append(problem)

    def idle(self) -> bool:
        """One step of upkeep. False if there was nothing to do."""
        if worn := next((warm for warm in self._warm.values() if warm.wear > _WORN), None):
            worn.renew()
        elif self._expected:
            self.layout(problem := self._expected.popleft())
            self.get(problem)
        else:
            return False
        return True
