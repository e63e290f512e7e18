"""What a running daemon has published, as pages, spreadsheets and calendars."""

from rooster_client.publishing.calendars import calendar

__all__ = ["calendar"]
