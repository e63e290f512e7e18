"""Looking after a daemon: status, load, backup and keygen."""

import argparse
import os
import tempfile
from pathlib import Path

from rooster_client.cli.commands.proposing import add_proposing, print_proposal, publish, say_next_step
from rooster_client.cli.naming.dates import say_date
from rooster_client.cli.naming.scope import range_of
from rooster_client.cli.options import (
    Exit,
    Subparsers,
    add_command,
    add_connection,
    add_json,
    add_school_file,
    connect,
    seconds,
)
from rooster_client.cli.output.progress import Solving, say_duration
from rooster_client.cli.output.report import say_consequences, say_import
from rooster_client.cli.output.text import say_list, say_table, say_wrapped
from rooster_client.cli.terminal import print_json, say
from rooster_client.errors import DaemonError
from rooster_client.keys import generate
from rooster_client.messages import Latency
from rooster_school.errors import InputError
from rooster_school.formats.options import ReadOptions
from rooster_school.words import counted


def register(subparsers: Subparsers) -> None:
    parser = add_command(subparsers, "status", _status, "how the daemon is doing")
    add_json(parser)
    add_connection(parser)

    parser = add_command(subparsers, "load", _load, "propose a new base timetable from a file")
    add_school_file(parser)
    parser.add_argument("--from", dest="first", metavar="DATE", help="when the new base starts to apply")
    parser.add_argument("--to", dest="last", metavar="DATE", help="its last date, if it is temporary")
    parser.add_argument(
        "--time-limit", type=seconds, metavar="SECONDS", help="to build, if it has no timetable"
    )
    add_proposing(parser, private=False)

    parser = add_command(subparsers, "backup", _backup, "copy the running daemon's record to a file")
    parser.add_argument("path", metavar="FILE", type=Path, help="where to write the copy")
    parser.add_argument("--force", action="store_true", help="replace FILE if it exists")
    add_json(parser)
    add_connection(parser, private=False)

    parser = add_command(subparsers, "keygen", _keygen, "make a CURVE key pair")
    parser.add_argument("name", metavar="NAME", type=Path, help="writes NAME.key and NAME.key_secret")
    add_json(parser)


def _status(args: argparse.Namespace) -> None:
    with connect(args) as client:
        reply = client.status()
    if args.json:
        print_json(reply)
        return
    advice = ": `rooster load PATH --commit` gives it one" if reply.activity == "empty" else ""
    warming = ", warming up" if reply.ready and not reply.warm else ""
    say_table(
        [
            ("School", reply.school or f"none yet{advice}"),
            ("Daemon", f"{reply.activity}{'' if reply.ready else ', not ready'}, at {client.endpoint}"),
            ("Today", say_date(reply.today)),
            ("Revision", str(reply.revision)),
            ("Queue", f"{reply.queue} waiting, {reply.solving} being solved"),
            ("Workers", f"{reply.workers}{warming}, with {counted(reply.worker_restarts, 'restart')}"),
            ("Latency", _say_latency(reply.latency)),
        ]
    )
    say_list("Warnings", reply.warnings, "!")


def _say_latency(latency: Latency) -> str:
    shares = {"median": latency.p50, "95%": latency.p95, "99%": latency.p99}
    times = ", ".join(f"{share} {say_duration(ms / 1000)}" for share, ms in shares.items())
    return f"{times}, over {counted(latency.count, 'request')}" if latency.count else "no requests yet"


def _load(args: argparse.Namespace) -> Exit:
    from rooster_school.formats.reading import gather

    files = gather(args.path)
    with connect(args) as client:
        first, last = range_of(args, client.status().today)
        with Solving() as solving:
            reply = client.load(
                files,
                first,
                last=last,
                options=ReadOptions.of(args),
                time_limit=args.time_limit,
                monitor=solving.monitor,
            )
        published = publish(args, client, reply.proposal, solving)
    if args.json:
        print_proposal(reply, published)
    else:
        say_wrapped(f"{reply.school}, as {'a temporary' if last else 'the new'} base", style="bold")
        for warning in reply.warnings:
            say_wrapped(warning, "! ")
        say_import(reply)
        say_consequences(reply)
        say()
        say_next_step(args, reply.proposal, published, reply.affected)
    return Exit.INTERRUPTED if solving.cancelled else Exit.OK


def _backup(args: argparse.Namespace) -> None:
    path: Path = args.path
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is not a file: name the file to write")
    if path.exists() and not args.force:
        raise InputError(f"{path} exists already: add --force to replace it")
    if not path.parent.is_dir():
        raise InputError(f"there is no folder {path.parent}")
    with connect(args) as client:
        reply = client.backup()
    _write_whole(path, reply.content)
    if args.json:
        print_json({"ok": True, "path": str(path), "revision": reply.revision})
    else:
        say_wrapped(f"Revision {reply.revision} is in {path}.")


def _write_whole(path: Path, content: bytes) -> None:
    """All or nothing, and for the owner's eyes only: a backup holds the reasons for absences."""
    from rooster_school.formats.writing import replace_file

    handle, name = tempfile.mkstemp(dir=path.parent, prefix=f"{path.name}.")
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(handle)
        if Path(name).read_bytes() != content:
            raise DaemonError(
                "storage", f"{path}: the disk did not keep what was written; no backup was made"
            )
        replace_file(Path(name), path)
    finally:
        Path(name).unlink(missing_ok=True)


def _keygen(args: argparse.Namespace) -> None:
    if not args.name.name or args.name.name == "..":
        raise InputError("a key needs a name, such as `rooster keygen office`")
    public, secret = generate(args.name)
    if args.json:
        print_json({"ok": True, "public": str(public), "secret": str(secret)})
    else:
        say_table(
            [(str(public), "public: give it to the other side"), (str(secret), "secret: keep it to yourself")]
        )
