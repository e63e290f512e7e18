"""At which site each room of a lesson is. Only a school with rules on sites gets any literal for that."""

from collections.abc import Mapping

from rooster_encodings.adjusting.model.domains import LessonDomain
from rooster_encodings.adjusting.model.room_choices import Choice
from rooster_encodings.adjusting.model.school_index import SchoolIndex
from rooster_encodings.rooms.sites import Sites, all_sites, rooms_by_site
from rooster_encodings.sat.cnf import TRUE, Cnf


def site_choice(cnf: Cnf, index: SchoolIndex, lesson_id: str, choice: Choice) -> Sites:
    """A literal for each site of the choice's rooms, of which one is true. Asking again gives the same."""
    school = index.school
    sites = sorted(rooms_by_site(school, choice.rooms)) if index.has_site_rules else []
    if len(sites) < 2:
        return dict.fromkeys(sites, TRUE)
    usual = school.lesson[lesson_id].assigned[choice.position]
    key = (lesson_id, choice.position, *sites)
    # The solver tries false first, which thus keeps a lesson at its usual site.
    signs = {site: -1 if usual and school.resource[usual].site == site else 1 for site in sites}
    literals = {site: sign * cnf.defined((key, site), cnf.new) for site, sign in signs.items()}

    def exactly_one() -> int:
        cnf.add(*literals.values())
        cnf.at_most(list(literals.values()), 1)
        return TRUE

    cnf.defined(key, exactly_one)
    return literals


def lesson_sites(cnf: Cnf, index: SchoolIndex, domain: LessonDomain) -> Mapping[int, Sites]:
    """As `Entry.sites` wants them."""
    if not index.has_site_rules:
        return {}
    school, lesson = index.school, domain.lesson
    rooms = [lesson.room] if lesson.room else [r for r in domain.resources if school.kind[r] == "room"]
    certain = dict.fromkeys(rooms_by_site(school, rooms), TRUE)
    chosen = (site_choice(cnf, index, lesson.id, choice) for choice in domain.pooled)
    return dict.fromkeys(domain.starts, all_sites(cnf, (certain, *chosen)))


def has_usual_sites(index: SchoolIndex, domain: LessonDomain, usual: LessonDomain) -> bool:
    """Whether the base's literals for the lesson's sites serve this domain too."""
    if not index.has_site_rules:
        return True
    pairs = list(zip(domain.pooled, usual.pooled, strict=True))
    return not domain.lesson.room and (
        all(choice.rooms == (own.kept,) for choice, own in pairs)
        or all(
            rooms_by_site(index.school, choice.rooms).keys() == rooms_by_site(index.school, own.rooms).keys()
            for choice, own in pairs
        )
    )
