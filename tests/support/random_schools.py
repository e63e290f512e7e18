"""Small random schools, whose timetables break their rules in every way."""

from hypothesis import strategies as st

from rooster_school import rules
from rooster_school.model import Course, Lesson, Resource, Role, School
from rooster_school.rules import Group, Quota
from tests.support.sketch import grid

KINDS = rules.AnyRule.__args__
PEOPLE = (
    Resource("Ann", "teacher", "Ann <d'Été> & co"),
    Resource("Bob", "teacher"),
    Resource("1A", "class"),
    Resource("s1", "student"),
)
ROOMS = (Resource("R1", "room", size=10, site="North"), Resource("R2", "room", size=30, site="South"))


def _some(items, least=1):
    return st.lists(st.sampled_from(list(items)), min_size=least, unique=True).map(tuple)


@st.composite
def _taught(draw, week, id_):
    """A course, and its lessons at distinct starts."""
    spots = [
        (start, length) for length in (1, 2) for day in week.day_slots for start in week.starts(day, length)
    ]
    chosen = draw(st.lists(st.sampled_from(spots), min_size=1, max_size=3, unique=True))
    roles = (Role("room", "room", workload=draw(st.none() | st.integers(0, 3))),) * draw(st.booleans())
    room = st.sampled_from([None, "R1", "R2"])
    lessons = [
        Lesson(
            id_ if len(chosen) == 1 else f"{id_}#{n}", id_, length, start, tuple(draw(room) for _ in roles)
        )
        for n, (start, length) in enumerate(chosen, 1)
    ]
    who = draw(_some(person.id for person in PEOPLE))
    series, size = draw(st.sampled_from([None, id_.upper()])), draw(st.sampled_from([None, 20]))
    return Course(
        id_, f"subject {id_}", sum(n for _, n in chosen), who, roles, series=series, size=size
    ), lessons


@st.composite
def random_rule(draw, kind, id_, week, courses):
    window = _some(range(week.size), 0).map(lambda slots: tuple(sorted(slots)))
    window |= st.sampled_from([tuple(slots) for slots in week.day_slots.values()])
    least = draw(st.integers(0, 2))
    quota = st.builds(
        lambda slots, low, more: Quota(slots, low, low + more), window, *[st.integers(0, 1)] * 2
    )
    rooms_only = kind is rules.AllowedResources
    fields = {
        "required": st.booleans(),
        "weight": st.integers(1, 3),
        "curve": st.sampled_from(["linear", "quadratic", "step"]),
        "courses": _some(courses),
        "groups": _some(courses).map(lambda members: (Group(f"group {id_}", members),)),
        "resources": _some(resource.id for resource in (ROOMS if rooms_only else PEOPLE)),
        "bands": st.permutations(courses).map(lambda ids: (tuple(ids[:1]), tuple(ids[1:]))),
        "role": st.just("room"),
        "slots": window,
        "breaks": window,
        "after_break": st.just(()) | window,
        "periods": st.integers(0, 2),
        "windows": st.lists(window, min_size=1, max_size=3).map(tuple),
        "quotas": st.lists(quota, min_size=1, max_size=3).map(tuple),
        "least": st.just(least),
        "most": st.integers(0, 2).map(lambda more: more + least * ("least" in kind.__struct_fields__)),
        "duration": st.sampled_from([1, 2, None] if kind is rules.AllowedTimes else [1, 2]),
        "shortest": st.integers(1, 2),
        "longest": st.integers(1, 2),
        "days": st.integers(1, 3),
    }
    named = (name for name in kind.__struct_fields__ if name not in ("id", "name", "inferred"))
    return kind(id=id_, **{name: draw(fields.get(name, st.booleans())) for name in named})


@st.composite
def random_schools(draw, kinds=KINDS):
    """With a rule of each of the kinds."""
    week = grid(*draw(st.lists(st.integers(2, 5), min_size=1, max_size=3)))
    taught = [draw(_taught(week, id_)) for id_ in "abc"[: draw(st.integers(2, 3))]]
    ids = [course.id for course, _ in taught]
    return School(
        name="Random",
        grid=week,
        resources=PEOPLE + ROOMS,
        courses=tuple(course for course, _ in taught),
        rules=tuple(draw(random_rule(kind, f"rule {n}", week, ids)) for n, kind in enumerate(kinds)),
        lessons=tuple(lesson for _, lessons in taught for lesson in lessons),
    )
