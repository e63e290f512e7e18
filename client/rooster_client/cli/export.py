"""`rooster export`: what the daemon has published, as a file."""

import argparse
import datetime as dt
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from msgspec import structs

from rooster_client.cli.options import Subparsers, add_command, add_connection, connect
from rooster_client.cli.terminal import warn
from rooster_client.client import Client
from rooster_school.errors import InputError, UnknownNameError
from rooster_school.formats.options import ReadOptions
from rooster_school.language import catalogue, speaking, tr
from rooster_school.language.catalogues import codes
from rooster_school.model import Kind, Resource

if TYPE_CHECKING:
    from rooster_client.publishing.days import PublishedDay
    from rooster_client.publishing.papers import Paper

BASE_FORMATS = ("json", "xlsx", "csv", "xhstt", "untis", "fet")
_TABLE_FORMATS = ("html", "xlsx", "csv")
_KINDS = {"classes": "class", "teachers": "teacher", "rooms": "room", "students": "student"}
_CALENDAR_DAYS = 28


def register(subparsers: Subparsers) -> None:
    parser = add_command(
        subparsers, "export", _export, "write lists, cover slips, statements, calendars or the base to a file"
    )
    parser.add_argument(
        "what",
        choices=tuple(_EXPORTS),
        help="a day's changes; its cover slips; a month's cover for each teacher; week grids; iCalendar; "
        "the base timetable; the changes as Untis's GPU014",
    )
    parser.add_argument(
        "who",
        metavar="WHO",
        nargs="*",
        help="for changes: pupils or staff; for week: names, or classes, teachers, rooms or students; "
        "for calendar and statement: one name",
    )
    parser.add_argument(
        "-o", "--output", metavar="OUT", type=Path, required=True, help="the file; - for standard output"
    )
    parser.add_argument("--format", choices=("html", *BASE_FORMATS), help="default: by OUT's extension")
    parser.add_argument(
        "--on",
        "--date",
        "--from",
        dest="date",
        metavar="DATE",
        help="default: today; for week and base: the base now in force",
    )
    parser.add_argument("--to", metavar="DATE", help="for calendar (default: four weeks) and gpu014")
    parser.add_argument(
        "--encoding",
        metavar="NAME",
        default="utf-8",
        help="of Untis files, such as cp1252, and of --school's files that are not UTF-8",
    )
    parser.add_argument(
        "--language", metavar="CODE", help="en, nl, de or one that you added (default: the school's)"
    )
    add_connection(parser, encoding=False)
    parser.set_defaults(reading=_reading_options)


def _reading_options(args: argparse.Namespace) -> ReadOptions:
    """`--encoding` is first of all that of the output."""
    is_the_schools = args.school and not args.encoding.lower().startswith("utf")
    return structs.replace(ReadOptions.of(args), encoding=args.encoding if is_the_schools else None)


def _export(args: argparse.Namespace) -> None:
    unused = {
        "WHO": args.who and args.what in ("slips", "base", "gpu014"),
        "--to": args.to and args.what not in ("calendar", "gpu014"),
        "--format": args.format and args.what in ("calendar", "gpu014"),
    }
    for option in (option for option, given in unused.items() if given):
        raise InputError(f"`rooster export {args.what}` takes no {option}")
    if args.school and args.output.resolve() == args.school.resolve():
        raise InputError(f"{args.output} is the school's own file, and is left as it is: name another")
    if args.what in ("changes", "slips", "statement", "week"):
        _table_format(args)
    if args.language:
        catalogue(args.language)
    with connect(args) as client, speaking(args.language or _school_language(client)):
        _EXPORTS[args.what](client, args)
    if str(args.output) != "-":
        warn(f"Wrote {args.output}.")


def _school_language(client: Client) -> str | None:
    """English, if only the daemon's computer has its catalogue."""
    language = client.status().language
    return language if language in codes() else None


def _dates(client: Client, args: argparse.Namespace, days: int = 1) -> tuple[dt.date, dt.date]:
    from rooster_client.cli.naming.dates import dates_from, parse_date

    today = client.status().today
    first = parse_date(args.date or "today", today)
    return first, parse_date(args.to, today, first) if args.to else dates_from(first, days)[-1]


def _changes(client: Client, args: argparse.Namespace) -> None:
    from rooster_client.publishing import papers
    from rooster_client.publishing.days import Publication

    date, _ = _dates(client, args)
    readers = list(dict.fromkeys(word.lower() for word in args.who)) or list(papers.LISTS)
    if not set(readers) <= set(papers.LISTS):
        raise InputError("the changes are for pupils or for staff; without a word, for both")
    _put_paper(args, papers.changes(Publication(client), date, readers), date)


def _slips(client: Client, args: argparse.Namespace) -> None:
    from rooster_client.publishing import papers
    from rooster_client.publishing.days import Publication

    date, _ = _dates(client, args)
    _put_paper(args, papers.slips(Publication(client), date), date)


def _statement(client: Client, args: argparse.Namespace) -> None:
    from rooster_client.publishing import cover, papers
    from rooster_client.publishing.days import Publication

    publication, date = Publication(client), _dates(client, args)[0]
    who = _find(cover.month(publication, date), " ".join(args.who), "teacher").id if args.who else None
    _put_paper(args, papers.statement(publication, date, who))


def _week(client: Client, args: argparse.Namespace) -> None:
    from rooster_client.cli.naming.dates import monday_of
    from rooster_client.publishing.days import Publication, base_days
    from rooster_client.publishing.papers import Paper
    from rooster_client.publishing.weeks import grids
    from rooster_school.language.dates import long_date

    if args.date:
        date, _ = _dates(client, args)
        days, title = Publication(client).week(date), tr("Week of {date}", date=long_date(monday_of(date)))
    else:
        days, title = base_days(client.school(current=True), client.timetable()), tr("Timetable")
    everyone = {resource.id: resource for day in days for resource in day.school.resources}
    subjects = []
    for word in (args.who or ("classes", "teachers", "rooms")) if days else ():
        kind = _KINDS.get(word.lower())
        subjects += [r for r in everyone.values() if r.kind == kind] if kind else [_find(days, word)]
    tables = grids(days, subjects)
    if not tables:
        raise InputError("there are no lessons to show for that week")
    _put_paper(args, Paper(title, days[0].school, tables, "grid"))


def _calendar(client: Client, args: argparse.Namespace) -> None:
    from rooster_client.publishing.calendars import calendar_from, no_bells
    from rooster_client.publishing.clock import zone_of
    from rooster_client.publishing.days import Publication

    if not args.who:
        raise InputError("say whose calendar: a teacher, class, student or room")
    publication, (first, last) = Publication(client), _dates(client, args, _CALENDAR_DAYS)
    who = _find(publication.days(first, last), " ".join(args.who))
    _put(args, calendar_from(publication, who.id, first, last))
    school = publication.day(first).school
    if not any(period.start for day in school.days for period in day.periods):
        with speaking(None):
            warn(f"{no_bells()} `rooster calendar --help` tells how to set them.")
    if not school.time_zone:
        warn(f"The school has no time zone, so {zone_of(school)} is used: see `rooster calendar`.")


def _find(days: Iterable["PublishedDay"], name: str, kind: Kind | None = None) -> Resource:
    """In the first base of these days that has the name."""
    from rooster_client.cli.naming.names import Names

    errors = {}
    for day in days:
        if day.words not in errors:
            try:
                return Names(day.school).resource(name, kind)
            except UnknownNameError as error:
                errors[day.words] = error
    raise next(iter(errors.values()))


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


_EXPORTS = {
    "changes": _changes,
    "slips": _slips,
    "statement": _statement,
    "week": _week,
    "calendar": _calendar,
    "base": _base,
    "gpu014": _gpu014,
}


def _table_format(args: argparse.Namespace) -> str:
    suffix = "csv" if str(args.output) == "-" else args.output.suffix.lower().lstrip(".")
    format: str = args.format or {"htm": "html"}.get(suffix, suffix)
    if format not in _TABLE_FORMATS:
        raise InputError(f"{args.output}: `rooster export {args.what}` writes .html, .xlsx or .csv")
    return format


def _put_paper(args: argparse.Namespace, paper: "Paper", date: dt.date | None = None) -> None:
    """A page has `date` in its title, and a spreadsheet in each row."""
    from rooster_school.publish.tables import Table, as_csv, as_xlsx, stacked

    format, tables = _table_format(args), paper.tables or [Table(paper.title, (), [])]
    if date:
        tables = [table.with_first_column(tr("Date"), date.isoformat()) for table in tables]
    if format == "html":
        _put(args, paper.page())
    elif format == "xlsx":
        _put(args, as_xlsx(tables))
    elif paper.layout == "statement":  # with the totals among them, a column would add up to double
        _put(args, as_csv(stacked(tables[1:] or tables, tr("For"))))
    else:
        _put(
            args,
            as_csv(tables[0] if paper.layout == "list" and not tables[1:] else stacked(tables, tr("For"))),
        )


def _put(args: argparse.Namespace, data: bytes) -> None:
    from rooster_school.formats.writing import write_file

    if str(args.output) != "-":
        write_file(args.output, data)
    elif sys.stdout.isatty():
        raise InputError("a file is not written to a terminal: redirect it, or name it with -o")
    else:
        sys.stdout.buffer.write(data)
