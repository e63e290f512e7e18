"""A real roosterd process for tests, and a bare socket to it that speaks in plain dicts."""

import contextlib
import json
import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import msgpack
import psutil
import zmq

from rooster_client import loopback
from rooster_client.dialling import redial
from rooster_client.endpoints import endpoint_at, port_file
from rooster_school.formats import native
from rooster_school.model import School

WINDOWS = sys.platform == "win32"
PATIENCE = 120  # seconds: far more than anything takes, on however busy a machine
REFERENCE = {"weights": {"class_idle": 3, "moved": 1}, "keep_hours": False, "cover": False, "drop": False}


def environment(**variables):
    """Ours, without what would send a command to another daemon, change its looks or slow its start."""
    unwanted = ("ROOSTER_", "NOTIFY_SOCKET", "COLUMNS", "NO_COLOR", "PYTHONDONTWRITEBYTECODE")
    return {name: value for name, value in os.environ.items() if not name.startswith(unwanted)} | variables


def free_endpoint():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


class Wire:
    """A client written against the protocol alone."""

    def __init__(self, endpoint, kind=zmq.DEALER, **options):
        self.socket = zmq.Context.instance().socket(kind)
        for name, value in {"linger": 0, "reconnect_ivl": 10, **options}.items():
            setattr(self.socket, name, value)
        if port_file(endpoint):
            redial(self.socket, endpoint, None)
        else:
            self.socket.connect(endpoint)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.socket.close()

    def send(self, op, **fields):
        """`first` and `last` stand for `from` and `to`; dates may be date objects."""
        names = {"first": "from", "last": "to"}
        message = {"v": 1, "op": op, **{names.get(name, name): value for name, value in fields.items()}}
        self.socket.send(msgpack.packb(message, default=str))

    def receive(self, seconds=PATIENCE):
        if not self.socket.poll(seconds * 1000):
            raise TimeoutError("the daemon did not answer")
        return msgpack.unpackb(self.socket.recv_multipart()[-1])

    def ask(self, op, **fields):
        self.send(op, **fields)
        return self.receive()

    def ok(self, op, **fields):
        reply = self.ask(op, **fields)
        assert reply["ok"], reply["error"]
        return reply

    def error(self, op, **fields):
        reply = self.ask(op, **fields)
        assert not reply["ok"], reply
        return reply["error"]

    def publish(self, op="adjust", **fields):
        """Ask for a proposal and commit it. Gives the reply to the commit, laid over the first."""
        reply = self.ok(op, **fields)
        assert reply["proposal"], reply
        return reply | self.ok("commit", proposal=reply["proposal"])


class Daemon:
    """Use it in a `with` block. `school` is a School, a path or None; `config` is TOML text.

    `endpoint` is for any client, and `wire` is a Wire to it.
    """

    def __init__(self, school=None, config="", *, bind=None, env=None):
        # A short path, for the socket's sake.
        self._temporary = tempfile.TemporaryDirectory(prefix="rooster-", ignore_cleanup_errors=WINDOWS)
        self.folder = Path(self._temporary.name)
        self.state, self.config = self.folder / "state", self.folder / "roosterd.toml"
        self.endpoint = bind or endpoint_at(self.folder / "socket")
        self.config.write_text(config, "utf-8")
        if isinstance(school, School):
            (self.folder / "school.json").write_bytes(native.dumps(school))
            school = self.folder / "school.json"
        self.command = [sys.executable, "-m", "rooster_daemon", f"--config={self.config}"]
        self.command += [f"--state={self.state}", f"--bind={self.endpoint}"]
        self.command += [f"--school={school}"] if school else []
        self.env = environment(**env or {})
        self.socket_options = {}
        self.process = self.wire = None

    def __enter__(self):
        try:
            return self.start()
        except BaseException:
            self.close()
            raise

    def __exit__(self, *exception):
        self.close()

    def close(self):
        self.stop()
        self._temporary.cleanup()

    def start(self, wait=True, **popen):
        if ports := port_file(self.endpoint):
            ports.unlink(missing_ok=True)
        with (self.folder / "log").open("ab") as log:
            options = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log, "env": self.env} | popen
            command = self.command
            if WINDOWS:  # it has no signal that asks a process to stop
                command, options["stdin"] = [*command, "--stop-with-input"], subprocess.PIPE
            self.process = subprocess.Popen(command, **options)
        if ports:
            until(lambda: loopback.read_port(ports) or self.process.poll() is not None)
        self.wire = Wire(self.endpoint, **self.socket_options)
        if wait:
            self.wire.send("history", limit=1)  # it is answered once the school is loaded
            until(lambda: self.wire.socket.poll(50) or self.process.poll() is not None)
            assert self.wire.socket.poll(0) and self.wire.receive()["ok"], self.log_text()
        return self

    def stop(self, how=signal.SIGTERM):
        """Gives the exit status."""
        if self.process is None:
            return None
        self.wire.socket.close()
        family = descendants(self.process.pid) if WINDOWS else []
        if not WINDOWS:
            self.process.send_signal(how)
        elif how == signal.SIGKILL:
            self.process.kill()
        else:
            self.process.stdin.close()
        try:
            return self.process.wait(30)
        finally:
            self.process.kill()
            until(lambda: not any(map(is_alive, family)))  # there `process` is only the daemon's launcher

    def restart(self, how=signal.SIGTERM):
        self.stop(how)
        return self.start()

    def log_text(self):
        return (self.folder / "log").read_text("utf-8")

    def log(self):
        return [json.loads(line) for line in self.log_text().splitlines() if line.startswith("{")]

    def workers(self):
        """Their process ids, oldest first."""
        return [pid for pid in descendants(self.process.pid) if not descendants(pid)]


def descendants(pid):
    with contextlib.suppress(psutil.NoSuchProcess):
        found = psutil.Process(pid).children(recursive=True)
        return [p.pid for p in sorted(found, key=lambda p: (p.create_time(), p.pid)) if is_alive(p.pid)]
    return []


def is_alive(pid):
    with contextlib.suppress(psutil.NoSuchProcess):
        process = psutil.Process(pid)
        return process.is_running() if WINDOWS else process.status() != psutil.STATUS_ZOMBIE
    return False


@contextlib.contextmanager
def stopped(pids):
    """Hold these processes still."""
    processes = [psutil.Process(pid) for pid in pids]
    for process in processes:
        process.suspend()
    try:
        yield
    finally:
        for process in processes:
            with contextlib.suppress(psutil.Error):  # it has ended, or is ending
                process.resume()


def until(condition, seconds=PATIENCE):
    """Wait for a true result, and give it."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
    return result
