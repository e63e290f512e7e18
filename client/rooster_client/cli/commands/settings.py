"""`rooster settings`: the school's policy, marks, groups, outside teachers and break duties."""

import argparse
from collections.abc import Iterator

import msgspec
from msgspec import structs

from rooster_client.cli.naming.names import fold, unknown
from rooster_client.cli.naming.policy import add_preset, preset_of
from rooster_client.cli.naming.requests import outsider
from rooster_client.cli.naming.scope import Scope
from rooster_client.cli.options import (
    Subparsers,
    add_author,
    add_command,
    add_connection,
    add_json,
    author_of,
    connect,
    whole_number,
)
from rooster_client.cli.output.text import say_table
from rooster_client.cli.terminal import print_json, say
from rooster_client.settings import BreakDuty, Settings, Teacher
from rooster_school.adjustment.policy import Cap, Policy
from rooster_school.errors import InputError

MARKS = {"standby": "Standby", "duties": "Duties", "no_cover": "No cover"}


def register(subparsers: Subparsers) -> None:
    parser = add_command(subparsers, "settings", _settings, "show or change the school's policy and lists")
    add = parser.add_argument
    add("--name", help="the school's")
    add("--language", metavar="CODE", help="of the board, lists and mail, such as en, nl or de")
    add_preset(parser)
    marked = {"action": "extend", "nargs": "+", "default": [], "metavar": "NAME"}
    for option, name, text in (
        ("--standby", "standby", "subjects or classes whose teachers are free, and asked first"),
        ("--duty", "duties", "subjects or classes that need cover, and cancel nothing"),
        ("--no-cover", "no_cover", "subjects, classes or groups for which no substitute is sought"),
    ):
        add(option, dest=name, help=text, **marked)  # type: ignore[arg-type]
    add("--cover-cap", type=whole_number(0), metavar="N", help="periods of cover for one teacher in a day")
    add("--weekly-cap", type=whole_number(0), metavar="N", help="and in a week")
    repeated = {"action": "append", "default": []}
    for option, words, count, text in (
        ("--cap", ("TEACHER", "DAY", "WEEK"), 3, "one teacher's own caps"),
        ("--group", ("NAME", "WHO"), "+", "name a group, such as the juniors"),
        ("--outside", ("NAME", "SUBJECT"), "+", "keep an outside teacher on the list"),
        ("--email", ("TEACHER", "ADDRESS"), 2, "where their mail goes"),
        (
            "--break-duty",
            ("PLACE", "TEACHER", "TIME"),
            3,
            "in the break after that period; mon0 is before school",
        ),
    ):
        add(option, nargs=count, metavar=words, help=text, **repeated)  # type: ignore[arg-type]
    add(
        "--remove", action="append", default=[], metavar="NAME", help="a mark, group, teacher or duty's place"
    )
    add("--policy", metavar="JSON", help="a policy as in the protocol, in place of the one that is set")
    add_author(parser)
    add_json(parser)
    add_connection(parser, private=False)


def _settings(args: argparse.Namespace) -> None:
    with connect(args) as client:
        scope, reply = Scope(client), client.settings()
        settings = reply.settings
        for name in args.remove:
            settings = _without(scope, settings, name)
        settings = _changed(args, scope, settings)
        is_changed = settings != reply.settings
        if is_changed:
            reply = client.settings(settings, by=author_of(args))
        rows = list(_rows(scope, reply.settings))
    if args.json:
        print_json(reply)
        return
    say_table(rows) if rows else say("Nothing is set.")
    if is_changed:
        say(f"Saved as revision {reply.revision}.")


def _changed(args: argparse.Namespace, scope: Scope, settings: Settings) -> Settings:
    groups, teachers = dict(settings.groups), dict(settings.teachers)
    for name, *members in args.group:
        groups[name] = tuple(scope.names.resource(member).id for member in members)
    for name, *subjects in args.outside:
        who = outsider(scope, name)
        teachers[who] = structs.replace(teachers.get(who, Teacher()), outside=True, subjects=tuple(subjects))
    for name, address in args.email:
        who = name if name in teachers else scope.names.resource(name, "teacher").id
        teachers[who] = structs.replace(teachers.get(who, Teacher()), email=address)
    duties = (_break_duty(scope, *words) for words in args.break_duty)
    return Settings(
        name=args.name or settings.name,
        language=args.language or settings.language,
        policy=_policy(args, scope, settings.policy, groups),
        groups=groups,
        teachers=teachers,
        break_duties=tuple({duty.id: duty for duty in (*settings.break_duties, *duties)}.values()),
    )


def _policy(
    args: argparse.Namespace, scope: Scope, policy: Policy, groups: dict[str, tuple[str, ...]]
) -> Policy:
    try:
        policy = policy if args.policy is None else msgspec.json.decode(args.policy, type=Policy)
        own = {
            scope.names.resource(name, "teacher").id: Cap(whole_number(0)(day), whole_number(0)(week))
            for name, day, week in args.cap
        }
    except (msgspec.DecodeError, UnicodeError) as error:
        raise InputError(f"--policy: {error}") from None
    except argparse.ArgumentTypeError as error:
        raise InputError(f"--cap: {error}") from None
    given = {
        "preset": preset_of(args),
        "cover_cap": args.cover_cap,
        "weekly_cover_cap": args.weekly_cap,
        "teacher_caps": (policy.teacher_caps or {}) | own or None,
    }
    for mark in MARKS:
        names = (name if name in groups else _marked(scope, name) for name in getattr(args, mark))
        given[mark] = tuple(dict.fromkeys([*(getattr(policy, mark) or ()), *names])) or None
    return structs.replace(policy, **{field: value for field, value in given.items() if value is not None})


def _marked(scope: Scope, text: str) -> str:
    """A subject, a group or a class."""
    known = [*scope.school.subjects, *scope.school.groups]
    if found := [name for name in known if name == text] or [
        name for name in known if fold(name) == fold(text)
    ]:
        return found[0]
    if classes := scope.names.matches(text, "class"):
        return classes[0].id
    classes = [resource for resource in scope.school.resources if resource.kind == "class"]
    raise unknown("subject, class or group", text, [*known, *(resource.label for resource in classes)])


def _break_duty(scope: Scope, place: str, teacher: str, time: str) -> BreakDuty:
    who = scope.names.resource(teacher, "teacher").id
    before_school = time.endswith("0") and not time[-2:].isdecimal()
    if before_school and (day := scope.times.parse(time[:-1]).day) and 0 not in scope.times.numbers(day):
        return BreakDuty(place, day, 0, who)
    return BreakDuty(place, *scope.times.start(time), who)


def _without(scope: Scope, settings: Settings, name: str) -> Settings:
    def stays(id: str) -> bool:
        return fold(name) not in (fold(id), fold(scope.names.label(id)))

    policy = settings.policy
    marks = {mark: tuple(filter(stays, getattr(policy, mark) or ())) or None for mark in MARKS}
    caps = {who: cap for who, cap in (policy.teacher_caps or {}).items() if stays(who)}
    left = structs.replace(
        settings,
        policy=structs.replace(policy, teacher_caps=caps or None, **marks),
        groups={group: members for group, members in settings.groups.items() if stays(group)},
        teachers={who: teacher for who, teacher in settings.teachers.items() if stays(who)},
        break_duties=tuple(duty for duty in settings.break_duties if stays(duty.place) and stays(duty.who)),
    )
    if left == settings:
        raise InputError(f'the settings have nothing that is called "{name}"')
    return left


def _rows(scope: Scope, settings: Settings) -> Iterator[tuple[str, str]]:
    names, policy = scope.names, settings.policy
    yield from (
        (key, value) for key, value in (("Name", settings.name), ("Language", settings.language)) if value
    )
    for field, value in structs.asdict(policy).items():
        if field in MARKS and value:
            yield MARKS[field], ", ".join(names.labels(value))
        elif value is not None:
            yield "Policy", f"{field} = {msgspec.json.encode(value).decode()}"
    for group, members in settings.groups.items():
        yield "Group", f"{group}: {', '.join(names.labels(members))}"
    for who, teacher in settings.teachers.items():
        facts = ", ".join(filter(None, (names.label(who), teacher.email, *teacher.subjects)))
        yield "Outside teacher" if teacher.outside else "Teacher", facts
    for duty in settings.break_duties:
        when = f"{'after' if duty.after else 'before'} {scope.times.say(duty.day, duty.after)}"
        yield "Break duty", f"{duty.place}, {when}: {names.label(duty.who)}"
