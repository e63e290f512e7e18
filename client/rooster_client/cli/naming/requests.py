"""Requests from their words. A command such as `block` and the option `--block` take the same ones."""

import argparse
from collections.abc import Callable, Sequence
from typing import Any

from msgspec import Struct, structs

from rooster_client.cli.naming.names import fold
from rooster_client.cli.naming.scope import Scope
from rooster_client.cli.naming.times import Time
from rooster_school.adjustment.requests import (
    ALL_CLASSES,
    Absent,
    AnyRequest,
    Block,
    Change,
    Cover,
    Drop,
    Event,
    Fix,
    Hold,
    Merge,
    Move,
    Note,
    Replace,
    Room,
    Supply,
)
from rooster_school.errors import InputError
from rooster_school.words import listed

Words = Sequence[str]


class Target(Struct, frozen=True):
    who: str | None = None
    lesson: str | None = None
    course: str | None = None


def _targets(scope: Scope, text: str) -> list[Target]:
    if not scope.names.matches(text):
        if scope.is_lesson(text):
            return [Target(lesson=scope.lesson(text).id)]
        if courses := scope.courses(text):
            return [Target(course=course) for course in courses]
    return [Target(who=scope.names.resource(text).id)]


def _whole_days(scope: Scope, words: Words) -> list[int | None]:
    times = [scope.times.parse(word) for word in words[1:]]
    for word, time in zip(words[1:], times, strict=True):
        if time.periods:
            raise InputError(f'"{word}" must be a whole day; one lesson is named as {words[0]}@{word}')
    return [time.day for time in times] or [None]


def _absent(scope: Scope, words: Words) -> list[AnyRequest]:
    requests: list[AnyRequest] = []
    for word in words:
        name, at, periods = word.rpartition("@")
        if at and not scope.names.matches(word):
            requests.append(Absent(scope.names.resource(name).id, scope.times.periods(periods)))
        else:
            requests.append(Absent(scope.names.resource(word).id))
    return requests


def _block(scope: Scope, words: Words) -> list[AnyRequest]:
    times = [scope.times.parse(word) for word in words[1:]]
    if not times and scope.first is None:
        raise InputError(f"say when {words[0]} is blocked, such as `{words[0]} mon1-2`")
    return [
        Block(target.who, target.lesson, target.course, time.day, time.periods)
        for target in _targets(scope, words[0])
        for time in times or [Time(None, None)]
    ]


def _fix(scope: Scope, words: Words) -> list[AnyRequest]:
    days = _whole_days(scope, words)
    return [Fix(t.who, t.lesson, t.course, day) for t in _targets(scope, words[0]) for day in days]


def _change(scope: Scope, words: Words) -> list[AnyRequest]:
    target, *others = _targets(scope, words[0])
    if others:
        courses = listed((f'"{each.course}"' for each in (target, *others)), most=6)
        raise InputError(f"{words[0]} fits the courses {courses}: name one of them, or a lesson")
    return [Change(target.who, target.lesson, target.course, day) for day in _whole_days(scope, words)]


def move(scope: Scope, words: Words) -> Move:
    return Move(scope.lesson(words[0]).id, *scope.times.start(words[1]))


def room(scope: Scope, words: Words) -> Room:
    return Room(scope.lesson(words[0]).id, scope.names.resource(words[1], "room").id)


def _cover(scope: Scope, words: Words) -> list[AnyRequest]:
    return [Cover(scope.lesson(words[0]).id, scope.names.resource(words[1], "teacher").id)]


def attendee(scope: Scope, text: str) -> str:
    if fold(text) in (ALL_CLASSES, "all") and not scope.names.matches(text):
        return ALL_CLASSES
    return scope.names.resource_or_group(text)


def outsider(scope: Scope, name: str) -> str:
    """The teacher who has exactly this name, or else the name itself."""
    found = scope.names.matches(name, "teacher")
    return found[0].id if len(found) == 1 else name.strip()


def _event(scope: Scope, words: Words) -> list[AnyRequest]:
    if len(words) < 2:
        raise InputError(f"say who attends {words[0]}")
    return [Event(words[0], tuple(attendee(scope, word) for word in words[1:]))]


def _merge(scope: Scope, words: Words) -> list[AnyRequest]:
    return [Merge(scope.lesson(words[0]).id, scope.lesson(words[1]).id)]


def _replace(scope: Scope, words: Words) -> list[AnyRequest]:
    who, by = (scope.names.resource(word, "teacher").id for word in words)
    return [Replace(who, by)]


class Form(Struct, frozen=True):
    kind: type[AnyRequest]
    words: tuple[str, ...]
    more: bool  # the last word may be repeated
    summary: str
    read: Callable[[Scope, Words], list[AnyRequest]]


FORMS = {
    "absent": Form(Absent, ("WHO", "WHO"), True, "they are away; WHO@5- for some periods", _absent),
    "block": Form(Block, ("WHAT", "TIME"), True, "keep it out of these times", _block),
    "fix": Form(Fix, ("WHAT", "DAY"), True, "keep it as it is", _fix),
    "change": Form(Change, ("WHAT", "DAY"), True, "make it come out different", _change),
    "move": Form(Move, ("LESSON", "TIME"), False, "start it then", lambda s, w: [move(s, w)]),
    "room": Form(Room, ("LESSON", "ROOM"), False, "put it in that room", lambda s, w: [room(s, w)]),
    "substitute": Form(Cover, ("LESSON", "WHO"), False, "this teacher covers it", _cover),
    "drop": Form(Drop, ("LESSON",), False, "do not hold it", lambda s, w: [Drop(s.lesson(w[0]).id)]),
    "hold": Form(
        Hold, ("LESSON",), False, "hold it, one way or another", lambda s, w: [Hold(s.lesson(w[0]).id)]
    ),
    "event": Form(Event, ("TITLE", "WHO"), True, "they are at it all day", _event),
    "merge": Form(Merge, ("LESSON", "OTHER"), False, "its pupils join the other", _merge),
    "supply": Form(
        Supply, ("NAME",), False, "book this outside teacher", lambda s, w: [Supply(outsider(s, w[0]))]
    ),
    "replace": Form(Replace, ("WHO", "TEACHER"), False, "the teacher takes their lessons", _replace),
    "note": Form(Note, ("TEXT",), False, "for the whole school", lambda _, w: [Note(w[0])]),
}


class _Collect(argparse.Action):
    """Keeps the requests in the order in which they were typed, as a conflict cites them by position."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: str | None = None) -> None:
        namespace.requests = [*namespace.requests, (self.const, values)]


def add_requests(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("requests, freely combined")
    for name, form in FORMS.items():
        group.add_argument(
            f"--{name}",
            action=_Collect,
            dest="requests",
            default=[],
            const=name,
            nargs="+" if form.more else len(form.words),
            metavar=form.words,
            help=form.summary,
        )


def requests_of(scope: Scope, typed: Sequence[tuple[str, Words]]) -> list[AnyRequest]:
    return list(dict.fromkeys(request for name, words in typed for request in FORMS[name].read(scope, words)))


def as_typed(scope: Scope, request: AnyRequest) -> str:
    """A request as it was understood, in the form in which it could be typed. Never an absence's reason."""
    fields = structs.asdict(request)
    periods = fields.get("periods") or ([fields["period"]] if "period" in fields else [])
    when = scope.times.say(fields["day"]) if fields.get("day") else ""
    names = [f'"{fields[key]}"' for key in ("title", "text") if key in fields]
    lessons = (key for key in ("lesson", "into", "course") if fields.get(key))
    names += [scope.handle(fields[key], course=key == "course") for key in lessons]
    if isinstance(request, Event):
        names += scope.names.labels((*request.who, *request.rooms))
    else:
        names += [scope.names.label(fields[key]) for key in ("who", "by", "room") if fields.get(key)]
    words = [str(request.__struct_config__.tag), *names, when + scope.times.runs(periods)]
    return " ".join(filter(None, words))
