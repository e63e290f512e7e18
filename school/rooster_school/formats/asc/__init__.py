"""aSc Timetables' XML export."""
