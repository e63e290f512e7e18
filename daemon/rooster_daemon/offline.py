"""The solver process behind `rooster build`, `section` and `cnf`. See `rooster_client.offline`."""

import contextlib
import gc
import math
import os
import sys
import threading
import time
from pathlib import Path

from msgspec import json

from rooster_client import offline
from rooster_daemon.parent import when_told_to_stop
from rooster_encodings.building import build, formula_of, lesson_groups
from rooster_encodings.deadline import Deadline
from rooster_school.adjustment.answer import Progress
from rooster_school.errors import InputError
from rooster_school.formats.detect import detect
from rooster_school.formats.reading import gather, read_files
from rooster_school.formats.writing import write_file, write_path
from rooster_school.model import School


def main(argument: str) -> None:
    job: offline.Job = json.decode(argument, type=offline.Job)
    enough = threading.Event()
    when_told_to_stop(enough.set)
    try:
        _send(_perform(job, Deadline(job.deadline, enough.is_set, _report)))
    except InputError as error:
        _send(offline.Refused(str(error)))
    except OSError as error:
        _send(offline.Refused(f"{error.filename}: {error.strerror}" if error.filename else str(error)))


def _send(note: offline.Note) -> None:
    with contextlib.suppress(OSError):  # with nobody listening, the timetable is still worth writing
        sys.stdout.buffer.write(json.encode(note) + b"\n")
        sys.stdout.buffer.flush()


def _report(progress: Progress) -> None:
    if progress.cost is not None:
        _send(offline.Improved(progress.cost))


def _perform(job: offline.Job, deadline: Deadline) -> offline.Note:
    files = gather(os.fsdecode(job.path))
    began = time.monotonic()
    imported = read_files(files, job.options)
    gc.freeze()
    gc.set_threshold(200_000, 20, 50)  # formulas are millions of tuples, with few cycles among them
    _send(offline.Read(imported.assumed, imported.unsupported))
    match job:
        case offline.Build():
            writing = time.monotonic() - began  # takes about as long as reading did
            shorter = Deadline(deadline.at - writing, deadline.cancelled, deadline.report)
            return _build(job, imported.school, files, shorter)
        case offline.Section():
            return _section(imported.school, deadline, job.seed)
        case offline.WriteCnf():
            text, variables = formula_of(imported.school, deadline, seed=job.seed)
            write_file(Path(os.fsdecode(job.map)), json.encode(variables) + b"\n")
            write_file(Path(os.fsdecode(job.output)), text.encode())
            return offline.Written(variables.variables, variables.clauses)


def _build(
    job: offline.Build, school: School, files: dict[str, bytes], deadline: Deadline
) -> offline.Finished:
    origin = school.origin.format if school.origin else None
    if job.format == "fet" and origin != "fet":
        raise InputError("only a school that was read from a FET file can be written as one")
    built = build(school, deadline, seed=job.seed, polish=0 if job.first else math.inf)
    if built.school is None:
        return offline.Finished(built.status, conflict=built.conflict)
    kind, own = detect(files)
    original = next(iter(own.values())) if kind == "xhstt" else None
    left_out = write_path(built.school, os.fsdecode(job.output), format=job.format, original=original)
    return offline.Finished(built.status, len(built.school.lessons), built.wish_cost, None, tuple(left_out))


def _section(school: School, deadline: Deadline, seed: int) -> offline.Sectioned:
    years = lesson_groups(school, deadline, seed=seed)
    groups = tuple(
        offline.LessonGroup(
            year.year,
            group.offer.subject,
            group.number or 1,
            group.teacher,
            group.offer.lessons,
            group.students,
        )
        for year in years
        for group in sorted(year.lesson_groups, key=lambda group: group.offer.subject.casefold())
    )
    return offline.Sectioned(groups, tuple(year.year for year in years if year.forced))


if __name__ == "__main__":
    main(sys.argv[1])
    os._exit(0)  # freeing a large formula object by object takes seconds
