"""A date as clients see it: its events, notes and break duties, and what they say about its lessons."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from msgspec import structs

from rooster_client import messages as m
from rooster_daemon.record.week import Week
from rooster_school.adjustment.attendance import period_slots
from rooster_school.adjustment.bits import bits, span
from rooster_school.adjustment.marks import mark_of
from rooster_school.adjustment.occupancy import Occupancy, parts_of
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.requests import Event, Note
from rooster_school.day.arranged import Arranged, Arrangements, attending
from rooster_school.day.facts import with_facts
from rooster_school.day.parts import whole_id
from rooster_school.day.planning import rota_of
from rooster_school.language import tr
from rooster_school.model import Kind, Lesson
from rooster_school.words import lesson_name


class DayView:
    """`problem` has what is published for its days, or `changes` what would be."""

    def __init__(
        self, week: Week, problem: Problem, arrangements: Arrangements, changes: Sequence[Lesson] = ()
    ) -> None:
        self._week, self._school, self._arrangements = week, week.base.school, arrangements
        self.occupancy = Occupancy(self._school, with_facts(self._school, problem, arrangements))
        for lesson in changes:
            self.occupancy.put(lesson)
        self._events = [(a, a.request) for a in arrangements.standing if isinstance(a.request, Event)]
        self._notes = [(a, a.request) for a in arrangements.standing if isinstance(a.request, Note)]
        self._guests = [x for x in self.occupancy.changed.values() if x.merged_into and not x.cancelled]

    def lesson(self, view: m.LessonView) -> m.LessonView:
        school = self._school
        lesson = self.occupancy.lesson(whole_id(school, view.id))
        fields: dict[str, object] = {}
        if mark := mark_of(school, self.occupancy.problem.policy, school.course[lesson.course]):
            fields["mark"] = mark
        if notes := [note.text for _, note in self._notes if note.lesson == lesson.id]:
            fields["note"] = " ".join(notes)
        if guests := [guest for guest in self._guests if guest.merged_into == lesson.id]:
            for field, kinds in (("classes", ("class",)), ("students", ("student", "group"))):
                joining = (who for x in guests for who in school.present(x) if school.kind[who] in kinds)
                fields[field] = tuple(dict.fromkeys((*getattr(view, field), *joining)))
        if lesson.id in self.occupancy.changed and (part := _part_of(lesson, view.id)):
            if part.cancelled or not view.teachers:
                fields["needs_cover"] = self.occupancy.needs_cover(part)
            if part.cancelled and (found := self._gave_way_to(part)):
                fields["gave_way_to"] = found[0].id
        return structs.replace(view, **fields) if fields else view

    def change(self, change: m.LessonChange) -> m.LessonChange:
        after = self.lesson(change.after)
        title = next(
            (event.title for arranged, event in self._events if arranged.id == after.gave_way_to), None
        )
        if title is None:
            return structs.replace(change, after=after)
        school = self._school
        text = tr(
            "{when}: {lesson} gives way to {title}.",
            when=school.grid.label(school.grid.slot(after.day, after.period)),
            lesson=lesson_name(school, school.lesson[whole_id(school, after.id)]),
            title=title,
        )
        return structs.replace(change, after=after, text=text)

    def events(self, hours: range) -> Iterator[m.LessonView]:
        """Each in as many pieces as it has runs of periods with the same people."""
        grid = self._school.grid
        for arranged, event in self._events:
            everyone = attending(self._school, self._arrangements.groups, event)
            periods = {
                grid.period_of[slot] for slot in period_slots(self._school, arranged.day, event.periods)
            }
            missing = {
                period: self._missing(everyone, grid.slot(arranged.day, period))
                for period in hours
                if period in periods
            }
            runs = [(out, list(run)) for out, run in groupby(hours, missing.get) if out is not None]
            for out, run in runs:
                before = run[0] - runs[0][1][0]
                present = [who for who in everyone if who not in out]
                yield m.LessonView(
                    id=f"{arranged.id}+{before}" if before else arranged.id,
                    source=arranged.id,
                    subject=event.title,
                    day=arranged.day,
                    period=run[0],
                    duration=len(run),
                    teachers=self._of_kind(present, "teacher"),
                    rooms=self._of_kind(present, "room"),
                    classes=self._of_kind(present, "class"),
                    students=self._of_kind(present, "student", "group"),
                    cancelled=False,
                    date=self._week.dates[arranged.day],
                    absent=out,
                    event=True,
                    note=event.note,
                )

    def notes(self, whose: set[str] | None) -> Iterator[m.NoteView]:
        for arranged, note in self._notes:
            if note.lesson is None and (whose is None or note.who is None or note.who in whose):
                yield m.NoteView(id=arranged.id, text=note.text, who=note.who)

    def duties(self, whose: set[str] | None) -> Iterator[m.DutyView]:
        rota = rota_of(self.occupancy, self._arrangements)
        for duty in sorted(rota.duties.values(), key=lambda duty: (duty.after, duty.place)):
            substitute = rota.substitutes.get(duty.id)
            if whose is None or not whose.isdisjoint((duty.who, substitute)):
                yield m.DutyView(
                    id=duty.id,
                    place=duty.place,
                    after=duty.after,
                    who=duty.who,
                    substitute=substitute,
                    needs_cover=rota.needs_cover(duty),
                )

    def _of_kind(self, everyone: list[str], *kinds: Kind) -> tuple[str, ...]:
        return tuple(who for who in everyone if self._school.kind.get(who, "teacher") in kinds)

    def _missing(self, everyone: list[str], slot: int) -> tuple[str, ...]:
        """Who is absent from an event in that slot, or was taken out of it for a lesson."""
        occupancy = self.occupancy
        return tuple(
            who
            for who in everyone
            if occupancy.absent.get(who, 0) >> slot & 1
            or any(slot in x.slots for x in occupancy.covering(who))
        )

    def _gave_way_to(self, part: Lesson) -> tuple[Arranged, Event] | None:
        """The event that its pupils are at; for a lesson without any, its teachers."""
        school = self._school
        pupils = school.booked_as(part, "class", "group", "student")
        if pupils and self.occupancy.attendance.missing(part, part.slots[0]) != "pupils":
            return None
        for arranged, event in self._events:
            if bits(period_slots(school, arranged.day, event.periods)) & span(part):
                named = (
                    who for who in attending(school, self._arrangements.groups, event) if who in school.kind
                )
                if not school.with_members(*named).isdisjoint(pupils or school.booked_as(part, "teacher")):
                    return arranged, event
        return None


def _part_of(lesson: Lesson, id: str) -> Lesson | None:
    return next((part for part in parts_of(lesson) if part.id == id), None)
