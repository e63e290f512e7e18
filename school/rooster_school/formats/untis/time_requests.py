"""GPU016: -3 closes a period, and -2 and -1 wish it free."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from rooster_school.formats.draft.assembling import away, kept_within
from rooster_school.formats.draft.lines import MOST_PERIODS, Line, Notes, Roll
from rooster_school.formats.text_input import number_in
from rooster_school.formats.untis.files import Export
from rooster_school.formats.untis.timetable import Week
from rooster_school.formats.xml_input import within
from rooster_school.model import Kind
from rooster_school.rules import AnyRule

_KINDS: dict[str, Kind] = {"L": "teacher", "K": "class", "R": "room"}
_WEIGHTS = {-3: None, -2: 3, -1: 1}


def time_requests(
    export: Export, week: Week, roll: Roll, lines: Sequence[Line], notes: Notes
) -> Iterator[AnyRule]:
    """Raises FileError."""
    people: dict[int, dict[str, set[int]]] = defaultdict(lambda: defaultdict(set))
    subjects: dict[tuple[str, int], set[int]] = defaultdict(set)
    taught = {line.subject for line in lines}
    left_out: Counter[str] = Counter()
    for row in export.rows:
        with within(export.file, f"line {row.number}"):
            day = number_in(row.field(3), "the day", 0, MOST_PERIODS)
            period = number_in(row.field(4), "the period", 0, 10 * MOST_PERIODS)
            value = number_in(row.field(5), "the request", -3, 3)
        all_day = period == 0 and 0 not in week.periods
        if all_day or day == 0:
            notes.assumed.append(
                f"In {export.file}, {'period 0 is all day' if all_day else 'day 0 is every day'}."
            )
        slots = {
            week.slot(w, d, p)
            for w in week.weeks
            for d in week.weekdays
            for p in week.periods
            if day in (0, d) and (all_day or p == period)
        }
        letter, name = row.field(1).upper(), row.field(2)
        who = roll.find(_KINDS[letter], name) if letter in _KINDS else None
        if value > 0:
            left_out["wishes for a period (+1 to +3)"] += 1
        elif value == 0:
            continue
        elif not slots:
            left_out["requests outside the timetable's days and periods"] += 1
        elif who:
            people[value][who] |= slots
        elif letter == "F" and name in taught:
            subjects[name, value] |= slots
        else:
            left_out["requests of names that the timetable does not have"] += 1
    for what, count in left_out.items():
        notes.cannot_honour(f"GPU016 {what}", count, "request")
    for value, own in sorted(people.items()):
        yield from away(f"request{value}", f"Time request {value}", own, _WEIGHTS[value])
    for (subject, value), slots in sorted(subjects.items()):
        courses = [line for line in lines if line.subject == subject]
        id_, free = f"subject-request{value}-{subject}", set(range(week.grid.size)) - slots
        yield from kept_within(id_, f"Time request {value}", week.grid, courses, free, _WEIGHTS[value])
