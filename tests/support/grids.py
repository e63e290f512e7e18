"""Random schools, written as each shape of grid in each language and saved as each kind of file."""

import csv
import io
from collections import Counter
from typing import NamedTuple

from babel.dates import get_day_names

from rooster_school.formats.options import ReadOptions
from rooster_school.formats.reading import read_files
from tests.support.exports import taught, workbook

# Day, period, class, teacher, subject, room.
HEADERS = {
    "en": ("Day", "Period", "Class", "Teacher", "Subject", "Room"),
    "nl": ("Dag", "Lesuur", "Klas", "Docent", "Vak", "Lokaal"),
    "de": ("Tag", "Stunde", "Klasse", "Lehrer", "Fach", "Raum"),
    "fr": ("Jour", "Heure", "Classe", "Professeur", "Matière", "Salle"),
    "es": ("Día", "Hora", "Grupo", "Profesor", "Asignatura", "Aula"),
    "ca": ("Dia", "Hora", "Grup", "Professor", "Assignatura", "Aula"),
    "it": ("Giorno", "Ora", "Classe", "Docente", "Materia", "Aula"),
    "pt": ("Dia", "Aula", "Turma", "Professor", "Disciplina", "Sala"),
}
SUBJECTS = {
    "en": "Maths|English|Physical Education|History|Latin",
    "nl": "wiskunde|Engels|geschiedenis|biologie|mentoruur",
    "de": "Mathematik|Deutsch|Erdkunde|Sport|Werken",
    "fr": "Maths|Français|Histoire|Anglais|Arts plastiques",
    "es": "Matemáticas|Lengua|Inglés|Física y Química|Tutoría",
    "ca": "Matemàtiques|Llengua Catalana|Anglès|Música|Tutoria",
    "it": "Italiano|Matematica|Storia|Scienze motorie|Greco",
    "pt": "Português|Matemática|Ciências|Educação Física|Projeto de Vida",
}
TEACHERS = ("Alder", "BIRCH M.", "De Wit", "Ms Elm", "Núñez", "O'Oak", "VIS", "Yew")
CLASSES = (
    ("1A", "1B", "2A", "10C"),
    ("5a", "5b", "6a", "7c"),
    ("VI-A", "VII-A", "IX-B", "XII-C"),
    ("1º ESO A", "1º ESO B", "2º ESO A", "1º BACH A"),
    ("6ème A", "6ème B", "5ème A", "4ème C"),
    ("9 A", "9 B", "12 I", "11 D"),
)
STARTS = ("8:00", "9:00", "10:20", "11:20", "12:20", "1:30", "2:30", "3:20")
PERIODS = (
    str,
    lambda n: ("I", "II", "III", "IV", "V", "VI", "VII")[n - 1],
    lambda n: f"P{n}",
    lambda n: f"{n}ª",
    lambda n: STARTS[n - 1],
    lambda n: f"{STARTS[n - 1]}-{STARTS[n]}",
    lambda n: f"{n}\n{STARTS[n - 1]}-{STARTS[n]}",
)
# For each kind of owner: the parts of a cell, and how they are put together.
CELLS = {
    "teacher": (
        "{class_}",
        "{class_} {room}",
        "{class_} {subject}",
        "{class_}({subject})",
        "{class_}\n{subject}\n{room}",
        "{subject} - {class_}",
    ),
    "class_": ("{teacher}", "{subject}\n{teacher}", "{subject} ({teacher})", "{teacher}\n{subject}\n{room}"),
}


class Taught(NamedTuple):
    day: int
    period: int
    class_: str
    teacher: str
    subject: str
    room: str


class Writer:
    """One random school, and one random way to name its days and periods and to fill a cell."""

    def __init__(self, rng, language, owner):
        self.language, self.owner, self.cell = language, owner, rng.choice(CELLS[owner])
        self.days, self.periods = range(1, rng.randint(3, 6) + 1), range(1, rng.randint(3, 7) + 1)
        names, case = (
            get_day_names(rng.choice(["wide", "abbreviated"]), locale=language),
            rng.choice([str, str.upper]),
        )
        self.day, self.period = lambda n: case(names[n - 1]), rng.choice(PERIODS)
        self.header = dict(zip(Taught._fields, HEADERS[language], strict=True))
        classes, teachers = rng.choice(CLASSES)[: rng.randint(2, 4)], rng.sample(TEACHERS, rng.randint(4, 8))
        subjects = {
            teacher: rng.choice(SUBJECTS[language].split("|")[n % 4 :][:2])
            for n, teacher in enumerate(teachers)
        }
        self.lessons = [
            Taught(day, period, class_, teacher, subjects[teacher], f"R{classes.index(class_) + 11}")
            for day in self.days
            for period in self.periods
            for class_, teacher in zip(classes, rng.sample(teachers, len(classes)), strict=True)
            if class_ == classes[0] or rng.random() < 0.8
        ]
        self.owners = sorted({getattr(lesson, owner) for lesson in self.lessons})
        self._at = {(getattr(x, owner), x.day, x.period): x for x in self.lessons}

    def text(self, owner, day, period):
        lesson = self._at.get((owner, day, period))
        return self.cell.format(**lesson._asdict()) if lesson else ""

    def week(self, owner):
        return [self.text(owner, day, period) for day in self.days for period in self.periods]

    def expected(self, shape):
        """In the form of `taught`."""
        shown = "{subject}{room}" if shape is a_row_a_lesson else self.cell
        return Counter(
            (
                1,
                x.day,
                x.period,
                x.subject if "{subject}" in shown else "lesson",
                *sorted([x.class_, x.teacher, *([x.room] if "{room}" in shown else [])]),
            )
            for x in self.lessons
        )


def a_row_a_lesson(w):
    return {"plan": [w.header.values(), *([w.day(x.day), w.period(x.period), *x[2:]] for x in w.lessons)]}


def flat_header(w):
    header = [f"{w.day(day)}_{w.period(period)}" for day in w.days for period in w.periods]
    return {"plan": [[w.header[w.owner], *header], *([owner, *w.week(owner)] for owner in w.owners)]}


def two_header_rows(w):
    days = [w.day(day) if period == 1 else "" for day in w.days for period in w.periods]
    periods = [w.period(period) for _ in w.days for period in w.periods]
    rows = ([owner, *w.week(owner), "a@school.example"] for owner in w.owners)
    return {"plan": [["", *days, "mail"], ["", *periods], *rows]}


def _one_day(w, day):
    rows = ([n, owner, *(w.text(owner, day, p) for p in w.periods)] for n, owner in enumerate(w.owners, 1))
    return [["No.", w.header[w.owner], *map(w.period, w.periods)], *rows]


def a_sheet_a_day(w):
    return {w.day(day).strip("."): _one_day(w, day) for day in w.days}


def days_under_each_other(w):
    return {"plan": [row for day in w.days for row in ([w.day(day)], *_one_day(w, day), [])]}


def a_row_a_day(w):
    header = [w.header[w.owner], w.header["day"], *map(w.period, w.periods)]
    rows = (
        [owner if day == 1 else "", w.day(day), *(w.text(owner, day, period) for period in w.periods)]
        for owner in w.owners
        for day in w.days
    )
    return {"plan": [header, *rows]}


def days_as_columns(w):
    header = [w.header[w.owner], w.header["period"], *map(w.day, w.days)]
    rows = ([o, w.period(p), *(w.text(o, day, p) for day in w.days)] for o in w.owners for p in w.periods)
    return {"plan": [header, *rows]}


def _one_owner(w, owner):
    rows = ([w.period(period), *(w.text(owner, day, period) for day in w.days)] for period in w.periods)
    return [["", *map(w.day, w.days)], *rows]


def a_sheet_an_owner(w):
    return {owner: _one_owner(w, owner) for owner in w.owners}


def owners_under_each_other(w):
    blocks = (([f"{w.header[w.owner]}: {owner}"], *_one_owner(w, owner), []) for owner in w.owners)
    return {"plan": [row for block in blocks for row in block]}


def owners_side_by_side(w):
    blocks = ([[owner, *[""] * len(w.days)], *_one_owner(w, owner)] for owner in w.owners)
    return {"plan": [[cell for row in rows for cell in (*row, "")] for rows in zip(*blocks, strict=True)]}


def owners_as_columns(w):
    rows = (
        [w.day(day) if period == 1 else "", w.period(period), *(w.text(o, day, period) for o in w.owners)]
        for day in w.days
        for period in w.periods
    )
    return {"plan": [[w.header["day"], w.header["period"], *w.owners], *rows]}


SHAPES = (
    a_row_a_lesson,
    flat_header,
    two_header_rows,
    a_sheet_a_day,
    days_under_each_other,
    a_row_a_day,
    days_as_columns,
    a_sheet_an_owner,
    owners_under_each_other,
    owners_side_by_side,
    owners_as_columns,
)


def as_csv(sheets):
    files = {}
    for name, rows in sheets.items():
        stream = io.StringIO()
        csv.writer(stream).writerows(rows)
        files[f"{name}.csv"] = stream.getvalue().encode()
    return files


def as_xlsx(sheets, merged=()):
    """Each of `merged` is the top, left, bottom and right of an area on the first sheet, from 0."""

    def merge(book):
        for top, left, bottom, right in merged:
            book.worksheets[0].merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)

    return {"plan.xlsx": workbook(merge, **{name: list(map(list, rows)) for name, rows in sheets.items()})}


def as_xls(sheets, merged=()):
    import xlwt

    book, stream = xlwt.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for top, row in enumerate(rows):
            for left, value in enumerate(row):
                style = (
                    xlwt.easyxf(num_format_str="h:mm") if hasattr(value, "hour") else xlwt.Style.default_style
                )
                sheet.write(top, left, value, style)
    for top, left, bottom, right in merged:
        book.get_sheet(0).merge(top, bottom, left, right)
    book.save(stream)
    return {"plan.xls": stream.getvalue()}


def as_ods(sheets, merged=()):
    from odf import opendocument, table, text

    def cell(value, spans):
        if hasattr(value, "hour"):
            return table.TableCell(valuetype="time", timevalue=f"PT{value.hour:02}H{value.minute:02}M00S")
        if isinstance(value, int):
            return table.TableCell(valuetype="float", value=value, **spans)
        element = table.TableCell(valuetype="string", **spans) if value else table.TableCell()
        for line in value.splitlines():
            element.addElement(text.P(text=line))
        return element

    spans = {
        (t, x): {"numberrowsspanned": b - t + 1, "numbercolumnsspanned": r - x + 1} for t, x, b, r in merged
    }
    book, stream = opendocument.OpenDocumentSpreadsheet(), io.BytesIO()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for top, row in enumerate(rows):
            sheet.addElement(line := table.TableRow())
            for left, value in enumerate(row or [""]):
                line.addElement(cell(value, spans.get((top, left), {})))
        sheet.addElement(empty := table.TableRow(numberrowsrepeated=1_000_000))  # as LibreOffice ends a sheet
        empty.addElement(table.TableCell(numbercolumnsrepeated=1024))
    book.save(stream)
    return {"plan.ods": stream.getvalue()}


def read_text(text, name="plan.csv", **options):
    return read_files({name: text.encode()}, ReadOptions(**options))


def lessons_of(school):
    """Each period of each lesson as text, such as "Mon 1 maths 5a Alder"."""
    days = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
    return sorted(
        " ".join(map(str, (days[day - 1] + "AB"[week - 1] * (school.grid.weeks > 1), *rest)))
        for week, day, *rest in taught(school).elements()
    )
