"""The school's clock, as a client reads it."""

import datetime as dt
import warnings
from zoneinfo import ZoneInfo

from rooster_client.messages import SchoolReply


def zone_of(school: SchoolReply) -> str:
    """The school's time zone, or else this computer's, which most likely stands in the same town."""
    if school.time_zone:
        return school.time_zone
    from tzlocal import get_localzone_name

    try:
        with warnings.catch_warnings(action="ignore"):
            return ZoneInfo(get_localzone_name() or "UTC").key
    except (LookupError, ValueError, OSError):
        return "UTC"


def now(school: SchoolReply) -> dt.datetime:
    return dt.datetime.now(ZoneInfo(school.time_zone) if school.time_zone else None)
