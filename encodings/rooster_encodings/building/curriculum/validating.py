"""Whether a curriculum can be understood. Whether it can be timetabled is another question."""

from collections import Counter
from collections.abc import Iterable, Iterator

from rooster_school.curriculum import Core, Curriculum, Offer, Year
from rooster_school.errors import InputError
from rooster_school.model import Kind, School
from rooster_school.names import nearest


def validate(school: School, curriculum: Curriculum) -> None:
    """Raises InputError for the first fault."""
    for place, causes in _faults(school, curriculum):
        for cause in causes:
            raise InputError(f"curriculum, {place}: {cause}")


def _faults(school: School, curriculum: Curriculum) -> Iterator[tuple[str, Iterable[str]]]:
    years = [year.name for year in curriculum.years]
    yield "years", _twice(years)
    yield "students", _twice(choice.student for year in curriculum.years for choice in year.choices)
    yield "offers", _twice(f"{o.subject} for {o.audience}" for o in curriculum.offers if o.audience in years)
    yield "margin", ["it cannot be negative"] * (curriculum.margin < 0)
    lasts = [curriculum.junior_last, *(late.last for late in curriculum.late)]
    yield "late periods", ["periods count from 1"] * (min(lasts) < 1)
    for offer in curriculum.offers:
        yield f"{offer.subject} for {offer.audience}", _of_offer(school, offer, years)
    for year in curriculum.years:
        offered = [offer.subject for offer in curriculum.offers if offer.audience == year.name]
        yield f"year {year.name}", _of_year(school, year, offered)
    for core in curriculum.core:
        yield "core periods", _of_core(school, core)


def _twice(names: Iterable[str]) -> Iterator[str]:
    return (f"{name} occurs {times} times" for name, times in Counter(names).items() if times > 1)


def _missing(noun: str, name: str, known: list[str]) -> Iterator[str]:
    if name not in known:
        near = nearest(name, known)
        yield f"there is no {noun} {name!r}" + (f"; did you mean {near[0]!r}?" if near else "")


def _ids(school: School, *kinds: Kind) -> list[str]:
    return [resource.id for resource in school.resources if resource.kind in kinds]


def _of_offer(school: School, offer: Offer, years: list[str]) -> Iterator[str]:
    if offer.audience not in years and school.kind.get(offer.audience) not in ("class", "group"):
        yield from _missing("class or senior year", offer.audience, _ids(school, "class", "group") + years)
    if offer.lessons < 1:
        yield "it needs at least one lesson a week"
    if not offer.teachers:
        yield "it has no teacher, and roosterd does not choose teachers: name one"
    for teacher in offer.teachers:
        if school.kind.get(teacher) != "teacher":
            yield from _missing("teacher", teacher, _ids(school, "teacher"))
    if offer.room_kind:
        yield from _missing("room of the kind", offer.room_kind, [r.room_kind for r in school.resources])


def _of_year(school: School, year: Year, offered: list[str]) -> Iterator[str]:
    if year.largest_group < 1:
        yield "its largest group must hold at least one student"
    if offered and not year.choices:
        yield "it has subjects, but no students"
    if school.kind.get(year.name, "class") != "class":
        yield f"that is already the id of a {school.kind[year.name]}"
    for choice in year.choices:
        if school.kind.get(choice.student, "student") != "student":
            yield f"the student {choice.student!r} has the id of a {school.kind[choice.student]}"
        for subject in choice.subjects:
            for cause in _missing("offer of", subject, offered):
                yield f"{choice.student} chose {subject}, but {cause}"


def _of_core(school: School, core: Core) -> Iterator[str]:
    days = school.grid.day_slots
    if core.who is not None:
        yield from _missing("class", core.who, _ids(school, "class"))
    if core.day is not None and core.day not in days:
        yield f"there is no day {core.day}; days run from 1 to {len(days)}"
    longest = max(map(len, days.values()))
    yield from (f"there is no period {period}" for period in core.periods if not 1 <= period <= longest)
