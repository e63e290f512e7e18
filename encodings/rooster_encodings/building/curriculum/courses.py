"""A school whose curriculum has become courses and rules."""

from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from rooster_encodings.building.curriculum.rules import PLACED, PREFIX, ROOM, rules_for
from rooster_encodings.building.sectioning.sections import Sectioning
from rooster_school.curriculum import Curriculum, Offer
from rooster_school.formats.integrity import verify
from rooster_school.model import Course, Resource, Role, School
from rooster_school.rules import AnyRule, NoClash, Placed


def with_courses(school: School, curriculum: Curriculum, sectionings: Sequence[Sectioning]) -> School:
    """The courses and rules that an earlier build made are replaced. The school's own ones stay."""
    years = {year.name for year in curriculum.years}
    made = {
        c for rule in school.rules if isinstance(rule, Placed) and rule.id == PLACED for c in rule.courses
    }
    school = replace(
        school,
        resources=_resources(school, curriculum),
        courses=tuple(course for course in school.courses if course.id not in made),
        rules=tuple(_dividing(rule, years) for rule in school.rules if not rule.id.startswith(PREFIX)),
        lessons=(),
    )
    roles = (Role(ROOM, "room"),) if "room" in school.kind.values() else ()
    taken = set(school.course)
    offers: dict[Course, Offer] = {}
    for offer, number, people, size in _teaching(school, curriculum, sectionings):
        name = _unused("-".join([offer.audience, *offer.subject.split(), *number]), taken)
        offers[Course(name, offer.subject, offer.lessons, people, roles, size=size)] = offer
    school = replace(school, courses=(*school.courses, *offers))
    school = replace(school, rules=(*school.rules, *rules_for(school, curriculum, offers)))
    verify(school, "curriculum")
    return school


def _dividing(rule: AnyRule, years: set[str]) -> AnyRule:
    """A file may list a senior year as an ordinary class, but it has several lessons at once."""
    if isinstance(rule, NoClash):
        return replace(rule, resources=tuple(r for r in rule.resources if r not in years))
    return rule


def _resources(school: School, curriculum: Curriculum) -> tuple[Resource, ...]:
    """A senior year is a divided class, and its students are its members."""
    resources = dict(school.resource)
    for year in curriculum.years:
        whole = resources.get(year.name, Resource(year.name, "class", size=len(year.choices)))
        resources[year.name] = replace(whole, divided=True)
        for choice in year.choices:
            student = resources.get(choice.student, Resource(choice.student, "student"))
            resources[student.id] = replace(student, member_of=student.member_of or (year.name,))
    return tuple(resources.values())


def _teaching(
    school: School, curriculum: Curriculum, sectionings: Sequence[Sectioning]
) -> Iterator[tuple[Offer, list[str], tuple[str, ...], int | None]]:
    """For each course: its offer, its number if it needs one, its people and how many pupils those are."""
    years = {year.name for year in curriculum.years}
    for offer in curriculum.offers:
        if offer.audience not in years:
            audience = school.resource[offer.audience]
            pupils = (*audience.member_of, audience.id, *school.members.get(audience.id, ()))
            yield offer, [], tuple(dict.fromkeys((*pupils, *offer.teachers))), audience.size
    for sectioning in sectionings:
        for group in sectioning.lesson_groups:
            people = (sectioning.year, group.teacher, *group.students)
            yield group.offer, [str(group.number)] if group.number else [], people, len(group.students)


def _unused(name: str, taken: set[str]) -> str:
    while name in taken:
        name += "+"
    taken.add(name)
    return name
