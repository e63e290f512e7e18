"""Asking the engine about a sketched school."""

import time

from rooster_encodings.watch import Watch


def ample():
    return Watch(time.monotonic() + 60)
