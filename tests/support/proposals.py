"""From the lessons that a daemon shows back to a timetable that the checker can judge."""

from msgspec.structs import replace

from rooster_school.timetable import Timetable


def proposed(school, views, absent=()):
    """The base, with these lessons as the daemon has them."""
    lessons = dict(school.lesson)
    for view in views:
        base = school.lesson[view["id"]]
        fixed = school.course[base.course].resources
        rooms = iter(room for room in view["rooms"] if room not in fixed)
        is_open = [school.kind.get(r) == "room" and r not in fixed for r in base.assigned]
        lessons[base.id] = replace(
            base,
            slot=school.grid.slot(view["day"], view["period"]),
            duration=view["duration"],
            assigned=tuple(
                next(rooms) if open_ else r for r, open_ in zip(base.assigned, is_open, strict=True)
            ),
            cancelled=view["cancelled"],
            without=tuple(absent),
        )
    return Timetable(school, lessons.values())
