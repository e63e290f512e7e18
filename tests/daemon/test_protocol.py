"""Framing, errors and limits, as a program written against the protocol's page meets them."""

import random
from concurrent.futures import ThreadPoolExecutor

import msgpack
import pytest
import zmq
from msgspec import structs

from rooster_daemon import limits
from rooster_daemon.front.wire import OPS, decode
from tests.support.daemon import REFERENCE, Daemon, Wire, until
from tests.support.lyceum import MONDAY, absent, files, lyceum, move

STATUS = msgpack.packb({"v": 1, "op": "status", "id": "s"})


def raw(wire, *frames):
    wire.socket.send_multipart(frames)
    return wire.receive()


def test_req_and_dealer_sockets_each_get_their_own_framing(daemon, wire):
    with Wire(daemon.endpoint, zmq.REQ) as plain, Wire(daemon.endpoint, zmq.REQ, req_correlate=1) as tagged:
        assert plain.ok("status", id="é 1")["id"] == "é 1"
        assert tagged.ok("status")["ready"] is True
    for frames in ([STATUS], [b"", STATUS]):
        wire.socket.send_multipart(frames)
        assert wire.socket.recv_multipart()[:-1] == frames[:-1]


@pytest.mark.parametrize(
    ("fields", "code", "words"),
    [
        ({"op": "status", "verbose": True}, "invalid", "verbose"),
        ({"op": "adjust", "requests": [], "policy": {"wieghts": {}}}, "invalid", "wieghts"),
        ({"op": "adjust", "requests": [], "policy": {"weights": {"movd": 1}}}, "invalid", "movd"),
        ({"op": "adjust", "requests": [absent("Ann", period=1)]}, "invalid", "`period` at `requests[0]`"),
        ({"op": "adjust", "requests": [{"kind": "ill"}]}, "invalid", "ill"),
        ({"op": "adjust"}, "invalid", "requests"),
        ({"op": "adjust", "requests": [absent("Ann")]}, "invalid", "needs dates"),
        ({"op": "adjust", "requests": [], "to": "2031-01-06"}, "invalid", "needs `from`"),
        ({"op": "adjust", "requests": [], "from": "2031-01-07", "to": "2031-01-06"}, "invalid", "before"),
        ({"op": "adjust", "requests": [], "from": "2031-02-30"}, "invalid", "DD, at `from`"),
        ({"op": "adjust", "requests": [], "from": "2031-01-04"}, "no_school_day", "Saturday 2031-01-04"),
        ({"op": "adjust", "requests": [], "from": "2031-01-06", "to": "2033-01-06"}, "too_large", "400"),
        ({"op": "adjust", "requests": [], "time_limit": 0}, "invalid", "time_limit"),
        ({"op": "adjust", "requests": [], "time_limit": float("nan")}, "invalid", "time_limit"),
        ({"op": "adjust", "requests": [], "time_limit": 1e9}, "invalid", "time_limit"),
        ({"op": "adjust", "requests": [absent("Ann")] * 5001}, "too_large", "5,000"),
        ({"op": "adjust", "requests": [absent("Anm")], "from": "2031-01-06"}, "unknown_name", "Ann"),
        ({"op": "adjust", "requests": [move("art11", 9, 1)]}, "invalid", "no day 9"),
        ({"op": "timetable", "who": "1a"}, "unknown_name", "1A"),
        ({"op": "timetable", "proposal": "none"}, "unknown_proposal", "none"),
        ({"op": "commit", "proposal": "none"}, "unknown_proposal", "expired"),
        ({"op": "commit", "proposal": "none", "by": "x" * 501}, "too_large", "`by`"),
        ({"op": "undo"}, "nothing_to_undo", "nothing"),
        ({"op": "load", "files": {}}, "invalid", "files"),
        ({"op": "load", "path": "school.xml"}, "invalid", "path"),
        ({"op": "stauts"}, "unknown_op", "status"),
        ({"op": "status", "v": 2}, "version", "must be 1"),
        ({"op": "new", "v": 2, "new": 1}, "version", "must be 1"),
        ({}, "invalid", "op"),
        ({"op": "status", "pad": "x" * limits.MESSAGE}, "too_large", "1,048,576"),
        ({"op": "load", "files": {"a": bytes(limits.FILES)}}, "too_large", "67,108,864"),
    ],
)
def test_an_error_has_its_code_and_cause_and_echoes_the_id(wire, fields, code, words):
    reply = raw(wire, msgpack.packb({"v": 1, **fields, "id": "mine"}))
    assert (reply["ok"], reply["id"], reply["error"]["code"]) == (False, "mine", code)
    assert words in reply["error"]["message"]


@pytest.mark.parametrize(
    "frames",
    [[b""], [b'{"v": 1}'], [b"\x93\x01\x02\x03"], [STATUS[:-1]], [STATUS + b"\0"], [STATUS, b"more"]],
)
def test_what_is_not_one_msgpack_map_is_malformed(wire, frames):
    assert raw(wire, *frames)["error"]["code"] == "malformed"


@pytest.mark.parametrize("id", [0, 7, -1, 2**53, 1.5])
def test_a_numeric_id_is_echoed_as_it_came(wire, id):
    for reply in (wire.ok("status", id=id), wire.ask("status", id=id, misspelt=1)):
        assert (reply["id"], type(reply["id"])) == (id, type(id))
    assert wire.ok("cancel", target=id)["running"] is False


def test_nil_stands_for_the_default_of_every_optional_field():
    required = dict.fromkeys(("date", "before", "from"), str(MONDAY)) | {
        "requests": [],
        "edits": [],
        "files": {},
    }
    for kind, op in OPS.items():
        fields = structs.fields(kind)
        given = {f.encode_name: required.get(f.encode_name, "x") for f in fields if f.required}
        nils = {f.encode_name: None for f in fields if not f.required}
        plain = given | {"v": 1, "op": op}
        assert decode(msgpack.packb(plain | nils)) == decode(msgpack.packb(plain)), op


def test_nil_is_taken_deep_in_a_message_but_hides_no_mistake(wire):
    room = {"kind": "room", "lesson": "art11", "room": "R4", "force": None}
    assert wire.ok("adjust", requests=[room], first=MONDAY, afresh=None)["status"] == "optimal"
    holiday = {"from": "2031-01-06", "to": "2031-01-06", "name": None}
    calendar = wire.ok("calendar", calendar={"holidays": [holiday], "bells": None})["calendar"]
    assert (calendar["holidays"][0]["name"], calendar["bells"]) == ("", [])
    assert "afrsh" in wire.error("adjust", requests=[], afresh=None, afrsh=None)["message"]
    assert "requests" in wire.error("adjust", afresh=None, requests=None)["message"]


def test_frames_before_a_message_are_limited_together(wire):
    assert raw(wire, *[b"hop" * 100] * 20, b"", STATUS)["error"]["code"] == "too_large"


def test_a_large_load_is_taken_under_the_pure_python_msgpack():
    document = files(lyceum())["school.json"] + b" " * 2 * limits.MESSAGE
    with Daemon(config="workers = 1", env={"MSGPACK_PUREPYTHON": "1"}) as daemon:
        daemon.wire.socket.send(
            msgpack.packb({"files": {"school.json": document}, "extra": [1], "id": 3, "v": 1, "op": "load"})
        )
        reply = daemon.wire.receive()
        assert reply["id"] == 3 and "extra" in reply["error"]["message"]
        assert daemon.wire.ok("load", files={"school.json": document})["school"] == "Sketch"


@pytest.mark.parametrize("depth", [50, 1000, 200_000])
@pytest.mark.parametrize("key", ["requests", "op", "extra"])
def test_deep_nesting_is_refused(wire, key, depth):
    frame = b"\x84" + b"".join(map(msgpack.packb, ("id", "deep", key))) + b"\x91" * depth + b"\x01"
    reply = raw(wire, frame + b"".join(map(msgpack.packb, ("v", 1, "op", "adjust"))))
    assert reply["id"] == "deep"
    assert reply["error"]["code"] in ("invalid", "too_large")


@pytest.mark.parametrize("date", ["0001-01-01", "1999-12-31", "9999-12-31"])
def test_any_date_will_do(wire, date):
    reply = wire.publish(requests=[absent("Ann")], first=date, policy={"cover": True})
    assert {change["after"]["date"] for change in reply["changes"]} == {date}


def spoiled(rng, value):
    """The value with one thing in it replaced, removed or added."""
    odd = [
        None,
        -1,
        0,
        2**63,
        1.5,
        "",
        "x" * 300,
        "\0\x1b",
        b"\xff",
        [],
        {},
        [[]],
        {1: 2},
        True,
        "9999-12-31",
    ]
    if isinstance(value, dict) and value and rng.random() < 0.9:
        key = rng.choice(list(value))
        rest = {k: v for k, v in value.items() if k != key}
        return rng.choice([rest, value | {"x": 1}, *[value | {key: spoiled(rng, value[key])}] * 6])
    if isinstance(value, list) and value and rng.random() < 0.8:
        return [*value[1:], spoiled(rng, value[0])]
    return rng.choice(odd)


def test_ten_thousand_malformed_messages_leave_it_serving(wire):
    rng, date = random.Random(1), str(MONDAY)
    block = {"kind": "block", "who": "Ann", "day": 1, "periods": [1]}
    sound = [
        {"op": "adjust", "requests": [absent("Ann", periods=[1]), block], "from": date, "policy": REFERENCE},
        {"op": "edit", "edits": [move("art11", 1, 4), {"kind": "swap", "lesson": "art11", "other": "art12"}]},
        {"op": "timetable", "date": date, "who": "1A", "proposal": "p"},
        {"op": "history", "since": 0, "date": date, "limit": 5},
        {"op": "candidates", "lesson": "art11", "date": date},
        {"op": "amend", "absence": "a0", "to": date, "periods": [1]},
        {"op": "undo", "revision": -5, "by": "me"},
        {"op": "load", "files": {"a.xml": b"<a>"}, "from": date, "encoding": "utf-8", "solution": "s"},
        {
            "op": "calendar",
            "calendar": {"time_zone": "../Mars", "bells": [["9", "8"]], "holidays": [{"from": date}]},
        },
    ]
    refused, before = 0, wire.ok("timetable")["lessons"]
    while refused < 10_000:
        for _ in range(200):
            message = {"v": 1, "id": "f", **rng.choice(sound)}
            frame = bytearray(msgpack.packb(spoiled(rng, message)))
            if rng.random() < 0.4:
                frame[rng.randrange(len(frame))] = rng.choice([0xDD, 0xDF, 0xC1, 0xDB, rng.randrange(256)])
            wire.socket.send(rng.choice([frame] * 6 + [frame[: len(frame) // 2], rng.randbytes(20)]))
        codes = [reply["error"]["code"] for reply in (wire.receive() for _ in range(200)) if not reply["ok"]]
        assert not {"internal", "worker_died"} & set(codes)
        refused += len(codes)
    assert wire.ok("timetable")["lessons"] == before
    assert wire.ok("adjust", requests=[absent("Ann")], first=MONDAY)["status"] == "optimal"


def test_eight_clients_at_once_each_get_their_own_answers(daemon, wire):
    def client(number):
        who, date = ("Ann", "Bob", "Cas", "Dee")[number % 4], f"2031-01-0{6 + number // 4}"
        with Wire(daemon.endpoint, (zmq.REQ, zmq.DEALER)[number % 2]) as own:
            for turn in range(10):
                reply = own.ok("adjust", id=f"{number}.{turn}", requests=[absent(who)], first=date)
                struck = [change["after"] for change in reply["changes"] if change["kind"] == "cancelled"]
                assert reply["id"] == f"{number}.{turn}"
                assert [(x["teachers"], x["date"]) for x in struck] == [([who], date)] * 2

    with ThreadPoolExecutor(8) as threads:
        list(threads.map(client, range(8)))


def test_each_request_has_one_line_in_the_log_and_counts_in_the_status(daemon, wire):
    wire.ok("adjust", id="logged", requests=[], first=MONDAY)
    wire.ask("nonsense", id="logged\n")
    lines = until(lambda: (found := [x for x in daemon.log() if "logged" in str(x.get("id"))])[1:] and found)
    assert [(line["op"], line["status"]) for line in lines] == [
        ("adjust", "optimal"),
        ("nonsense", "unknown_op"),
    ]
    assert lines[0]["ms"] > 0
    latency = wire.ok("status")["latency"]
    assert latency["count"] >= 2
    assert 0 < latency["p50"] <= latency["p95"] <= latency["p99"]
