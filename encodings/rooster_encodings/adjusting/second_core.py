"""The local search at work beside a proof: it gives the incumbent its answers, and goes on from better ones.

The kernel needs no GIL, so its thread has the second core to itself. Only making its model takes the first.
"""

import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack

from msgspec import structs

from rooster_encodings import params
from rooster_encodings.adjusting.incumbent import Incumbent, report
from rooster_encodings.deadline import Deadline, ignore
from rooster_encodings.local_search.repair.searcher import Searcher
from rooster_encodings.local_search.search import LocalSearch, Score
from rooster_encodings.pausing import Pausable
from rooster_school.adjustment.answer import Outcome
from rooster_school.model import Lesson

SearcherFor = Callable[[Sequence[Lesson]], Pausable[Searcher]]  # by the draft


class SecondCore:
    """It does nothing for the first `delay` seconds. It must be closed."""

    def __init__(
        self, incumbent: Incumbent, searcher_for: SearcherFor, deadline: Deadline, delay: float = 0
    ) -> None:
        self._incumbent, self._searcher_for, self._deadline = incumbent, searcher_for, deadline
        self._due = self._next_model = time.monotonic() + delay
        self._coming: Pausable[Searcher] | None = None
        self._searcher: Searcher | None = None
        self._search: LocalSearch | None = None
        self._thread = ExitStack()
        self._settled: frozenset[tuple[str, str | None]] | None = None  # by the searcher's draft
        self._score: Score | None = None  # of the search's best, when it was last taken
        self._given: Outcome | None = None  # the search's own, if that has been the incumbent
        self._followed: Outcome | None = None
        self._heard: Sequence[Lesson] | None = None
        self._told: tuple[Outcome | None, int] | None = None

    @property
    def is_running(self) -> bool:
        return self._search is not None

    def trade(self, changes: Sequence[Lesson] | None = None) -> Outcome | None:
        """Take another search's best answer, and give the best of all. Quick if neither is new."""
        if time.monotonic() < self._due:
            return None
        incumbent = self._incumbent
        incumbent.begin()
        if changes is not None and changes is not self._heard:
            self._heard = changes
            incumbent.offer(changes)
        self._tell()
        if self._needs_model():
            self._make_model()
        if self._searcher and not self._search:
            self._start(self._searcher)
        elif self._has_news() or incumbent.outcome is not self._followed:
            self._thread.close()
            self._exchange()
        self._tell()
        return incumbent.outcome

    def wait(self, deadline: Deadline, is_enough: Callable[[], object] = bool) -> None:
        """Leave the time to the local search."""
        while self.is_running and not is_enough() and not deadline.over():
            time.sleep(max(0, min(params.TRADE_SECONDS, deadline.left())))
            self.trade()

    def close(self) -> None:
        self._thread.close()

    def finish(self, is_proven: bool) -> None:
        """Stop, and leave the incumbent all that was found."""
        self.close()
        if not is_proven:
            self._take()
        is_free = not self._incumbent.effects.problem.policy.weight("room_changed")
        if is_free and self._given is not None and self._given is self._incumbent.outcome:
            self._give_rooms_back()

    def _draft(self) -> Sequence[Lesson]:
        outcome = self._incumbent.outcome
        return outcome.changes if outcome else self._incumbent.effects.unrepaired()

    def _needs_model(self) -> bool:
        """A model keeps what its draft cancels and covers. An answer that differs there needs another."""
        if self._coming or self._settled is None:
            return not self._deadline.over()
        is_due = time.monotonic() >= self._next_model and not self._deadline.over()
        return is_due and self._incumbent.outcome is not None and not self._is_like_draft()

    def _is_like_draft(self) -> bool:
        return self._settled == _settled_by(self._draft())

    def _make_model(self) -> None:
        began = time.monotonic()
        if self._coming is None:
            self._coming = self._searcher_for(draft := self._draft())
            self._settled = _settled_by(draft)
        if searcher := self._coming.result_by(self._deadline):
            self._thread.close()
            self._take()
            self._coming, self._searcher, self._search = None, searcher, None
            self._next_model = began + (time.monotonic() - began) / params.REMODELLING_SHARE

    def _start(self, searcher: Searcher) -> None:
        limits = searcher.model.limits(self._incumbent.effects.problem)
        if limits is None:
            self._searcher = None
        elif search := searcher.begin(limits):
            self._search, self._score, self._followed = search, None, self._incumbent.outcome
            search.run(params.FIRST_STEPS)
            self._exchange()

    def _has_news(self) -> bool:
        """A nearer attempt is none: only the last is of interest."""
        if self._search is None:
            return False
        score = self._search.best_score
        return not score.broken and score != self._score

    def _exchange(self) -> None:
        """While the search stands still. It then goes on."""
        search, searcher, incumbent = self._search, self._searcher, self._incumbent
        if search and searcher:
            if self._has_news():
                self._take()
            best = incumbent.outcome
            if best and best is not self._followed and best is not self._given and self._is_like_draft():
                search.visit(searcher.model.position(best.changes))
            self._thread.enter_context(search.running())
        self._followed = incumbent.outcome

    def _take(self) -> None:
        search, searcher, incumbent = self._search, self._searcher, self._incumbent
        if search and searcher and search.best_score != self._score:
            self._score, before = search.best_score, incumbent.outcome
            if before is None or not self._score.broken:
                incumbent.offer(searcher.model.changes(search.best()))
            if incumbent.outcome is not before:
                self._given = incumbent.outcome

    def _tell(self) -> None:
        incumbent, told = self._incumbent, self._told
        is_new = told is None or told[0] is not incumbent.outcome or told[1] != incumbent.bound
        if is_new and self._deadline.report is not ignore:
            self._told = incumbent.outcome, incumbent.bound
            report(self._deadline, incumbent.answer())

    def _give_rooms_back(self) -> None:
        """No proof covers rooms that weigh nothing, and the search may have changed one without need."""
        incumbent, before = self._incumbent, None
        while (outcome := incumbent.outcome) and outcome is not before:
            before = outcome
            for id_ in [lesson.id for lesson in outcome.changes]:
                changes = {x.id: x for x in (incumbent.outcome or outcome).changes}
                if changes[id_].assigned != (own := incumbent.effects.lesson(id_).assigned):
                    changes[id_] = structs.replace(changes[id_], assigned=own)
                    incumbent.offer(list(changes.values()))


def _settled_by(draft: Sequence[Lesson]) -> frozenset[tuple[str, str | None]]:
    return frozenset((x.id, x.substitute) for x in draft if x.cancelled or x.substitute)
