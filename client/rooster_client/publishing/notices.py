"""A day's changes and the week's grids, as tables."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby

from rooster_client.messages import LessonChange, LessonView, SchoolReply
from rooster_client.publishing.wording import Wording
from rooster_school.formats.cycle import week_name
from rooster_school.formats.draft.lines import natural
from rooster_school.formats.text_input import clean
from rooster_school.model import Resource
from rooster_school.publish.tables import Cell, Table

_NO_CLASS = "Other groups"


def changes(school: SchoolReply, published: Sequence[LessonChange]) -> tuple[Table, Table]:
    """One list by class, for pupils, and one by teacher, for staff."""
    words = Wording(school)
    by_class: list[tuple[int, list[str]]] = []
    by_teacher: list[tuple[int, list[str]]] = []
    for change in {change.lesson: change for change in published}.values():
        before, lesson = change.before, change.after
        what = words.change(lesson)
        if not what:
            continue  # only a student is away, which is nobody else's business
        period, subject = words.periods(lesson.day, lesson.period, lesson.duration), clean(lesson.subject)
        teachers, rooms = words.names(lesson.teachers), words.names(lesson.rooms) * (not lesson.cancelled)
        classes = dict.fromkeys((*words.classes_of(before), *words.classes_of(lesson)))
        for class_ in [words.names([id_]) for id_ in classes] or [_NO_CLASS] * bool(before.students):
            by_class.append((lesson.period, [class_, period, subject, teachers, rooms, what]))
        for id_ in dict.fromkeys((*before.teachers, *lesson.teachers)):
            row = [words.names([id_]), period, subject, words.names(classes), rooms, what]
            if id_ == lesson.substitute:
                row[-1] = what.replace(f"covered by {row[0]}", "cover")
            by_teacher.append((lesson.period, row))

    def table(name: str, first: str, other: str, rows: list[tuple[int, list[str]]]) -> Table:
        rows.sort(key=lambda pair: (natural(pair[1][0]), pair))
        return Table(name, (first, "Period", "Subject", other, "Room", "Change"), [row for _, row in rows])

    return table("Pupils", "Class", "Teacher", by_class), table("Staff", "Teacher", "Class", by_teacher)


def grids(
    school: SchoolReply, lessons: Sequence[LessonView], subjects: Sequence[Resource], days: Sequence[int]
) -> list[Table]:
    """For each of `subjects` that has lessons, and each week of those days: periods by days."""
    words = Wording(school)
    lessons_of: dict[str, list[LessonView]] = defaultdict(list)
    for lesson in lessons:
        for id_ in {
            *lesson.teachers,
            *lesson.rooms,
            *lesson.students,
            *lesson.absent,
            *words.classes_of(lesson),
        }:
            lessons_of[id_].append(lesson)
    weeks = [list(own) for _, own in groupby(days, lambda day: school.days[day - 1].week)]
    tables = []
    for who in subjects:
        whole = [class_ for class_ in who.member_of if not words.resource[class_].divided]
        own = {(x.id, x.day): x for x in lessons_of[who.id]}
        own |= {(x.id, x.day): x for class_ in whole for x in lessons_of[class_] if class_ in x.classes}
        cells: dict[tuple[int, int], list[str]] = defaultdict(list)
        for lesson in own.values():
            for n in range(lesson.duration):
                cells[lesson.day, lesson.period + n].append(_cell(lesson, who, words))
        for week in weeks if own or len(subjects) == 1 else ():
            rows: list[list[Cell]] = []
            longest = max((school.days[day - 1] for day in week), key=lambda day: len(day.periods))
            for n, period in enumerate(longest.periods, 1):
                times = "\u2013".join(filter(None, (period.start, period.end)))
                rows.append(
                    [
                        f"{clean(period.label)}\n{times}".strip(),
                        *("\n".join(sorted(cells[d, n])) for d in week),
                    ]
                )
            name = f"{who.kind.title()} {words.names([who.id])}"
            name += f", week {week_name(school.days[week[0] - 1].week)}" * (len(weeks) > 1)
            tables.append(Table(name, ("Period", *(school.days[day - 1].name for day in week)), rows))
    return tables


def _cell(lesson: LessonView, who: Resource, words: Wording) -> str:
    others = (
        words.names(words.classes_of(lesson)) * (who.kind in ("teacher", "room")),
        words.names(id_ for id_ in lesson.teachers if id_ != who.id),
        words.names(id_ for id_ in lesson.rooms if id_ != who.id and not lesson.cancelled),
    )
    text, change = " · ".join(filter(None, (clean(lesson.subject), *others))), words.change(lesson)
    return f"{text} ({change})" if change else text
