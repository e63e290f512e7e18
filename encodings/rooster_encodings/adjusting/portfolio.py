"""One problem on one formula: by chains, by cores, or by both in turns, and then past the checker."""

from collections.abc import Sequence
from contextlib import closing

from msgspec import structs

from rooster_encodings.adjusting.chains.search import Chains, suits
from rooster_encodings.adjusting.formula_cache import FormulaCache
from rooster_encodings.adjusting.maxsat.alternatives import unlike
from rooster_encodings.adjusting.maxsat.anytime import AnytimeSearch, Found
from rooster_encodings.adjusting.maxsat.loaded_formula import LoadedFormula
from rooster_encodings.adjusting.maxsat.objective import Objective
from rooster_encodings.adjusting.model.effects import RequestEffects
from rooster_encodings.adjusting.model.query import Query
from rooster_encodings.deadline import Deadline, ignore
from rooster_school.adjustment.active_rules import mode_of
from rooster_school.adjustment.answer import Answer, Outcome, Progress
from rooster_school.adjustment.judge import Judge
from rooster_school.model import Lesson

_GLANCE = 0.08  # seconds that chains get for a first answer
_COLD = 0.5  # and at most for a proof, before the solver is asked
_TURN = 0.05  # seconds of the solver's first turn between theirs
_LONG_TURN = 1.0  # once they can only find answers, and no proof
_LEAD = 8  # how much longer their turn is while their bound is the higher


class CheckError(Exception):
    """The checker disagrees with the solver. This is a bug, and the answer is withheld."""


class Portfolio:
    def __init__(
        self, formulas: FormulaCache, judge: Judge, effects: RequestEffects, start: Sequence[Lesson] | None
    ) -> None:
        self._formulas, self._judge, self._effects, self._start = formulas, judge, effects, start
        self._may_chain = mode_of(effects.problem) != "day" and suits(effects)
        self._chains: Chains | None = None

    def solve(self, deadline: Deadline, hasty: bool) -> Answer | None:
        """None: there is no answer. With `hasty`, any will do."""
        effects = self._effects
        is_ready = self._formulas.has(effects.problem) or (
            self._may_chain and self._formulas.has_layout(effects.problem)
        )
        if not is_ready and (known := self._meanwhile(Found(False), deadline)):
            return known
        layout = self._formulas.layout(effects.problem) if self._may_chain else None
        if layout is None:
            return self._by_cores(deadline, hasty)
        with closing(Chains(layout, effects, self._judge)) as chains:
            if chains.is_stuck:
                return None
            self._chains = chains
            self._begin(chains, deadline, hasty)
            if chains.best and (hasty or (chains.proven and effects.problem.alternatives == 1)):
                return self._answer(_found(chains))
            if not self._formulas.has(effects.problem) and (
                known := self._meanwhile(_found(chains), deadline)
            ):
                return known
            return self._by_cores(deadline, hasty)

    def by_chains(self, deadline: Deadline, hasty: bool) -> Answer | None:
        """As `solve`, but with no formula."""
        layout = self._formulas.layout(self._effects.problem) if self._may_chain else None
        if layout is None:
            return self._answer(Found(False))
        with closing(Chains(layout, self._effects, self._judge)) as chains:
            if chains.is_stuck:
                return None
            self._chains = chains
            chains.prove(deadline.share(0.4 if hasty else 1), lambda: hasty and chains.best)
            if hasty and not chains.spent:
                chains.dive(deadline, lambda: chains.best)
            return self._answer(_found(chains))

    def _meanwhile(self, found: Found, deadline: Deadline) -> Answer | None:
        """Report what is known before work that cannot be interrupted. It is returned if it has to do."""
        report(deadline, known := self._answer(found))
        if known.outcomes and not self._effects.affected and not known.outcomes[0].cost:
            return structs.replace(known, status="optimal")  # nothing costs less than nothing
        return known if deadline.over() else None

    def _by_cores(self, deadline: Deadline, hasty: bool) -> Answer | None:
        loaded = self._formulas.get(self._effects.problem, deadline.stats)
        with loaded.query_and_objective(self._effects, deadline.stats) as (query, objective):
            return self._search(loaded, query, objective, deadline, hasty)

    def _begin(self, chains: Chains, deadline: Deadline, hasty: bool) -> None:
        """What chains can do before the solver is asked."""

        def in_vain() -> bool:
            return not chains.can_prove

        def will_do() -> bool:
            return hasty and chains.best is not None

        is_warm = self._formulas.has(self._effects.problem)
        chains.prove(deadline.share(0.4, _GLANCE), will_do)
        if not (is_warm or hasty):
            chains.prove(deadline.share(0.4, _COLD), in_vain)
        if chains.best is None and not chains.spent and (hasty or not is_warm):
            chains.dive(deadline.share(0.4, 2 * _GLANCE), will_do)

    def _search(
        self, loaded: LoadedFormula, query: Query, objective: Objective, deadline: Deadline, hasty: bool
    ) -> Answer | None:
        effects, start, wanted = self._effects, self._start, self._effects.problem.alternatives
        anytime = AnytimeSearch(
            loaded, query, objective, start=effects.unrepaired if start is None else lambda: start
        )
        found = self._in_turns(anytime, deadline if wanted == 1 else deadline.share(0.7), hasty)
        if not found.proven and found.changes is None and wanted > 1:
            found = self._in_turns(anytime, deadline, False)
        if found.proven and found.changes is None:
            return None
        answer = self._answer(found)
        outcomes, different = list(answer.outcomes), []
        while 0 < len(outcomes) < wanted and not deadline.over():
            different.append(unlike(query, outcomes[-1].changes))
            other = AnytimeSearch(loaded, query, objective, different).run(
                deadline.share(1 / (wanted - len(outcomes)))
            )
            if other.changes is None:
                break
            outcomes.append(self._checked(other))
        first_kept = answer.status == "optimal"
        outcomes[first_kept:] = sorted(outcomes[first_kept:], key=lambda outcome: outcome.cost)
        return structs.replace(answer, outcomes=tuple(outcomes))

    def _in_turns(self, anytime: AnytimeSearch, deadline: Deadline, hasty: bool) -> Found:
        def tell(found: Found) -> None:
            if deadline.report is not ignore:
                report(deadline, self._answer(found))

        def will_do() -> bool:
            return hasty and (anytime.found().changes is not None or bool(chains and chains.best))

        chains, turn = self._chains, _TURN
        if chains is None:
            return anytime.run(deadline, tell, hasty)
        for known in fallback(self._judge, self._effects, self._start).outcomes if self._start else ():
            anytime.adopt(Found(False, known.changes, known.cost))
        anytime.adopt(_found(chains))
        while not (chains.spent or will_do()) and deadline.left() > _TURN:
            tell(anytime.found())
            turn = turn if chains.can_prove else max(turn, _LONG_TURN)
            found = anytime.run(deadline.share(0.3 if chains.can_prove else 0.8, turn), hasty=hasty)
            if found.proven or will_do() or deadline.over():
                return found
            chains.beat(None if found.changes is None else found.cost)
            leads = chains.can_prove and chains.bound >= anytime.bound
            chains.prove(
                deadline.share(0.7, turn * _LEAD) if leads else deadline.share(0.4, turn / 4), will_do
            )
            is_urgent = turn > 2 * _TURN or deadline.left() < 4 * turn * _LEAD or not leads
            if is_urgent and found.changes is None and chains.best is None and not chains.spent:
                chains.dive(deadline.share(0.4, turn), will_do)
            anytime.adopt(_found(chains))
            turn *= 2
        return anytime.found() if will_do() else anytime.run(deadline, tell, hasty)

    def _answer(self, found: Found) -> Answer:
        effects = self._effects
        outcomes = [] if found.changes is None else [self._checked(found)]
        if not found.proven and not (
            outcomes and any(effect.precious for effect in effects.affected.values())
        ):
            outcomes += fallback(self._judge, effects, self._start).outcomes
        if not outcomes:
            return Answer(status="unknown", bound=found.bound)
        best = min(outcomes, key=lambda outcome: outcome.cost)
        return Answer(status="optimal" if found.proven else "feasible", outcomes=(best,), bound=found.bound)

    def _checked(self, found: Found) -> Outcome:
        outcome = self._chains.best if self._chains else None
        if outcome is None or outcome.changes is not found.changes:  # the checker has made that one
            verdict = self._judge.judge(self._effects.problem, found.changes or ())
            if verdict.faults:
                raise CheckError(" ".join(verdict.faults[:3]))
            outcome = verdict.outcome
        if not found.bound <= outcome.cost <= found.cost:
            raise CheckError(f"cost {outcome.cost} is outside {found.bound}..{found.cost}")
        return outcome


def _found(chains: Chains) -> Found:
    if chains.best is None:
        return Found(False, bound=chains.bound)
    return Found(chains.proven, chains.best.changes, chains.best.cost, chains.bound)


def fallback(judge: Judge, effects: RequestEffects, start: Sequence[Lesson] | None = None) -> Answer:
    """What is known without solving: `start`, or else the lessons only struck out."""
    verdict = judge.judge(effects.problem, effects.unrepaired() if start is None else start)
    if verdict.faults:
        return Answer(status="unknown", bound=0)
    return Answer(status="feasible", outcomes=(verdict.outcome,), bound=0)


def report(deadline: Deadline, best: Answer) -> None:
    cost = best.outcomes[0].cost if best.outcomes else None
    deadline.report(Progress(cost, best.bound or 0, best if best.outcomes else None))
