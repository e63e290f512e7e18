"""Finding the reasons that are to be erased: in the absences on record, and in what undo would bring back."""

import datetime as dt
from collections.abc import Mapping

from msgspec import Struct, structs

from rooster_client.messages import Absence
from rooster_daemon.record.state import Delta, State


class Erasure(Struct, frozen=True):
    count: int  # of absences that lose a reason
    delta: Delta
    inverses: dict[int, Delta]  # by revision: those that change, as they become


def plan_erasure(state: State, inverses: Mapping[int, Delta], before: dt.date) -> Erasure:
    """An absence that ended before that date loses its reason, also in the versions that ran longer."""
    versions: list[Mapping[str, Absence | None]] = [inverses[r].absences for r in sorted(inverses)]
    versions.append(state.absences)
    latest = {id: absence for table in versions for id, absence in table.items() if absence}

    def erased(table: Mapping[str, Absence | None]) -> dict[str, Absence | None]:
        return {
            id: structs.replace(absence, reason=None)
            for id, absence in table.items()
            if absence and absence.reason is not None and latest[id].last < before
        }

    return Erasure(
        count=len({id for table in versions for id in erased(table)}),
        delta=Delta(absences=erased(state.absences)),
        inverses={
            revision: structs.replace(inverse, absences=inverse.absences | changed)
            for revision, inverse in inverses.items()
            if (changed := erased(inverse.absences))
        },
    )
