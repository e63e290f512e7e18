"""A first valid timetable, or the reason why there is none.

The whole school is tried at once. If that stalls, the seniors are tried alone and the juniors around them.
A senior year that does not fit even alone is sectioned again.
"""

from itertools import count
from random import Random
from typing import NamedTuple

from msgspec.structs import replace

from rooster_encodings.building.curriculum.courses import with_courses
from rooster_encodings.building.curriculum.validating import validate
from rooster_encodings.building.explaining import cores, counting
from rooster_encodings.building.explaining.causes import Blame, conflict_of
from rooster_encodings.building.placing.attempts import Failure, at_once, in_stages
from rooster_encodings.building.placing.formula import Placement
from rooster_encodings.building.placing.plan import Plan
from rooster_encodings.building.sectioning.sections import Sectioning, section
from rooster_encodings.watch import Watch
from rooster_school.adjustment.answer import Conflict
from rooster_school.model import School
from rooster_school.rules import RoomSize

_CONFLICTS, _GROWTH = 10_000, 1.3
_SECTIONINGS = 8  # that may prove impossible before we give up
_SECTIONING_SHARE = 0.4  # of the time left
_EXPLAINING_SECONDS = 30


class Refusal(NamedTuple):
    conflict: Conflict
    proven: bool  # False where other lesson groups might still work


class Draft:
    """A school with its curriculum, if it has one, sectioned and turned into courses."""

    def __init__(self, school: School, watch: Watch, seed: int) -> None:
        self._school, self._watch = school, watch
        self.sectionings: dict[str, Sectioning] = {}
        if school.curriculum is None:
            self.plan = Plan(replace(school, lessons=()))
        else:
            validate(school, school.curriculum)
            self.section([year.name for year in school.curriculum.years], seed)

    def section(self, years: list[str], seed: int) -> None:
        curriculum = self._school.curriculum
        assert curriculum is not None
        part = replace(curriculum, years=tuple(year for year in curriculum.years if year.name in years))
        self.sectionings |= {
            s.year: s for s in section(part, self._watch.share(_SECTIONING_SHARE), seed=seed)
        }
        self.plan = Plan(with_courses(self._school, curriculum, list(self.sectionings.values())))

    def divided_years(self) -> list[str]:
        """Those in which there was a choice of who sits with whom."""
        return [year for year, s in self.sectionings.items() if any(g.number for g in s.lesson_groups)]

    def to_blame(self, blame: Blame) -> list[str]:
        """The years whose lesson groups may have caused this. With nothing named, any may have."""
        plan = self.plan
        students = {p.subject for p in blame.points if not p.courses}
        sized = {plan.strand_of[p.subject] for p in blame.points if isinstance(p.rule, RoomSize)}
        return [
            year
            for year in self.divided_years()
            if not blame.points
            or not students.isdisjoint(plan.school.members[year])
            or not sized.isdisjoint(plan.of_resource[year])
        ]


def first_timetable(school: School, watch: Watch, seed: int) -> tuple[Plan, Placement] | Refusal:
    """Raises OutOfTimeError."""
    draft, random, impossible = Draft(school, watch, seed), Random(seed), 0
    for attempt in count():
        plan = draft.plan
        blame = counting.overload(plan)
        found = Failure.IMPOSSIBLE if blame else _attempt(plan, attempt, random, watch)
        if isinstance(found, Placement):
            return plan, found
        stuck = (
            [] if blame else [year for year in draft.divided_years() if not _fits(plan, year, attempt, watch)]
        )
        if found is Failure.IMPOSSIBLE:
            impossible += 1
            if not stuck or impossible >= _SECTIONINGS:
                blame = blame or cores.blame(plan, watch.share(0.9, _EXPLAINING_SECONDS))
                stuck = draft.to_blame(blame)
                if not stuck or impossible >= _SECTIONINGS or watch.over():
                    return _refusal(plan, blame, stuck)
        if stuck:
            draft.section(stuck, random.getrandbits(32))
    raise AssertionError("count() has no end")


def _budget(attempt: int) -> int:
    return int(_CONFLICTS * _GROWTH**attempt)


def _attempt(plan: Plan, attempt: int, random: Random, watch: Watch) -> Placement | Failure:
    strands = random.sample(plan.strands, len(plan.strands))
    seniors = [s for s in strands if any(plan.school.kind[r] == "student" for r in s.resources)]
    if attempt % 2 == 0 or len(seniors) in (0, len(strands)):
        return at_once(plan, strands, _budget(attempt), watch)
    early = at_once(plan, seniors, _budget(attempt), watch)
    return in_stages(plan, strands, early, _budget(attempt), watch) if isinstance(early, Placement) else early


def _fits(plan: Plan, year: str, attempt: int, watch: Watch) -> bool:
    return isinstance(at_once(plan, plan.of_resource[year], _budget(attempt) // 2, watch), Placement)


def _refusal(plan: Plan, blame: Blame, years: list[str]) -> Refusal:
    if years:
        doubt = f" That holds for the lesson groups that were tried for {', '.join(years)}; others may work."
        blame = blame._replace(summary=blame.summary + doubt)
    return Refusal(conflict_of(plan, blame), proven=not years)
