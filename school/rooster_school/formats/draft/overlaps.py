"""The double bookings of a base timetable, counted as the school's own program would count them."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from rooster_school.formats.draft.lines import UNNAMED
from rooster_school.language import tr, trn
from rooster_school.model import Lesson, School
from rooster_school.words import lesson_name, listed


def say_overlaps(school: School, link: Mapping[str, str]) -> tuple[str, ...]:
    """A sentence for each kind of resource that has any. `link` names each linked course's link."""
    at: dict[tuple[str, int], list[Lesson]] = defaultdict(list)
    undivided = {resource.id for resource in school.resources if not resource.divided}
    for lesson in school.lessons:
        for who in undivided.intersection(school.booked(lesson)):
            for slot in lesson.slots:
                at[who, slot].append(lesson)
    found: dict[tuple[bool, str], dict[tuple[int, str], list[Lesson]]] = defaultdict(dict)
    for (who, slot), lessons in sorted(pair for pair in at.items() if len(pair[1]) > 1):
        linked = len({link.get(lesson.course) or (lesson.id,) for lesson in lessons}) == 1
        resource = school.resource[who]
        whose = resource.member_of[-1] if resource.kind == "group" and resource.member_of else who
        found[linked, school.kind[whose]].setdefault((slot, whose), lessons)
    sentences = []
    for (linked, kind), places in sorted(found.items()):
        (slot, who), lessons = min(places.items())
        sentences.append(
            trn(
                "{whose} has {what} in {n} place, such as {who} on {slot}: {lessons}.",
                "{whose} has {what} in {n} places, such as {who} on {slot}: {lessons}.",
                len(places),
                whose=_one_of(kind),
                what=tr("lessons that run together") if linked else tr("more than one lesson at once"),
                who=school.resource[who].label,
                slot=school.grid.label(slot),
                lessons=_say(school, lessons),
            )
        )
    return tuple(sentences)


def _one_of(kind: str) -> str:
    named = {"class": tr("A class"), "teacher": tr("A teacher"), "room": tr("A room")}
    return named.get(kind, tr("Someone"))


def _say(school: School, lessons: list[Lesson]) -> str:
    """Lessons that have the same name, or none, are counted."""
    unnamed = sum(school.course[lesson.course].subject == UNNAMED for lesson in lessons)
    names = Counter(lesson_name(school, x) for x in lessons if school.course[x.course].subject != UNNAMED)
    said = [
        name if count == 1 else tr("{name} ({count} times)", name=name, count=count)
        for name, count in names.items()
    ]
    if unnamed:
        said.append(trn("{n} lesson without a subject", "{n} lessons without a subject", unnamed))
    return listed(said)
