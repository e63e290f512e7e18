"""No client can starve another: not of workers, of room in the queue, or of its proposals."""

import contextlib
import datetime as dt

import pytest
import zmq

from rooster_client import keys
from rooster_daemon import limits
from rooster_school.formats.reading import read_path
from rooster_school.invented import DEMO
from tests.support.daemon import Daemon, Wire, free_endpoint, until
from tests.support.lyceum import MONDAY, absent

CONFIG = """
workers = 1
secret_key = "server.key_secret"
[clients]
office = { key = "office.key", access = "read-write" }
deputy = { key = "deputy.key", access = "read-write" }
hall = { key = "hall.key" }
"""
TEACHERS = [resource.id for resource in read_path(DEMO).school.resources if resource.kind == "teacher"]
ENDLESS = {
    "requests": [absent(who) for who in TEACHERS[::3]],
    "first": MONDAY,
    "last": MONDAY + dt.timedelta(4),
    "across_days": True,
    "policy": {"keep_hours": False, "cover": True, "drop": True},
    "time_limit": 3600,
}
QUICK = {"edits": [], "date": MONDAY}


def key_of(daemon, name):
    own = keys.Keys.read(daemon.folder / f"{name}.key_secret", daemon.folder / "server.key")
    return {"curve_publickey": own.public, "curve_secretkey": own.secret, "curve_serverkey": own.server}


@pytest.fixture(scope="module")
def guarded():
    with contextlib.closing(Daemon(DEMO, CONFIG, bind=free_endpoint())) as daemon:
        for name in ("server", "office", "deputy", "hall"):
            keys.generate(daemon.folder / name)
        daemon.socket_options = key_of(daemon, "office")
        yield daemon.start()


def connect(daemon, name, kind=zmq.DEALER):
    return Wire(daemon.endpoint, kind, sndhwm=0, rcvhwm=0, **key_of(daemon, name))


def load(wire):
    status = wire.ok("status")
    return status["solving"], status["queue"]


def test_the_solves_of_a_client_that_has_left_stop_and_those_of_others_do_not(guarded):
    with connect(guarded, "deputy") as staying:
        with connect(guarded, "deputy") as leaving:
            for _ in range(2):
                leaving.send("adjust", **ENDLESS)
            until(lambda: load(guarded.wire) == (1, 1))
            staying.send("adjust", id="stays", **ENDLESS)
            until(lambda: load(guarded.wire) == (1, 2))
        until(lambda: load(guarded.wire) == (1, 0))
        assert guarded.wire.ok("progress", target="stays")["running"]
    until(lambda: load(guarded.wire) == (0, 0))


def test_a_client_that_leaves_as_soon_as_it_has_asked_is_noticed_on_the_default_transport():
    with Daemon(DEMO, "workers = 1") as daemon:
        with Wire(daemon.endpoint, linger=5000) as hasty:
            hasty.send("adjust", id="hasty", **ENDLESS)
        (line,) = until(lambda: [line for line in daemon.log() if line.get("id") == "hasty"])
        assert line["status"] == "time_limit"
        assert daemon.wire.ok("edit", **QUICK)["proposal"]


def test_a_read_only_key_gives_way_and_its_flood_neither_fills_nor_heads_the_queue(guarded):
    with connect(guarded, "hall") as hall:
        hall.send("adjust", id="first", **ENDLESS)
        until(lambda: guarded.wire.ok("progress", target="first")["cost"] is not None)  # past its short steps
        for _ in range(limits.QUEUE):
            hall.send("adjust", **ENDLESS)
        assert hall.error("adjust", **ENDLESS)["code"] == "busy"
        assert guarded.wire.ok("edit", **QUICK)["proposal"]
        assert hall.receive()["status"] in ("feasible", "unknown")
        assert load(guarded.wire)[1] > limits.QUEUE - 10
    until(lambda: load(guarded.wire) == (0, 0))


def test_one_key_cannot_expire_the_proposals_of_another(guarded):
    mine = guarded.wire.ok("edit", **QUICK)["proposal"]
    with connect(guarded, "hall") as hall:
        first, *_ = [hall.ok("edit", **QUICK)["proposal"] for _ in range(limits.PROPOSALS + 1)]
        assert hall.error("timetable", proposal=first)["code"] == "unknown_proposal"
        assert hall.error("erase", before=MONDAY)["code"] == "forbidden"
    guarded.wire.ok("commit", proposal=mine)
