"""A first valid timetable, or the reason why there is none.

Local search does most of the work. Where it is slow, the solver joins in on the other core: it mends what the
search has left, or tries the whole school at once, or the seniors alone and the juniors around them. A
stalled attempt is better abandoned than continued, so attempts are short. They lengthen without limit, which
keeps the search complete. A senior year that does not fit even alone is sectioned again.
"""

from random import Random
from typing import NamedTuple

from msgspec.structs import replace

from rooster_encodings import params
from rooster_encodings.building.curriculum.courses import with_courses
from rooster_encodings.building.curriculum.validating import validate
from rooster_encodings.building.explain import cores, counting
from rooster_encodings.building.explain.causes import Blame, conflict_of, near_miss
from rooster_encodings.building.mending import Mender
from rooster_encodings.building.model.attempts import Attempt, Failure
from rooster_encodings.building.model.blocks import Times
from rooster_encodings.building.model.formula import Solution
from rooster_encodings.building.model.instance import BuildInstance
from rooster_encodings.building.model.search_model import can_be_searched
from rooster_encodings.building.sectioning.sections import Sectioning, section
from rooster_encodings.deadline import Deadline, OutOfTimeError
from rooster_encodings.local_search.native.library import LIBRARY
from rooster_school.adjustment.answer import Conflict
from rooster_school.model import School
from rooster_school.rules import RoomSize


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
            s.year: s for s in section(part, self._deadline.share(params.SECTIONING_SHARE), seed=seed)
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
        return Refusal(near_miss(nearest.instance, nearest.times()) if nearest else None, proven=False)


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
            if not stuck or impossible >= params.SECTIONINGS:
                blame = blame or cores.blame(
                    instance, deadline.share(params.BLAMING_SHARE, params.BLAMING_SECONDS)
                )
                stuck = draft.to_blame(blame)
                if not stuck or impossible >= params.SECTIONINGS or deadline.over():
                    return _refusal(instance, blame, stuck, attempts.nearest())
        if stuck:
            draft.section(stuck, attempts.random.getrandbits(32))


class _Attempts:
    """Ever longer attempts. Each raises OutOfTimeError."""

    def __init__(self, deadline: Deadline, random: Random) -> None:
        self._deadline, self.random = deadline, random
        self._made = 0
        self._mender: Mender | None = None
        self._earlier: Mender | None = None  # the best of those before it

    def nearest(self) -> Mender | None:
        return min(filter(None, (self._earlier, self._mender)), key=lambda x: x.broken, default=None)

    def _scaled(self, budget: int) -> int:
        return int(budget * params.ATTEMPT_GROWTH ** (self._made - 1))

    def next(self, instance: BuildInstance) -> Solution | Failure:
        self._made += 1
        deadline, mender = self._deadline, self._mender_for(instance)
        if mender is None:
            return self._by_solver(instance, None, self._until_compiled())
        mender.run(self._scaled(params.MENDING_STEPS_A_LESSON), deadline)
        times = mender.times()
        if not mender.broken:
            return mender.solution(deadline) or self._by_solver(instance, times, deadline)
        with mender.running() as thread:
            found = self._by_solver(instance, times, deadline.unless(lambda: not thread.is_alive()))
        return found if mender.broken else mender.solution(deadline) or found

    def _mender_for(self, instance: BuildInstance) -> Mender | None:
        """None while the local search is being compiled, or if some lesson can start nowhere."""
        if self._mender and self._mender.instance is instance and self._mender.broken:
            return self._mender
        self._earlier, self._mender = self.nearest(), None
        if (kernel := LIBRARY.get()) and can_be_searched(instance):
            self._mender = Mender(kernel, instance, self.random.getrandbits(32))
        return self._mender

    def _until_compiled(self) -> Deadline:
        return self._deadline if LIBRARY.get() else self._deadline.unless(lambda: LIBRARY.get() is not None)

    def _by_solver(self, instance: BuildInstance, near: Times | None, within: Deadline) -> Solution | Failure:
        try:
            return self._in_stages(instance, near, within)
        except OutOfTimeError:
            if self._deadline.over():
                raise
            return Failure.UNDECIDED

    def _in_stages(
        self, instance: BuildInstance, near: Times | None, deadline: Deadline
    ) -> Solution | Failure:
        random, conflicts, kind = self.random, self._scaled(params.ATTEMPT_CONFLICTS), instance.school.kind
        whole = Attempt.of(instance, instance.blocks, random)
        found = whole.around(near, conflicts // 2, deadline, random) if near else Failure.UNDECIDED
        if found is not Failure.UNDECIDED:
            return found
        seniors = [block for block in instance.blocks if any(kind[r] == "student" for r in block.resources)]
        if self._made % 2 or len(seniors) in (0, len(instance.blocks)):
            return whole.freely(conflicts, deadline)
        early = Attempt.of(instance, seniors, random).freely(conflicts, deadline)
        return early if isinstance(early, Failure) else whole.around(early.times, conflicts, deadline, random)

    def fits(self, instance: BuildInstance, year: str) -> bool:
        """Whether the year alone soon has a timetable."""
        alone = Attempt.of(instance, instance.of_resource[year], self.random)
        return isinstance(alone.freely(self._scaled(params.ATTEMPT_CONFLICTS), self._deadline), Solution)


def _refusal(instance: BuildInstance, blame: Blame, years: list[str], nearest: Mender | None) -> Refusal:
    if not blame.blocks and nearest and (miss := near_miss(nearest.instance, nearest.times())):
        hint = " ".join(cause.text for cause in miss.causes[:3])
        blame = blame._replace(summary=f"{blame.summary} In the nearest attempt: {hint}")
    if years:
        doubt = f" That holds for the lesson groups that were tried for {', '.join(years)}; others may work."
        blame = blame._replace(summary=blame.summary + doubt)
    return Refusal(conflict_of(instance, blame), proven=not years)
