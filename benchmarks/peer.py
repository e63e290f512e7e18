"""The peer: OR-Tools CP-SAT on a day's repair or a block in the base week, under the reference policy.

The model has the savings that ours has. Linked lessons are merged, interchangeable lessons share their
variables, and there is one at-most-one for each maximal set of lessons that exclude each other. Building
it is off the clock, and a day's model holds only the lessons that the absences leave.

Rooms are only counted: in each period, the lessons confined to a set of rooms are no more than its rooms.
That is several times faster for CP-SAT than choosing them. It can only make the peer's optimum too low,
and the benchmarks check that the optimum equals ours, which has real rooms.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from ortools.sat.python import cp_model

from rooster_encodings.rooms.suitable import suitable_rooms
from rooster_school import rules
from rooster_school.adjustment.active_rules import ActiveRules
from rooster_school.adjustment.policy import REFERENCE
from rooster_school.model import Lesson, School
from rooster_school.timetable import Timetable

# Core-guided search on one worker, with nothing spent beforehand. CP-SAT's defaults are slower still.
CORE = (
    "num_workers: 1 optimize_with_core: true linearization_level: 0 "
    "cp_model_presolve: false cp_model_probing_level: 0 symmetry_level: 0"
)
# The fastest settings that we found, by trying the options of the core search on these very schools.
TUNED = (
    f"{CORE} max_sat_stratification: STRATIFICATION_NONE core_minimization_level: 1 "
    "cover_optimization: false use_sat_inprocessing: false"
)


class Result(NamedTuple):
    status: str  # as in a reply
    cost: int | None
    seconds: float  # in the solver alone


class Part(NamedTuple):
    """All that the model knows of one lesson of a linked group."""

    offset: int
    duration: int
    people: frozenset[str]
    rooms: tuple[frozenset[str], ...]  # for each room that it needs: those that suit
    spread: frozenset[rules.Point]


class Unit(NamedTuple):
    """Linked lessons. Equal units are interchangeable."""

    parts: tuple[Part, ...]
    starts: frozenset[int]


Placement = dict[Unit, dict[int, cp_model.IntVar]]
Running = dict[int, list[cp_model.IntVar]]
Stint = tuple[Unit, int, int]  # a unit, and the offset and duration of someone's lesson in it


class Peer:
    def __init__(self, school: School) -> None:
        self.school, self.base = school, Timetable(school, school.lessons)
        self._suitable = suitable_rooms(school)
        self._points: dict[str, list[rules.Point]] = defaultdict(list)
        for point in school.points:
            if point.rule.required:
                for course in point.courses:
                    self._points[course].append(point)

    def day(self, day: int, absent: Collection[str]) -> cp_model.CpModel:
        """Teachers are absent all day."""
        school = self.school

        def is_held(lesson: Lesson) -> bool:
            teachers = school.booked_as(lesson, "teacher")
            return not teachers or any(teacher not in absent for teacher in teachers)

        lessons = [x for x in school.lessons if x.slot in school.grid.day_slots[day] and is_held(x)]
        return self._model(lessons, [day], absent)[0]

    def block(self, who: str, slot: int) -> cp_model.CpModel:
        model, at = self._week
        blocked = model.clone()
        for placed in _running(at, _attendance(at)[who])[slot]:
            blocked.add_bool_or([~blocked.get_bool_var_from_proto_index(placed.index)])
        return blocked

    @cached_property
    def _week(self) -> tuple[cp_model.CpModel, Placement]:
        school = self.school
        if any(not isinstance(point.rule, rules.Spread) for point in ActiveRules(school, "base").binding):
            raise ValueError(f"{school.name} has a kind of required rule that the peer does not model")
        return self._model(school.lessons, list(school.grid.day_slots), ())

    def _model(
        self, lessons: Sequence[Lesson], days: Sequence[int], absent: Collection[str]
    ) -> tuple[cp_model.CpModel, Placement]:
        model = cp_model.CpModel()
        homes: dict[Unit, list[int]] = defaultdict(list)
        for linked in self._linked(lessons):
            first = min(lesson.slots[0] for lesson in linked)
            parts = tuple(self._part(lesson, first, absent, len(days) > 1) for lesson in linked)
            starts = frozenset.intersection(
                *(self._starts(x, part, days) for x, part in zip(linked, parts, strict=True))
            )
            homes[Unit(parts, starts)].append(first)
        at = {unit: {t: model.new_bool_var("") for t in sorted(unit.starts)} for unit in homes}
        moved = []
        for unit, own in homes.items():
            if len(own) == 1:
                model.add_exactly_one(at[unit].values())
            else:
                model.add(sum(at[unit].values()) == len(own))
            moved += [len(unit.parts) * (1 - at[unit].get(start, 0)) for start in own]
        attends = _attendance(at)
        _no_clashes(model, at, attends)
        _rooms(model, at, self.school.unavailable)
        _spread(model, at)
        idle = [
            added
            for who, units in attends.items()
            if self.school.kind[who] == "class"
            for added in self._idle(model, who, _running(at, units), days)
        ]
        model.minimize(REFERENCE.weight("class_idle") * sum(idle) + REFERENCE.weight("moved") * sum(moved))
        return model, at

    def _linked(self, lessons: Sequence[Lesson]) -> Iterable[list[Lesson]]:
        left = {lesson.id: lesson for lesson in lessons}
        while left:
            found = [left.pop(next(iter(left)))]
            for lesson in found:
                for point in self._points[lesson.course]:
                    if isinstance(point.rule, rules.Linked):
                        others = (x for course in point.courses for x in self.base.of_course(course))
                        found += [
                            left.pop(x.id) for x in others if x.id in left and {*x.slots} & {*lesson.slots}
                        ]
            yield sorted(found, key=self.school.booked)

    def _part(self, lesson: Lesson, first: int, absent: Collection[str], week: bool) -> Part:
        school = self.school
        rooms = {
            room: self._suitable[lesson.course, n] | {room}
            for n, room in enumerate(lesson.assigned)
            if room is not None and (lesson.course, n) in self._suitable
        }
        rooms |= {room: frozenset({room}) for room in school.booked_as(lesson, "room") if room not in rooms}
        return Part(
            lesson.slots[0] - first,
            lesson.duration,
            frozenset(school.booked(lesson)).difference(rooms, absent),
            tuple(rooms.values()),
            frozenset(p for p in self._points[lesson.course] if week and isinstance(p.rule, rules.Spread)),
        )

    def _starts(self, lesson: Lesson, part: Part, days: Sequence[int]) -> frozenset[int]:
        closed = self.school.unavailable
        starts = {t for day in days for t in self.school.grid.starts(day, lesson.duration)}
        if self.school.course[lesson.course].slot is not None:
            starts &= {lesson.slot}
        for point in self._points[lesson.course]:
            if isinstance(point.rule, rules.AllowedTimes) and point.rule.duration in (None, lesson.duration):
                starts.intersection_update(point.rule.slots)
        starts -= {t - back for who in part.people for t in closed[who] for back in range(lesson.duration)}
        return frozenset(t - part.offset for t in starts)

    def _idle(self, model: cp_model.CpModel, who: str, running: Running, days: Sequence[int]) -> Iterable:
        """For each day, the class's idle periods beyond those of the base."""
        closed, base = self.school.unavailable[who], self.base.busy(who)
        for day in days:
            slots = [t for t in self.school.grid.day_slots[day] if t in running]
            busy = {t: model.new_bool_var("") for t in slots}
            begun, to_come = ({t: model.new_bool_var("") for t in slots} for _ in range(2))
            for t in slots:
                model.add_exactly_one([*running[t], ~busy[t]])
            for chain, order in ((begun, slots), (to_come, slots[::-1])):
                for n, t in enumerate(order):
                    model.add_implication(busy[t], chain[t])
                    if n:
                        model.add_implication(chain[order[n - 1]], chain[t])
            idle = []
            for t in range(min(slots, default=0) + 1, max(slots, default=0)):
                if t not in closed:
                    earlier, later = max(s for s in slots if s < t), min(s for s in slots if s > t)
                    idle.append(model.new_bool_var(""))
                    here = [busy[t]] if t in busy else []
                    model.add_bool_or([~begun[earlier], ~to_come[later], *here, idle[-1]])
            own = [t for t in self.school.grid.day_slots[day] if t in base] or [0]
            usual = sum(t not in base and t not in closed for t in range(own[0], own[-1]))
            if usual == 0:
                yield from idle
            elif usual < len(idle):
                added = model.new_int_var(0, len(idle) - usual, "")
                model.add(sum(idle) - usual <= added)
                yield added


def _attendance(at: Placement) -> dict[str, frozenset[Stint]]:
    found = defaultdict(set)
    for unit in at:
        for part in unit.parts:
            for who in part.people:
                found[who].add((unit, part.offset, part.duration))
    return {who: frozenset(found[who]) for who in sorted(found)}


def _running(at: Placement, stints: Iterable[Stint]) -> Running:
    running = defaultdict(list)
    for unit, offset, duration in stints:
        for start, placed in at[unit].items():
            for slot in range(start + offset, start + offset + duration):
                running[slot].append(placed)
    return {slot: sorted(running[slot], key=lambda x: x.index) for slot in sorted(running)}


def _no_clashes(model: cp_model.CpModel, at: Placement, attends: dict[str, frozenset[Stint]]) -> None:
    distinct = list(dict.fromkeys(attends.values()))
    for stints in distinct:
        if not any(stints < other for other in distinct):
            for placed in _running(at, stints).values():
                if len(placed) > 1:
                    model.add_at_most_one(placed)


def _rooms(model: cp_model.CpModel, at: Placement, closed: dict[str, frozenset[int]]) -> None:
    for kind in dict.fromkeys(rooms for unit in at for part in unit.parts for rooms in part.rooms):
        needs = defaultdict(Counter)
        for unit, starts in at.items():
            for part in unit.parts:
                if number := sum(rooms <= kind for rooms in part.rooms):
                    for start in starts:
                        for slot in range(start + part.offset, start + part.offset + part.duration):
                            needs[slot][unit, start] += number
        for slot, need in needs.items():
            free = sum(slot not in closed[room] for room in kind)
            if free == 1 and set(need.values()) == {1}:
                model.add_at_most_one(at[unit][start] for unit, start in need)
            elif need.total() > free:
                model.add(sum(number * at[unit][start] for (unit, start), number in need.items()) <= free)


def _spread(model: cp_model.CpModel, at: Placement) -> None:
    begins = defaultdict(lambda: defaultdict(list))
    for unit, starts in at.items():
        for part in unit.parts:
            for point in part.spread:
                for start, placed in starts.items():
                    begins[point][start + part.offset].append(placed)
    for point, by_slot in begins.items():
        for quota in point.rule.quotas:
            inside = [placed for slot in quota.slots for placed in by_slot[slot]]
            if (quota.least, quota.most) == (0, 1) and len({x.index for x in inside}) == len(inside):
                model.add_at_most_one(inside)
            else:
                model.add_linear_constraint(sum(inside), quota.least, quota.most)


def solve(model: cp_model.CpModel, settings: str, time_limit: float) -> Result:
    solver = cp_model.CpSolver()
    solver.parameters.merge_text_format(f"{settings} max_time_in_seconds: {time_limit}")
    status = solver.status_name(solver.solve(model)).lower()
    cost = round(solver.objective_value) if status in ("optimal", "feasible") else None
    return Result(status, cost, solver.wall_time)
