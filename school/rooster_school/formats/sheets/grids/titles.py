"""What the lines above a grid, its sheet's name and its file's name say: a day, a week, or whose it is."""

import re
from collections.abc import Sequence

from rooster_school.formats.day_names import is_full_name, languages, letters
from rooster_school.formats.sheets.grids.cells import is_subject
from rooster_school.formats.sheets.grids.headers import Headers
from rooster_school.formats.sheets.names.classes import class_at
from rooster_school.formats.sheets.tables.columns import meaning_of
from rooster_school.formats.sheets.vocabulary import plain, words_of
from rooster_school.formats.sheets.vocabulary.cells import WEEK, WEEK_WORDS
from rooster_school.formats.sheets.vocabulary.headers import FILLERS, TABLES

_OWNERS = {"teacher": "teacher", "class": "class", "group": "class", "room": "room", "name": ""}
_UNNAMED_SHEET = re.compile(
    r"(?i)(sheet|blad|tabelle|feuille?|hoja|full|foglio|planilha|folha|table|page) ?\d*"
)
_AROUND_A_NAME = ("for", "time", "table", "weekly", "plan", "planning", "export")
_WEEK = "|".join(sorted(WEEK_WORDS))
_WHICH = "|".join([*WEEK, "[a-d1-4]"])
_WEEK_IN_TITLE = re.compile(rf"\b(?:{_WEEK}) ({_WHICH})\b(?! \d)|\b({_WHICH}) (?:{_WEEK})\b")


def day_in(titles: Sequence[str], headers: Headers) -> str:
    """A title that is a day counts before one that holds a day's full name."""
    for title in titles:
        if len(title) > 1 and not meaning_of(title) and headers.days([title]):
            return title
    for title in titles:
        words = re.findall(r"[^\W\d_]{4,}", title)
        if days := {word for word in words if any(is_full_name(word, language) for language in languages())}:
            return days.pop() if len(days) == 1 else ""
    return ""


def week_in(titles: Sequence[str]) -> str:
    found = (_WEEK_IN_TITLE.search(" ".join(words_of(title))) for title in titles)
    return next((week[1] or week[2] for week in found if week), "")


def owner_in(titles: Sequence[str], tab: str, *, of_classes: bool) -> tuple[str, str]:
    """The name, and its kind if that is said. `tab` is empty where the sheet holds several grids.

    A grid whose cells are `of_classes` is no class's, though its title may name the teacher's own class.
    """
    for title in (*titles, tab):
        for label in re.finditer(r"(?i)([^\W\d_]+)(?: name)?\.?(?: ?: ?| )", title):
            name = re.split(r"\s{2,}|\n| [-\u2013|] |, ", title[label.end() :])[0].strip(" -:")
            stated = ":" in label[0] or label.start() == 0 or class_at(name) == name
            kind = _OWNERS.get(meaning_of(label[1]))
            if kind is not None and stated and name and not _is_filler(name.split()[0]):
                return name, kind
    classes_first = [title for title in titles if class_at(title, loosely=False) == title and not of_classes]
    for title in (*classes_first, tab, *titles):
        if title and class_at(title, loosely=False) == title and not of_classes:
            return title, ""
        own = _teachers_part(title) if of_classes else title
        name = " ".join(word for word in re.split(r"[\s_]+", own) if not _is_filler(word)).strip(" -:")
        words = [found.start() for found in re.finditer(r"(?<![\w/.-])\w", name)]
        classes = [c for start in words if (c := class_at(name, start, loosely=False)) and not c.isdecimal()]
        if len(classes) == 1 and any(map(str.isdigit, classes[0])) and len(name) > 2 * len(classes[0]) + 4:
            return classes[0], "class"
        if name and not _UNNAMED_SHEET.fullmatch(name) and not week_in([title]):
            return name, ""
    return "", ""


def _teachers_part(title: str) -> str:
    """The name in a title of several cells, such as "Tutor of 2B", "Visser (26)" and "maths"."""
    parts = [re.sub(r" ?\(.*", "", part) for part in re.split(r"\s{2,}", title)]
    names = [part for part in parts if part and not any(map(str.isdigit, part)) and not is_subject(part)]
    return names[-1] if names else title


def _is_filler(word: str) -> bool:
    """Such as the words around the name in "Timetable for Visser"."""
    known = plain(word) in TABLES or meaning_of(word) or letters(word) in _AROUND_A_NAME
    return bool(known) or (word.islower() and word in FILLERS and word != "de")
