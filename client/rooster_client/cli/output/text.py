"""Wrapped sentences and aligned tables. Colour is an extra: it never carries a meaning alone."""

import os
import sys
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Literal

from rooster_client.cli.terminal import plain

Style = Literal["", "bold", "dim", "red", "green", "yellow", "magenta", "cyan"]
_CODES = {"bold": 1, "dim": 2, "red": 31, "green": 32, "yellow": 33, "magenta": 35, "cyan": 36}
UNLIMITED = 10_000


def columns(default: int = 80) -> int:
    """The terminal's width, or `default` for a pipe."""
    if (given := os.environ.get("COLUMNS", "")).isdecimal():
        return max(int(given), 20)
    try:
        return max(os.get_terminal_size(sys.stdout.fileno()).columns or 80, 20)
    except (OSError, ValueError):
        return default


def styled(text: str, style: Style = "") -> str:
    coloured = style and sys.stdout.isatty() and not os.environ.get("NO_COLOR")
    if coloured and os.environ.get("TERM") != "dumb" and text.strip():
        return f"\x1b[{_CODES[style]}m{plain(text)}\x1b[0m"
    return plain(text)


def width(text: str) -> int:
    if text.isascii():
        return len(text)
    visible = [c for c in text if unicodedata.category(c) not in ("Mn", "Me", "Cf")]
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in visible)


def fit(text: str, size: int) -> str:
    """Cut or padded to exactly this many columns."""
    text = plain(text)[: 4 * size]
    while width(text) > size:
        text = text[:-1]
    return text + " " * (size - width(text))


def say_cells(cells: Iterable[tuple[str, Style]]) -> None:
    print("".join(styled(text, style) for text, style in cells).rstrip())


def say_wrapped(text: str, lead: str = "", style: Style = "", lead_style: Style = "") -> None:
    """A sentence, hanging after its lead. Into a pipe it stays one line, for grep."""
    room = max(columns(UNLIMITED) - width(lead), 20)
    for line in textwrap.wrap(plain(text), room, break_long_words=False, break_on_hyphens=False) or [""]:
        say_cells([(lead, lead_style), (line, style)])
        lead = " " * width(lead)


def say_heading(text: str) -> None:
    print()
    say_wrapped(text, style="bold")


def say_list(heading: str, sentences: Sequence[str], mark: str = "-") -> None:
    """Nothing at all for an empty list."""
    if sentences:
        say_heading(heading)
    for sentence in sentences:
        say_wrapped(sentence, f"  {mark} ")


def say_table(rows: Sequence[Sequence[str]], *, header: bool = False, styles: Sequence[Style] = ()) -> None:
    """Aligned columns, of which the last one wraps. A column with nothing under its header is left out."""
    table = [[plain(cell) for cell in row] for row in rows]
    used = [n for n in range(len(table[0])) if any(row[n] for row in table[header:])] if table else []
    sizes = {n: max(width(row[n]) for row in table) for n in used}
    for number, row in enumerate(table if used else ()):
        style = "bold" if header and not number else styles[number - header] if styles else ""
        lead = "".join(fit(row[n], sizes[n] + 2) for n in used[:-1])
        say_wrapped(row[used[-1]], lead, style, style)
