"""Following the record. An announcement can be lost, so it only says when to read the history."""

import time
from collections.abc import Callable, Iterator

import zmq

from rooster_client import messages as m
from rooster_client.connection import TICK_MS
from rooster_client.dialling import open_socket, redial
from rooster_client.endpoints import events_endpoint
from rooster_client.errors import NoAnswerError
from rooster_client.keys import Keys

# Without any announcement the history is still read: soon at first, while the subscription may be under way.
FIRST_LOOK_SECONDS = 0.25
LATER_LOOK_SECONDS = 5.0


def announcer(endpoint: str, bound: str | None) -> str:
    """The event socket as seen from here. The daemon knows its port, but not by what name we reach it."""
    if bound and bound.startswith("tcp://") and endpoint.startswith("tcp://"):
        return f"{endpoint.rpartition(':')[0]}:{bound.rpartition(':')[2]}"
    return bound if bound and bound.startswith("ipc:///") else events_endpoint(endpoint)


def follow(
    endpoint: str,
    keys: Keys | None,
    history: Callable[[int], m.HistoryReply],
    since: int,
    stopped: Callable[[], bool],
) -> Iterator[m.Event]:
    with open_socket(zmq.SUB, endpoint, keys) as socket:
        socket.subscribe(b"")
        pause, due = FIRST_LOOK_SECONDS, 0.0
        while not stopped():
            if time.monotonic() < due and not socket.poll(TICK_MS):
                continue
            redial(socket, endpoint, keys)
            while socket.poll(0):
                socket.recv_multipart()
            try:
                reply = history(since)
            except NoAnswerError:  # the daemon is restarting
                pause, due = FIRST_LOOK_SECONDS, time.monotonic() + FIRST_LOOK_SECONDS
                continue
            for event in reply.events:
                since = event.revision
                yield event
            if reply.events and since < reply.revision:
                due = 0.0  # there is another page
            else:
                since = min(since, reply.revision)  # a restored backup goes back
                pause, due = min(2 * pause, LATER_LOOK_SECONDS), time.monotonic() + pause
