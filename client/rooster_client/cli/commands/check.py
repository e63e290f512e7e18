"""`rooster check`: judge a school's file, with no daemon."""

import argparse

from rooster_client.cli.options import Exit, Subparsers, add_command, add_json, add_school_file
from rooster_client.cli.output.report import say_import
from rooster_client.cli.output.text import say_list, say_wrapped
from rooster_client.cli.terminal import print_json, say
from rooster_school.formats.options import ReadOptions
from rooster_school.words import counted

MOST_SHOWN = {True: 20, False: 5}  # of the required rules, and of the wishes


def register(subparsers: Subparsers) -> None:
    parser = add_command(subparsers, "check", _check, "check a school's file against its rules")
    add_school_file(parser)
    parser.add_argument("--all", action="store_true", help="list every violation")
    add_json(parser)


def _check(args: argparse.Namespace) -> Exit:
    from rooster_school.checker import check
    from rooster_school.formats.reading import read_path

    imported = read_path(args.path, ReadOptions.of(args))
    report = check(imported.school)
    broken = [violation for violation in report.violations if violation.required]
    if args.json:
        print_json(report)
        return Exit.NO if broken else Exit.OK
    say_wrapped(imported.school.name, style="bold")
    say_import(imported, tolerated=False)  # that is the list of required rules below
    for required, heading in ((True, "Required rules broken"), (False, "Wishes not met, dearest first")):
        texts = [f"{v.text} (cost {v.cost})" for v in report.violations if v.required == required]
        most = MOST_SHOWN[required]
        if not args.all and len(texts) > most + 1:
            texts[most:] = [f"and {len(texts) - most} more, which --all lists"]
        say_list(heading, texts, "!" if required else "-")
    verdict = (
        f"{counted(len(broken), 'violation')} of required rules" if broken else "No required rule is broken"
    )
    costs = f"Required cost {report.required_cost}, wish cost {report.wish_cost}"
    say()
    say_wrapped(f"{counted(report.lessons, 'lesson')} placed. {verdict}. {costs}.", style="bold")
    return Exit.NO if broken else Exit.OK
