"""Asking the engine about a sketched school."""

import time

from rooster_encodings.deadline import Deadline
from rooster_encodings.engine import Engine
from rooster_school.adjustment.policy import DEFAULT, REFERENCE, Policy
from rooster_school.adjustment.problem import Problem

MONDAY = (1,)


def ample():
    return Deadline(time.monotonic() + 60)


def for_looks(number):
    """A deadline that is over once it has been looked at that often."""
    looks = iter(range(number))
    return Deadline(ample().at, lambda: next(looks, None) is None)


def posed(*requests, days=None, **options):
    """A problem under the reference policy. An option is a field of the problem or of the policy."""
    policy = Policy(**{name: options.pop(name) for name in Policy.__struct_fields__ if name in options})
    return Problem(requests=requests, days=days, policy=policy.over(REFERENCE.over(DEFAULT)), **options)


def solved(school, *requests, **options):
    return Engine(school).adjust(posed(*requests, **options), ample())


def best(school, *requests, **options):
    answer = solved(school, *requests, **options)
    assert answer.status == "optimal", answer
    return answer.outcomes[0]


def changes(school, outcome):
    """By lesson: "1.3" for its new day and period, then any new rooms and substitute; or its fate."""

    def said(lesson):
        if lesson.cancelled:
            return "dropped" if lesson.dropped else "cancelled"
        words = [f"{school.grid.day_of[lesson.slot]}.{school.grid.period_of[lesson.slot]}"]
        words += [room for room in lesson.assigned if room not in school.lesson[lesson.id].assigned]
        words += [f"by {lesson.substitute}"] if lesson.substitute else []
        return " ".join(words + [f"without {who}" for who in lesson.without])

    return {lesson.id: said(lesson) for lesson in outcome.changes}


def repaired(school, *requests, **options):
    """The changes of the best answer on Monday."""
    return changes(school, best(school, *requests, days=MONDAY, **options))


def counts(outcome):
    return {term: n for term, n in outcome.counts.items() if n}
