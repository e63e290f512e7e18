"""Sectioning without a solver: the common subjects, and forced sectioning."""

from collections.abc import Sequence

from rooster_encodings.building.sectioning.groups import Division, StudentGroup, SubjectGroup


def forced(subjects: SubjectGroup, groups: Sequence[StudentGroup]) -> Division:
    """Student groups from large to small, each in the emptiest lesson group."""
    division: Division = [[] for _ in range(subjects.count)]
    for group in sorted(groups, key=len, reverse=True):
        _seat(subjects.takers(group), min(division, key=len), division, subjects.limit)
    return division


def common(subjects: SubjectGroup, groups: Sequence[StudentGroup], chosen: Sequence[Division]) -> Division:
    """Lesson groups for what everyone takes, grown from those of the most chosen subjects, `chosen[0]`."""
    division: Division = [[] for _ in range(subjects.count)]
    waiting = sorted(groups, key=len, reverse=True)
    for seats, copied in zip(division, chosen[0] if chosen else (), strict=False):
        for group in [group for group in waiting if not set(group).isdisjoint(copied)]:
            if len(seats) + len(group) <= subjects.limit:
                seats.extend(group)
                waiting.remove(group)
    lesson_groups = [set(students) for other in chosen for students in other]
    for group in waiting:
        smallest = min(division, key=len)
        roomy = [seats for seats in division if len(seats) + len(group) <= subjects.limit]
        if not roomy or max(map(len, division)) - len(smallest) > len(group):
            seats = smallest
        else:
            shared = [students for students in lesson_groups if not students.isdisjoint(group)]
            seats = max(roomy, key=lambda s: (sum(len(met.intersection(s)) for met in shared), -len(s)))
        _seat(list(group), seats, division, subjects.limit)
    return division


def _seat(students: list[str], seats: list[str], division: Division, limit: int) -> None:
    """Add students to a lesson group. Those that it has no room for split off to the emptiest one."""
    while students:
        room = limit - len(seats)
        seats.extend(students[:room])
        students, seats = students[room:], min(division, key=len)
