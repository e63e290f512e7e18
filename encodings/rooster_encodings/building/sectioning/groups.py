"""The units of sectioning: subjects that are sectioned as one, and students who stay together."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from math import ceil

from msgspec import Struct

Choices = Mapping[str, frozenset[str]]  # each student's subjects
StudentGroup = tuple[str, ...]
Division = list[list[str]]  # the students of each lesson group of one subject group


class SubjectGroup(Struct, frozen=True):
    """Subjects that exactly the same students take."""

    subjects: tuple[str, ...]
    students: frozenset[str]
    count: int  # of lesson groups
    limit: int  # on the size of each

    def takers(self, group: StudentGroup) -> list[str]:
        return [student for student in group if student in self.students]


def subject_groups(choices: Choices, largest: int, margin: int) -> list[SubjectGroup]:
    """The most chosen first, which is the common subjects if there are any."""
    by_students = defaultdict(list)
    for subject in sorted({subject for subjects in choices.values() for subject in subjects}):
        by_students[frozenset(s for s, subjects in choices.items() if subject in subjects)].append(subject)
    groups = []
    for students, subjects in by_students.items():
        count = ceil(len(students) / largest)
        limit = min(largest, ceil(len(students) / count) + margin)
        groups.append(SubjectGroup(tuple(subjects), students, count, limit))
    return sorted(groups, key=lambda group: -len(group.students))


def student_groups(choices: Choices) -> list[StudentGroup]:
    """Students with the same choices, joined by those who take a subset. The largest first.

    Whoever could join several groups joins the smallest, since small groups are easier to share out.
    """
    alike = defaultdict(list)
    for student, subjects in choices.items():
        alike[subjects].append(student)
    groups: dict[frozenset[str], list[str]] = {}
    for subjects in sorted(alike, key=len, reverse=True):
        hosts = [members for wider, members in groups.items() if subjects <= wider]
        (min(hosts, key=len) if hosts else groups.setdefault(subjects, [])).extend(alike[subjects])
    return sorted(map(tuple, groups.values()), key=len, reverse=True)


def split_largest(groups: Sequence[StudentGroup], subjects: SubjectGroup) -> list[StudentGroup]:
    """The same groups, but the one with the most takers of these subjects in two, each with half of them."""
    largest = max(groups, key=lambda group: len(subjects.takers(group)))
    takers = subjects.takers(largest)
    leaving = tuple(takers[: len(takers) // 2])
    staying = tuple(student for student in largest if student not in leaving)
    return sorted([*(group for group in groups if group != largest), staying, leaving], key=len, reverse=True)
