"""The lyceum as another term's export might have it: with another grid, other ids or other staff."""

import datetime as dt

from msgspec import structs

from rooster_school.grid import Grid, Period


def regridded(school, labels, name="Next term"):
    """With these periods a day. Each lesson stays in the period that has its label."""
    periods = tuple(label if isinstance(label, Period) else Period(str(label)) for label in labels)
    old, grid = school.grid, Grid(tuple(structs.replace(day, periods=periods) for day in school.grid.days))
    position = {period.label: n for n, period in enumerate(periods, 1)}
    moved = (
        structs.replace(x, slot=grid.slot(old.day_of[x.slot], position[str(old.period_of[x.slot])]))
        for x in school.lessons
    )
    return structs.replace(school, name=name, grid=grid, lessons=tuple(moved))


def renumbered(school):
    """Each lesson's id gains a prefix."""
    return structs.replace(
        school, lessons=tuple(structs.replace(x, id=f"new-{x.id}") for x in school.lessons)
    )


def named(school, name):
    return structs.replace(school, name=name)


def as_told(wire, date, **fields):
    """A date's lessons by their first ids, each with its period's label in place of its position."""
    reply = wire.ok("timetable", date=date, **fields)
    return {
        view["id"].removeprefix("new-"): view | {"period": int(reply["periods"][view["period"] - 1]["label"])}
        for view in reply["lessons"]
    }


def held_on(wire, id, dates):
    return [date for date in dates if not as_told(wire, date).get(id, {"cancelled": True})["cancelled"]]


def days_of(wire, first, count):
    """The day of the cycle of each of these dates."""
    return [
        date["day"] for date in wire.ok("dates", first=first, last=first + dt.timedelta(count - 1))["dates"]
    ]


def fates(reply):
    return {(row["lesson"], row["fate"]) for row in reply["affected"]}
