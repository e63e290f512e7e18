"""A week as a grid of periods by days, for each teacher, class, student or room."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby

from rooster_client.publishing.agenda import Item, agenda, notes
from rooster_client.publishing.days import PublishedDay
from rooster_client.publishing.special import announcements
from rooster_school.formats.cycle import week_name
from rooster_school.formats.text_input import clean
from rooster_school.language import tr
from rooster_school.language.dates import day_name, weekday_name
from rooster_school.model import Resource
from rooster_school.publish.tables import Table


def grids(days: Sequence[PublishedDay], subjects: Sequence[Resource]) -> list[Table]:
    """For each of `subjects` that has lessons: one grid for the dates, or one for each week of the cycle."""
    weeks = [(number, list(own)) for number, own in groupby(days, _week_of_cycle)]
    tables = []
    for who in subjects:
        if len(subjects) == 1 or any(agenda(day, who.id) for day in days):
            for number, week in weeks:
                name = title(who)
                if len(weeks) > 1:
                    name = tr("{who}, week {week}", who=name, week=week_name(number))
                tables.append(_grid(name, week, who.id))
    return tables


def title(who: Resource) -> str:
    kinds = {"teacher": tr("Teacher"), "class": tr("Class"), "room": tr("Room"), "student": tr("Student")}
    return f"{kinds.get(who.kind, tr('Group') if who.kind == 'group' else tr('Other'))} {clean(who.label)}"


def _week_of_cycle(day: PublishedDay) -> int:
    return 1 if day.date else day.words.days[(day.timetable.day or 0) - 1].week


def _grid(name: str, week: Sequence[PublishedDay], who: str) -> Table:
    row_of = _rows(week)
    times: dict[int, list[str]] = defaultdict(list)
    labels: dict[int, str] = {}
    for day, rows in zip(week, row_of, strict=True):
        for period, row in enumerate(rows, 1):
            labels.setdefault(row, clean(day.periods[period - 1].label))
            times[row].append(day.words.times(day.timetable.day or 0, period, 1))
    usual = {row: max(found, key=found.count) for row, found in times.items()}
    cells: dict[tuple[int, int], list[str]] = defaultdict(list)
    for column, (day, rows) in enumerate(zip(week, row_of, strict=True)):
        for item in agenda(day, who):
            for period, row in list(enumerate(rows, 1))[item.period - 1 :][: item.duration]:
                bells = day.words.times(day.timetable.day or 0, period, 1)
                if item.state == "event" and period > item.period:
                    cells[row, column].append(item.subject)
                else:
                    cells[row, column].append(_cell(item, "" if bells == usual[row] else bells))
    table = [
        [
            _period_heading(labels[row], usual[row]),
            *("\n".join(sorted(cells[row, n])) for n in range(len(week))),
        ]
        for row in sorted(labels)
    ]
    remarks = ["\n".join(_remarks(day, who)) for day in week]
    if any(remarks):
        table.append([tr("Notes"), *remarks])
    return Table(name, (tr("Period"), *map(_day_heading, week)), table)


def _rows(week: Sequence[PublishedDay]) -> list[list[int]]:
    """For each day, the row of each period. Where a new base has a period more, equal labels share a row."""
    labels = [[period.label for period in day.periods] for day in week]
    rows: list[str] = []
    for own in labels:
        for n, label in enumerate(own):
            if label not in rows:
                rows.insert(rows.index(own[n - 1]) + 1 if n else 0, label)
    unique = all(len(set(own)) == len(own) for own in labels)
    if unique and all(set(own) & set(labels[0]) for own in labels):
        return [[rows.index(label) for label in own] for own in labels]
    return [list(range(len(own))) for own in labels]


def _period_heading(label: str, times: str) -> str:
    return times if label and ":" in label and times.startswith(label) else f"{label}\n{times}".strip()


def _day_heading(day: PublishedDay) -> str:
    own = day.words.days[(day.timetable.day or 0) - 1]
    if day.date is None or (own.weekday == day.date.isoweekday()):
        return day_name(own.name)
    return f"{weekday_name(day.date)} ({day_name(own.name)})"


def _cell(item: Item, times: str) -> str:
    text = " · ".join(filter(None, (times, item.subject, item.facts)))
    remark = "; ".join(filter(None, (item.change, item.note)))
    return f"{text} ({remark})" if remark else text


def _remarks(day: PublishedDay, who: str) -> list[str]:
    duties = (_cell(item, item.when_in_full) for item in agenda(day, who) if not item.duration)
    return [*announcements(day), *notes(day, who), *duties]
