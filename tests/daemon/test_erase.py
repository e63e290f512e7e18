"""Erased reasons are in no file, in no later backup, and out of undo's reach."""

import contextlib
import datetime as dt
import shutil
import signal
import sqlite3

import pytest

from tests.release.observing import PINNED
from tests.support.daemon import Daemon
from tests.support.lyceum import FRIDAY, MONDAY, TUESDAY, WEDNESDAY, absent, altered, lyceum


@pytest.fixture
def daemon():
    with Daemon(lyceum(), "workers = 1") as running:
        yield running


def report(wire, who, reason, first, last=None):
    """Gives the absence's id."""
    return f"a{wire.publish(requests=[absent(who, reason=reason)], first=first, last=last)['revision']}"


def reasons(wire):
    return {absence["who"]: absence["reason"] for absence in wire.ok("absences")["absences"]}


def traces(daemon, *words):
    """Those of the words that are in a file of the record, the daemon's log or a new backup."""
    places = [path.read_bytes() for path in daemon.state.glob("record.*") if path.suffix != ".sqlite-shm"]
    places += [daemon.log_text().encode(), daemon.wire.ok("backup")["content"]]
    return {word for word in words if any(word.encode() in place for place in places)}


def test_only_absences_that_ended_before_the_date_lose_their_reason(daemon):
    wire = daemon.wire
    report(wire, "Ann", "migraine " * 50, MONDAY)
    report(wire, "Bob", "dentist", MONDAY, TUESDAY)
    published = altered(wire, MONDAY)
    assert traces(daemon, "migraine", "dentist") == {"migraine", "dentist"}
    reply = wire.ok("erase", before=TUESDAY, by="office")
    assert (reply["erased"], reply["revision"]) == (1, 3)
    assert traces(daemon, "migraine", "dentist") == {"dentist"}
    assert reasons(daemon.restart(signal.SIGKILL).wire) == {"Ann": None, "Bob": "dentist"}
    assert altered(daemon.wire, MONDAY) == published
    again = daemon.wire.ok("erase", before=TUESDAY)
    assert (again["erased"], again["revision"]) == (0, 3)


def test_no_earlier_version_keeps_a_reason_and_undo_brings_none_back(daemon):
    wire, words = daemon.wire, ("shortened", "replaced", "replacing", "withdrawn", "regretted")
    wire.publish("amend", absence=report(wire, "Ann", "shortened", MONDAY, FRIDAY), last=MONDAY)
    report(wire, "Bob", "replaced", TUESDAY)
    report(wire, "Bob", "replacing", TUESDAY)
    wire.publish("amend", absence=report(wire, "Cas", "withdrawn", MONDAY), withdraw=True)
    report(wire, "Dee", "regretted", MONDAY)
    wire.ok("undo")
    assert wire.ok("erase", before=WEDNESDAY)["erased"] == 3
    assert traces(daemon, *words) == set()
    seen = set()
    while wire.ask("undo")["ok"]:
        seen |= reasons(wire).items()
    assert seen == {("Ann", None), ("Bob", None), ("Cas", None)}
    assert traces(daemon, *words) == set()


def test_an_open_amendment_cannot_bring_a_reason_back_and_other_proposals_stand(daemon):
    wire = daemon.wire
    amendment = wire.ok("amend", absence=report(wire, "Ann", "migraine", MONDAY), last=TUESDAY)["proposal"]
    other = wire.ok("adjust", requests=[absent("Bob")], first=FRIDAY)["proposal"]
    wire.ok("erase", before=TUESDAY)
    assert wire.error("commit", proposal=amendment)["code"] == "stale"
    wire.ok("commit", proposal=other)
    assert traces(daemon, "migraine") == set()


def test_a_reader_that_keeps_the_log_alive_is_named_and_erasing_again_ends_the_job(daemon):
    report(daemon.wire, "Ann", "migraine", MONDAY)
    with contextlib.closing(sqlite3.connect(daemon.state / "record.sqlite", isolation_level=None)) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT * FROM facts").fetchall()
        assert "another program is reading" in daemon.wire.error("erase", before=FRIDAY)["message"]
    daemon.wire.ok("erase", before=FRIDAY)
    assert traces(daemon, "migraine") == set()


def test_what_the_first_release_left_in_its_free_pages_goes_too():
    with contextlib.closing(Daemon(config="workers = 1")) as daemon:
        daemon.state.mkdir()
        record = shutil.copy(PINNED / "record.sqlite", daemon.state)
        with contextlib.closing(sqlite3.connect(record)) as db:  # as SQLite deletes on most systems
            db.execute("PRAGMA secure_delete = OFF")
            db.executescript("CREATE TABLE t AS SELECT zeroblob(9000) || 'dentist'; DROP TABLE t")
        assert traces(daemon.start(), '"flu"', "dentist") == {'"flu"', "dentist"}
        daemon.wire.ok("erase", before="2092-01-01")
        assert traces(daemon, '"flu"', "dentist") == set()


def test_the_period_of_retention_is_applied_without_being_asked(daemon):
    today = dt.date.fromisoformat(daemon.wire.ok("status")["today"])
    for who, reason, days in (("Ann", "migraine", 33), ("Bob", "dentist", 27)):
        last = today - dt.timedelta(days)
        report(daemon.wire, who, reason, last - dt.timedelta(6), last)
    assert reasons(daemon.restart().wire) == {"Ann": "migraine", "Bob": "dentist"}
    daemon.config.write_text("workers = 1\nretention_days = 30")
    assert reasons(daemon.restart().wire) == {"Ann": None, "Bob": "dentist"}
    assert traces(daemon, "migraine") == set()
    assert daemon.wire.ok("history")["events"][-1]["kind"] == "erase"
