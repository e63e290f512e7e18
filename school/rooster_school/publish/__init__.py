"""Timetables where people look: pages, spreadsheets and calendars. A name is always text."""
