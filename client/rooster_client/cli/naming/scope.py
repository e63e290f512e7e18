"""What a command is about: the base week or some dates, and the lessons and courses found there."""

import argparse
import datetime as dt
from collections.abc import Sequence
from functools import cached_property

from rooster_client.cli.naming.dates import dates_from, find_date, monday_of, parse_date, say_dates
from rooster_client.cli.naming.names import Names, fold, unknown
from rooster_client.cli.naming.times import Times
from rooster_client.client import Client
from rooster_client.messages import LessonView, TimetableReply
from rooster_school.errors import InputError, UnknownNameError
from rooster_school.words import listed

LONGEST_HOLIDAY = 120  # days


def add_date(parser: argparse.ArgumentParser, default: str = "the base week") -> None:
    text = f"today, tomorrow, mon, next-mon, 14-jan or 2027-01-14; default: {default}"
    parser.add_argument("--on", "--date", metavar="DATE", help=text)


def add_range(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--from", dest="first", metavar="DATE", help="the first of several dates")
    parser.add_argument("--to", dest="last", metavar="DATE", help="the last of them")


def range_of(args: argparse.Namespace, today: dt.date) -> tuple[dt.date | None, dt.date | None]:
    """The options of `add_range`. Either end may be open."""
    first = parse_date(args.first, today) if args.first is not None else None
    last = parse_date(args.last, today, first) if args.last is not None else None
    if first and last and last < first:
        raise InputError(f"the dates run backwards: from {say_dates(first, last)}")
    return first, last


def involves(lesson: LessonView, who: str) -> bool:
    return who in (*lesson.classes, *lesson.teachers, *lesson.rooms, *lesson.students, *lesson.absent)


class Scope:
    """With no dates, the base week. Timetables are fetched only when a name needs them."""

    def __init__(self, client: Client, proposal: str | None = None) -> None:
        self.client, self.proposal = client, proposal
        self.school = client.school()
        self.names = Names(self.school)
        self.times = Times(self.school.days, self._days)
        self.first: dt.date | None = None
        self.last: dt.date | None = None

    def read_dates(self, args: argparse.Namespace) -> None:
        """Take the options of `add_date` and, where the command has them, of `add_range`."""
        today = self.school.today
        first, last = range_of(args, today) if hasattr(args, "first") else (None, None)
        if args.on is not None:
            if first:
                raise InputError("give either --on or --from, not both")
            first = parse_date(args.on, today)
            last = last and parse_date(args.last, today, first)
        if first or last:
            self.first, self.last = first or today, last or first
        if self.first and self.last and self.last < self.first:
            raise InputError(f"the dates run backwards: from {say_dates(self.first, self.last)}")

    def take_date(self, words: Sequence[str], args: argparse.Namespace, *, needs_name: bool) -> list[str]:
        """Move a date among the names, as in `absent RIE tomorrow`, to `--on`. Returns the names."""
        if args.on is not None or getattr(args, "first", None) is not None:
            return list(words)
        for size in (2, 1):
            for start in range(len(words) - size, -1, -1):
                text = " ".join(words[start : start + size])
                rest = [*words[:start], *words[start + size :]]
                if (needs_name and not rest) or not self._is_date(text):
                    continue
                if named := [r for word in words[start : start + size] for r in self.names.matches(word)]:
                    who = named[0]
                    raise InputError(
                        f'"{text}" could be a date or {who.kind} {who.label}: '
                        f"give the date with --on, or write {who.kind}:{who.id}"
                    )
                args.on = text
                return rest
        return list(words)

    def _is_date(self, text: str) -> bool:
        try:
            return find_date(text, self.school.today) is not None
        except InputError:  # it looks like one, and `read_dates` will say what is wrong with it
            return not self.names.matches(text)

    def need_date(self) -> dt.date:
        """The first date. Where none was given: today, or else the next school day."""
        if self.first is None:
            weekdays = {day.weekday for day in self.school.days}
            holidays = self.client.calendar().calendar.holidays
            self.first = self.last = next(
                (
                    date
                    for date in dates_from(self.school.today, LONGEST_HOLIDAY)
                    if date.isoweekday() in weekdays and not any(h.first <= date <= h.last for h in holidays)
                ),
                self.school.today,
            )
        return self.first

    def whole_week(self) -> "Scope":
        week = Scope(self.client, self.proposal)
        if self.first:
            week.first, *_, week.last = dates_from(monday_of(self.first), 7)
        return week

    def say(self) -> str:
        return say_dates(self.first, self.last) if self.first and self.last else "the base week"

    def lesson(self, text: str) -> LessonView:
        """By id, or as WHO@TIME, with /SUBJECT after it where that leaves a choice."""
        for lesson in self._lessons:
            if lesson.id == text:
                return lesson
        if "@" in text:
            return self._lesson_at(text)
        if found := self._lessons_by_id(text):
            return found[0]
        error = unknown("lesson", text, (lesson.id for lesson in self._lessons))
        raise UnknownNameError(f"{error} (in {self.say()}; a lesson can also be named as CLASS@mon3)")

    def is_lesson(self, text: str) -> bool:
        return bool(self._lessons_by_id(text)) or ("@" in text and not self.courses(text))

    def courses(self, text: str) -> list[str]:
        """By id or series, or as WHO/SUBJECT. None at all if the text is neither."""
        names = dict.fromkeys(n for lesson in self._lessons for n in (lesson.source, lesson.series) if n)
        if text in names:
            return [text]
        if found := [name for name in names if fold(name) == fold(text)]:
            return found[:1]
        name, slash, subject = text.partition("/")
        if not slash or "@" in name:
            return []
        who = self.names.resource(name)
        lessons = _of_subject(self._lessons_of(who.id), subject, f"subject of {who.label}")
        series = {lesson.series for lesson in lessons}
        whole = {lesson.id for lesson in self._lessons if lesson.series in series}
        exact = None not in series and whole == {lesson.id for lesson in lessons}
        return list(dict.fromkeys(str(each.series) if exact else each.source for each in lessons))

    def handle(self, id_: str, *, course: bool) -> str:
        """A lesson or a course that has been named, as 2B@mon3/maths or 2B/maths."""
        lesson = next(x for x in self._lessons if id_ in ((x.source, x.series) if course else (x.id,)))
        who = next(iter((*lesson.classes, *lesson.teachers)), None)
        when = "" if course else f"@{self.times.say(lesson.day, lesson.period)}"
        return f"{self.names.short(who)}{when}/{lesson.subject}" if who else id_

    def _lessons_by_id(self, text: str) -> list[LessonView]:
        found = [lesson for lesson in self._lessons if lesson.id.casefold() == text.casefold()]
        return found if len(found) == 1 else [lesson for lesson in found if lesson.id == text]

    def _lesson_at(self, text: str) -> LessonView:
        name, _, rest = text.rpartition("@")
        when, _, subject = rest.partition("/")
        who = self.names.resource(name)
        day, period = self.times.start(when)
        if day not in self._days():
            raise UnknownNameError(f"{text}: {self.times.say(day)} is not in {self.say()}")
        that_day = [lesson for lesson in self._lessons_of(who.id) if lesson.day == day]
        found = [each for each in that_day if each.period <= period < each.period + each.duration]
        if not found:
            starts = sorted({self.times.number(day, lesson.period) for lesson in that_day})
            others = f"its lessons start in {listed(map(str, starts), most=12)}" if starts else "none all day"
            raise UnknownNameError(f"{who.label} has no lesson at {self.times.say(day, period)}: {others}")
        if subject:
            found = _of_subject(found, subject, f"lesson of {who.label} at {when} in")
        found = [lesson for lesson in found if not lesson.cancelled] or found
        if len(found) > 1:
            choices = listed((f'{lesson.subject} ("{lesson.id}")' for lesson in found), most=6)
            raise UnknownNameError(f"{text} fits {choices}: add /SUBJECT, or name the teacher or the id")
        return found[0]

    def _lessons_of(self, who: str) -> list[LessonView]:
        parties = self.names.with_whole_classes(who)
        return [lesson for lesson in self._lessons if any(involves(lesson, party) for party in parties)]

    @cached_property
    def _timetables(self) -> list[TimetableReply]:
        """The base week, or each date for as long as one cycle."""
        if self.first is None or self.last is None:
            return [self.client.timetable(proposal=self.proposal)]
        cycle = 7 * max(day.week for day in self.school.days)
        dates = dates_from(self.first, min((self.last - self.first).days + 1, cycle))
        replies = [self.client.timetable(date, proposal=self.proposal) for date in dates]
        if all(reply.day is None for reply in replies):
            raise InputError(f"there is no school on {say_dates(dates[0], dates[-1])}")
        return replies

    @cached_property
    def _lessons(self) -> list[LessonView]:
        return [lesson for reply in self._timetables for lesson in reply.lessons]

    def _days(self) -> set[int]:
        if self.first is None:
            return set(range(1, len(self.school.days) + 1))
        return {reply.day for reply in self._timetables if reply.day}


def _of_subject(lessons: Sequence[LessonView], subject: str, what: str) -> list[LessonView]:
    """The lessons in the one subject that is called so, or begins so."""
    wanted = fold(subject)
    for fits in (str.__eq__, lambda name, word: name.startswith(word + " "), str.startswith):
        found = [lesson for lesson in lessons if wanted and fits(fold(lesson.subject), wanted)]
        subjects = list(dict.fromkeys(lesson.subject for lesson in found))
        if len(subjects) > 1:
            raise UnknownNameError(f'"{subject}" fits {listed(subjects, most=6)}: name one of them')
        if found:
            return found
    raise unknown(what, subject, (lesson.subject for lesson in lessons))
