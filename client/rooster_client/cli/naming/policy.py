"""The options that say what makes one answer better than another, and how long to look."""

import argparse
from typing import get_args

import msgspec

from rooster_client.cli.naming.names import fold, unknown
from rooster_client.cli.naming.scope import Scope
from rooster_client.cli.options import seconds, whole_number
from rooster_school.adjustment.policy import PRESETS, Policy, Preset, Term
from rooster_school.errors import InputError

PRESET_NAMES = {preset.replace("_", "-"): preset for preset in PRESETS}


def add_preset(parser: "argparse._ActionsContainer") -> None:
    parser.add_argument("--preset", choices=list(PRESET_NAMES), help="a named policy")


def preset_of(args: argparse.Namespace) -> Preset | None:
    return PRESET_NAMES.get(args.preset)


def add_policy(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("policy, over the school's own")
    add = group.add_argument
    add_preset(group)
    switch = argparse.BooleanOptionalAction
    add("--cover", action=switch, help="find substitutes")
    add("--may-drop", action=switch, help="let lessons be dropped")
    add("--send-home", action=switch, help="only the first or last ones of a class with a hole")
    add("--never-alone", action=switch, help="leave no class in school without a teacher")
    add("--keep-hours", action=switch, help="ask nobody in early; off for the base week unless given")
    add("--catch-up", action=switch, help="move what a class misses to the rest of its day")
    add("--makeshift-rooms", action=switch, help="an ordinary room will do for a closed lab or gym")
    add("--notice", type=whole_number(0), metavar="MINUTES", help="to tell a class that it starts later")
    add("--max-idle", action="append", metavar="[CLASS=]N", help="at most N idle periods a day")
    add("--core", metavar="PERIODS", help="every class has lessons then, such as 2-6")
    add("--freeze", action="append", metavar="WHO", help="move no lesson of this person, class or group")
    add("--never-ask", action="append", metavar="TEACHER", help="never a substitute")
    add("--cover-cap", type=whole_number(0), metavar="N", help="periods of cover for one teacher in a day")
    add("--weekly-cap", type=whole_number(0), metavar="N", help="and in a week")
    add("--ask-early", type=whole_number(0), metavar="N", help="a substitute may come N periods early")
    add("--weight", action="append", metavar="TERM=N", help="change one weight, such as moved=1")
    add("--policy", metavar="JSON", help="a policy as in the protocol; the options above go over it")
    add("--time-limit", type=seconds, metavar="SECONDS", help="then take the best so far")


def policy_of(args: argparse.Namespace, scope: Scope) -> Policy:
    try:
        under = msgspec.json.decode(args.policy or "{}", type=Policy)
    except (msgspec.DecodeError, UnicodeError) as error:
        raise InputError(f"--policy: {error}") from None
    if scope.first is None:  # usual hours are what a designer sets out to change
        under = under.over(Policy(keep_hours=False))
    usual = under.over(scope.school.policy)
    frozen = [scope.names.resource_or_group(name) for name in args.freeze or ()]
    never_ask = [scope.names.resource(name, "teacher").id for name in args.never_ask or ()]
    return Policy(
        preset=preset_of(args),
        weights=(usual.weights or {}) | dict(map(_weight, args.weight)) if args.weight else None,
        keep_hours=args.keep_hours,
        cover=args.cover,
        drop=args.may_drop,
        send_home=args.send_home,
        never_alone=args.never_alone,
        max_idle=_max_idle(args.max_idle, scope) if args.max_idle else None,
        core_periods=scope.times.periods(args.core) if args.core is not None else None,
        frozen=(*(usual.frozen or ()), *frozen) if frozen else None,
        never_ask=(*(usual.never_ask or ()), *never_ask) if never_ask else None,
        cover_cap=args.cover_cap,
        weekly_cover_cap=args.weekly_cap,
        ask_early=args.ask_early,
        catch_up=args.catch_up,
        makeshift_rooms=args.makeshift_rooms,
        notice=args.notice,
    ).over(under)


def _weight(text: str) -> tuple[Term, int]:
    name, _, number = text.partition("=")
    terms: tuple[Term, ...] = get_args(Term)
    for term in terms:
        if term == fold(name).replace("-", "_"):
            return term, _amount(number, f"--weight {text}")
    raise unknown("term", name, terms)


def _max_idle(texts: list[str], scope: Scope) -> int | dict[str, int]:
    everyone: int | None = None
    named = {}
    for text in texts:
        name, _, number = text.rpartition("=")
        amount = _amount(number, f"--max-idle {text}")
        if name:
            named[scope.names.resource(name).id] = amount
        else:
            everyone = amount
    if everyone is None:
        return named
    return (
        {r.id: everyone for r in scope.school.resources if r.kind == "class"} | named if named else everyone
    )


def _amount(text: str, option: str) -> int:
    try:
        return whole_number(0)(text)
    except argparse.ArgumentTypeError as error:
        raise InputError(f"{option}: {error}") from None
