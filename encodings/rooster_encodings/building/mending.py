"""Local search for a first valid timetable. Wishes are left out."""

from contextlib import AbstractContextManager
from threading import Thread

from rooster_encodings import params
from rooster_encodings.building.model.blocks import Times
from rooster_encodings.building.model.formula import Solution
from rooster_encodings.building.model.instance import BuildInstance
from rooster_encodings.building.model.search_model import BuildModel
from rooster_encodings.deadline import Deadline, OutOfTimeError
from rooster_encodings.local_search.native.library import Kernel
from rooster_encodings.local_search.search import LocalSearch


class Mender:
    def __init__(self, kernel: Kernel, instance: BuildInstance, seed: int) -> None:
        self.instance = instance
        self._model = model = BuildModel(instance, wishes=False)
        self._search = LocalSearch(kernel, model.packed, model.limits, model.origin, params.MENDING, seed)

    @property
    def broken(self) -> int:
        """By how much the best timetable so far breaks the rules that the search knows."""
        return self._search.best_score.broken

    def run(self, steps_a_lesson: int, deadline: Deadline) -> None:
        """Raises OutOfTimeError."""
        search = self._search
        last = search.steps + steps_a_lesson * len(self._model.origin.starts)
        while not deadline.over():
            if not self.broken or search.steps >= last:
                return
            search.run(min(params.SLICE_STEPS, last - search.steps))
        raise OutOfTimeError

    def running(self) -> AbstractContextManager[Thread]:
        return self._search.running()

    def times(self) -> Times:
        return self._model.solution(self._search.best()).times

    def solution(self, deadline: Deadline) -> Solution | None:
        return self._model.valid_solution(self._search.best(), deadline)
