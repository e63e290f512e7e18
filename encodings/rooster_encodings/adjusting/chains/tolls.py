"""What a draft costs people beside its moves: idle periods, late finishes, and wishes about their hours.

Someone's toll stays as it is until one of their lessons moves. So a further move gains at most the tolls of
its people, and is worth trying only where those outweigh it.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass

from rooster_encodings.adjusting.chains.draft import Draft
from rooster_encodings.adjusting.chains.layout import Unit
from rooster_encodings.adjusting.chains.moves import REMEMBERED, Moves
from rooster_encodings.adjusting.model.domains import LessonDomain
from rooster_school.adjustment.bits import span
from rooster_school.adjustment.judge.tariff import Tariff


@dataclass(frozen=True, eq=False, slots=True)
class Party:
    """People with the same lessons, to whom the same hours cost the same."""

    who: str  # any of them
    size: int
    lessons: int
    units: dict[Unit, int]  # a bit for each offset at which they are busy


class Tolls:
    def __init__(self, moves: Moves, tariff: Tariff, move: int) -> None:
        self._moves, self._layout, self._tariff, self._move = moves, moves.layout, tariff, move
        self._parties: dict[Hashable, Party] = {}
        self._keys: dict[str, Hashable] = {}
        self._of_unit: dict[Unit, list[Party]] = {}
        self._tolls: dict[tuple[Party, int, int], int] = {}
        self._late: dict[tuple[Unit, int], list[tuple[tuple[str, int], int]]] = {}
        self._bereft: list[Party] | None = None

    def sunk(self, draft: Draft) -> int:
        """What no further move can save: a lesson that has moved stays where it is."""
        latest: dict[tuple[str, int], int] = {}
        for step in draft.steps:
            if (late := self._late.get(step)) is None:
                late = self._late[step] = self._late_finishes(*step)
            for key, cost in late:
                if cost > latest.get(key, 0):
                    latest[key] = cost
        return sum(latest.values())

    def owed(self, draft: Draft, enough: int) -> dict[Party, int]:
        """The tolls of a draft with no loose lesson, or as many as come to `enough`."""
        if self._bereft is None:
            self._bereft = self._among(map(self._layout.domains.lessons.__getitem__, self._moves.cancelled))
        arrived = dict.fromkeys(self._bereft, 0)
        for unit, start in draft.steps:
            if (parties := self._of_unit.get(unit)) is None:
                parties = self._of_unit[unit] = self._among(unit.pieces)
            for party in parties:
                arrived[party] = arrived.get(party, 0) | party.units[unit] << start
        owed, staying, tolls = {}, draft.staying, self._tolls
        for party, busy in arrived.items():
            if (toll := tolls.get(key := (party, party.lessons & staying, busy))) is None:
                if len(tolls) >= REMEMBERED:
                    tolls.clear()
                for unit, offsets in party.units.items():
                    busy |= offsets << unit.home if unit.lessons & staying else 0
                toll = tolls[key] = party.size * self._tariff.cost(party.who, busy)
            if toll:
                owed[party] = toll
                if (enough := enough - toll) <= 0:
                    break
        return owed

    def relief(self, owed: Mapping[Party, int], staying: int, slack: int) -> int:
        """Lessons of which one must move if further moves are to gain more than `slack` in all."""
        gains: dict[Unit, int] = defaultdict(int)
        for party, toll in owed.items():
            for unit in party.units:
                gains[unit] += toll
        nets = [(gain - self._move * unit.lessons.bit_count(), unit.lessons) for unit, gain in gains.items()]
        lessons = 0
        for net, own in sorted(pair for pair in nets if pair[1] & staying):
            if net > slack:
                lessons |= own
            elif net > 0:
                slack -= net
        return lessons

    def _late_finishes(self, unit: Unit, start: int) -> list[tuple[tuple[str, int], int]]:
        school, late = self._layout.domains.effects.school, self._tariff.late
        return [
            ((who, school.grid.day_of[start]), cost)
            for domain in unit.pieces
            for who in school.booked_as(domain.lesson, "class", "teacher")
            if who not in self._moves.away and (cost := late(who, span(domain.lesson) >> unit.home << start))
        ]

    def _among(self, pieces: Iterable[LessonDomain]) -> list[Party]:
        """The largest first, then teachers and classes before single students."""
        layout, keys, kind = self._layout, self._keys, self._layout.domains.effects.school.kind
        alike: dict[Hashable, list[str]] = defaultdict(list)
        for who in {who: None for domain in pieces for who in domain.resources}:
            if who not in self._moves.away and kind[who] != "room":
                if (key := keys.get(who)) is None:
                    key = keys[who] = layout.of_resource[who], self._tariff.likeness(who)
                alike[key].append(who)
        parties = [self._parties.get(key) or self._party(key, people) for key, people in alike.items()]
        return sorted(parties, key=lambda party: (-party.size, kind[party.who] in ("student", "group")))

    def _party(self, key: Hashable, people: list[str]) -> Party:
        layout, held, units = self._layout, self._moves.held, defaultdict[Unit, int](int)
        for domain in layout.domains.lessons_of(who := people[0]):
            for unit in self._moves.units(layout.bit[domain.lesson.id] & held):
                units[unit] |= span(domain.lesson) >> unit.home
        party = self._parties[key] = Party(who, len(people), layout.of_resource[who], units)
        return party
