"""What a school holds only because its reader guessed it: some rules, and some groups of pupils.

Spreadsheets, Untis and aSc list lessons and say little else. Release 0.1.0 marked no guess, so in the schools
that it stored they are known by their ids.
"""

import re
from collections import defaultdict
from itertools import chain

from rooster_school.model import School
from rooster_school.rules import Group, Linked, OneBand

_LISTS_OF_LESSONS = ("sheets", "untis", "asc")
_UNMARKED_GUESS = re.compile(
    r"(own-hours|usual-hours|stays|unbroken|rooms|lengths|spread|weeks)(-\d+)+|overlapping-periods|together"
)


def is_from_a_list(school: School) -> bool:
    return school.origin is not None and school.origin.format in _LISTS_OF_LESSONS


def inferred_rules(school: School) -> frozenset[str]:
    """The ids of the rules that the school's files do not state."""
    marked = frozenset(rule.id for rule in school.rules if rule.inferred)
    if marked or not is_from_a_list(school):
        return marked
    return frozenset(rule.id for rule in school.rules if _UNMARKED_GUESS.fullmatch(rule.id))


def unproven_bands(school: School) -> dict[str, list[frozenset[str]]]:
    """For each class with several bands, their courses. A band is a link that divides the class.

    Courses of one band share no pupil, as they run together. Courses of two bands may, even where they share
    no resource: the class's groups are made up, and too few to stand for every choice from two large bands.
    Any other two courses that share no undivided resource are known to share no pupil.
    """
    bands = defaultdict(list)
    links = [p for p in school.points if isinstance(p.rule, Linked) and p.rule.required]
    for class_ in (r.id for r in school.resources if r.divided and _has_made_up_groups(school, r.id)):
        for link in links:
            band = frozenset(course for course in link.courses if class_ in school.course[course].resources)
            if len(band) > 1:
                bands[class_].append(band)
    return {class_: own for class_, own in bands.items() if len(own) > 1}


def band_rules(school: School) -> list[OneBand]:
    """They keep each class's unproven bands apart. Bands that meet in the base count as one."""
    slots: dict[str, set[int]] = defaultdict(set)
    for lesson in school.lessons:
        slots[lesson.course].update(lesson.slots)
    classes: dict[tuple[tuple[str, ...], ...], str] = {}  # by their bands, which several may have in common
    for class_, bands in unproven_bands(school).items():
        apart: list[frozenset[str]] = []
        for band in bands:
            running = set().union(*(slots[course] for course in band))
            met = [other for other in apart if any(c in band or slots[c] & running for c in other)]
            apart = [*(other for other in apart if other not in met), band.union(*met)]
        if len(apart) > 1:
            classes.setdefault(tuple(sorted(tuple(sorted(band)) for band in apart)), class_)
    return [
        OneBand(id="bands", inferred=True, groups=(Group(class_, tuple(chain(*bands))),), bands=bands)
        for bands, class_ in classes.items()
    ]


def _has_made_up_groups(school: School, class_: str) -> bool:
    """A reader names such a group "1A/2", and labels it "1A part 2" if a link is all that sets it apart."""
    return is_from_a_list(school) and any(
        group.startswith(f"{class_}/") and re.search(r" part \d+$", school.resource[group].name)
        for group in school.members.get(class_, ())
    )
