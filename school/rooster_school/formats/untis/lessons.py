"""GPU002: what each lesson number asks for. Doubles, rooms, sizes and locks."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from msgspec import structs

from rooster_school.formats.draft.assembling import kept_within
from rooster_school.formats.draft.lines import Line, Notes, Roll
from rooster_school.formats.text_input import Row, number_in
from rooster_school.formats.untis.files import Export
from rooster_school.formats.untis.master_data import alternatives, positive, report_left_out
from rooster_school.formats.untis.timetable import in_blocks, listed_in
from rooster_school.formats.xml_input import within
from rooster_school.grid import Grid
from rooster_school.rules import AnyRule
from rooster_school.words import listed

_LEFT_OUT = (
    (2, (25, 26), "subject sequences"),
    (2, (27,), "class clash codes, whose overlaps are tolerated only where they are"),
)


class Lessons:
    def __init__(self, exports: Mapping[int, Export], grid: Grid, roll: Roll) -> None:
        self._exports, self._grid, self._roll = exports, grid, roll
        self._rows: dict[int, list[Row]] = defaultdict(list)
        for row in exports[2].rows:
            with within(exports[2].file, f"line {row.number}"):
                self._rows[number_in(row.field(1), "the lesson number", 0, 10**9)].append(row)
        self._subjects = {row.field(1): row for row in exports[6].rows}
        self._chains = alternatives(exports[5], roll)

    @property
    def student_groups(self) -> dict[tuple[int, str], str]:
        return {
            (n, row.field(6)): row.field(42) for n, rows in self._rows.items() for row in rows if row.field(6)
        }

    def _of(self, line: Line) -> list[Row]:
        return self._rows.get(int(line.series or line.id), [])

    def completed(self, line: Line) -> Line:
        own = [row for row in self._of(line) if self._roll.find("teacher", row.field(6)) in line.who]
        own = own or [row for row in self._of(line) if not row.field(6) and row.field(7) == line.subject]
        named = [room for row in own for room in listed_in(row.field(8))]
        if not named and line.subject in self._subjects:
            named = list(listed_in(self._subjects[line.subject].field(4)))
        rooms = [id_ for room in named if (id_ := self._roll.find("room", room))]
        used = [room for meeting in line.meetings for room in meeting.rooms]
        chained = [other for room in (*rooms, *used) for other in self._chains.get(room, ())]
        stated = bool(chained) or not set(rooms) <= set(used)  # a room without alternatives tells nothing
        return structs.replace(
            in_blocks(line, self._grid, self._blocks(line)),
            permitted=(*rooms, *chained) if stated else (),
            size=max((positive(row, 10) or 0 for row in own), default=0) or None,
        )

    def _blocks(self, line: Line) -> list[int]:
        """The lengths that bind. Of doubles "0-1" none does: the range allows one, and demands none."""
        rows, every = self._of(line), len(line.meetings)
        for row in rows:
            blocks = [size for field in (30, 37, 38) if (size := positive(row, field))]
            if blocks or row.field(28) or row.field(29):
                return blocks + [2] * min(positive(row, 28) or 0, every)
        subject = self._subjects.get(rows[0].field(7) if rows else line.subject)
        return [2] * every if subject and "D" in subject.field(5) and (rows or not line.link) else []

    def locks(self, lines: Sequence[Line]) -> Iterator[AnyRule]:
        for line in lines:
            if any("X" in row.field(24) for row in self._of(line)):
                slots = {meeting.slot + n for meeting in line.meetings for n in range(meeting.length)}
                yield from kept_within(f"locked-{line.id}", "Locked in Untis", self._grid, [line], slots)

    def report(self, lines: Sequence[Line], weekly: set[str], notes: Notes) -> None:
        """`weekly` are the lesson groups that were taken for A and B weeks."""
        placed = {int(line.series or line.id) for line in lines}
        missing = [n for n, rows in self._rows.items() if n not in placed and "i" not in rows[0].field(24)]
        what = f"GPU002 lessons that are not in the timetable, and are left out ({listed(map(str, missing))})"
        notes.cannot_honour(what, len(missing), "lesson number")
        held = [rows for number, rows in self._rows.items() if number in placed]
        groups = [{row.field(n) for row in rows for n in (12, 45)} - {"", *weekly} for rows in held]
        what = f"GPU002 lesson groups ({listed(sorted(set().union(*groups)))}), which are held every week"
        notes.cannot_honour(
            f"{what} as the export lacks their dates", sum(map(bool, groups)), "lesson number"
        )
        terms = [(rows[0].field(15), rows[0].field(16)) for rows in held]
        usual = max(set(terms), key=terms.count, default=None)
        what = "GPU002 dates of lessons for part of the year, which are held all year"
        notes.cannot_honour(what, sum(term != usual for term in terms), "lesson number")
        fringe = sum("R" in rows[0].field(24) for rows in held)
        notes.cannot_honour("GPU002 fringe periods (flag R)", fringe, "lesson number")
        report_left_out(self._exports, _LEFT_OUT, notes)
