"""A daemon of one's own, as a child process that lasts as long as a `with` block.

Every `rooster` call imports this module and few use it, so it loads what is slow only when it is used.
"""

import contextlib
import os
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from rooster_client.client import Client
from rooster_client.endpoints import endpoint_at
from rooster_client.errors import DaemonError, NoAnswerError
from rooster_client.platforms import HAS_SOCKET_FILES, SHIELDED_FROM_CTRL_C
from rooster_client.reading_flags import as_flags
from rooster_school.errors import InputError
from rooster_school.formats.options import ReadOptions

STOP_SECONDS = 10
BAD_INPUT = 2  # as the daemon's exit status


class ChildDaemon(NamedTuple):
    exit_status: Callable[[], int | None]  # None while it runs
    log: Path

    def why_it_ended(self) -> str:
        return _last_words(self.log) or f"the daemon ended with status {self.exit_status()}"


@contextlib.contextmanager
def private_daemon(
    school: str | Path | None, state: str | Path | None = None, *, options: ReadOptions | None = None
) -> Iterator[str]:
    """Start a daemon and give its endpoint once it is ready. Without `state`, its record ends with it.

    With neither a school nor a filled state, the daemon waits for a `load`.
    """
    import tempfile

    parent = _short_enough(tempfile.gettempdir())
    with tempfile.TemporaryDirectory(prefix="rooster-", dir=parent, ignore_cleanup_errors=True) as name:
        folder = Path(name)
        endpoint = endpoint_at(folder / "socket")
        with child_daemon(endpoint, folder / "log", options, state=state or folder / "state", school=school):
            yield endpoint


@contextlib.contextmanager
def child_daemon(
    endpoint: str, log: Path, options: ReadOptions | None, **flags: str | Path | None
) -> Iterator[ChildDaemon]:
    """Run `roosterd` with these flags. It stops when its input closes, so also if this process is killed."""
    import subprocess

    # -P keeps the current folder, which may hold anything, off the module path.
    command = [sys.executable, "-P", "-m", "rooster_daemon", f"--bind={endpoint}", "--stop-with-input"]
    command += [f"--{name.replace('_', '-')}={value}" for name, value in flags.items() if value is not None]
    command += as_flags(options or ReadOptions())
    with log.open("wb") as file:
        process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=file,
            stderr=file,
            env={k: v for k, v in os.environ.items() if not k.startswith(("NOTIFY_", "LISTEN_"))},
            **SHIELDED_FROM_CTRL_C,  # which is for the caller, who may want the best answer so far
        )
    with process:
        assert process.stdin is not None
        try:
            _await_ready(daemon := ChildDaemon(process.poll, log), endpoint)
            yield daemon
        finally:
            with contextlib.suppress(OSError):  # a line, since a fork of ours would keep the pipe open
                os.write(process.stdin.fileno(), b"\n")
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(STOP_SECONDS)
            process.kill()


def _await_ready(daemon: ChildDaemon, endpoint: str) -> None:
    with Client(endpoint, timeout=0.25) as client:
        while (ended := daemon.exit_status()) is None:
            with contextlib.suppress(NoAnswerError):
                status = client.status()
                if status.ready or status.activity == "empty":
                    return
            time.sleep(0.02)
    cause = daemon.why_it_ended()
    raise InputError(cause) if ended == BAD_INPUT else DaemonError("not_started", cause)


def _last_words(log: Path) -> str:
    """Why a daemon gave up: its last plain line, or the last error in its log."""
    import json

    for line in reversed(log.read_text("utf-8", "replace").strip().splitlines()):
        try:
            entry = json.loads(line)
        except ValueError:
            return line.removeprefix("roosterd: ")
        if isinstance(entry, dict) and entry.get("level") in ("error", "critical"):
            return str(entry.get("error") or entry.get("event"))
    return ""


def _short_enough(folder: str) -> str:
    """A socket file's path is limited to about 100 bytes."""
    return "/tmp" if HAS_SOCKET_FILES and len(os.fsencode(folder)) > 60 else folder
