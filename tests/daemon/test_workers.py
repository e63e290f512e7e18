"""Time limits, long solves and dead workers. A worker that is held still is a solve that never ends."""

import contextlib
import datetime as dt
import os
import signal

import pytest
from msgspec import structs

from rooster_daemon import limits
from rooster_school.formats.reading import read_path
from rooster_school.invented import DEMO
from tests.support.daemon import REFERENCE, Daemon, Wire, is_alive, stopped, until
from tests.support.lyceum import MONDAY, absent, cancelled, files, lessons, lyceum, move

SICK = {"requests": [absent("Ann")], "first": MONDAY}


@pytest.fixture(scope="module")
def single():
    with Daemon(lyceum(), "workers = 1") as daemon:
        yield daemon


def test_the_time_limit_is_kept_and_the_late_answer_goes_to_nobody(single):
    wire = single.wire
    with stopped(single.workers()):
        reply = wire.ok("adjust", time_limit=0.1, **SICK)
        assert (reply["status"], reply["proposal"]) == ("unknown", None)
        assert reply["explanation"] == "Time ran out before the search could begin."
        queued = wire.ok("suggest", lesson="art11", date=MONDAY, time_limit=0.1)
        assert [period["status"] for period in queued["periods"]] == ["unknown"] * 6
    reply = wire.ok("adjust", requests=[absent("Dee")], first=MONDAY)
    assert cancelled(wire, MONDAY, proposal=reply["proposal"]) == {"music13", "choir13"}


def test_a_full_queue_refuses_and_status_and_reading_go_on(single):
    with Wire(single.endpoint, rcvhwm=0, sndhwm=0) as flood, stopped(single.workers()):
        for _ in range(limits.QUEUE + 1):
            flood.send("adjust", id="flood", time_limit=600, **SICK)
        assert flood.error("adjust", **SICK)["code"] == "busy"
        status = single.wire.ok("status")
        assert (status["queue"], status["solving"]) == (limits.QUEUE, 1)
        assert len(lessons(single.wire, MONDAY)) == 8
        assert single.wire.ok("progress", target="flood")["running"] is True
        single.wire.ok("cancel", target="flood")
        assert {flood.receive()["status"] for _ in range(limits.QUEUE + 1)} == {"unknown"}
        assert single.wire.ok("progress", target="flood")["running"] is False


def test_a_worker_that_is_stuck_warming_up_holds_up_no_repair():
    with Daemon(lyceum()) as daemon:
        wire = daemon.wire
        proposal = wire.ok("edit", edits=[move("choir13", 1, 2)])["proposal"]
        until(lambda: wire.ok("status")["warm"])
        with stopped(daemon.workers()[:1]):
            wire.ok("commit", proposal=proposal)
            assert wire.ok("status")["warm"] is False
            assert wire.ok("adjust", time_limit=60, **SICK)["status"] == "optimal"
        until(lambda: wire.ok("status")["warm"])


def test_a_dead_worker_is_replaced_and_its_request_gets_an_error(single):
    wire, (worker,) = single.wire, single.workers()
    restarts = wire.ok("adjust", **SICK) and wire.ok("status")["worker_restarts"]
    with stopped([worker]):
        wire.send("adjust", id="doomed", **SICK)
        assert wire.ok("status")["solving"] == 1
        os.kill(worker, signal.SIGKILL)
        reply = wire.receive()
    assert (reply["id"], reply["error"]["code"]) == ("doomed", "worker_died")
    assert wire.ok("adjust", time_limit=60, **SICK)["status"] == "optimal"
    assert wire.ok("status")["worker_restarts"] == restarts + 1


def test_long_solves_hold_up_no_quick_request_and_a_stop_answers_them():
    with Daemon(lyceum()) as daemon, Wire(daemon.endpoint) as slow:
        with stopped(daemon.workers()):
            for dates in ({}, {"first": MONDAY}):
                slow.send("adjust", requests=[], time_limit=600, **dates)
            assert slow.ok("status")["solving"] == 2
            assert daemon.wire.ok("adjust", time_limit=60, **SICK)["status"] == "optimal"
            workers = daemon.workers()
            assert daemon.stop(signal.SIGINT) == 0
        assert [slow.receive()["error"]["code"] for _ in range(2)] == ["stopping"] * 2
        assert len(workers) >= 3
        assert not any(map(is_alive, workers))
        assert sorted(path.name for path in daemon.folder.glob("socket*")) == []


def test_a_real_long_solve_reports_progress_and_gives_its_best_when_cancelled():
    teachers = [r.id for r in read_path(DEMO).school.resources if r.kind == "teacher"]
    asked = {"first": MONDAY, "last": MONDAY + dt.timedelta(4), "time_limit": 600}
    policy = {"keep_hours": False, "cover": True, "drop": True}
    with Daemon(DEMO, "workers = 1") as daemon, Wire(daemon.endpoint) as slow:
        slow.send(
            "adjust", id="week", requests=[absent(who) for who in teachers[::3]], policy=policy, **asked
        )
        until(lambda: slow.socket.poll(0) or daemon.wire.ok("progress", target="week")["cost"] is not None)
        seen = daemon.wire.ok("progress", target="week")
        assert seen["running"], slow.receive()
        assert seen["bound"] <= seen["cost"]
        daemon.wire.ok("cancel", target="week")
        reply = slow.receive()
        assert reply["status"] == "feasible"
        assert reply["bound"] < reply["cost"] <= seen["cost"]
        daemon.wire.ok("commit", proposal=reply["proposal"])


def test_overdue_suggestions_keep_the_periods_that_were_decided():
    with Daemon(DEMO, "workers = 1") as daemon, Wire(daemon.endpoint) as slow:
        lesson = next(iter(lessons(daemon.wire)))
        slow.send("suggest", id="slow", lesson=lesson, policy={"keep_hours": False}, time_limit=600)
        until(lambda: daemon.wire.ok("progress", target="slow")["bound"] is not None)
        with stopped(daemon.workers()):
            daemon.wire.ok("cancel", target="slow")
            assert slow.receive()["periods"][0]["status"] in ("optimal", "feasible")


def test_a_school_with_no_timetable_is_built_while_requests_wait():
    with contextlib.closing(
        Daemon(structs.replace(lyceum(2), lessons=()), "workers = 1\nbuild_time = 0.1")
    ) as daemon:
        daemon.start(wait=False)
        daemon.wire.send("timetable")
        status = daemon.wire.ok("status")
        assert (status["ready"], status["queue"]) == (False, 1)
        built = daemon.wire.receive()["lessons"]
        assert len({(x["classes"][0], x["day"], x["period"]) for x in built}) == 16
        assert daemon.wire.ok("adjust", policy=REFERENCE, **SICK)["status"] == "optimal"


def test_an_empty_daemon_waits_for_a_load():
    with Daemon(config="workers = 1") as daemon:
        wire = daemon.wire
        assert [wire.ok("status")[field] for field in ("ready", "activity", "school")] == [
            False,
            "empty",
            None,
        ]
        for op, fields in (("timetable", {"date": MONDAY}), ("school", {}), ("adjust", SICK)):
            assert wire.error(op, **fields)["code"] == "no_school"
        proposal = wire.ok("load", files=files(lyceum()))["proposal"]
        assert len(lessons(wire, proposal=proposal)) == 40
        wire.ok("commit", proposal=proposal)
        assert wire.ok("status")["ready"] is True
        assert len(lessons(wire, "2001-01-01")) == 8
        wire.ok("undo")
        assert wire.ok("status")["activity"] == "empty"
