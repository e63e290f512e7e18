"""A daemon of one's own, as a child process that lasts as long as a `with` block.

Every `rooster` call imports this module and few use it, so it loads what is slow only when it is used.
"""

import contextlib
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from rooster_client.client import Client
from rooster_client.errors import DaemonError, NoAnswerError
from rooster_school.errors import InputError

STOP_SECONDS = 10
BAD_INPUT = 2  # as the daemon's exit status
PR_SET_PDEATHSIG = 1


@contextlib.contextmanager
def private_daemon(school: str | Path | None, state: str | Path | None = None) -> Iterator[str]:
    """Start a daemon and give its endpoint once it is ready. Without `state`, its record ends with it.

    With neither a school nor a filled state, the daemon waits for a `load`.
    """
    import subprocess
    import tempfile

    with tempfile.TemporaryDirectory(prefix="rooster-", dir=_short_enough(tempfile.gettempdir())) as name:
        folder = Path(name)
        endpoint = f"ipc://{folder / 'socket'}"
        # -P keeps the current folder, which may hold anything, off the module path.
        command = [sys.executable, "-P", "-m", "rooster_daemon", f"--bind={endpoint}"]
        command.append(f"--state={state or folder / 'state'}")
        if school is not None:
            command.append(f"--school={school}")
        with (folder / "log").open("wb") as log:
            process = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env={k: v for k, v in os.environ.items() if not k.startswith(("NOTIFY_", "LISTEN_"))},
                start_new_session=True,  # Ctrl-C is for the caller, who may want the best answer so far
                preexec_fn=_end_with_parent(),
            )
        try:
            _await_ready(process.poll, endpoint, folder / "log")
            yield endpoint
        finally:
            process.terminate()
            try:
                process.wait(STOP_SECONDS)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()


def _await_ready(exit_status: Callable[[], int | None], endpoint: str, log: Path) -> None:
    with Client(endpoint, timeout=0.25) as client:
        while (ended := exit_status()) is None:
            with contextlib.suppress(NoAnswerError):
                status = client.status()
                if status.ready or status.activity == "empty":
                    return
            time.sleep(0.02)
    cause = _last_words(log) or f"the daemon ended with status {ended}"
    raise InputError(cause) if ended == BAD_INPUT else DaemonError("not_started", cause)


def _last_words(log: Path) -> str:
    """Why a daemon gave up: its last plain line, or the last error in its log."""
    import json

    for line in reversed(log.read_text(errors="replace").strip().splitlines()):
        try:
            entry = json.loads(line)
        except ValueError:
            return line.removeprefix("roosterd: ")
        if isinstance(entry, dict) and entry.get("level") in ("error", "critical"):
            return str(entry.get("error") or entry.get("event"))
    return ""


def _short_enough(folder: str) -> str:
    """A socket file's path is limited to about 100 bytes."""
    return "/tmp" if len(os.fsencode(folder)) > 60 else folder


def _end_with_parent() -> Callable[[], object] | None:
    """Have Linux stop the daemon even if we are killed. It ties a child to the thread that started it."""
    if sys.platform != "linux" or threading.current_thread() is not threading.main_thread():
        return None
    import ctypes

    prctl, stop = ctypes.CDLL(None).prctl, int(signal.SIGTERM)
    return lambda: prctl(PR_SET_PDEATHSIG, stop)
