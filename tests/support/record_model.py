"""What the stateful test knows of the record, and the laws that hold for whatever is published.

The model knows the absences, the entries, and each date's timetable. It does not know the best repair.
`published` is always each date's lessons and events, as `as_told` gives them.
"""

import datetime as dt
from collections import Counter
from dataclasses import dataclass, field

from tests.support.lyceum import MONDAY, NEXT_MONDAY, PAST_MONDAY, TUESDAY, WEDNESDAY, lyceum
from tests.support.terms import regridded, renumbered

SCHOOL = lyceum(3)
TERMS = {
    "same": SCHOOL,
    "early period": regridded(SCHOOL, range(7)),
    "short days": renumbered(regridded(lyceum(3, edit=lambda text: text.replace("Dee", "Eva")), range(1, 6))),
}
WEEK = (MONDAY, TUESDAY, WEDNESDAY)
COMING = (*WEEK, NEXT_MONDAY)
DATES = (PAST_MONDAY, *COMING)


def week_of(school):
    """Each lesson's day, and its period's label."""
    grid = school.grid
    return {
        x.id.removeprefix("new-"): (
            grid.day_of[x.slot],
            int(grid.days[0].periods[grid.period_of[x.slot] - 1].label),
        )
        for x in school.lessons
    }


@dataclass
class Model:
    absences: dict = field(default_factory=dict)  # id: (who, first, last, labels of the periods)
    lasting: dict = field(default_factory=lambda: dict.fromkeys(COMING, "b0"))  # each date's timetable
    temporary: dict = field(default_factory=dict)
    weeks: dict = field(default_factory=lambda: {"b0": week_of(SCHOOL)})  # by timetable
    terms: dict = field(default_factory=lambda: {"b0": "same"})
    closed: frozenset = frozenset()
    short: frozenset = frozenset()  # the dates that end after period 3
    dropped_for: dict = field(default_factory=dict)  # (date, lesson): the absence
    entries: dict = field(default_factory=dict)  # of the kinds that never lapse. id: (kind, first, last)

    def base(self, date):
        return self.temporary.get(date) or self.lasting.get(date, "b0")

    def week(self, date):
        return week_of(SCHOOL) if date == PAST_MONDAY else self.weeks[self.base(date)]

    def school(self, date):
        return TERMS[self.terms[self.base(date)]]

    def position(self, date, label):
        labels = [period.label for period in self.school(date).grid.days[0].periods]
        return labels.index(str(label)) + 1

    def id(self, date, lesson):
        return lesson if lesson in self.school(date).lesson else f"new-{lesson}"

    def away(self, date, label):
        return {
            who
            for who, first, last, labels in self.absences.values()
            if first <= date <= last and (labels is None or label in labels)
        }

    def school_dates(self, first, last):
        dates = (first + dt.timedelta(n) for n in range((last - first).days + 1))
        return {date for date in dates if date.weekday() < 3} - self.closed


def first_id(id):
    return (id or "").removeprefix("new-")


def course_of(id):
    """Its subject and class. In a new base, another day's lesson of that course may take its place."""
    return first_id(id)[:-2], first_id(id)[-1:]


def told(view):
    """What pupils know of a lesson."""
    if view is None or view["cancelled"]:
        return view and (view["period"], "cancelled")
    return view["period"], view["rooms"], view["substitute"]


def alike(one, other):
    """Pupils cannot tell them apart: a new base may have two such lessons trade places."""
    return (one["subject"], one["classes"], told(one)) == (other["subject"], other["classes"], told(other))


def differing(before, after):
    """Each lesson of which pupils are told something else: its date and id, as it was and as it is."""
    for date in DATES:
        for id in sorted({*before[date], *after[date]}):
            old, new = before[date].get(id), after[date].get(id)
            if told(old) != told(new) and not (old or new)["event"]:
                yield date, id, old, new


def nothing_changes_unlisted(changes, before, after):
    listed = {(c[end]["date"], first_id(c["lesson"])) for c in changes for end in ("before", "after")}
    for date, id, old, new in differing(before, after):
        assert (str(date), id) in listed, (old, new)


def nothing_published_changes_unlisted(affected, before, after):
    """A lesson that was as in its base follows the new one. Anything else is listed if it changes."""
    listed = {(row["date"], course_of(row["lesson"])) for row in affected if row["fate"] != "kept"}
    for date, id, old, new in differing(before, after):
        is_gone = old and old["marks"] and not any(alike(old, other) for other in after[date].values())
        is_news = new and new["cancelled"] and not any(alike(new, other) for other in before[date].values())
        assert not (is_gone or is_news) or (str(date), course_of(id)) in listed, (old, new)


def each_date_is_sound(model, published):
    """Nobody is in two places, or anywhere while away. An unmarked lesson is where its base has it."""
    for date, views in published.items():
        assert not views or date not in model.closed
        taken = Counter()
        for id, view in views.items():
            assert view["event"] or view["marks"] or (view["day"], view["period"]) == model.week(date)[id]
            for label in (
                () if view["cancelled"] else range(view["period"], view["period"] + view["duration"])
            ):
                present = view["teachers"] + view["classes"] + view["rooms"]
                assert model.away(date, label).isdisjoint(present)
                assert label <= 3 or date not in model.short
                assert view["event"] or len(view["rooms"]) == 1
                taken.update((who, label) for who in present)
        assert [place for place, count in taken.items() if count > 1] == []


def each_lesson_is_held_once_or_listed_as_not_held(model, published):
    """But for one that the week's timetables themselves have on different days."""
    for id in SCHOOL.lesson:
        days = {model.week(date)[id][0] for date in WEEK}
        if len(days) == 1:
            views = [published[date][id] for date in WEEK if id in published[date]]
            assert sum(not view["cancelled"] for view in views) <= 1, id
            assert views or WEEK[days.pop() - 1] in model.closed, id


def each_entry_shows(entries, published):
    """A choice that is listed is also so, and only an event that is listed is shown."""
    for entry in entries:
        request, views = entry["request"], published.get(dt.date.fromisoformat(entry["from"]), {})
        if view := views.get(first_id(request.get("lesson"))):
            match request["kind"]:
                case "cover":
                    assert view["cancelled"] or view["teachers"] == [request["who"]]
                case "room":
                    assert view["cancelled"] or view["rooms"] == [request["room"]]
                case "merge":
                    assert first_id(view["merged_into"]) == first_id(request["into"])
    for date, views in published.items():
        listed = {entry["id"] for entry in entries if entry["from"] <= str(date) <= entry["to"]}
        assert {view["source"] for view in views.values() if view["event"]} <= listed


def cover_given(published, dates):
    views = (view for date in dates for view in published[date].values() if not view["cancelled"])
    return Counter(view["substitute"] for view in views if view["substitute"])
