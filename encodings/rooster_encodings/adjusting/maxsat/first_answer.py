"""Any answer at all, and if possible one near the timetable as it stands.

Lessons stay put until they are in a core. The loaded solver tries published values first, which is quick
while little has to change and hopeless once much has to. When it stalls, a plain solver takes over,
and fills the core periods of one class at a time.
"""

from collections.abc import Callable, Collection, Sequence
from random import Random

from rooster_encodings import params
from rooster_encodings.adjusting.explain.counting import squeezed
from rooster_encodings.adjusting.model.query import Query
from rooster_encodings.deadline import Deadline, OutOfTimeError
from rooster_encodings.sat.cnf import FALSE, TRUE
from rooster_encodings.sat.solver import LONG_CALLS, Model, Solver


class FirstAnswer:
    """The lessons of the literals in `loose` are free from the start."""

    def __init__(
        self, solver: Solver, query: Query, given: Sequence[int], loose: Collection[int] = ()
    ) -> None:
        self._query, self._given, self._rng = query, given, Random(0)
        formula, stay = query.formula, query.formula.placement.stay
        lost = [id_ for id_, effect in query.effects.affected.items() if effect.leaves_hole]
        driven = {TRUE, FALSE, *(stay.get(id_) for id_ in (*lost, *query.pushed))}
        self._stays = [x for x in dict.fromkeys(stay.values()) if x not in driven]
        needs = ((stay[id_], need) for id_, own in formula.needs.items() for need in own.values())
        self._keeps = [(x, need.keep) for x, need in needs if need.keep != FALSE]
        self._demands = [who for who, demand in formula.demands.items() if demand in given]
        self._stalls = params.STALLS if self._demands and formula.domains.mode != "day" else 0
        self._is_plain = False
        self._begin(solver, loose, [])

    def _begin(self, solver: Solver, loose: Collection[int], later: list[str]) -> None:
        self._solver, self._switch, self._later = solver, solver.cnf.new_switch(), later
        self._hold([x for x in self._stays if x not in loose])
        solver.imply(self._switch, set(self._given) - {self._query.formula.demands[who] for who in later})

    def _hold(self, literals: list[int]) -> None:
        self._anchor, self._kept, self._round, self._tries = literals, literals, 1, 0

    def _let_go(self) -> None:
        """Those let go are hard to place: let go more, then all, and then try afresh for a little longer."""
        self._stalls, self._tries = self._stalls + 1, self._tries + 1
        if self._tries >= params.RELEASES + 2**self._round:
            self._kept, self._round, self._tries = self._anchor, self._round + 1, 0
        some = [x for x in self._kept if self._rng.random() > params.RELEASE_SHARE]
        self._kept = some if self._tries < params.RELEASES else []

    def find(self, is_answer: Callable[[Model], bool], deadline: Deadline) -> bool:
        """Whether there is an answer. Raises OutOfTimeError, and carries on when called again."""
        query, cnf = self._query, self._query.formula.cnf
        while not deadline.over():
            if (
                self._stalls >= params.STALLS
                and not self._is_plain
                and deadline.left() > self._solver.load_seconds
            ):
                query.count_periods(squeezed(query, pupils=False))
                self._is_plain = True
                self._begin(Solver(cnf, LONG_CALLS), (), self._demands)
            kept = set(self._kept)
            anywhere = [-keep for stay, keep in self._keeps if stay not in kept]  # any room will do for these
            conflicts = min(params.FIRST_ANSWER_CONFLICTS << self._stalls, params.MOST_ANSWER_CONFLICTS)
            decided = self._solver.attempt([self._switch, *self._kept, *anywhere], conflicts)
            if decided is None:
                self._let_go()
            elif not decided:
                core = set(self._solver.core())
                if core.isdisjoint((*kept, *anywhere)):
                    return False
                # A request can tie a lesson to its room, so wanting any room is no part of a proof either.
                self._keeps = [(stay, keep) for stay, keep in self._keeps if -keep not in core]
                self._kept = [x for x in self._kept if x not in core]
            elif not self._demand_more(model := self._solver.model()) and is_answer(model):
                return True
        raise OutOfTimeError

    def _demand_more(self, model: Model) -> bool:
        """Go on from this timetable, and set free the next class that has a core period empty."""
        formula, at = self._query.formula, self._query.formula.placement.at
        while self._later:
            who = self._later.pop()
            self._solver.imply(self._switch, [formula.demands[who]])
            if not all(model[x] for x in formula.table.busy_in(who, formula.core_slots(who))):
                free = {domain.lesson.id for domain in formula.domains.lessons_of(who)}
                places = (x for id_, starts in at.items() if id_ not in free for x in starts.values())
                self._hold([x for x in dict.fromkeys(model.true_ones(places)) if x != TRUE])
                return True
        return False
