"""SIGKILL at a random moment in a stream of commits, and a look at what the next daemon finds."""

import datetime as dt
import signal
import threading

from tests.support.daemon import is_alive, until
from tests.support.lyceum import MONDAY, absent, cancelled

LONGEST = 0.03  # seconds from the first commit to the kill


class Kills:
    """Each commit makes Ann absent on three dates of a week of its own, so half of one would show."""

    def __init__(self, daemon, rng):
        self._daemon, self._rng = daemon, rng
        self._weeks = 0
        self.acknowledged = self.unacknowledged_but_whole = self.cut_short = 0

    def round(self):
        daemon, start = self._daemon, self._daemon.wire.ok("status")["revision"]
        weeks = [MONDAY + dt.timedelta(weeks=self._weeks + n) for n in range(12)]
        self._weeks += len(weeks)
        proposals = [
            daemon.wire.ok("adjust", requests=[absent("Ann")], first=first, last=first + dt.timedelta(2))[
                "proposal"
            ]
            for first in weeks
        ]
        workers, replies = daemon.workers(), []
        killer = threading.Timer(self._rng.uniform(0, LONGEST), daemon.process.kill)
        killer.start()
        for proposal in proposals:
            daemon.wire.send("commit", proposal=proposal)
            until(lambda: daemon.wire.socket.poll(20) or daemon.process.poll() is not None)
            if not daemon.wire.socket.poll(0):
                break
            replies.append(daemon.wire.receive())
        killer.join()
        assert [reply["revision"] for reply in replies] == list(range(start + 1, start + 1 + len(replies)))
        until(lambda: not any(map(is_alive, workers)), 20)

        wire = daemon.restart(signal.SIGKILL).wire
        kept = wire.ok("status")["revision"] - start
        assert kept - len(replies) in (0, 1)
        assert [e["dates"][0] for e in wire.ok("history", since=start)["events"]] == list(
            map(str, weeks[:kept])
        )
        assert [a["from"] for a in wire.ok("absences", first=weeks[0])["absences"]] == list(
            map(str, weeks[:kept])
        )
        for n, first in enumerate(weeks):
            assert [len(cancelled(wire, first + dt.timedelta(d))) for d in range(3)] == [2 * (n < kept)] * 3
            retried = wire.ask("commit", proposal=proposals[n])
            assert retried.get("revision") == (start + n + 1 if n < kept else None)
        self.acknowledged += len(replies)
        self.unacknowledged_but_whole += kept - len(replies)
        self.cut_short += len(replies) < len(proposals)
