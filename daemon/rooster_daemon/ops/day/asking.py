"""The requests of `adjust` that become entries: telling them from the rest, and giving each part its own."""

from collections.abc import Iterator, Sequence

from msgspec import structs

from rooster_client.messages import Entry
from rooster_daemon.ops import views
from rooster_daemon.ops.day import recorded
from rooster_daemon.ops.parts import Part
from rooster_daemon.record.base import Base
from rooster_daemon.record.dated import DatedRecord
from rooster_daemon.record.matching import requests_in
from rooster_daemon.record.state import SHORTENED
from rooster_daemon.refusal import RefusalError
from rooster_school.adjustment.marks import marked
from rooster_school.adjustment.problem import Booking
from rooster_school.adjustment.requests import (
    Absent,
    AnyRequest,
    Arrangement,
    Cover,
    Drop,
    Event,
    Hold,
    Merge,
    Move,
    Replace,
    Request,
    Room,
    Supply,
)
from rooster_school.day.arranged import Arranged
from rooster_school.day.break_duty import is_break_duty
from rooster_school.day.parts import whole_id
from rooster_school.language import tr


class Asked:
    """A message's requests, each by its index: `plain` for the solver, and `arranged` for the record."""

    def __init__(self, record: DatedRecord, parts: Sequence[Part], requests: Sequence[AnyRequest]) -> None:
        self._record, self._parts = record, parts
        self.requests = tuple(map(self._in_whole_lessons, requests))
        self.plain: dict[int, Request] = {}
        self.arranged: dict[int, Arrangement] = {}
        self._replaced = {
            request.who
            for request in (*requests, *(a.request for part in parts for a in part.arrangements.standing))
            if isinstance(request, Replace)
        }
        for index, request in enumerate(self.requests):
            if isinstance(request, Request) and not self._is_by_hand(request):
                self.plain[index] = request
            elif not parts[0].dates:
                kind = request.__struct_config__.tag
                text = f"This request of kind {kind} needs dates: give `from` and `to`. (requests[{index}])"
                raise RefusalError("invalid", text)
            elif isinstance(request, Arrangement) and request not in self.arranged.values():
                self.arranged[index] = self._from_now_on(request)

    def with_outsiders(self, part: Part) -> Part:
        """Those whom these very requests book are known to the others."""
        new = {r.who: Booking() for r in self.arranged.values() if isinstance(r, Supply)}
        if not new:
            return part
        return structs.replace(
            part, problem=structs.replace(part.problem, bookings=new | part.problem.bookings)
        )

    def given_to(self, parts: Sequence[Part], origin: Base) -> list[Part]:
        """The parts, which have the plain requests, with the others too. Their indices come last."""
        positions = list(self.plain)
        result = [structs.replace(part, indices=tuple(positions[n] for n in part.indices)) for part in parts]
        for index, request in self.arranged.items():
            homes = {n: list(_days_with(part, origin, request)) for n, part in enumerate(parts)}
            if not any(homes.values()):  # the first part's check then says what is wrong with it
                homes = {0: [(request, (parts[0].problem.days or ())[0])]}
            for n, found in homes.items():
                if found:
                    result[n] = with_new(result[n], index, found, self._is_for_absence(request))
        for part in result:
            _check_within_hours(part)
        return result

    def _in_whole_lessons(self, request: AnyRequest) -> AnyRequest:
        """A part of a split double stands for those periods of the whole. All its periods are the whole."""
        id = getattr(request, "lesson", None)
        if id is None or not self._parts[0].dates:
            return request
        week = self._parts[0].week
        school, whole = week.base.school, whole_id(week.base.school, id)
        if whole not in school.lesson:
            return request
        request = structs.replace(request, lesson=whole)
        if not isinstance(request, Cover | Drop):
            return request
        lesson, period_of = week.lesson(whole), school.grid.period_of
        named = next((part for part in lesson.parts if part.id == id), lesson if whole == id else None)
        if named is None:
            return structs.replace(request, lesson=id)
        periods = (
            tuple(period_of[slot] for slot in named.slots) if request.periods is None else request.periods
        )
        is_whole = set(periods) == {period_of[slot] for slot in lesson.slots}
        return structs.replace(request, periods=None if is_whole else periods)

    def _is_by_hand(self, request: Request) -> bool:
        """The solver cannot be asked this: it is forced, or about a part, a duty or a pinned lesson."""
        if isinstance(request, Drop):
            return request.periods is not None
        if not isinstance(request, Cover | Room):
            return False
        if request.force or (isinstance(request, Cover) and request.periods is not None):
            return True
        if is_break_duty(request.lesson):
            return isinstance(request, Cover)
        for part in self._parts:
            school = part.week.base.school
            if request.lesson in school.lesson and part.dates:
                lesson = part.week.lesson(request.lesson)
                if lesson.pinned or not self._replaced.isdisjoint(school.booked(lesson)):
                    return True
                if isinstance(request, Cover) and lesson.course in marked(
                    school, part.problem.policy, "duty"
                ):
                    return True
        return any(self._pins(other, request.lesson) for other in self.requests)

    @staticmethod
    def _pins(request: AnyRequest, lesson: str) -> bool:
        fields = structs.asdict(request)
        is_special = (
            fields.get("force") or "into" in fields or (isinstance(request, Cover | Drop) and request.periods)
        )
        return bool(is_special) and lesson in (fields.get("lesson"), fields.get("into"))

    def _from_now_on(self, request: Arrangement) -> Arrangement:
        """An event never takes periods that have begun. One for all of today takes the rest of it."""
        first = self._parts[0]
        slots = first.week.base.school.grid.day_slots[(first.problem.days or ())[0]]
        begun = first.problem.begun - slots.start
        if not isinstance(request, Event) or begun < min(request.periods or (1,)):
            return request
        if request.periods is None and begun < len(slots) and len(first.dates) == len(self._parts) == 1:
            return structs.replace(request, periods=tuple(range(begun + 1, len(slots) + 1)))
        text = tr(
            "{title} would start in a period that has begun: give later periods or dates.",
            title=request.title,
        )
        raise RefusalError("begun", text)

    def _is_for_absence(self, request: Arrangement) -> bool:
        """A replacement for someone who is away on all its dates ends when they are back."""
        if not isinstance(request, Replace):
            return False
        if any(isinstance(r, Absent) and r.who == request.who and not r.periods for r in self.requests):
            return True
        first, last = self._parts[0].dates[0], self._parts[-1].dates[-1]
        return any(
            absence.who == request.who
            and not absence.periods
            and absence.first <= first <= last <= absence.last
            for absence in self._record.state.absences_between(first, last)
        )


def with_new(part: Part, index: int, found: Sequence[tuple[Arrangement, int]], for_absence: bool) -> Part:
    """`found` has the request with this index among the client's, for each of the part's days that has it."""
    new = (Arranged(f"new {index}", request, day, len(part.indices), for_absence) for request, day in found)
    arrangements = structs.replace(part.arrangements, standing=(*part.arrangements.standing, *new))
    return structs.replace(part, arrangements=arrangements, indices=(*part.indices, index))


def withdrawing(record: DatedRecord, part: Part, entry: Entry) -> Part:
    """`record` still has the entry, and the part no longer."""
    withdrawn = tuple(recorded.on_days(record, part.week, part.problem.days or (), entry))
    return structs.replace(part, arrangements=structs.replace(part.arrangements, withdrawn=withdrawn))


def _check_within_hours(part: Part) -> None:
    """A lesson that a shortened day has no time for can be held only by moving it."""
    week, requests = part.week, part.problem.requests
    grid = week.base.school.grid
    moved = {
        move.lesson
        for move in requests
        if isinstance(move, Move) and move.lesson in week.published
        for slot in week.published[move.lesson].slots[:1]
        if (move.day, move.period) != (grid.day_of[slot], grid.period_of[slot])
    }
    asked: list[tuple[int, AnyRequest]] = list(enumerate(requests))
    asked += [(new.index, new.request) for new in part.arrangements.standing if new.index is not None]
    for index, request in asked:
        if not isinstance(request, Cover | Room | Merge | Hold | Move) or request.lesson in moved:
            continue
        if SHORTENED in week.causes.get(request.lesson, ()):
            lesson = week.lesson(request.lesson)
            date, change = week.date_of(week.base.day_of(lesson)), views.say_change(week, lesson)
            text = tr("{date}: the day is shortened: {change}", date=date, change=change)
            raise RefusalError("refused", f"{text} (requests[{part.indices[index]}])")


def _days_with(part: Part, origin: Base, request: Arrangement) -> Iterator[tuple[Arrangement, int]]:
    week = part.week
    duties = {duty.id: duty.day for duty in part.arrangements.break_duties}
    for own in requests_in(origin, week.base, request):
        id = getattr(own, "lesson", None)
        home = week.base.day_of(week.lesson(id)) if id in week.base.school.lesson else duties.get(id or "")
        yield from ((own, day) for day in part.problem.days or () if id is None or day == home)
