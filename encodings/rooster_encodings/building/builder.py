"""The whole chain: section, place, improve, choose rooms, check."""

import time
from math import inf

from msgspec import Struct
from msgspec.structs import replace

from rooster_encodings import params
from rooster_encodings.building.curriculum.validating import validate
from rooster_encodings.building.first import Draft, Refusal, first_timetable
from rooster_encodings.building.improving import improve
from rooster_encodings.building.model.dimacs import VariableMap, dimacs
from rooster_encodings.building.model.formula import Solution
from rooster_encodings.building.model.instance import BuildInstance
from rooster_encodings.building.rooms.choosing import choose_rooms
from rooster_encodings.building.sectioning.sections import Sectioning, section
from rooster_encodings.deadline import Deadline
from rooster_school.adjustment.answer import Cause, Conflict, Progress, Status
from rooster_school.checker import Report, check
from rooster_school.errors import InputError
from rooster_school.model import School


class Built(Struct, frozen=True):
    """`optimal` and `feasible` come with a school that the checker has passed, `infeasible` with a conflict.

    `unknown` has a conflict where something stood in the way that is no proof.
    """

    status: Status
    school: School | None = None
    wish_cost: int | None = None
    conflict: Conflict | None = None


def build(school: School, deadline: Deadline, *, seed: int = 0, polish: float = inf) -> Built:
    """A timetable from nothing. `polish` seconds from now, any valid one will do.

    Raises InputError for a school that asks what we do not choose.
    """
    enough = min(deadline.at, time.monotonic() + polish)
    found = first_timetable(school, deadline, seed)
    if isinstance(found, Refusal):
        return Built("infeasible" if found.proven else "unknown", conflict=found.conflict)
    instance, solution = found
    began, rooms = time.monotonic(), params.ROOM_OVERTIME + max(0, deadline.left()) * params.ROOM_SHARE
    last = began + rooms >= enough or deadline.cancelled()
    first, report = _finish(instance, solution, rooms if last else params.ROOM_OVERTIME)
    if report.required_cost:
        return _unencoded(report)
    deadline.report(Progress(report.wish_cost, 0))
    if last or not report.wish_cost:
        return Built("feasible" if report.wish_cost else "optimal", first, report.wish_cost)
    finishing = time.monotonic() - began + rooms  # once more, at the end
    shorter = deadline.share(1, enough - finishing - time.monotonic())
    improved, bound = improve(instance, solution, report.wish_cost, shorter, seed)
    better, verdict = (first, report) if improved is solution else _finish(instance, improved, rooms)
    if verdict.required_cost or verdict.wish_cost > report.wish_cost:
        better, verdict = first, report
    return Built("optimal" if verdict.wish_cost <= bound else "feasible", better, verdict.wish_cost)


def lesson_groups(school: School, deadline: Deadline, *, seed: int = 0) -> list[Sectioning]:
    """The groups that a build with this seed tries first. Raises InputError."""
    if school.curriculum is None or not school.curriculum.years:
        raise InputError("there is nothing to section: the school has no curriculum with students' choices")
    validate(school, school.curriculum)
    return section(school.curriculum, deadline, seed=seed)


def formula_of(school: School, deadline: Deadline, *, seed: int = 0) -> tuple[str, VariableMap]:
    """The required rules in DIMACS, for the lesson groups of this seed. Raises InputError."""
    return dimacs(Draft(school, deadline, seed).instance)


def _finish(instance: BuildInstance, solution: Solution, seconds: float) -> tuple[School, Report]:
    """Rooms get their seconds even after the deadline, or Ctrl-C would leave them as they fell."""
    overtime = Deadline(time.monotonic() + seconds)
    order = {course.id: n for n, course in enumerate(instance.school.courses)}
    lessons = sorted(instance.lessons(*solution), key=lambda lesson: order[lesson.course])
    school = replace(instance.school, lessons=tuple(choose_rooms(instance.demand, lessons, overtime)))
    return school, check(school)


def _unencoded(report: Report) -> Built:
    """Workloads, and rules on the day of a room that is not preassigned, are checked but not searched for."""
    causes = tuple(Cause(v.text, rule=v.rule) for v in report.violations if v.required)
    summary = "The timetable that was found breaks required rules that the builder does not steer by."
    return Built("unknown", conflict=Conflict(causes=causes, minimal=False, summary=summary, give_up=None))
