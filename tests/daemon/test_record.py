"""Commits, history, events and absences."""

import contextlib
import sqlite3

import msgpack
import zmq

from tests.support.daemon import REFERENCE, Daemon, Wire, until
from tests.support.lyceum import (
    FRIDAY,
    MONDAY,
    THURSDAY,
    TUESDAY,
    WEDNESDAY,
    absent,
    altered,
    cancelled,
    lessons,
    move,
)


def propose(wire, who, date, **fields):
    return wire.ok("adjust", requests=[absent(who, **fields)], first=date)["proposal"]


def only_absence(wire):
    (absence,) = wire.ok("absences")["absences"]
    return absence


def test_history_says_who_when_and_what_and_undo_goes_back_step_by_step(wire):
    start = wire.ok("status")["revision"]
    wire.ok("commit", proposal=propose(wire, "Ann", MONDAY), by="Office")
    first = lessons(wire, MONDAY)
    wire.publish(requests=[absent("Bob")], first=MONDAY, last=TUESDAY)
    assert wire.error("undo", revision=start + 1)["code"] == "stale"
    assert wire.ok("undo", revision=start + 2, by="Head")["revision"] == start + 3
    assert lessons(wire, MONDAY) == first
    events = wire.ok("history", since=start)["events"]
    assert [(e["by"], e["kind"], e["undone"]) for e in events] == [
        ("Office", "adjust", False),
        (None, "adjust", True),
        ("Head", "undo", False),
    ]
    assert f"Monday {MONDAY}: Ann is absent" in events[0]["text"]
    assert wire.ok("history", since=start, limit=1)["events"] == events[:1]
    assert wire.ok("history", since=start, date=TUESDAY)["events"] == events[1:]
    wire.ok("undo")
    assert (altered(wire, MONDAY), wire.ok("absences")["absences"]) == (set(), [])


def test_only_a_commit_on_the_same_date_or_the_base_makes_a_proposal_stale(wire):
    week = wire.ok("edit", edits=[move("art51", 5, 4)])["proposal"]
    mine, theirs, tuesday, friday = (propose(wire, "Ann", d) for d in (MONDAY, MONDAY, TUESDAY, FRIDAY))
    wire.ok("commit", proposal=theirs, by="Office")
    error = wire.error("commit", proposal=mine)
    assert error["code"] == "stale"
    assert "Office" in error["message"]
    wire.ok("commit", proposal=tuesday)
    wire.ok("commit", proposal=week)
    assert wire.error("commit", proposal=friday)["code"] == "stale"
    assert (cancelled(wire, MONDAY), cancelled(wire, TUESDAY)) == (
        {"maths11", "maths12"},
        {"maths21", "maths22"},
    )


def test_a_retried_commit_applies_once(wire):
    wire.publish(requests=[absent("Ann")], first=MONDAY)
    proposal = wire.ok("edit", edits=[move("art51", 5, 4)])["proposal"]  # its commit waits for a worker
    wire.send("commit", proposal=proposal)
    revisions = {wire.ok("commit", proposal=proposal)["revision"], wire.receive()["revision"]}
    assert revisions == {wire.ok("commit", proposal=proposal)["revision"]} == {wire.ok("status")["revision"]}
    wire.ok("undo")
    assert "undone" in wire.error("commit", proposal=proposal)["message"]


def test_a_second_absence_builds_on_the_first(wire):
    wire.publish(requests=[absent("Bob")], first=MONDAY, policy=REFERENCE)
    before = lessons(wire, MONDAY)
    reply = wire.publish(requests=[absent("Dee")], first=MONDAY, policy=REFERENCE)
    assert {change["lesson"] for change in reply["changes"]} == {"music13", "choir13"}
    assert {id for id, lesson in lessons(wire, MONDAY).items() if lesson != before[id]} == {
        "music13",
        "choir13",
    }


def test_the_same_absence_twice_is_recorded_once(wire):
    wire.publish(requests=[absent("Bob")], first=MONDAY, last=TUESDAY)
    assert wire.publish(requests=[absent("Bob"), absent("Bob")], first=TUESDAY)["changes"] == []
    assert only_absence(wire)["from"] == str(MONDAY)


def test_an_absence_is_extended_shortened_narrowed_and_withdrawn(wire):
    week = (MONDAY, TUESDAY, WEDNESDAY, THURSDAY)
    wire.publish(requests=[absent("Bob")], first=MONDAY, last=TUESDAY, policy=REFERENCE)
    id, monday = only_absence(wire)["id"], lessons(wire, MONDAY)
    wire.publish("amend", absence=id, last=THURSDAY, policy=REFERENCE)
    assert [len(cancelled(wire, date)) for date in week] == [2, 2, 2, 2]
    shortened = wire.publish("amend", absence=id, last=MONDAY)
    assert {change["kind"] for change in shortened["changes"]} == {"restored", "moved"}
    assert [bool(altered(wire, date)) for date in week] == [True, False, False, False]
    assert lessons(wire, MONDAY) == monday
    assert wire.ok("absences", first=TUESDAY)["absences"] == []
    wire.publish("amend", absence=id, periods=[6])
    assert (cancelled(wire, MONDAY), only_absence(wire)["periods"]) == (set(), [6])
    wire.publish("amend", absence=id, periods=[])
    assert (len(cancelled(wire, MONDAY)), only_absence(wire)["periods"]) == (2, None)
    assert wire.error("amend", absence=id, first=FRIDAY)["code"] == "invalid"
    assert wire.error("amend", absence=id)["code"] == "invalid"
    wire.publish("amend", absence=id, withdraw=True)
    assert (altered(wire, MONDAY), wire.ok("absences")["absences"]) == (set(), [])


def test_withdrawing_keeps_what_else_was_committed(wire):
    wire.publish("edit", edits=[move("choir13", 1, 2)], date=MONDAY)
    wire.publish(requests=[absent("Ann")], first=MONDAY, last=TUESDAY)
    wire.publish(requests=[absent("Dee")], first=TUESDAY)
    wire.publish("amend", absence=wire.ok("absences")["absences"][0]["id"], withdraw=True)
    assert (cancelled(wire, MONDAY), lessons(wire, MONDAY)["choir13"]["period"]) == (set(), 2)
    assert cancelled(wire, TUESDAY) == {"music23", "choir23"}


def test_each_commit_is_announced_and_never_with_the_reason(daemon, wire):
    with Wire(wire.ok("status")["events"], zmq.SUB, subscribe=b"") as events:
        until(lambda: wire.publish(requests=[], first=FRIDAY) and events.socket.poll(50))  # subscribed by now
        reply = wire.publish(requests=[absent("Ann", reason="migraine")], first=MONDAY)
        event = until(lambda: (heard := events.receive())["revision"] == reply["revision"] and heard)
    assert [event] == wire.ok("history", since=reply["revision"] - 1)["events"]
    assert only_absence(wire)["reason"] == "migraine"
    wire.ask("adjust", requests=[absent("Nobody", reason="migraine")], first=MONDAY)
    amended = wire.publish("amend", absence=only_absence(wire)["id"], last=TUESDAY)
    public = [reply, amended, wire.ok("history"), wire.ok("timetable", date=MONDAY), wire.ok("export")]
    assert b"migraine" not in msgpack.packb(public) + daemon.log_text().encode()


def test_a_backup_of_the_running_daemon_starts_another(wire):
    wire.publish(requests=[absent("Ann")], first=MONDAY)
    backup = wire.ok("backup")
    with contextlib.closing(Daemon(config="workers = 1")) as second:
        second.state.mkdir()
        (second.state / "record.sqlite").write_bytes(backup["content"])
        with contextlib.closing(sqlite3.connect(second.state / "record.sqlite")) as database:
            assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        second.start()
        assert second.wire.ok("status")["revision"] == backup["revision"]
        assert second.wire.ok("timetable", date=MONDAY) == wire.ok("timetable", date=MONDAY)


def test_a_date_starts_afresh_from_the_base_with_its_absences(wire):
    lazy = {"weights": {"moved": 1}}
    best = wire.ok("adjust", requests=[absent("Bob")], first=MONDAY, policy=REFERENCE)
    wire.publish(requests=[absent("Bob")], first=MONDAY, last=TUESDAY, policy=lazy)
    wire.publish("edit", edits=[move("choir13", 1, 5)], date=MONDAY)
    tuesday = lessons(wire, TUESDAY)
    assert wire.ok("adjust", requests=[], first=MONDAY, policy=REFERENCE)["changes"] == []
    reply = wire.publish(requests=[], first=MONDAY, policy=REFERENCE, afresh=True)
    assert (reply["cost"], reply["counts"]["class_idle"]) == (best["cost"], 0)
    assert {change["kind"] for change in reply["changes"]} <= {"moved", "room_changed"}
    assert cancelled(wire, MONDAY) == {"dutch11", "dutch12"}
    assert "choir13" not in altered(wire, MONDAY)
    assert lessons(wire, TUESDAY) == tuesday


def test_afresh_never_breaks_a_standing_rule_nor_leaves_a_lesson_on_two_dates(wire):
    assert "needs `from`" in wire.error("adjust", requests=[], afresh=True)["message"]
    wire.publish("edit", edits=[move("choir13", 2, 5)], date=MONDAY)
    assert "both" in wire.error("adjust", requests=[], first=TUESDAY, afresh=True)["message"]
    wire.publish(requests=[], first=MONDAY, last=TUESDAY, afresh=True)
    assert altered(wire, MONDAY) == altered(wire, TUESDAY) == set()
    wire.publish(requests=[{"kind": "block", "who": "Dee", "periods": [4]}], first=MONDAY)
    assert "first lift" in wire.error("adjust", requests=[], first=MONDAY, afresh=True)["message"]
