"""A parent process says "stop" with a line on our input, or by closing it. Its death closes it too."""

import os
import threading
from collections.abc import Callable


def when_told_to_stop(action: Callable[[], object]) -> None:
    # On Windows, loading a library can hang while a thread is reading standard input. So that reads a copy.
    pipe, nothing = os.dup(0), os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)

    def wait() -> None:
        os.read(pipe, 1)
        action()

    threading.Thread(target=wait, daemon=True).start()
