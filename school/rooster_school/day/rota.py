"""Cover for break duties. No lesson runs then, so the solver has no part in it."""

from collections.abc import Iterator, Mapping, Sequence

from rooster_school.adjustment.answer import Candidate
from rooster_school.adjustment.bits import bits, span
from rooster_school.adjustment.candidates import in_order
from rooster_school.adjustment.occupancy import Objection, Occupancy, Severity, parts_of
from rooster_school.adjustment.sentences import label
from rooster_school.day.break_duty import BreakDuty
from rooster_school.language import tr, trn


class Rota:
    """The break duties of a problem's days, and `substitutes` by duty."""

    def __init__(
        self, occupancy: Occupancy, duties: Sequence[BreakDuty], covered_before: Mapping[str, int]
    ) -> None:
        self._occupancy, self._school = occupancy, occupancy.school
        self._covered_before = covered_before
        self.duties = {duty.id: duty for duty in duties}
        self.substitutes: dict[str, str] = {}

    def is_over(self, duty: BreakDuty) -> bool:
        return self._school.grid.day_slots[duty.day].start + duty.after < self._occupancy.problem.begun

    def misses(self, who: str, duty: BreakDuty) -> bool:
        """They are away in the period before it or after it."""
        return bool(self._occupancy.attendance.away_bits.get(who, 0) & self._around(duty))

    def needs_cover(self, duty: BreakDuty) -> bool:
        return self.misses(duty.who, duty) and duty.id not in self.substitutes

    def uncovered(self) -> list[BreakDuty]:
        return [duty for duty in self.duties.values() if self.needs_cover(duty) and not self.is_over(duty)]

    def candidates(self, duty: BreakDuty) -> list[Candidate]:
        """Whoever teaches on both sides of the break comes first, and among them who has covered fewest."""
        today = list(self.substitutes.values())
        covered = {
            who: self._covered_before.get(who, 0) + today.count(who) for who in self._occupancy.staff.teachers
        }
        return in_order(
            (
                who,
                2 - self._lessons_around(who, duty),
                [trn("has covered {n} break duty", "has covered {n} break duties", covered[who])],
                self.against(who, duty),
            )
            for who in sorted(covered, key=covered.__getitem__)
        )

    def against(self, who: str, duty: BreakDuty) -> Iterator[Objection]:
        occupancy, name = self._occupancy, label(self._school, who)
        if occupancy.absent.get(who, 0) & self._around(duty):
            yield Objection(Severity.IMPOSSIBLE, tr("{who} is absent.", who=name))
            return
        for title in occupancy.events_of(who, self._around(duty)):
            yield Objection(Severity.IMPOSSIBLE, tr("{who} has {what} then.", who=name, what=title))
        for other in self.duties.values():
            at_once = (other.day, other.after) == (duty.day, duty.after)
            on_duty = other.who if other is duty else self.substitutes.get(other.id, other.who)
            if at_once and who == on_duty:
                text = tr("{who} is on duty at {place} then.", who=name, place=other.place)
                yield Objection(Severity.IMPOSSIBLE, text)
        if not self._lessons_around(who, duty):
            yield Objection(Severity.POLICY, tr("{who} has no lesson before or after that break.", who=name))
        if who in (occupancy.problem.policy.never_ask or ()):
            yield Objection(Severity.POLICY, tr("{who} is not to be asked for cover.", who=name))

    def _around(self, duty: BreakDuty) -> int:
        day = self._school.grid.day_slots[duty.day]
        following = day.start + duty.after
        return bits(slot for slot in (following - 1, following) if slot in day)

    def _lessons_around(self, who: str, duty: BreakDuty) -> int:
        occupancy = self._occupancy
        parts = (part for lesson in occupancy.lessons_of(who) for part in parts_of(lesson))
        near = (part for part in parts if span(part) & self._around(duty) and occupancy.is_in(who, part))
        return (bits(slot for part in near for slot in part.slots) & self._around(duty)).bit_count()
