"""What is special about a date for the whole school."""

from collections.abc import Iterator

from rooster_client.publishing.days import PublishedDay
from rooster_school.formats.text_input import clean
from rooster_school.language import tr


def announcements(day: PublishedDay) -> list[str]:
    """What the calendar says of it, and then the notes for everyone."""
    facts = " ".join(_from_calendar(day))
    special = ": ".join(filter(None, (clean(day.timetable.day_name), facts)))
    notes = (clean(note.text) for note in day.timetable.notes if note.who is None)
    return [text for text in (special, *notes) if text]


def _from_calendar(day: PublishedDay) -> Iterator[str]:
    special, number, words = day.special, day.timetable.day, day.words
    if special is None or number is None:
        return
    if special.day:
        yield tr("The timetable is that of {day}.", day=words.day_name(number, None))
    if special.first_period and special.first_period > 1:
        yield tr("Lessons start with period {period}.", period=words.periods(number, special.first_period, 1))
    if special.last_period and special.last_period < len(day.periods):
        yield tr("Lessons end after period {period}.", period=words.periods(number, special.last_period, 1))
    if special.bells:
        yield tr("The bell times are different.")
