"""One teacher's, class's, student's or room's day. Lists, pages, mail and calendars all say it from here."""

from typing import Literal

from msgspec import Struct

from rooster_client.messages import DutyView, LessonView
from rooster_client.publishing.days import PublishedDay, span
from rooster_client.publishing.wording import DASH
from rooster_school.formats.text_input import clean
from rooster_school.language import tr

# "cover" is taken over from someone else, and "off" does not take place for this reader.
State = Literal["usual", "changed", "cover", "event", "off"]


class Item(Struct, frozen=True, kw_only=True):
    """A lesson, an event or a break duty, in words. The names leave out the reader's own."""

    id: str
    period: int  # of a break duty: the period before it
    duration: int  # of a break duty: 0
    when: str
    when_in_full: str = ""  # of a break duty, for where no column is headed "Period"
    times: str
    subject: str
    classes: str = ""
    teachers: str = ""
    rooms: str = ""
    state: State
    change: str
    note: str = ""
    lesson: LessonView | None = None  # None for a break duty
    is_all_day: bool = False  # an event

    @property
    def periods(self) -> range:
        return range(self.period, self.period + self.duration)

    @property
    def gist(self) -> tuple[str, ...]:
        """What it says, other than when."""
        return self.subject, self.facts, self.state, self.change, self.note

    @property
    def is_news(self) -> bool:
        return self.state != "usual" or bool(self.note)

    @property
    def facts(self) -> str:
        return " · ".join(filter(None, (self.classes, self.teachers, self.rooms)))


def agenda(day: PublishedDay, who: str) -> list[Item]:
    """In the order of the day. It is empty for someone whom that date's base does not have."""
    if who not in day.words.resource:
        return []
    lessons = day.lessons_of(who)
    events = [lesson for lesson in lessons if lesson.event and who not in lesson.absent]
    items = [lesson_item(day, x, who) for x in lessons if not _is_superseded(day, x, who, events)]
    items += [
        _duty_item(day, duty, who) for duty in day.timetable.duties if who in (duty.who, duty.substitute)
    ]
    return sorted(items, key=lambda item: (item.period, not item.duration, item.state != "off", item.subject))


def notes(day: PublishedDay, who: str) -> list[str]:
    """Those for the whole day of this reader, or of their class."""
    resource = day.words.resource.get(who)
    readers = (who, *(resource.member_of if resource else ()))
    return [clean(note.text) for note in day.timetable.notes if note.who in readers]


def lesson_item(day: PublishedDay, lesson: LessonView, who: str) -> Item:
    words, reader = day.words, day.words.resource[who]
    here = lesson.was if lesson.day != day.timetable.day and lesson.was else lesson
    state, change = _off(day, lesson, who) or _held(day, lesson, who)
    is_all_day = lesson.event and lesson.duration == len(day.periods)
    return Item(
        id=lesson.id,
        period=here.period,
        duration=lesson.duration,
        is_all_day=is_all_day,
        when=tr("all day") if is_all_day else words.periods(here.day, here.period, lesson.duration),
        times="" if is_all_day else words.times(here.day, here.period, lesson.duration),
        subject=clean(lesson.subject),
        classes=words.class_names(words.classes_of(lesson)) if reader.kind in ("teacher", "room") else "",
        teachers=words.names(id_ for id_ in lesson.teachers if id_ != who and who not in lesson.absent),
        rooms=words.names(id_ for id_ in lesson.rooms if id_ != who and state != "off"),
        state=state,
        change=change,
        note=clean(lesson.note or ""),
        lesson=lesson,
    )


def _is_superseded(day: PublishedDay, lesson: LessonView, who: str, events: list[LessonView]) -> bool:
    """Whether the reader sees something else in its place: their event, or the lesson that they join."""
    is_teacher = day.words.resource[who].kind == "teacher"
    if lesson.merged_into:
        return not is_teacher and day.words.resource[who].kind != "room"
    if lesson.gave_way_to:
        instead = day.event_instead(lesson)
        if any(event.source == lesson.gave_way_to for event in events) and (instead or not is_teacher):
            return True
    if is_teacher or not _is_missing(day, lesson, who):
        return False  # a teacher at an event wants to know what becomes of their other classes
    return any(set(span(event)) & set(span(lesson)) for event in events)


def _is_missing(day: PublishedDay, lesson: LessonView, who: str) -> bool:
    if who in lesson.absent:
        return True
    missing = day.words.missing_classes(lesson)
    return who in missing or any(class_ in missing for class_ in day.words.resource[who].member_of)


def _off(day: PublishedDay, lesson: LessonView, who: str) -> tuple[State, str] | None:
    words = day.words
    if lesson.day != day.timetable.day:
        name, period = (
            words.day_name(lesson.day, lesson.date),
            words.periods(lesson.day, lesson.period, lesson.duration),
        )
        return "off", tr("moved to {day}, period {period}", day=name, period=period)
    if joined := day.lessons.get(lesson.merged_into or ""):
        return "off", tr(
            "joins {subject} with {who}", subject=clean(joined.subject), who=words.names(joined.teachers)
        )
    if lesson.cancelled:
        event = day.event_instead(lesson)
        return "off", tr("gives way to {event}", event=clean(event.subject)) if event else tr("cancelled")
    if not _is_missing(day, lesson, who):
        return None
    if words.resource[who].kind != "teacher" or lesson.event:
        return "off", tr("away")
    if lesson.substitute:
        return "off", tr("covered by {who}", who=words.names([lesson.substitute]))
    if lesson.teachers:
        return "off", tr("goes on with {who}", who=words.names(lesson.teachers))
    return "off", tr("no cover yet") if lesson.needs_cover else tr("without a teacher")


def _held(day: PublishedDay, lesson: LessonView, who: str) -> tuple[State, str]:
    words = day.words
    said = [words.change(lesson, reader=who)]
    if lesson.event:
        return "event", said[0]
    joining = [x for x in day.merged if x.merged_into == lesson.id]
    if joining:
        said.append(tr("{classes} together", classes=words.names(words.classes_of(lesson))))
    if words.resource[who].kind == "teacher" and (missing := words.missing_classes(lesson)):
        said.append(tr("without {who}", who=words.names(missing)))
    change = "; ".join(filter(None, said))
    if lesson.substitute == who:
        return "cover", change
    return "changed" if change else "usual", change


def _duty_item(day: PublishedDay, duty: DutyView, who: str) -> Item:
    words, periods = day.words, day.periods
    state: State
    if duty.substitute == who:
        state, change = "cover", tr("cover for {who}", who=words.names([duty.who]))
    elif duty.substitute:
        state, change = "off", tr("covered by {who}", who=words.names([duty.substitute]))
    elif duty.needs_cover:
        state, change = "off", tr("no cover yet")
    else:
        state, change = "usual", ""
    before, after = periods[: duty.after][-1:], periods[duty.after :][:1]
    bells = (before[0].end if before else None, after[0].start if after else None)
    label = clean((before or periods)[0].label)
    if before:
        when, in_full = tr("after {period}", period=label), tr("after period {period}", period=label)
    else:
        when, in_full = tr("before {period}", period=label), tr("before period {period}", period=label)
    return Item(
        id=duty.id,
        period=duty.after,
        duration=0,
        when=when,
        when_in_full=in_full,
        times=f"{bells[0]}{DASH}{bells[1]}" if all(bells) else "",
        subject=tr("Break duty"),
        rooms=clean(duty.place),
        state=state,
        change=change,
    )
