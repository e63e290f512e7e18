"""Grids that stand side by side on a sheet, as they do to be printed."""

from collections.abc import Sequence
from itertools import pairwise

from rooster_school.formats.sheets.grids.headers import GridHeader, Headers
from rooster_school.formats.sheets.times.periods import read_periods
from rooster_school.formats.text_input import Row


def pane_starts(header: GridHeader, body: Sequence[Row], headers: Headers) -> list[int]:
    """The first column of each further grid.

    There the header begins again, after a column with its own periods or days. Without one it is week B.
    """
    top, columns = header.rows[0], sorted(header.columns)
    first = header.columns[columns[0]]
    if first.owner or (first.day and first.period):
        return []
    width = columns[0] - 1  # each grid has as many columns before its lessons as the first
    own_margin = {text for row in body for text in row.cells[:width]}

    def is_margin(n: int) -> bool:
        texts = list(dict.fromkeys(row.field(n) for row in body if row.field(n)))
        known = read_periods(texts) if first.day else headers.days(texts)
        return 2 * len(known) > len(texts) > 1 and bool(known.keys() & own_margin)

    label = top.field(columns[0])
    restarts = [n for n in columns if top.field(n) == label and top.field(n - 1) != label]
    starts = []
    for before, restart in pairwise(restarts):
        margin = range(max(restart - width, before + 1), restart)
        if any(is_margin(n) for n in margin if not top.field(n) or n not in header.columns):
            starts.append(margin.start)
    return starts


def panes(rows: Sequence[Row], starts: Sequence[int]) -> list[list[Row]]:
    """The rows of each, with its columns counted from 1."""
    edges = pairwise([1, *starts, max(len(row.cells) for row in rows) + 1])
    cut = ([Row(row.number, row.cells[left - 1 : right - 1]) for row in rows] for left, right in edges)
    return [[row for row in pane if any(row.cells)] for pane in cut]
