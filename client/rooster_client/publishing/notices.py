"""A day's changes as two lists: by class for the pupils, and by teacher for the staff room."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rooster_client.messages import LessonView
from rooster_client.publishing.agenda import Item, agenda, lesson_item, notes
from rooster_client.publishing.days import PublishedDay, span
from rooster_client.publishing.runs import joined
from rooster_client.publishing.special import announcements
from rooster_client.publishing.wording import MANY_CLASSES
from rooster_school.formats.draft.lines import natural
from rooster_school.formats.text_input import clean
from rooster_school.language import tr
from rooster_school.publish.tables import Table

FEW_TEACHERS = 3  # whose names fit the first column


class _Outing(NamedTuple):
    """An event, or classes that are away. It is one line, in place of all the lessons that it displaces."""

    classes: str
    when: str
    title: str
    teachers: tuple[str, ...]
    rooms: str
    remark: str
    displaced: list[LessonView]


def for_pupils(day: PublishedDay) -> Table:
    """What concerns many classes comes first, and once."""
    outings, words = _outings(day), day.words
    top = _for_everyone(day)
    top += [
        [o.classes, o.when, o.title, _teachers(day, o.teachers), o.rooms, o.remark]
        for o in outings
        if o.classes
    ]
    told, rows = _told(day, outings), []

    def row(name: str, item: Item) -> list[str]:
        return [name, item.when, item.subject, item.teachers, item.rooms, _remark(item)]

    for class_ in words.classes:
        name = words.names([class_])
        rows += [[name, "", "", "", "", note] for note in notes(day, class_)]
        own = []
        for item in agenda(day, class_):
            lesson = item.lesson
            if lesson is None or not item.is_news or item.id in told or lesson.mark == "duty":
                continue
            missing = words.missing_classes(lesson)
            coming = [other for other in words.classes_of(lesson) if other not in missing]
            if class_ in coming and len(coming) >= MANY_CLASSES:
                top.append(row(words.class_names(coming), item))
                told.add(item.id)
            elif class_ in coming:
                own.append(item)
        rows += [row(name, item) for item in joined(own)]
    for lesson in day.lessons.values():
        pupils = [id_ for id_ in lesson.students if id_ not in lesson.absent]
        if pupils and not words.classes_of(lesson) and lesson.id not in told:
            item = lesson_item(day, lesson, pupils[0])
            rows += [row(tr("Other groups"), item)] if item.is_news else []
    return Table(tr("Pupils"), _header(tr("Class"), tr("Teacher")), top + rows)


def for_staff(day: PublishedDay) -> Table:
    """Rows that give a teacher something to do are stressed."""
    outings, words = _outings(day), day.words
    rows, stressed = _for_everyone(day), set()
    for o in outings:
        few = 0 < len(o.teachers) <= FEW_TEACHERS
        with_whom = tr("With {who}", who=_teachers(day, o.teachers)) if o.teachers and not few else ""
        remark = "\n".join(filter(None, (o.remark, with_whom, _freed(day, o.displaced))))
        rows.append(
            [words.names(o.teachers) if few else tr("Everyone"), o.when, o.title, o.classes, o.rooms, remark]
        )
    told = _told(day, outings)
    for teacher in words.by_name("teacher"):
        name = words.names([teacher])
        rows += [[name, "", "", "", "", note] for note in notes(day, teacher)]
        news = (item for item in agenda(day, teacher) if item.is_news and item.id not in told)
        for item in joined(item for item in news if not _only_misses_a_class(day, item)):
            if item.state == "cover":
                stressed.add(len(rows))
            rows.append([name, item.when, item.subject, item.classes, item.rooms, _remark(item)])
    header = _header(tr("Teacher"), tr("Class"))
    return Table(tr("Staff"), header, rows, preface=tuple(_who_is_away(day)), stressed=frozenset(stressed))


def _header(first: str, other: str) -> tuple[str, ...]:
    return first, tr("Period"), tr("Subject"), other, tr("Room"), tr("Change")


def _for_everyone(day: PublishedDay) -> list[list[str]]:
    return [[tr("Everyone"), "", "", "", "", text] for text in announcements(day)]


def _teachers(day: PublishedDay, ids: Sequence[str]) -> str:
    staff = set(day.words.by_name("teacher")) - set(day.school.outside)
    return tr("all teachers") if len(ids) > FEW_TEACHERS and staff <= set(ids) else day.words.names(ids)


def _remark(item: Item) -> str:
    return "\n".join(filter(None, (item.change, item.note)))


def _only_misses_a_class(day: PublishedDay, item: Item) -> bool:
    lesson = item.lesson
    if lesson is None or item.state != "changed" or item.note or day.words.change(lesson):
        return False
    return all(other.merged_into != lesson.id for other in day.merged)


def _told(day: PublishedDay, outings: Sequence[_Outing]) -> set[str]:
    """The lessons that need no line of their own."""
    displaced = (lesson for outing in outings for lesson in outing.displaced)
    cut_off = filter(day.is_cut_off, day.lessons.values())
    return {lesson.id for lesson in (*day.events, *displaced, *cut_off)}


def _outings(day: PublishedDay) -> list[_Outing]:
    words, number, outings = day.words, day.timetable.day or 0, []
    cancelled = [lesson for lesson in day.lessons.values() if lesson.cancelled]
    parts: dict[str, list[LessonView]] = defaultdict(list)
    for event in day.events:
        parts[event.source].append(event)
    for source, (event, *rest) in parts.items():
        some = tr("some pupils") if event.students and not event.classes else ""
        outings.append(
            _Outing(
                words.class_names(words.classes_of(event)),
                _when(day, [n for part in (event, *rest) for n in span(part)]),
                clean(event.subject),
                event.teachers,
                words.names(event.rooms),
                "\n".join(filter(None, (some, words.change(event), clean(event.note or "")))),
                [x for x in cancelled if x.gave_way_to == source and day.event_instead(x)],
            )
        )
    left = [x for x in cancelled if not day.event_instead(x) and words.classes_of(x)]
    left = [x for x in left if all(day.is_away(class_, x) for class_ in words.classes_of(x))]
    for when, classes in away_by_time(day, "class").items() if number else ():
        displaced = [x for x in left if words.classes_of(x)[0] in classes]
        outings.append(_Outing(words.class_names(classes), when, "", (), "", tr("away"), displaced))
    return outings


def _freed(day: PublishedDay, lessons: Sequence[LessonView]) -> str:
    """As in "Free: Ann (1-2), Bob (3)". Whoever is away or has something else then is not free."""
    periods: dict[str, set[int]] = defaultdict(set)
    for lesson in lessons:
        for teacher in lesson.teachers:
            if not day.is_away(teacher, lesson):
                held = (x for x in day.lessons_of(teacher) if not x.cancelled and teacher in x.teachers)
                periods[teacher] |= set(span(lesson)).difference(*map(span, held))
    free = [f"{day.words.names([who])} ({_when(day, own)})" for who, own in periods.items() if own]
    return tr("Free: {who}", who=", ".join(sorted(free, key=natural))) if free else ""


def _who_is_away(day: PublishedDay) -> Iterator[tuple[str, str]]:
    """Students are left out: their absence is nobody else's business."""
    headings = {"teacher": tr("Teachers away"), "class": tr("Classes away"), "room": tr("Rooms closed")}
    for kind, heading in headings.items() if day.is_school_day else ():
        names = [
            day.words.names([who]) + ("" if when == tr("all day") else f" ({when})")
            for when, ids in away_by_time(day, kind).items()
            for who in ids
        ]
        if names:
            yield heading, ", ".join(sorted(names, key=natural))


def away_by_time(day: PublishedDay, kind: str) -> dict[str, list[str]]:
    """The ids of that kind who are away, under "all day" or their periods."""
    periods: dict[str, set[int]] = defaultdict(set)
    for who, own in day.away:
        periods[who].update(own or range(1, len(day.periods) + 1))
    found = defaultdict(list)
    for who in day.words.by_name(kind):
        if who in periods and (when := _when(day, periods[who])):
            found[when].append(who)
    return found


def _when(day: PublishedDay, periods: Sequence[int] | set[int]) -> str:
    if set(periods).issuperset(range(1, len(day.periods) + 1)):
        return tr("all day")
    return day.words.runs(day.timetable.day or 0, periods)
