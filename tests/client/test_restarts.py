"""A request that is sent while the daemon restarts waits for it."""

import contextlib
import signal
import socket
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from rooster_client import Absent, Client, NoAnswerError
from rooster_client.connection import CONNECT_SECONDS
from tests.support.activation import ACTIVATE
from tests.support.command import Command
from tests.support.daemon import PATIENCE, Daemon, stopped, until
from tests.support.lyceum import MONDAY, lyceum

LONGER_THAN_A_MISSING_DAEMON_GETS = CONNECT_SECONDS + 1.5


def test_a_client_waits_for_the_daemon_that_it_has_met_but_not_beyond_its_time_out():
    with Daemon(lyceum(), "workers = 1") as daemon, ThreadPoolExecutor() as pool:
        patient, hasty = (Client(daemon.endpoint, timeout=seconds) for seconds in (PATIENCE, 2))
        with patient, hasty:
            assert patient.status().ready and hasty.status().ready
            daemon.stop()
            waiting = pool.submit(patient.timetable)
            with pytest.raises(NoAnswerError):
                hasty.timetable()
            time.sleep(1)
            daemon.start()
            assert len(waiting.result().lessons) == 40


@pytest.mark.posix
def test_a_new_client_waits_while_systemd_holds_the_socket_and_a_solve_is_asked_again():
    with contextlib.closing(Daemon(lyceum(), "workers = 1")) as daemon, contextlib.ExitStack() as stack:
        paths = [str(daemon.folder / name) for name in ("socket", "socket.events")]
        held = [stack.enter_context(socket.create_server(path, family=socket.AF_UNIX)) for path in paths]
        descriptors = [listener.fileno() for listener in held]
        daemon.command = [sys.executable, "-c", ACTIVATE, *map(str, descriptors), *daemon.command]
        daemon.start(pass_fds=descriptors)
        pool, client = stack.enter_context(ThreadPoolExecutor()), stack.enter_context(Client(daemon.endpoint))
        with stopped(daemon.workers()):
            interrupted = pool.submit(client.adjust, [Absent("Ann")], MONDAY, time_limit=PATIENCE)
            until(lambda: daemon.wire.ok("status")["solving"])
            daemon.stop(signal.SIGTERM)
        command = pool.submit(Command(daemon.endpoint).json, "status")
        time.sleep(LONGER_THAN_A_MISSING_DAEMON_GETS)
        daemon.start(pass_fds=descriptors)
        assert command.result()["revision"] == 0
        assert interrupted.result().status == "optimal"
