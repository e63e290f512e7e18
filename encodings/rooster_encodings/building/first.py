"""A first valid timetable, or the reason why there is none.

Local search does most of the work, and the solver mends what it leaves. Failing that, the solver tries the
whole school at once, or the seniors alone and the juniors around them. A stalled attempt is better abandoned
than continued, so attempts are short. They lengthen without limit, which keeps the search complete. A senior
year that does not fit even alone is sectioned again.
"""

from random import Random
from typing import NamedTuple

from msgspec.structs import replace

from rooster_encodings.building.curriculum.courses import with_courses
from rooster_encodings.building.curriculum.validating import validate
from rooster_encodings.building.explain import cores, counting
from rooster_encodings.building.explain.causes import Blame, conflict_of, near_miss
from rooster_encodings.building.model.attempts import Attempt, Failure, housed
from rooster_encodings.building.model.formula import Solution
from rooster_encodings.building.model.instance import BuildInstance
from rooster_encodings.building.sectioning.sections import Sectioning, section
from rooster_encodings.building.swapping.mending import Mender
from rooster_encodings.deadline import Deadline, OutOfTimeError
from rooster_school.adjustment.answer import Conflict
from rooster_school.model import School
from rooster_school.rules import RoomSize

_CONFLICTS = 6000
_PATIENCE = 4  # steps of local search without a new best, for each block
_GROWTH = 1.4  # of both, with each attempt
_SECTIONINGS = 8  # that may prove impossible before we give up
_SECTIONING_SHARE = 0.4  # of the time left
_EXPLAINING_SECONDS = 30


class Refusal(NamedTuple):
    conflict: Conflict | None
    proven: bool  # False where the time ran out, or other lesson groups might still work


class Draft:
    """A school with its curriculum, if it has one, sectioned and turned into courses."""

    def __init__(self, school: School, deadline: Deadline, seed: int) -> None:
        self._school, self._deadline = school, deadline
        self.sectionings: dict[str, Sectioning] = {}
        if school.curriculum is None:
            self.instance = BuildInstance(replace(school, lessons=()))
        else:
            validate(school, school.curriculum)
            self.section([year.name for year in school.curriculum.years], seed)

    def section(self, years: list[str], seed: int) -> None:
        curriculum = self._school.curriculum
        assert curriculum is not None
        part = replace(curriculum, years=tuple(year for year in curriculum.years if year.name in years))
        self.sectionings |= {
            s.year: s for s in section(part, self._deadline.share(_SECTIONING_SHARE), seed=seed)
        }
        self.instance = BuildInstance(with_courses(self._school, curriculum, list(self.sectionings.values())))

    def divided_years(self) -> list[str]:
        """Those in which there was a choice of who sits with whom."""
        return [year for year, s in self.sectionings.items() if any(g.number for g in s.lesson_groups)]

    def to_blame(self, blame: Blame) -> list[str]:
        """The years whose lesson groups may have caused this. With nothing named, any may have."""
        instance = self.instance
        students = {p.subject for p in blame.points if not p.courses}
        sized = {instance.block_of[p.subject] for p in blame.points if isinstance(p.rule, RoomSize)}
        return [
            year
            for year in self.divided_years()
            if not blame.points
            or not students.isdisjoint(instance.school.members[year])
            or not sized.isdisjoint(instance.of_resource[year])
        ]


def first_timetable(
    school: School, deadline: Deadline, seed: int
) -> tuple[BuildInstance, Solution] | Refusal:
    attempts = _Attempts(deadline, Random(seed))
    try:
        return _search(Draft(school, deadline, seed), attempts, deadline)
    except OutOfTimeError:
        nearest = attempts.nearest()
        return Refusal(near_miss(nearest.instance, nearest.best) if nearest else None, proven=False)


def _search(
    draft: Draft, attempts: "_Attempts", deadline: Deadline
) -> tuple[BuildInstance, Solution] | Refusal:
    impossible = 0
    while True:
        instance, stuck = draft.instance, []
        found: Solution | Failure = Failure.IMPOSSIBLE
        if not (blame := counting.overload(instance)):
            found = attempts.next(instance)
            if isinstance(found, Solution):
                return instance, found
            stuck = [year for year in draft.divided_years() if not attempts.fits(instance, year)]
        if found is Failure.IMPOSSIBLE:
            impossible += 1
            if not stuck or impossible >= _SECTIONINGS:
                blame = blame or cores.blame(instance, deadline.share(0.9, _EXPLAINING_SECONDS))
                stuck = draft.to_blame(blame)
                if not stuck or impossible >= _SECTIONINGS or deadline.over():
                    return _refusal(instance, blame, stuck, attempts.nearest())
        if stuck:
            draft.section(stuck, attempts.random.getrandbits(32))


class _Attempts:
    """Ever longer attempts. Each raises OutOfTimeError."""

    def __init__(self, deadline: Deadline, random: Random) -> None:
        self._deadline, self.random = deadline, random
        self._made = 0
        self._menders: list[Mender] = []  # the best of the earlier ones, and then the current one

    def nearest(self) -> Mender | None:
        return min(self._menders, key=lambda mender: mender.fewest, default=None)

    def _scaled(self, budget: int) -> int:
        return int(budget * _GROWTH ** (self._made - 1))

    def next(self, instance: BuildInstance) -> Solution | Failure:
        self._made += 1
        deadline, random, conflicts = self._deadline, self.random, self._scaled(_CONFLICTS)
        mender = self._mend(instance)
        if mender and not mender.fewest and (solution := housed(instance, mender.best, deadline)):
            return solution
        whole = Attempt.of(instance, instance.blocks, random)
        found = whole.around(mender.best, conflicts // 2, deadline, random) if mender else Failure.UNDECIDED
        if found is not Failure.UNDECIDED:
            return found
        seniors = [
            s for s in instance.blocks if any(instance.school.kind[r] == "student" for r in s.resources)
        ]
        if self._made % 2 or len(seniors) in (0, len(instance.blocks)):
            return whole.freely(conflicts, deadline)
        early = Attempt.of(instance, seniors, random).freely(conflicts, deadline)
        return (
            whole.around(early.times, conflicts, deadline, random) if isinstance(early, Solution) else early
        )

    def _mend(self, instance: BuildInstance) -> Mender | None:
        """Every other attempt carries on where the last one stalled."""
        if not all(block.starts[length] for block in instance.blocks for length in block.shape.cut()):
            return None
        last = self._menders[-1:]
        if self._made % 2 or not any(mender.instance is instance and mender.fewest for mender in last):
            self._menders = [*filter(None, [self.nearest()]), Mender(instance, self.random)]
        self._menders[-1].run(self._scaled(_PATIENCE * len(instance.blocks)), self._deadline)
        return self._menders[-1]

    def fits(self, instance: BuildInstance, year: str) -> bool:
        """Whether the year alone soon has a timetable."""
        alone = Attempt.of(instance, instance.of_resource[year], self.random)
        return isinstance(alone.freely(self._scaled(_CONFLICTS), self._deadline), Solution)


def _refusal(instance: BuildInstance, blame: Blame, years: list[str], nearest: Mender | None) -> Refusal:
    if not blame.blocks and nearest and (miss := near_miss(nearest.instance, nearest.best)):
        hint = " ".join(cause.text for cause in miss.causes[:3])
        blame = blame._replace(summary=f"{blame.summary} In the nearest attempt: {hint}")
    if years:
        doubt = f" That holds for the lesson groups that were tried for {', '.join(years)}; others may work."
        blame = blame._replace(summary=blame.summary + doubt)
    return Refusal(conflict_of(instance, blame), proven=not years)
