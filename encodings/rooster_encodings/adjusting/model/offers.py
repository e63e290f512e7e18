"""Who could cover which lesson, and how many periods each can give."""

from collections import Counter
from functools import cached_property

from rooster_encodings.adjusting.model.domains import Domains
from rooster_school.adjustment.attendance import period_slots
from rooster_school.adjustment.cover import Staff
from rooster_school.adjustment.requests import Block, Cover
from rooster_school.model import Lesson


def offers_in(domains: Domains) -> "Offers | None":
    """None if no lesson has cover, or can get any."""
    effects = domains.effects
    is_sought = any(effect.coverable for effect in effects.affected.values())
    return Offers(domains) if is_sought or any(x.substitute for x in effects.published_here) else None


class Offers:
    def __init__(self, domains: Domains) -> None:
        effects = domains.effects
        self._effects, self._domains = effects, domains
        self.staff = Staff(effects.index.base, effects.problem, effects.attendance)
        self.by_hand = {(r.lesson, r.who) for r in effects.problem.requests if isinstance(r, Cover)}
        # The lessons whose substitute can no longer change.
        self.fixed = [
            lesson
            for lesson in effects.published_here
            if lesson.substitute and not effects.is_open(lesson) and lesson.id in domains.lessons
        ]
        # By lesson: the rank of each teacher who could take it.
        self.ranks = {
            id_: self._ranks(effects.lesson(id_))
            for id_, effect in effects.affected.items()
            if effect.coverable and id_ in domains.lessons
        }
        self._caps: dict[tuple[str, int], int | None] = {}

    def is_settled(self, lesson: Lesson, who: str) -> bool:
        """Published, or chosen by hand: the policy has no say in it."""
        return who == lesson.substitute or (lesson.id, who) in self.by_hand

    def _ranks(self, lesson: Lesson) -> dict[str, int]:
        staff = self.staff
        ranks = staff.ranks(lesson) if self._effects.attendance.seeks_cover(lesson) else {}
        settled = [lesson.substitute, *sorted(who for id_, who in self.by_hand if id_ == lesson.id)]
        for who in filter(None, settled):
            if who not in ranks and who in staff.teachers and self._can_keep(lesson, who):
                ranks[who] = staff.rank(who, lesson)
        return ranks

    def _can_keep(self, lesson: Lesson, who: str) -> bool:
        school, requests = self._effects.school, self._effects.problem.requests
        blocks = (r for r in requests if isinstance(r, Block) and r.who == who)
        blocked = (slot for block in blocks for slot in period_slots(school, block.day, block.periods))
        return self.staff.can_come(who, lesson) and not any(slot in lesson.slots for slot in blocked)

    def cap(self, who: str, day: int) -> int | None:
        if (who, day) not in self._caps:
            self._caps[who, day] = self.staff.cap(who, day)
        return self._caps[who, day]

    def free_periods(self, who: str, day: int, asked: int) -> int:
        """At most so many of the `asked` slots, one bit each, are left beside a teacher's own lessons."""
        own, index = self._domains.lessons_of(who), self._effects.index
        if self._domains.mode != "day" or who in index.doubled or who in self._effects.attendance.away:
            return asked.bit_count()
        reach, periods = asked, 0
        for domain in own:
            if not domain.optional and self._domains.slots.issuperset(domain.lesson.slots):
                reach, periods = reach | domain.reach, periods + domain.lesson.duration
        return max(0, min(asked.bit_count(), reach.bit_count() - periods))

    def most_periods(self, who: str, day: int, asked: int) -> int:
        """Likewise, and within their cap. What is settled may exceed that."""
        free, cap = self.free_periods(who, day, asked), self.cap(who, day)
        return free if cap is None else min(free, max(cap - self._fixed[who, day], self._settled[who, day]))

    @cached_property
    def _fixed(self) -> Counter[tuple[str | None, int]]:
        day_of = self._effects.school.grid.day_of
        return Counter((lesson.substitute, day_of[slot]) for lesson in self.fixed for slot in lesson.slots)

    @cached_property
    def _settled(self) -> Counter[tuple[str | None, int]]:
        effects, day_of = self._effects, self._effects.school.grid.day_of
        pairs = self.by_hand.union((id_, effects.lesson(id_).substitute or "") for id_ in self.ranks)
        return Counter((who, day_of[slot]) for id_, who in pairs for slot in effects.lesson(id_).slots)
