"""A timetable, its clashes and its rules as clauses, for adjusting and for building alike."""
