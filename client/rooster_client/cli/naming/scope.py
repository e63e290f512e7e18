"""What a command is about: the base week or some dates, and the lessons and courses found there."""

import argparse
import copy
import datetime as dt
from collections.abc import Sequence
from functools import cached_property

from msgspec import structs

from rooster_client.cli.naming.dates import dates_from, find_date, parse_date, say_date, say_dates
from rooster_client.cli.naming.names import Names, fold, unknown
from rooster_client.cli.naming.times import Times
from rooster_client.client import Client
from rooster_client.messages import LessonView, SchoolReply, TimetableReply
from rooster_school.errors import InputError, UnknownNameError
from rooster_school.words import listed

LONGEST_HOLIDAY = 120  # days


def add_date(parser: argparse.ArgumentParser, default: str = "the base week") -> None:
    text = f"today, tomorrow, mon, next-mon, 14-jan or 2027-01-14; default: {default}"
    parser.add_argument("--on", "--date", metavar="DATE", help=text)


def add_base(parser: argparse.ArgumentParser) -> None:
    text = "without dates: the base week in force on this date; default: the present one"
    parser.add_argument("--base", dest="base_date", metavar="DATE", help=text)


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
    """With no dates, the base week. Timetables are fetched only when a name needs them.

    Periods are those of the first date's base, and names those of any of the dates' bases.
    """

    def __init__(self, client: Client, proposal: str | None = None) -> None:
        self.client, self.proposal = client, proposal
        self.first: dt.date | None = None
        self.last: dt.date | None = None
        self.base: dt.date | None = None  # without dates: picks the base week
        self._use(client.school(current=True))

    def look_at(self, first: dt.date, last: dt.date) -> None:
        self.first, self.last = first, last
        school = self.client.school(first)
        bases = self.client.bases(first).bases if first < last else ()
        later = [
            self.client.school(base.first) for base in bases if base.first and first < base.first <= last
        ]
        resources = {r.id: r for each in (*later, school) for r in each.resources}
        self._use(structs.replace(school, resources=tuple(resources.values())) if later else school)

    def at(self, first: dt.date, last: dt.date) -> "Scope":
        other = copy.copy(self)
        other.look_at(first, last)
        return other

    def _use(self, school: SchoolReply) -> None:
        self.school, self.names = school, Names(school)
        self.times = Times(school.days, self._days, self._weekdays, rotation=school.rotation)
        for fetched in ("_timetables", "_lessons"):
            self.__dict__.pop(fetched, None)

    def read_dates(self, args: argparse.Namespace) -> None:
        """Take the options of `add_date` and, where the command has them, of `add_range`."""
        today = self.school.today
        first, last = range_of(args, today) if hasattr(args, "first") else (None, None)
        if args.on is not None:
            if first:
                raise InputError("give either --on or --from, not both")
            first = parse_date(args.on, today)
            last = last and parse_date(args.last, today, first)
        base = getattr(args, "base_date", None)
        if first or last:
            if base is not None:
                raise InputError("--base picks a base week, so it does not go with dates")
            first, last = first or today, last or first or today
            if last < first:
                raise InputError(f"the dates run backwards: from {say_dates(first, last)}")
            self.look_at(first, last)
        elif base is not None:
            self.use_base(parse_date(base, today))

    def use_base(self, date: dt.date) -> None:
        self.first, self.last, self.base = None, None, date
        self._use(self.client.school(date))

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
        if self.base is not None:
            raise InputError("this needs a date, and --base picks a base week: use --on")
        if self.first is None:
            for days in (7, LONGEST_HOLIDAY):
                coming = self.client.dates(self.school.today, self.school.today + dt.timedelta(days)).dates
                if date := next((each.date for each in coming if each.day), None):
                    break
            self.look_at(date or self.school.today, date or self.school.today)
        return self.first or self.school.today

    def week_of(self, date: dt.date) -> list[dt.date]:
        """Its seven dates. Some schools' weeks begin on Saturday or Sunday."""
        weekdays = [day.weekday for day in self.school.days]
        first = weekdays[0] if weekdays[0] > max(5, min(weekdays)) and not self.school.rotation else 1
        return dates_from(date - dt.timedelta(min((date.isoweekday() - first) % 7, date.toordinal() - 1)), 7)

    def whole_week(self) -> "Scope":
        """The dates of the first date's week that have its base."""
        if self.first is None:
            return self
        week = self.week_of(self.first)
        dates = self.client.dates(week[0], week[-1]).dates
        own = [each.date for each in dates if each.base == dates[week.index(self.first)].base]
        return self.at(own[0], own[-1])

    def say(self) -> str:
        if self.first and self.last:
            return say_dates(self.first, self.last)
        return f"the base week of {say_date(self.base)}" if self.base else "the base week"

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
            return [self.client.timetable(proposal=self.proposal, base=self.base)]
        cycle = 7 * max(day.week + self.school.rotation for day in self.school.days)
        dates = dates_from(self.first, min((self.last - self.first).days + 1, cycle))
        replies = [self.client.timetable(date, proposal=self.proposal) for date in dates]
        if all(reply.day is None for reply in replies):
            raise InputError(f"there is no school on {say_dates(dates[0], dates[-1])}")
        return replies

    @cached_property
    def _lessons(self) -> list[LessonView]:
        return [lesson for reply in self._timetables for lesson in reply.lessons]

    def _weekdays(self) -> dict[int, int]:
        """The weekday on which each day of the cycle first falls among the dates."""
        dates = dates_from(self.first, len(self._timetables)) if self.first else []
        days = [
            (reply.day, date.isoweekday())
            for date, reply in zip(dates, self._timetables if dates else (), strict=True)
        ]
        return {day: weekday for day, weekday in reversed(days) if day}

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
