"""Our answers beside the peer's, request by request."""

from collections.abc import Sequence
from typing import NamedTuple

from ortools.sat.python import cp_model

from benchmarks import peer
from benchmarks.measuring import Timed, mean, proven, ratio, spread

TIME_LIMIT = 5
COLUMNS = ("mean cost", "roosterd", "CP-SAT, tuned", "ratio", "CP-SAT, core search", "ratio", "optima equal")
NOTE = (
    "Times are median / 95th percentile / worst, in ms: ours a round trip through the socket, CP-SAT's its "
    f"solver alone. All stop at {TIME_LIMIT} s. A ratio is of the medians, over the requests that both ran. "
    "benchmarks/peer.py has CP-SAT's model and settings."
)


class Heat(NamedTuple):
    ours: Timed
    tuned: peer.Result
    core: peer.Result | None


def race(ours: Timed, model: cp_model.CpModel, with_core: bool = True) -> Heat:
    """Raises an error if either side disproves what the other claims."""
    tuned = peer.solve(model, peer.TUNED, TIME_LIMIT)
    core = peer.solve(model, peer.CORE, TIME_LIMIT) if with_core else None
    claims = [(ours.reply["status"], ours.reply["cost"]), *((x.status, x.cost) for x in (tuned, core) if x)]
    found = [cost for _, cost in claims if cost is not None]
    for status, cost in claims:
        if (status == "optimal" and cost != min(found)) or (status == "infeasible" and found):
            raise RuntimeError(f"roosterd and CP-SAT disagree: {claims}")
    return Heat(ours, tuned, core)


def cells(heats: Sequence[Heat], within: float) -> tuple[str, ...]:
    """How many were proven in that time, and then the COLUMNS."""
    ours, tuned = [heat.ours for heat in heats], [heat.tuned.seconds for heat in heats]
    core = [(heat.core.seconds, heat.ours.seconds) for heat in heats if heat.core]
    both = sum(h.tuned.status == h.ours.reply["status"] in ("optimal", "infeasible") for h in heats)
    return (
        proven(ours, within),
        mean(ours, "cost"),
        spread(answer.seconds for answer in ours),
        spread(tuned),
        ratio(tuned, (answer.seconds for answer in ours)),
        spread(seconds for seconds, _ in core) + f" (first {len(core)})" * (len(core) < len(heats)),
        ratio(*zip(*core, strict=True)),
        f"all {both} that both proved",
    )
