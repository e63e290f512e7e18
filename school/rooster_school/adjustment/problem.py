"""One adjustment, complete, in days of the cycle. Dates are the daemon's business."""

from msgspec import Struct

from rooster_school.adjustment.policy import DEFAULT, Policy
from rooster_school.adjustment.requests import Block, Fix, Request
from rooster_school.model import Lesson


class Away(Struct, frozen=True):
    """An absence that is already on record."""

    who: str
    day: int
    periods: tuple[int, ...] | None = None
    released: bool = False  # only let off their own lesson: they may still be asked to cover
    event: str | None = None  # the title of the event that they are at, if they are not absent


class Booking(Struct, frozen=True):
    """What is known of a possible substitute beyond the school's file, which need not have them at all."""

    slots: tuple[int, ...] = ()  # in which they are booked
    subjects: tuple[str, ...] = ()


class Standing(Struct, frozen=True):
    """A committed block or fix. It binds, but never against where a lesson stands now."""

    id: str
    request: Block | Fix


class Problem(Struct, frozen=True, kw_only=True):
    requests: tuple[Request, ...] = ()
    policy: Policy = DEFAULT  # complete: already laid over the default
    days: tuple[int, ...] | None = None  # the dates' days of the cycle, all in one week; None: the base week
    across_days: bool = False  # lessons may move between `days`
    standing: tuple[Standing, ...] = ()
    away: tuple[Away, ...] = ()
    published: tuple[Lesson, ...] = ()  # the lessons of that week that commits have made differ from the base
    begun: int = 0  # slots below this have begun, and never change
    too_soon: int = 0  # slots below this are within the notice: who is due then cannot be told to come later
    tally: dict[str, int] = {}  # periods that each teacher has covered before
    bookings: dict[str, Booking] = {}  # by teacher. It has every outside teacher, booked or not.
    covered_by: dict[str, tuple[str, ...]] = {}  # by course: who has covered it lately
    alternatives: int = 1  # how many different answers to look for, the best included
    explain: bool = True  # if there is no answer, spend time on finding the fewest causes
