"""Supervision between two periods, on one day of the cycle. This type is also the wire format."""

from typing import Annotated

from msgspec import Meta, Struct

from rooster_school.adjustment.requests import BREAK_DUTY, Name, Position


class BreakDuty(Struct, frozen=True, forbid_unknown_fields=True):
    place: Name
    day: Position
    after: Annotated[int, Meta(ge=0, le=10_000)]  # the period before it; 0 is before the first
    who: str

    @property
    def id(self) -> str:
        return f"{BREAK_DUTY}{self.day}.{self.after}:{self.who}"


def is_break_duty(lesson_id: str) -> bool:
    return lesson_id.startswith(BREAK_DUTY)
