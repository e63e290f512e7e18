"""What is special about a date for the whole school."""

from rooster_client.publishing.days import PublishedDay
from rooster_school.formats.text_input import clean


def announcements(day: PublishedDay) -> list[str]:
    return [clean(note.text) for note in day.timetable.notes if note.who is None]
