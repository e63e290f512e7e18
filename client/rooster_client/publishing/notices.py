"""A day's changes as two lists: by class for the pupils, and by teacher for the staff room."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rooster_client.messages import LessonView
from rooster_client.publishing.agenda import Item, agenda, lesson_item, notes, say_classes
from rooster_client.publishing.days import PublishedDay, span
from rooster_client.publishing.special import announcements
from rooster_school.formats.draft.lines import natural
from rooster_school.formats.text_input import clean
from rooster_school.language import tr
from rooster_school.publish.tables import Table


class _Outing(NamedTuple):
    """An event, or classes that are away. It is one line, in place of all the lessons that it displaces."""

    classes: str
    when: str
    title: str
    teachers: str
    rooms: str
    remark: str
    displaced: list[LessonView]


def for_pupils(day: PublishedDay) -> Table:
    outings, words = _outings(day), day.words
    rows = _for_everyone(day)
    rows += [[o.classes, o.when, o.title, o.teachers, o.rooms, o.remark] for o in outings if o.classes]
    told = _told(day, outings)
    for class_ in _by_name(day, "class"):
        name = words.names([class_])
        rows += [[name, "", "", "", "", note] for note in notes(day, class_)]
        for item in agenda(day, class_):
            lesson = item.lesson
            if (
                lesson
                and item.is_news
                and item.id not in told
                and lesson.mark != "duty"
                and class_ not in words.missing_classes(lesson)
            ):
                rows.append([name, item.when, item.subject, item.teachers, item.rooms, _remark(item)])
    for lesson in day.lessons.values():
        if lesson.students and not words.classes_of(lesson) and lesson.id not in told:
            coming = [id_ for id_ in lesson.students if id_ not in lesson.absent]
            if coming and (item := lesson_item(day, lesson, coming[0])).is_news:
                rows.append(
                    [tr("Other groups"), item.when, item.subject, item.teachers, item.rooms, _remark(item)]
                )
    return Table(tr("Pupils"), _header(tr("Class"), tr("Teacher")), rows)


def for_staff(day: PublishedDay) -> Table:
    """Rows that give a teacher something to do are stressed."""
    outings, words = _outings(day), day.words
    rows, stressed = _for_everyone(day), set()
    for o in outings:
        remark = "\n".join(filter(None, (o.remark, _freed(day, o.displaced))))
        rows.append([o.teachers or o.classes, o.when, o.title, o.classes, o.rooms, remark])
    told = _told(day, outings)
    for teacher in _by_name(day, "teacher"):
        name = words.names([teacher])
        rows += [[name, "", "", "", "", note] for note in notes(day, teacher)]
        for item in agenda(day, teacher):
            if item.is_news and item.id not in told and not _only_misses_a_class(day, item):
                if item.state == "cover":
                    stressed.add(len(rows))
                rows.append([name, item.when, item.subject, item.classes, item.rooms, _remark(item)])
    header = _header(tr("Teacher"), tr("Class"))
    return Table(tr("Staff"), header, rows, preface=tuple(_who_is_away(day)), stressed=frozenset(stressed))


def _header(first: str, other: str) -> tuple[str, ...]:
    return first, tr("Period"), tr("Subject"), other, tr("Room"), tr("Change")


def _for_everyone(day: PublishedDay) -> list[list[str]]:
    return [[tr("Everyone"), "", "", "", "", text] for text in announcements(day)]


def _remark(item: Item) -> str:
    return "\n".join(filter(None, (item.change, item.note)))


def _by_name(day: PublishedDay, kind: str) -> list[str]:
    words = day.words
    return sorted(words.of_kind(words.resource, kind), key=lambda id_: natural(words.names([id_])))


def _only_misses_a_class(day: PublishedDay, item: Item) -> bool:
    lesson = item.lesson
    if lesson is None or item.state != "changed" or item.note or day.words.change(lesson):
        return False
    return all(other.merged_into != lesson.id for other in day.merged)


def _told(day: PublishedDay, outings: Sequence[_Outing]) -> set[str]:
    """The lessons that need no line of their own."""
    displaced = (lesson for outing in outings for lesson in outing.displaced)
    return {lesson.id for lesson in (*day.events, *displaced)}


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
                say_classes(day, event),
                _when(day, [n for part in (event, *rest) for n in span(part)]),
                clean(event.subject),
                words.names(event.teachers),
                words.names(event.rooms),
                "\n".join(filter(None, (some, words.change(event), clean(event.note or "")))),
                [x for x in cancelled if x.gave_way_to == source and day.event_instead(x)],
            )
        )
    left = [x for x in cancelled if not day.event_instead(x) and words.classes_of(x)]
    left = [x for x in left if all(day.is_away(class_, x) for class_ in words.classes_of(x))]
    for when, classes in _away_by_time(day, "class").items() if number else ():
        displaced = [x for x in left if words.classes_of(x)[0] in classes]
        outings.append(_Outing(words.names(classes), when, "", "", "", tr("away"), displaced))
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
            for when, ids in _away_by_time(day, kind).items()
            for who in ids
        ]
        if names:
            yield heading, ", ".join(sorted(names, key=natural))


def _away_by_time(day: PublishedDay, kind: str) -> dict[str, list[str]]:
    periods: dict[str, set[int]] = defaultdict(set)
    for who, own in day.away:
        periods[who].update(own or range(1, len(day.periods) + 1))
    found = defaultdict(list)
    for who in _by_name(day, kind):
        if who in periods and (when := _when(day, periods[who])):
            found[when].append(who)
    return found


def _when(day: PublishedDay, periods: Sequence[int] | set[int]) -> str:
    if set(periods).issuperset(range(1, len(day.periods) + 1)):
        return tr("all day")
    return day.words.runs(day.timetable.day or 0, periods)
