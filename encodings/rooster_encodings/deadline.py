"""How long a search may go on, and whom it tells how it is doing."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from rooster_encodings.stats import Stats
from rooster_school.adjustment.answer import Progress


def ignore(progress: Progress) -> None:
    """Nobody listens."""


class OutOfTimeError(Exception):
    """The deadline passed, or the search was cancelled, with nothing decided."""


@dataclass(frozen=True)
class Deadline:
    at: float  # on the clock of time.monotonic
    cancelled: Callable[[], bool] = lambda: False
    report: Callable[[Progress], None] = ignore
    stats: Stats = field(default_factory=Stats)  # shared by all the deadlines of one request

    def left(self) -> float:
        return self.at - time.monotonic()

    def over(self) -> bool:
        return self.left() <= 0 or self.cancelled()

    def share(self, part: float, most: float = float("inf")) -> "Deadline":
        """A deadline for that part of the time left, and for `most` seconds at the most."""
        return replace(self, at=time.monotonic() + min(most, self.left() * part))

    def unless(self, is_needless: Callable[[], bool]) -> "Deadline":
        """A deadline that is also over once the work has become needless."""
        return replace(self, cancelled=lambda: is_needless() or self.cancelled())

    def silent(self) -> "Deadline":
        return replace(self, report=ignore)
