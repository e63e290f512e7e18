"""`rooster init` and `convert`: files in, and files out."""

import argparse
from pathlib import Path

from rooster_client.cli import export
from rooster_client.cli.options import (
    Subparsers,
    add_command,
    add_json,
    add_school_file,
)
from rooster_client.cli.terminal import print_json, say
from rooster_client.platforms import as_typed
from rooster_school.errors import InputError
from rooster_school.formats.options import ReadOptions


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
    parser.add_argument("--format", choices=export.BASE_FORMATS, help="of OUT (default: by its extension)")
    add_json(parser)

    export.register(subparsers)


def _init(args: argparse.Namespace) -> None:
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
    quoted = as_typed([str(path)])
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
    imported = read_files(files, ReadOptions.of(args))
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
