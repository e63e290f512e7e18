"""Small curricula for tests, and building them."""

import time
from collections import Counter

from rooster_encodings.building import build
from rooster_encodings.deadline import Deadline
from rooster_school.checker import check
from rooster_school.curriculum import Choice, Curriculum, Offer, Year
from rooster_school.model import Resource, School
from rooster_school.rules import Unavailable
from tests.support.sketch import grid


def patience(seconds=120):
    return Deadline(time.monotonic() + seconds)


def offer(audience, subject, lessons, teachers, **options):
    return Offer(
        audience=audience, subject=subject, lessons=lessons, teachers=tuple(teachers.split()), **options
    )


def year(name, packages, largest=32):
    """`packages` says how many students take each set of subjects, such as {"art maths": 12}."""
    chosen = [tuple(subjects.split()) for subjects, students in packages.items() for _ in range(students)]
    choices = tuple(Choice(f"{name}-{n:02}", subjects) for n, subjects in enumerate(chosen))
    return Year(name=name, choices=choices, largest_group=largest)


def room(name, seats=30, kind=""):
    return Resource(name, "room", size=seats, room_kind=kind)


def away(who, *slots):
    return Unavailable(id=f"away-{who}", resources=(who,), slots=slots)


def curriculum(*offers, days=(4, 4, 4), extra=(), rules=(), **settings):
    """Classes and teachers are those that the offers name. One of `extra` replaces its namesake."""
    years = {year.name for year in settings.get("years", ())}
    named = [Resource(o.audience, "class", size=25) for o in offers if o.audience not in years]
    named += [Resource(teacher, "teacher") for o in offers for teacher in o.teachers]
    return School(
        name="Small",
        grid=grid(*days),
        resources=tuple({resource.id: resource for resource in (*named, *extra)}.values()),
        courses=(),
        rules=tuple(rules),
        curriculum=Curriculum(offers=offers, **settings),
    )


def built(school, **options):
    """The school with its first valid timetable."""
    result = build(school, patience(), **{"polish": 0} | options)
    assert result.school is not None, result
    report = check(result.school)
    assert (report.required_cost, report.wish_cost) == (0, result.wish_cost)
    return result.school


def refusal(school):
    """The summary and the causes of a proven no, as one text."""
    result = build(school, patience())
    assert result.status == "infeasible" and result.school is None
    return " ".join([result.conflict.summary, *(cause.text for cause in result.conflict.causes)])


def lessons_of(school, who, subject=None):
    mine = (x for x in school.lessons if who in school.booked(x))
    return sorted(
        (x for x in mine if subject in (None, school.course[x.course].subject)), key=lambda x: x.slot
    )


def slots_of(school, who, subject=None):
    return [slot for lesson in lessons_of(school, who, subject) for slot in lesson.slots]


def a_day(school, who, subject=None):
    """The periods that each day has."""
    days = Counter(school.grid.day_of[slot] for slot in slots_of(school, who, subject))
    return [days[day] for day in school.grid.day_slots]
