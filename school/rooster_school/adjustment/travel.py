"""Time to travel between sites, for cover and for choices by hand."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from rooster_school.adjustment.memo import once
from rooster_school.checker.sites import Journey, hurried, whereabouts_in
from rooster_school.language import tr
from rooster_school.model import Lesson, School
from rooster_school.rules import Travel


def _rules_by_resource(school: School) -> dict[str | None, list[Travel]]:
    """Under None, those of any teacher."""
    found: dict[str | None, list[Travel]] = defaultdict(list)
    for rule in school.rules:
        if isinstance(rule, Travel) and rule.required and rule.weight:
            for who in rule.resources:
                found[who].append(rule)
            if any(school.kind[who] == "teacher" for who in rule.resources):
                found[None].append(rule)
    return dict(found)


def travel_rules(school: School, who: str) -> Sequence[Travel]:
    """The required ones. An outside teacher needs as long as any of the staff."""
    return once(school, _rules_by_resource).get(who if who in school.kind else None, ())


def hurried_in(school: School, rule: Travel, lessons: Iterable[Lesson]) -> list[Journey]:
    """The journeys without time to travel of someone who has these lessons."""
    return hurried(rule, school.grid, whereabouts_in(school, lessons))


def journeys_added(school: School, who: str, others: Sequence[Lesson], lesson: Lesson) -> Iterator[Journey]:
    """Those without time to travel that one more lesson brings."""
    for rule in travel_rules(school, who):
        usual = hurried_in(school, rule, others)
        yield from (x for x in hurried_in(school, rule, [*others, lesson]) if x not in usual)


def say_no_time(school: School, name: str, journey: Journey) -> str:
    return tr(
        "{who} would have no time to get from {origin} to {destination} for {period}.",
        who=name,
        origin=journey.origin,
        destination=journey.destination,
        period=school.grid.label(journey.arrived),
    )
