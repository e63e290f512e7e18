"""`rooster init`, `convert` and `export`: files in, and files out."""

import argparse
import datetime as dt
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from rooster_client.cli.options import (
    Subparsers,
    add_command,
    add_connection,
    add_json,
    add_school_file,
    connect,
)
from rooster_client.cli.terminal import print_json, say, warn
from rooster_client.client import Client
from rooster_school.errors import InputError

if TYPE_CHECKING:
    from rooster_school.publish.tables import Table

_BASE_FORMATS = ("json", "xlsx", "csv", "xhstt", "untis", "fet")
_TABLE_FORMATS = ("html", "xlsx", "csv")
_KINDS = {"classes": "class", "teachers": "teacher", "rooms": "room", "students": "student"}
_CALENDAR_DAYS = 28


def register(subparsers: Subparsers) -> None:
    parser = add_command(subparsers, "init", _init, "write an example school to edit")
    parser.add_argument(
        "path",
        metavar="PATH",
        type=Path,
        nargs="?",
        default=Path("school.xlsx"),
        help="a workbook, or a folder for CSV files (default: school.xlsx)",
    )
    parser.add_argument(
        "--curriculum", action="store_true", help="a curriculum to build from, not a timetable"
    )

    parser = add_command(
        subparsers, "convert", _convert, "report what a school's file holds, and write it in another format"
    )
    add_school_file(parser)
    parser.add_argument("target", metavar="OUT", type=Path, nargs="?", help="without it, only the report")
    parser.add_argument("-o", "--output", metavar="OUT", type=Path, help="the same as OUT")
    parser.add_argument("--format", choices=_BASE_FORMATS, help="of OUT (default: by its extension)")
    add_json(parser)

    parser = add_command(
        subparsers, "export", _export, "write the changes, week grids, a calendar or the base to a file"
    )
    parser.add_argument(
        "what",
        choices=tuple(_EXPORTS),
        help="a day's changes; week grids; iCalendar; the base timetable; the changes as Untis's GPU014",
    )
    parser.add_argument(
        "who",
        metavar="WHO",
        nargs="*",
        help="for changes: pupils or staff; for week: names, or classes, teachers, rooms or students; "
        "for calendar: one name",
    )
    parser.add_argument(
        "-o", "--output", metavar="OUT", type=Path, required=True, help="the file; - for standard output"
    )
    parser.add_argument("--format", choices=("html", *_BASE_FORMATS), help="default: by OUT's extension")
    parser.add_argument(
        "--on",
        "--date",
        "--from",
        dest="date",
        metavar="DATE",
        help="default: today; for week and base: the newest base",
    )
    parser.add_argument("--to", metavar="DATE", help="for calendar (default: four weeks) and gpu014")
    parser.add_argument("--encoding", metavar="NAME", default="utf-8", help="of Untis files, such as cp1252")
    add_connection(parser)


def _init(args: argparse.Namespace) -> None:
    import shlex

    from rooster_school.formats.sheets.example import example
    from rooster_school.formats.writing import format_of, write_tables

    path, format = args.path, format_of(args.path)
    if format not in ("xlsx", "csv"):
        raise InputError(f"{path}: the example is a workbook (.xlsx), a folder of CSV files or one .csv file")
    if path.exists() and not (path.is_dir() and not any(path.iterdir())):
        raise InputError(f"{path} already exists, and is left as it is: name another path")
    if args.curriculum and path.suffix.lower() == ".csv":
        raise InputError("a curriculum takes several tables: name a workbook (.xlsx) or a folder")
    write_tables(example(curriculum=args.curriculum), path, format)
    quoted = shlex.quote(str(path))
    needed = "curriculum" if args.curriculum else "timetable"
    say(f"Wrote {path}. Put your own school in it; only the {needed} is needed. Then:")
    say(f"  rooster convert {quoted}")
    say(
        f"  rooster build {quoted} -o school.json"
        if args.curriculum
        else f"  rooster absent Visser --on next-mon --school {quoted}"
    )


def _convert(args: argparse.Namespace) -> None:
    from rooster_client.cli.output.report import say_import
    from rooster_client.cli.output.text import say_list
    from rooster_school.formats.detect import detect
    from rooster_school.formats.reading import gather, read_files, say_contents
    from rooster_school.formats.writing import format_of, write_path

    if args.target and args.output:
        raise InputError("name the file to write once: as OUT, or with -o")
    target: Path | None = args.target or args.output
    if target:
        format_of(target, args.format)
        if target.resolve() == args.path.resolve():
            raise InputError(f"{target} is the file to read, and is left as it is: name another")
    files = gather(args.path)
    imported = read_files(files, solution=args.solution, encoding=args.encoding)
    found, own = detect(files)
    original = next(iter(own.values())) if found == "xhstt" and not args.encoding else None
    losses = write_path(imported.school, target, format=args.format, original=original) if target else []
    if args.json:
        report = {key: getattr(imported, key) for key in ("read", "assumed", "tolerated", "unsupported")}
        print_json({"school": imported.school.name, **report, "left_out": losses})
        return
    say(f"{imported.school.name}: {say_contents(imported.school)}.")
    say_import(imported)
    say_list(f"Left out of {target}", losses)
    if target:
        say()
        say(f"Wrote {target}.")


def _export(args: argparse.Namespace) -> None:
    unused = {
        "WHO": args.who and args.what in ("base", "gpu014"),
        "--to": args.to and args.what not in ("calendar", "gpu014"),
        "--format": args.format and args.what in ("calendar", "gpu014"),
    }
    for option in (option for option, given in unused.items() if given):
        raise InputError(f"`rooster export {args.what}` takes no {option}")
    if args.school and args.output.resolve() == args.school.resolve():
        raise InputError(f"{args.output} is the school's own file, and is left as it is: name another")
    if args.what in ("changes", "week"):
        _table_format(args)
    with connect(args) as client:
        _EXPORTS[args.what](client, args)
    if str(args.output) != "-":
        warn(f"Wrote {args.output}.")


def _dates(client: Client, args: argparse.Namespace, days: int = 1) -> tuple[dt.date, dt.date]:
    from rooster_client.cli.naming.dates import dates_from, parse_date

    today = client.status().today
    first = parse_date(args.date or "today", today)
    return first, parse_date(args.to, today, first) if args.to else dates_from(first, days)[-1]


def _changes(client: Client, args: argparse.Namespace) -> None:
    from rooster_client.cli.naming.dates import say_date
    from rooster_client.publishing.notices import changes

    date, _ = _dates(client, args)
    school = client.school(date)
    lists = {table.name.lower(): table for table in changes(school, client.timetable(date).changes)}
    wanted = list(dict.fromkeys(word.lower() for word in args.who)) or list(lists)
    if not set(wanted) <= set(lists):
        raise InputError("the changes are for pupils or for staff; without a word, for both")
    tables = [lists[word] for word in wanted]
    if _table_format(args) != "html":  # a page has the date in its title
        tables = [table.with_first_column("Date", date.isoformat()) for table in tables]
    _put_tables(args, f"Changes for {say_date(date)}", school.name, tables, grids=False)


def _week(client: Client, args: argparse.Namespace) -> None:
    from rooster_client.cli.naming.dates import dates_from, monday_of, say_date
    from rooster_client.cli.naming.names import Names
    from rooster_client.publishing.notices import grids

    if args.date:
        date, _ = _dates(client, args)
        school, title = client.school(date), f"Week of {say_date(monday_of(date))}"
        replies = [client.timetable(each) for each in dates_from(monday_of(date), 7)]
        days = [reply.day for reply in replies if reply.day]
    else:
        school, title, replies = client.school(), "Timetable", [client.timetable()]
        days = list(range(1, len(school.days) + 1))
    names, subjects = Names(school), []
    for word in args.who or ("classes", "teachers", "rooms"):
        kind = _KINDS.get(word.lower())
        subjects += [r for r in school.resources if r.kind == kind] if kind else [names.resource(word)]
    tables = grids(school, [lesson for reply in replies for lesson in reply.lessons], subjects, days)
    if not tables:
        raise InputError("there are no lessons to show for that week")
    _put_tables(args, title, school.name, tables, grids=True)


def _calendar(client: Client, args: argparse.Namespace) -> None:
    from rooster_client.cli.naming.names import Names
    from rooster_client.publishing.calendars import NO_BELLS, calendar

    if not args.who:
        raise InputError("say whose calendar: a teacher, class, student or room")
    school = client.school()
    who = Names(school).resource(" ".join(args.who))
    _put(args, calendar(client, who.id, *_dates(client, args, _CALENDAR_DAYS)))
    if not any(period.start for day in school.days for period in day.periods):
        warn(f"{NO_BELLS} `rooster calendar --help` tells how to set them.")


def _base(client: Client, args: argparse.Namespace) -> None:
    import tempfile

    from rooster_school.formats import native
    from rooster_school.formats.writing import write_path

    school = native.loads(client.export(_dates(client, args)[0] if args.date else None).content)
    if args.format == "html":
        raise InputError("for a page, use `rooster export week`")
    if str(args.output) == "-":
        with tempfile.NamedTemporaryFile(suffix=".json") as file:
            losses = write_path(school, file.name, format=args.format, encoding=args.encoding)
            _put(args, Path(file.name).read_bytes())
    else:
        losses = write_path(school, args.output, format=args.format, encoding=args.encoding)
    for sentence in losses:
        warn(sentence)


def _gpu014(client: Client, args: argparse.Namespace) -> None:
    from rooster_client.publishing.untis import substitutions

    _put(args, substitutions(client, *_dates(client, args), args.encoding))


_EXPORTS = {"changes": _changes, "week": _week, "calendar": _calendar, "base": _base, "gpu014": _gpu014}


def _table_format(args: argparse.Namespace) -> str:
    suffix = "csv" if str(args.output) == "-" else args.output.suffix.lower().lstrip(".")
    format: str = args.format or {"htm": "html"}.get(suffix, suffix)
    if format not in _TABLE_FORMATS:
        raise InputError(f"{args.output}: `rooster export {args.what}` writes .html, .xlsx or .csv")
    return format


def _put_tables(
    args: argparse.Namespace, title: str, school: str, tables: Sequence["Table"], *, grids: bool
) -> None:
    from rooster_school.publish.page import as_page
    from rooster_school.publish.tables import as_csv, as_xlsx, stacked

    match _table_format(args):
        case "html":
            _put(args, as_page(title, school, tables, grids=grids))
        case "xlsx":
            _put(args, as_xlsx(tables))
        case _:
            _put(args, as_csv(stacked(tables, "For") if grids or tables[1:] else tables[0]))


def _put(args: argparse.Namespace, data: bytes) -> None:
    from rooster_school.formats.writing import write_file

    if str(args.output) != "-":
        write_file(args.output, data)
    elif sys.stdout.isatty():
        raise InputError("a file is not written to a terminal: redirect it, or name it with -o")
    else:
        sys.stdout.buffer.write(data)
