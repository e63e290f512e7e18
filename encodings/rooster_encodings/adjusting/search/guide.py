"""Where a request's cores are likely to be: with the lessons that it touches, then with their people."""

from collections.abc import Iterator

from rooster_encodings.adjusting.model.query import Query
from rooster_encodings.adjusting.search.objective import Objective
from rooster_encodings.optimise import Guide


def guide(query: Query, objective: Objective) -> Guide:
    formula, kind = query.formula, query.plan.school.kind
    pieces, stay, charges_of = formula.scene.pieces, formula.placement.stay, objective.prices.charges_of
    lost = [
        id_ for id_, fate in query.plan.fates.items() if (fate.struck or fate.held is False) and id_ in pieces
    ]

    def people(lessons: list[str]) -> dict[str, None]:
        return {who: None for id_ in lessons for who in pieces[id_].resources}

    def holes() -> Iterator[list[int]]:
        for who in sorted(people(lost), key=lambda who: kind[who] != "class"):
            for charge in charges_of.get(who, ()):
                if charge.term.endswith("_idle"):
                    yield [*formula.stays_of(who), *charge.wanted]

    parts = [*objective.of_lesson.values(), *([stay[id_]] for id_ in query.pushed), *holes()]
    touched = people([*lost, *query.pushed])
    classes = [who for who in touched if who in charges_of and kind[who] == "class"]
    near = touched | {who: None for c in classes for p in formula.pieces_of(c) for who in p.resources}
    literals = {x: None for part in objective.of_lesson.values() for x in part}
    for who in near:
        literals.update(dict.fromkeys(formula.stays_of(who)))
        for charge in charges_of.get(who, ()):
            literals.update(dict.fromkeys(charge.wanted))
    return Guide(parts, list(literals), objective.move)
