"""The daemon as a service: what its front costs, how it starts, how it wears, and what a kill leaves."""

import contextlib
import datetime as dt
import random
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import msgpack
import zmq

from benchmarks.measuring import await_warm, megabytes
from tests.support.daemon import Daemon, Wire, environment
from tests.support.kills import Kills
from tests.support.lyceum import MONDAY, absent, lyceum

ECHO = """
import sys, zmq
socket = zmq.Context().socket(zmq.REP)
socket.bind(sys.argv[1])
while True:
    socket.send(socket.recv())
"""
ROUND, TURN = 500, 50  # requests


def run(schools: Path, quick: bool) -> Iterator[str]:
    yield "## The service"
    yield ""
    yield "| what | measured |"
    yield "|---|---|"
    yield from _start(schools / "xhstt" / "NL-KP-03.xml", 1 if quick else 3)
    with Daemon(schools / "xhstt" / "NL-KP-03.xml") as daemon:
        await_warm(daemon)
        yield _status(daemon, 300 if quick else 5000)
        yield _command(daemon, 3 if quick else 20)
        yield from _wear(daemon, schools / "xhstt" / "NL-KP-03.xml", 2 if quick else 10)
    yield _kills(3 if quick else 50)


def _start(school: Path, times: int) -> Iterator[str]:
    ready, warm, memory = [], [], []
    for _ in range(times):
        with contextlib.closing(Daemon(school)) as daemon:
            started = time.perf_counter()
            assert daemon.start().wire.ok("status")["ready"]
            ready.append(time.perf_counter() - started)
            await_warm(daemon)
            warm.append(time.perf_counter() - started)
            memory.append(megabytes(daemon))
    yield (
        f"| {school.stem}: from the XHSTT file to ready | {statistics.median(ready):.2f} s; "
        f"warm after {statistics.median(warm):.1f} s |"
    )
    yield f"| {school.stem}: memory of all processes when warm (PSS) | {max(memory):.0f} MB |"


def _status(daemon: Daemon, times: int) -> str:
    """Both get the same frame from the same kind of socket, in turns."""
    frame, endpoint = msgpack.packb({"v": 1, "op": "status"}), f"ipc://{daemon.folder / 'echo'}"
    with (
        subprocess.Popen([sys.executable, "-c", ECHO, endpoint]) as server,
        Wire(daemon.endpoint, zmq.REQ) as ours,
        Wire(endpoint, zmq.REQ) as bare,
    ):
        try:
            taken: dict[Wire, list[float]] = {ours: [], bare: []}
            for _ in range(times // 100):
                for wire, seconds in taken.items():
                    for _ in range(100):
                        started = time.perf_counter()
                        wire.socket.send(frame)
                        wire.socket.recv()
                        seconds.append(time.perf_counter() - started)
        finally:
            server.kill()
    status, echo = (1e6 * statistics.median(seconds) for seconds in taken.values())
    return (
        f"| `status` against a bare ZeroMQ echo, median round trip | {status:.0f} µs against {echo:.0f} µs: "
        f"{status / echo:.1f} times |"
    )


def _command(daemon: Daemon, times: int) -> str:
    rooster = [Path(sys.executable).with_name("rooster"), "absent", "--on", str(MONDAY)]
    options = {"env": environment(ROOSTER_CONNECT=daemon.endpoint), "capture_output": True, "check": True}
    teachers = random.Random(1).sample(_teachers(daemon.wire), times)
    taken = []
    for who in teachers:
        started = time.perf_counter()
        subprocess.run([*rooster, who], **options)
        taken.append(1000 * (time.perf_counter() - started))
    return (
        f"| `rooster absent` on NL-KP-03, whole process | median {statistics.median(taken):.0f} ms, "
        f"worst {max(taken):.0f} ms |"
    )


def _wear(daemon: Daemon, school: Path, rounds: int) -> Iterator[str]:
    """Every round is the same mix on dates of its own, so that only the daemon's age differs.

    A machine's speed drifts over minutes. So the last round takes turns with the first of a new daemon.
    """
    memory = []
    for number in range(rounds - 1):
        list(_mixed(daemon.wire, MONDAY + dt.timedelta(weeks=4 * number)))
        await_warm(daemon)
        memory.append(megabytes(daemon))
    with Daemon(school) as young:
        await_warm(young)
        old = _mixed(daemon.wire, MONDAY + dt.timedelta(weeks=4 * (rounds - 1)))
        both = zip(old, _mixed(young.wire, MONDAY), strict=True)
        last, first = (statistics.median(chain(*taken)) for taken in zip(*both, strict=True))
    await_warm(daemon)
    yield (
        f"| the last {ROUND} of {rounds * ROUND:,} mixed requests with commits, in turns with a new daemon's "
        f"first {ROUND} | median {last:.1f} ms against {first:.1f} ms: {last / first:.2f} times |"
    )
    yield f"| memory after {ROUND} of those, and after all | {memory[0]:.0f} MB, {megabytes(daemon):.0f} MB |"


def _mixed(wire: Wire, monday: dt.date) -> Iterator[list[float]]:
    """Milliseconds for each request, a turn at a time. Most are repairs, and what is committed stays."""
    rng, teachers, taken = random.Random(2), _teachers(wire), list[float]()
    lessons = [lesson for lesson in wire.ok("timetable")["lessons"] if lesson["teachers"]]

    def ask(op: str, **fields: object) -> dict:
        started = time.perf_counter()
        reply = wire.ok(op, **fields)
        taken.append(1000 * (time.perf_counter() - started))
        return reply

    def step() -> None:
        date, roll = monday + dt.timedelta(weeks=rng.randrange(4), days=rng.randrange(5)), rng.random()
        sick = [absent(who) for who in rng.sample(teachers, rng.choice((1, 1, 1, 1, 2)))]
        if roll < 0.01:
            x = rng.choice(lessons)
            block = {"kind": "block", "who": x["teachers"][0], "day": x["day"], "periods": [x["period"]]}
            ask("adjust", requests=[block], time_limit=1)
        elif roll < 0.05:
            proposed = ask("adjust", requests=sick[:1], first=date, time_limit=1)
            ask("commit", proposal=proposed["proposal"])
            if rng.random() < 0.3:
                ask("undo")
        elif roll < 0.12:
            ask("timetable", date=date)
        elif roll < 0.16:
            ask(rng.choice(("status", "absences", "tally")))
        else:
            ask("adjust", requests=sick, first=date, time_limit=1)

    for _ in range(ROUND // TURN):
        while len(taken) < TURN:
            step()
        yield taken[:TURN]
        del taken[:TURN]


def _kills(rounds: int) -> str:
    """A round that finds anything wrong raises, so there is a row only if none did."""
    with Daemon(lyceum(), "workers = 1") as daemon:
        kills = Kills(daemon, random.Random(3))
        for _ in range(rounds):
            kills.round()
    return (
        f"| {rounds} rounds of SIGKILL, {kills.cut_short} of them with a commit under way | "
        f"all {kills.acknowledged:,} acknowledged commits kept, and {kills.unacknowledged_but_whole} more "
        "kept whole; no half commit, no stray worker |"
    )


def _teachers(wire: Wire) -> list[str]:
    return [r["id"] for r in wire.ok("school")["resources"] if r["kind"] == "teacher"]
