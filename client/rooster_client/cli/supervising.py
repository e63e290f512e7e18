"""Keeping a child daemon running where there is no systemd to do it."""

import contextlib
import threading
from collections.abc import Callable, Iterator

from rooster_client.cli.terminal import warn
from rooster_client.errors import DaemonError
from rooster_client.private import ChildDaemon
from rooster_school.errors import InputError

LOOK_SECONDS = 0.25


@contextlib.contextmanager
def supervised(
    launch: Callable[[], contextlib.AbstractContextManager[ChildDaemon]],
) -> Iterator[threading.Event]:
    """Launch a daemon, and another whenever it fails.

    The event is set once there will be none any more: it was told to stop, or a new one could not start.
    The block should then end. In the second case, leaving it raises the cause.
    """
    over, failures = threading.Event(), list[Exception]()

    def watch(daemon: ChildDaemon) -> None:
        try:
            while not over.wait(LOOK_SECONDS):
                if (status := daemon.exit_status()) == 0:
                    warn("The daemon was stopped, so the board stops too.")
                    return
                if status is not None:
                    warn(f"Starting the daemon again: {daemon.why_it_ended()}")
                    current.close()
                    daemon = current.enter_context(launch())
                    warn("The daemon is back, with all that was published.")
        except (InputError, DaemonError, OSError) as error:
            failures.append(error)
        finally:
            over.set()

    with contextlib.ExitStack() as current:
        watcher = threading.Thread(target=watch, args=[current.enter_context(launch())], daemon=True)
        watcher.start()
        try:
            yield over
        finally:
            over.set()
            watcher.join()
    if failures:
        raise failures[0]
