"""Why a school can have no timetable, in its own words."""
