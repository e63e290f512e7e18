"""Standing rules: the committed blocks and fixes, in the terms of whichever base a problem has."""

import contextlib
import datetime as dt
from collections.abc import Iterable, Iterator, Sequence

from msgspec import structs

from rooster_client.messages import StandingRule
from rooster_daemon.ops.proposals import Intent, new_name
from rooster_daemon.record.base import Base
from rooster_daemon.record.dated import DatedRecord
from rooster_daemon.record.eras import Stretch
from rooster_daemon.record.matching import periods_of, requests_in
from rooster_daemon.record.state import Delta
from rooster_daemon.record.week import Week
from rooster_school.adjustment.problem import Standing
from rooster_school.adjustment.requests import AnyRequest, Block, Fix
from rooster_school.adjustment.sentences import say_request
from rooster_school.language import speaking
from rooster_school.model import School


def dates_of(rule: StandingRule) -> tuple[dt.date, dt.date]:
    """The first and the last on which it can hold."""
    if rule.dates:
        return rule.dates[0], rule.dates[-1]
    return rule.first or dt.date.min, rule.last or dt.date.max


def in_base(record: DatedRecord, rule: StandingRule, base: Base) -> list[Block | Fix]:
    """Nothing if the base lacks what the rule names."""
    origin = record.origin(rule.id, rule.dates[0] if rule.dates else None)
    return [request for request in requests_in(origin, base, rule.request) if _fits(base.school, request)]


def in_week(record: DatedRecord, load: str) -> list[Standing]:
    """For the base week of that timetable."""
    own, base = [stretch for stretch in record.stretches if stretch.era.load == load], record.latest(load)
    return [
        Standing(rule.id, request)
        for rule in record.state.standing.values()
        if not rule.dates and any(s.first <= dates_of(rule)[1] and dates_of(rule)[0] <= s.last for s in own)
        for request in in_base(record, rule, base)
    ]


def on_days(
    record: DatedRecord, week: Week, days: tuple[int, ...], rules: Iterable[StandingRule]
) -> list[Standing]:
    found = []
    for rule in rules:
        first, last = dates_of(rule)
        dates = [
            d
            for d in days
            if first <= week.dates[d] <= last and (not rule.dates or week.dates[d] in rule.dates)
        ]
        for request in in_base(record, rule, week.base) if dates else ():
            held = [day for day in dates if request.day in (None, day)]
            if len(held) == len(days) or (held and isinstance(request, Fix) and request.lesson):
                found.append(Standing(rule.id, request))
            else:
                found += [Standing(rule.id, structs.replace(request, day=day)) for day in held]
    return found


def of_short_days(record: DatedRecord, week: Week, days: tuple[int, ...]) -> Iterator[Standing]:
    """No lesson moves into the periods that a shortened day lacks."""
    school = week.base.school
    for day in (day for day in days if week.dates[day] in record.special):
        hours = record.hours(week.dates[day])
        if closed := tuple(n for n in range(1, len(school.grid.day_slots[day]) + 1) if n not in hours):
            for who in (r.id for r in school.resources if r.kind in ("teacher", "class")):
                yield Standing("calendar", Block(who=who, day=day, periods=closed))


def added(record: DatedRecord, intent: Intent, base: Base, stretches: Sequence[Stretch] = ()) -> Delta:
    """The rules that a commit adds. One for a timetable that is yet to start, or will end, does the same."""
    first = last = None
    if stretches:
        first = stretches[0].first if stretches[0].era.load != record.load_on(None) else None
        last = stretches[-1].era.last
    known = {
        request
        for rule in record.state.standing.values()
        if (rule.dates, rule.first, rule.last) == (intent.dates, first, last)
        for request in in_base(record, rule, base)
    }
    rules: dict[str, StandingRule | None] = {}
    for request in dict.fromkeys(intent.requests):
        if isinstance(request, Block | Fix) and request not in known:
            id = new_name("s", record.state.revision, len(rules))
            with speaking(None):  # the record is in English
                text = say_asked(record, intent, base, request)
            rules[id] = StandingRule(
                id=id, text=text, request=request, dates=intent.dates, first=first, last=last
            )
    return Delta(standing=rules, origins=dict.fromkeys(rules, base.source))


def say_asked(record: DatedRecord, intent: Intent, base: Base, request: AnyRequest) -> str:
    """In the words of that base, or of a later one of its dates: someone may only join then."""
    *earlier, last = dict.fromkeys([base, *map(record.base_for, intent.dates)])
    for each in earlier:
        with contextlib.suppress(LookupError):
            return say_request(each.school, request)
    return say_request(last.school, request)


def _fits(school: School, rule: Block | Fix) -> bool:
    if rule.day is not None and rule.day > len(school.grid.days):
        return False
    if isinstance(rule, Block) and max(rule.periods or (0,)) > len(periods_of(school.grid, rule.day)):
        return False
    if rule.course is not None:
        return rule.course in school.series
    return rule.who in school.kind or rule.lesson in school.lesson
