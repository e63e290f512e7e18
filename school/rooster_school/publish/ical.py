"""Lessons as iCalendar."""

import datetime as dt
import uuid
from collections.abc import Sequence
from zoneinfo import ZoneInfo

from icalendar import Calendar, Event, vDuration
from msgspec import Struct

from rooster_school.formats.text_input import clean

_NAMESPACE = uuid.UUID("6f0c1f0e-5d0b-4c56-9a39-2f7e8f6b7a41")
REFRESH_MINUTES = 15  # a hint, which some apps ignore


class Appointment(Struct, frozen=True, kw_only=True):
    key: str  # the same for as long as this is the same lesson on its date
    start: dt.date  # with a time by the clock on the school's wall, unless it is all day
    end: dt.datetime | None  # None: all day
    summary: str
    location: str
    description: tuple[str, ...]
    busy: bool = True


def as_calendar(
    name: str, appointments: Sequence[Appointment], time_zone: str, revision: int, *, description: str = ""
) -> bytes:
    """Times are local to `time_zone`, so a clock change shifts none. Without a zone, Google reads UTC."""
    zone, now = ZoneInfo(time_zone), dt.datetime.now(dt.UTC)
    calendar = Calendar()
    calendar.add("version", "2.0")
    calendar.add("prodid", "-//roosterd//timetable//EN")
    calendar.add("x-wr-calname", clean(name))
    calendar.add("x-wr-timezone", time_zone)
    if description:
        calendar.add("x-wr-caldesc", clean(description))
    calendar.add(
        "refresh-interval", vDuration(dt.timedelta(minutes=REFRESH_MINUTES)), parameters={"VALUE": "DURATION"}
    )
    calendar.add("x-published-ttl", f"PT{REFRESH_MINUTES}M")
    for appointment in appointments:
        calendar.add_component(_event(appointment, zone, now, revision))
    if appointments:
        years = [appointment.start.year for appointment in appointments]
        first, last = dt.date(max(min(years) - 1, 2), 1, 1), dt.date(min(max(years) + 2, 9998), 1, 1)
        calendar.add_missing_timezones(first_date=first, last_date=last)
    return bytes(calendar.to_ical())


def _event(appointment: Appointment, zone: ZoneInfo, now: dt.datetime, revision: int) -> Event:
    event, start, end = Event(), appointment.start, appointment.end
    event.add("uid", str(uuid.uuid5(_NAMESPACE, appointment.key)))
    event.add("dtstamp", now)
    event.add("sequence", revision)
    event.add("dtstart", start.replace(tzinfo=zone) if isinstance(start, dt.datetime) else start)
    if end:
        event.add("dtend", end.replace(tzinfo=zone))
    event.add("summary", clean(appointment.summary))
    event.add("status", "CONFIRMED")  # Google hides what is CANCELLED, so only the summary says that
    event.add("transp", "OPAQUE" if appointment.busy else "TRANSPARENT")
    if appointment.location:
        event.add("location", clean(appointment.location))
    event.add("description", "\n".join(map(clean, appointment.description)))
    return event
