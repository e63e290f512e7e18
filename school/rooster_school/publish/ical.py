"""Lessons as iCalendar."""

import datetime as dt
import uuid
from collections.abc import Sequence
from zoneinfo import ZoneInfo

from icalendar import Calendar, Event
from msgspec import Struct

from rooster_school.formats.text_input import clean

_NAMESPACE = uuid.UUID("6f0c1f0e-5d0b-4c56-9a39-2f7e8f6b7a41")


class Appointment(Struct, frozen=True, kw_only=True):
    key: str  # the same for as long as this is the same lesson on its date
    start: dt.datetime  # by the clock on the school's wall
    end: dt.datetime
    summary: str
    location: str
    description: tuple[str, ...]
    cancelled: bool


def as_calendar(
    name: str, appointments: Sequence[Appointment], time_zone: str | None, revision: int
) -> bytes:
    """Times are local, in `time_zone` or else wherever the reader is, so a clock change shifts none."""
    zone, now = ZoneInfo(time_zone) if time_zone else None, dt.datetime.now(dt.UTC)
    calendar = Calendar()
    calendar.add("version", "2.0")
    calendar.add("prodid", "-//roosterd//timetable//EN")
    calendar.add("x-wr-calname", clean(name))
    for appointment in appointments:
        event = Event()
        event.add("uid", str(uuid.uuid5(_NAMESPACE, appointment.key)))
        event.add("dtstamp", now)
        event.add("sequence", revision)
        event.add("dtstart", appointment.start.replace(tzinfo=zone))
        event.add("dtend", appointment.end.replace(tzinfo=zone))
        # Many calendars show no status, so the summary says it too.
        event.add("summary", "Cancelled: " * appointment.cancelled + clean(appointment.summary))
        event.add("status", "CANCELLED" if appointment.cancelled else "CONFIRMED")
        event.add("transp", "TRANSPARENT" if appointment.cancelled else "OPAQUE")
        if appointment.location:
            event.add("location", clean(appointment.location))
        event.add("description", "\n".join(map(clean, appointment.description)))
        calendar.add_component(event)
    if zone and appointments:
        dates, year = [appointment.start.date() for appointment in appointments], dt.timedelta(366)
        calendar.add_missing_timezones(first_date=min(dates) - year, last_date=max(dates) + year)
    return bytes(calendar.to_ical())
