"""Sectioning by SAT: each student group joins one lesson group of each subject group that it takes.

Sizes are limited by a weighted counter. To prefer lesson groups that can run in parallel, each one also
takes its lessons' worth of *bands*, in which nobody may have two; then bands are taken away one by one.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from math import gcd
from random import Random
from typing import NamedTuple

from rooster_encodings import params
from rooster_encodings.building.sectioning.groups import Division, StudentGroup, SubjectGroup, split_largest
from rooster_encodings.deadline import Deadline
from rooster_encodings.sat.cnf import TRUE, Cnf
from rooster_encodings.sat.solver import Model, Solver

Joins = dict[StudentGroup, list[int]]  # a literal for each lesson group that a student group could join


class Teaching(NamedTuple):
    lessons: int  # a week, over the subjects of a subject group
    teachers: list[set[str]]  # of each lesson group


def divide(
    teaching: Mapping[SubjectGroup, Teaching], groups: list[StudentGroup], deadline: Deadline, seed: int
) -> tuple[list[StudentGroup], list[Division]] | None:
    """The student groups, split where sizes demand it, and each subject group's division. None: too late."""
    for subjects in teaching:
        while not _fits(subjects, groups):
            if deadline.over():
                return None
            groups = split_largest(groups, subjects)
    cnf = Cnf()
    shuffled = Random(seed).sample(groups, len(groups))
    joins = {subjects: _join(cnf, subjects, shuffled) for subjects in teaching}
    solver = Solver(cnf, {"lucky": 0, "phase": 0})
    model = None
    while model is None:
        if deadline.over():
            return None
        model = solver.model() if solver.attempt([], params.SECTIONING_CONFLICTS) else None
    if any(subjects.count > 1 for subjects in teaching):
        model = _fewest_bands(solver, teaching, joins, deadline) or model
    return groups, [
        [
            [student for group, row in own.items() if model[row[n]] for student in subjects.takers(group)]
            for n in range(subjects.count)
        ]
        for subjects, own in joins.items()
    ]


def _fits(subjects: SubjectGroup, groups: Sequence[StudentGroup]) -> bool:
    """Whether the solver soon finds lesson groups of the right sizes. Single students always have them."""
    if subjects.count == 1 or all(len(subjects.takers(group)) <= 1 for group in groups):
        return True
    cnf = Cnf()
    _join(cnf, subjects, groups)
    return bool(Solver(cnf).attempt([], params.SECTIONING_CONFLICTS))


def _join(cnf: Cnf, subjects: SubjectGroup, groups: Sequence[StudentGroup]) -> Joins:
    sizes = {group: size for group in groups if (size := len(subjects.takers(group)))}
    if subjects.count == 1:
        return {group: [TRUE] for group in sizes}
    joins = {group: [cnf.new() for _ in range(subjects.count)] for group in sizes}
    for row in joins.values():
        cnf.add(*row)
        cnf.at_most(row, 1)
    least = len(subjects.students) - (subjects.count - 1) * subjects.limit
    for n in range(subjects.count):
        _weigh_at_most(cnf, [(row[n], sizes[group]) for group, row in joins.items()], subjects.limit)
        absent = [(-row[n], sizes[group]) for group, row in joins.items()]
        _weigh_at_most(cnf, absent, len(subjects.students) - least)  # implied, but seen much sooner
    return joins


def _weigh_at_most(cnf: Cnf, terms: Sequence[tuple[int, int]], most: int) -> None:
    """The weights of the true literals add up to `most` or less: a variable for each sum on the way."""
    reached, to_come = {0: TRUE}, sum(weight for _, weight in terms)
    for literal, weight in terms:
        to_come -= weight
        after: dict[int, int] = defaultdict(cnf.new)
        for total, before in reached.items():
            if total + to_come > most:
                cnf.add(-before, after[total])
            if total + weight > most:
                cnf.add(-before, -literal)
            elif total + weight + to_come > most:
                cnf.add(-before, -literal, after[total + weight])
        reached = after


def _fewest_bands(
    solver: Solver,
    teaching: Mapping[SubjectGroup, Teaching],
    joins: Mapping[SubjectGroup, Joins],
    deadline: Deadline,
) -> Model | None:
    cnf = solver.cnf
    unit = gcd(*(lessons for lessons, _ in teaching.values()))
    in_use = [cnf.new() for _ in range(sum(lessons for lessons, _ in teaching.values()) // unit)]
    claims: dict[tuple[str | StudentGroup, int], list[int]] = defaultdict(list)
    for subjects, (lessons, teachers) in teaching.items():
        bands = [[cnf.new() for _ in in_use] for _ in teachers]
        for own, row in zip(teachers, bands, strict=True):
            cnf.at_least(row, lessons // unit)
            for band, literal in enumerate(row):
                cnf.add(-literal, in_use[band])
                for teacher in sorted(own):
                    claims[teacher, band].append(literal)
        for group, choices in joins[subjects].items():
            attends = [cnf.new() for _ in in_use]
            cnf.at_least(attends, lessons // unit)
            for band, literal in enumerate(attends):
                claims[group, band].append(literal)
                for joined, row in zip(choices, bands, strict=True):
                    cnf.add(-joined, -row[band], literal)
                    cnf.add(-joined, row[band], -literal)
    for literals in claims.values():
        cnf.at_most(literals, 1)
    best = None
    while not deadline.over() and solver.attempt([], params.SECTIONING_CONFLICTS):
        best = solver.model()
        cnf.add(-in_use.pop())
    return best
