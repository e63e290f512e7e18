"""One problem: the local search looks for answers, while the first core looks for a proof.

A day goes to the solver, and the local search joins in if that takes long. In a week the local search comes
first. Chains then prove most of its answers best, and the solver takes the rest and finds what is impossible.
"""

from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from functools import partial

from msgspec import structs

from rooster_encodings import params
from rooster_encodings.adjusting.chains.search import Chains, suits
from rooster_encodings.adjusting.explain.rule_mus import RuleMus
from rooster_encodings.adjusting.formula_cache import FormulaCache
from rooster_encodings.adjusting.incumbent import Incumbent, report
from rooster_encodings.adjusting.maxsat.alternatives import unlike
from rooster_encodings.adjusting.maxsat.anytime import AnytimeSearch, Found
from rooster_encodings.adjusting.maxsat.loaded_formula import LoadedFormula
from rooster_encodings.adjusting.model.effects import RequestEffects
from rooster_encodings.adjusting.second_core import SecondCore
from rooster_encodings.adjusting.week_cache import WeekCache
from rooster_encodings.deadline import Deadline
from rooster_school.adjustment.active_rules import mode_of
from rooster_school.adjustment.answer import Answer, Outcome
from rooster_school.model import Lesson


class CheckError(Exception):
    """The checker disagrees with the solver. This is a bug, and the answer is withheld."""


def solve(
    days: FormulaCache,
    weeks: WeekCache,
    effects: RequestEffects,
    deadline: Deadline,
    start: Sequence[Lesson] | None = None,
    hasty: bool = False,
) -> Answer | None:
    """None: there is no answer. `start` is one to beat. With `hasty`, any will do."""
    problem, incumbent = effects.problem, Incumbent(effects, start)
    is_day = mode_of(problem) == "day"
    if not (is_day and days.has(problem)):
        report(deadline, known := incumbent.answer())
        if known.outcomes and not effects.affected and not known.outcomes[0].cost:
            return structs.replace(known, status="optimal")  # nothing costs less than nothing
        if deadline.over():
            return known
    with ExitStack() as held:
        loaded = days.get(problem, deadline.stats) if is_day else None
        # A day's model takes about as long to make as its formula took to load, so it waits that long too.
        delay = max(params.DAY_ALONE_SECONDS, loaded.solver.load_seconds) if loaded else 0
        second = SecondCore(incumbent, partial(weeks.searcher, problem), deadline, delay)
        proof = _Proof(weeks, incumbent, held.enter_context(closing(second)), held, loaded, deadline)
        run = proof.by_solver if is_day else proof.in_turns
        run(deadline if problem.alternatives == 1 else deadline.share(params.BEST_ANSWER_SHARE), hasty)
        if problem.alternatives > 1 and incumbent.outcome is None and not proof.is_complete:
            run(deadline, False)
        second.finish(proof.is_complete)
        if proof.is_complete and incumbent.outcome is None:
            return None
        return proof.with_alternatives(incumbent.answer(proof.is_complete), deadline)


class _Proof:
    """Chains and the solver, each set up at its first turn. `held` releases them."""

    def __init__(
        self,
        weeks: WeekCache,
        incumbent: Incumbent,
        second: SecondCore,
        held: ExitStack,
        loaded: LoadedFormula | None,
        deadline: Deadline,
    ) -> None:
        self._weeks, self._incumbent, self._second, self._held = weeks, incumbent, second, held
        self._effects, self._loaded, self._deadline = incumbent.effects, loaded, deadline
        self._chains: Chains | None = None
        self._anytime: AnytimeSearch | None = None
        self._has_looked_nearby = False
        self.is_complete = False  # the incumbent is optimal, or there is no answer

    def in_turns(self, deadline: Deadline, hasty: bool) -> None:
        def has_answer() -> bool:
            return self._incumbent.outcome is not None

        def is_done() -> bool:
            return self.is_complete or (hasty and has_answer()) or deadline.over()

        turn = params.FIRST_TURN_SECONDS
        trade = self._second.trade  # the solver keeps its deadline, which must not lead back to this
        trade()
        if not has_answer():
            self._by_chains(deadline.share(params.GLANCE_SHARE, params.GLANCE_SECONDS), has_answer)
        while not is_done():
            if has_answer():
                self._by_chains(deadline.share(1, params.CHAINS_LEAD * turn), is_done)
            if not is_done():
                within = deadline.share(1, turn)
                if not has_answer():
                    within = within.unless(lambda: trade() is not None)
                self.by_solver(within, hasty)
                if self._anytime is None:
                    self._by_chains(within, is_done)
                self._second.wait(within, is_done)
            if not (self._second.is_running or self._can_go_on()):
                return
            turn = min(turn * params.TURN_GROWTH, params.LONGEST_TURN_SECONDS)

    def _can_go_on(self) -> bool:
        return self._weeks.can_encode(self._effects.problem) or bool(self._chains and self._chains.can_prove)

    def _by_chains(self, deadline: Deadline, is_enough: Callable[[], bool]) -> None:
        incumbent, chains = self._incumbent, self._chains or self._new_chains(deadline)
        if chains and chains.is_stuck:
            self.is_complete = True
        while chains and not (self.is_complete or is_enough() or deadline.over()):
            if incumbent.outcome:
                chains.beat(incumbent.outcome.cost)
            if not (chains.can_prove or chains.is_settled):
                return
            with deadline.stats.timing("chains_ms"):
                chains.prove(deadline.share(1, params.TRADE_SECONDS))
            if chains.best:
                incumbent.consider(chains.best)
            incumbent.bound = max(incumbent.bound, chains.bound)
            self.is_complete = chains.is_settled
            self._second.trade()

    def _new_chains(self, deadline: Deadline) -> Chains | None:
        coming = self._weeks.layout(self._effects.problem) if suits(self._effects) else None
        layout = coming.result_by(deadline) if coming else None
        if layout and not layout.domains.displaced:
            self._chains = self._held.enter_context(closing(Chains(layout, self._effects, self._deadline)))
        return self._chains

    def by_solver(self, deadline: Deadline, hasty: bool) -> None:
        incumbent = self._incumbent
        if anytime := self._solver(deadline):
            found = anytime.run(deadline, hasty)
            if found.changes is None:
                if found.proven and incumbent.outcome:
                    raise CheckError("the solver refutes a problem that has an answer")
            elif found.proven:
                incumbent.outcome = self._checked(found)
            else:
                incumbent.consider(self._checked(found))
            incumbent.bound = max(incumbent.bound, found.bound)
            self.is_complete = found.proven

    def _solver(self, deadline: Deadline) -> AnytimeSearch | None:
        """None until the week's formula is loaded, which goes on within the deadline."""
        if self._anytime is None and (loaded := self._loaded or self._week_formula(deadline)):
            encoded = loaded.query_and_objective(self._effects, deadline.stats)
            self._loaded = loaded
            self._query, self._objective = self._held.enter_context(encoded)
            if self._objective.known:  # for whoever is waiting, and for the local search to go on from
                self._incumbent.consider(self._objective.known)
            self._anytime = AnytimeSearch(loaded, self._query, self._objective, trade=self._second.trade)
        return self._anytime

    def _week_formula(self, deadline: Deadline) -> LoadedFormula | None:
        problem = self._effects.problem
        if not (self._weeks.has_formula(problem) or self._incumbent.outcome or self._has_looked_nearby):
            self._has_looked_nearby = True
            self.is_complete = RuleMus(self._effects).is_refuted_nearby(deadline)
        if self.is_complete and self._incumbent.outcome is None:
            return None
        while True:
            loaded = self._weeks.formula(problem, deadline.share(1, params.TURN_SECONDS))
            self._second.trade()  # the front replies with the last report if the solver's set-up overruns
            if loaded or deadline.over() or not self._weeks.can_encode(problem):
                break
        is_too_late = (
            loaded and self._incumbent.outcome and self._deadline.left() < loaded.solver.load_seconds
        )
        return None if is_too_late else loaded

    def with_alternatives(self, answer: Answer, deadline: Deadline) -> Answer:
        wanted, outcomes = self._effects.problem.alternatives, list(answer.outcomes)
        if wanted == 1 or not outcomes or not self._solver(deadline) or self._loaded is None:
            return answer
        different = []
        while len(outcomes) < wanted and not deadline.over():
            different.append(unlike(self._query, outcomes[-1].changes))
            search = AnytimeSearch(self._loaded, self._query, self._objective, different)
            other = search.run(deadline.share(1 / (wanted - len(outcomes))))
            if other.changes is None:
                break
            outcomes.append(self._checked(other))
        first_sorted = 1 if answer.status == "optimal" else 0
        outcomes[first_sorted:] = sorted(outcomes[first_sorted:], key=lambda outcome: outcome.cost)
        return structs.replace(answer, outcomes=tuple(outcomes))

    def _checked(self, found: Found) -> Outcome:
        outcome = self._incumbent.outcome
        if outcome is None or outcome.changes is not found.changes:  # the checker has made that one
            verdict = self._incumbent.judged(found.changes or ())
            if verdict.faults:
                raise CheckError(" ".join(verdict.faults[:3]))
            outcome = verdict.outcome
        if not found.bound <= outcome.cost <= found.cost:
            raise CheckError(f"cost {outcome.cost} is outside {found.bound}..{found.cost}")
        return outcome
