"""Who has covered what: a day's slips to hand out, and a month's statements for the payroll."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator

from rooster_client.publishing.agenda import Item, agenda
from rooster_client.publishing.days import Publication, PublishedDay
from rooster_school.formats.draft.lines import natural
from rooster_school.language import tr
from rooster_school.publish.tables import Cell, Table


def slips(day: PublishedDay) -> list[Table]:
    """One for each teacher who covers something."""
    header = (tr("Period"), tr("Time"), tr("Class"), tr("Subject"), tr("Room"), tr("Instead of"), tr("Note"))
    tables = []
    for who, items in _cover(day):
        rows = [[x.when, x.times, x.classes, x.subject, x.rooms, _replaced(day, x), x.note] for x in items]
        tables.append(Table(day.words.names([who]), header, rows).without_empty_columns(1))
    return sorted(tables, key=lambda table: natural(table.name))


def month(publication: Publication, date: dt.date) -> Iterator[PublishedDay]:
    first = date.replace(day=1)
    last = (
        first.replace(day=31) if first.month == 12 else first.replace(month=first.month + 1) - dt.timedelta(1)
    )
    return publication.days(first, last)


def statements(days: Iterable[PublishedDay], only: str | None = None) -> tuple[Table, list[Table]]:
    """Everyone's totals, and each teacher's dates and periods. `only` is a teacher's id."""
    rows: dict[str, list[list[Cell]]] = defaultdict(list)
    periods: dict[str, int] = defaultdict(int)
    duties: dict[str, int] = defaultdict(int)
    names, outside = dict[str, str](), set[str]()
    for day in days:
        for who, items in _cover(day):
            if only in (None, who) and day.date:
                names[who] = day.words.names([who])
                outside.update(day.school.outside)
                for x in items:
                    counts: tuple[Cell, Cell] = (x.duration, "") if x.duration else ("", 1)
                    rows[who].append([day.date, x.when, x.classes, x.subject, _replaced(day, x), *counts])
                    periods[who] += x.duration
                    duties[who] += not x.duration
    teachers = sorted(names, key=lambda who: natural(names[who]))
    counted = (tr("Periods"), tr("Break duties"))
    header = (tr("Date"), tr("Period"), tr("Class"), tr("Subject"), tr("Instead of"), *counted)
    own = [
        Table(
            names[who],
            header,
            rows[who],
            total=(tr("Total"), "", "", "", "", periods[who], duties[who] or ""),
        ).without_empty_columns(6)
        for who in teachers
    ]
    totals = Table(
        tr("Totals"),
        (tr("Teacher"), *counted, tr("Note")),
        [
            [names[who], periods[who], duties[who] or "", tr("outside teacher") if who in outside else ""]
            for who in teachers
        ],
        total=(tr("Total"), sum(periods.values()), sum(duties.values()) or "", ""),
    )
    return totals.without_empty_columns(2), own


def _cover(day: PublishedDay) -> Iterator[tuple[str, list[Item]]]:
    taken = [x.substitute for x in day.timetable.lessons] + [x.substitute for x in day.timetable.duties]
    for who in dict.fromkeys(filter(None, taken)):
        if items := [item for item in agenda(day, who) if item.state == "cover"]:
            yield who, items


def _replaced(day: PublishedDay, item: Item) -> str:
    if item.lesson:
        return day.words.names(day.words.of_kind(item.lesson.absent, "teacher"))
    return day.words.names(duty.who for duty in day.timetable.duties if duty.id == item.id)
