"""What a worker does for each task."""

import os
from collections.abc import Iterable
from functools import partial
from pathlib import Path

from msgspec import structs

from rooster_daemon.refusal import RefusalError
from rooster_daemon.workers import arranging, tasks
from rooster_daemon.workers.earlier import adjust_keeping
from rooster_daemon.workers.refit import strike_out
from rooster_daemon.workers.taking_back import after_taking_back
from rooster_encodings.deadline import Deadline
from rooster_encodings.engine import Engine
from rooster_school.adjustment import by_hand
from rooster_school.adjustment.answer import Answer
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.validate import validate
from rooster_school.day.planning import plan_day
from rooster_school.errors import InputError
from rooster_school.formats import native
from rooster_school.formats.limits import check_school
from rooster_school.model import School


class Bench:
    """One base, with its warm formulas."""

    def __init__(self, school: School) -> None:
        self.school = school
        self.reset()

    def reset(self) -> None:
        """After a fault no formula is trusted."""
        self.engine = Engine(self.school)

    def expect(self, problems: Iterable[Problem]) -> None:
        for problem in filter(self._is_valid, problems):
            self.engine.expect(problem)

    def expect_week(self, problems: Iterable[Problem]) -> None:
        self.engine.expect_week(list(filter(self._is_valid, problems)))

    def _is_valid(self, problem: Problem) -> bool:
        try:
            validate(self.school, problem)
        except InputError:  # a configured policy that names a stranger: each request will say so
            return False
        return True


def perform(task: tasks.Task, bench: Bench | None, deadline: Deadline) -> object:
    if isinstance(task, tasks.Read):
        return _read(task)
    if isinstance(task, tasks.Inspect):
        from rooster_school.formats.previewing import preview

        return preview(task.files, task.options)
    if isinstance(task, tasks.Build):
        return _build(task, deadline)
    if isinstance(task, tasks.Refit):
        return [arranging.refitted(task.school, each) for each in task.fittings]
    if bench is None or isinstance(task, tasks.Greet):
        return bench is not None
    if isinstance(task, tasks.StrikeOut):
        return [_strike_out(bench.school, each, deadline.silent()) for each in task.tasks]
    school = bench.school
    match task:
        case tasks.Solve():
            return arranging.around(school, task, partial(_solve, bench), deadline)
        case tasks.Suggest():
            plan = plan_day(school, task.problem, task.arrangements)
            return tasks.Suggested(bench.engine.suggest(plan.problem, task.lesson, deadline))
        case tasks.Apply():
            plan = plan_day(school, task.problem, task.arrangements)
            validate(school, plan.problem)
            return plan.lifted(by_hand.edit(school, plan.problem, task.edits))
        case tasks.Rank():
            validate(school, task.problem)
            return tasks.Ranked(tuple(arranging.ranked(school, task)))


def _solve(bench: Bench, task: tasks.Solve, deadline: Deadline) -> Answer:
    def repair(problem: Problem, within: Deadline) -> Answer:
        return adjust_keeping(bench.school, bench.engine.adjust, problem, task.earlier, within)

    validate(bench.school, task.problem)
    return after_taking_back(bench.school, task.problem, task.earlier, repair, deadline)


def _strike_out(school: School, task: tasks.Solve, deadline: Deadline) -> Answer:
    def struck(rest: tasks.Solve, within: Deadline) -> Answer:
        validate(school, rest.problem)
        return after_taking_back(
            school, rest.problem, rest.earlier, lambda p, _: strike_out(school, p), within
        )

    try:
        return arranging.around(school, task, struck, deadline)
    except InputError:  # solving it will say so
        return Answer(status="unknown")


def _read(task: tasks.Read) -> tasks.Reading:
    from rooster_school.formats.reading import gather, read_files  # most workers never need the readers

    files = task.files if task.path is None else gather(Path(os.fsdecode(task.path)))
    imported = read_files(files, task.options)
    school = imported.school
    return tasks.Reading(
        native.dumps(school),
        any(lesson.slot is not None for lesson in school.lessons),
        imported.read,
        imported.assumed,
        imported.tolerated,
        imported.unsupported,
    )


def _build(task: tasks.Build, deadline: Deadline) -> tasks.Reading:
    from rooster_encodings.building import build

    brief = Deadline(
        deadline.at, deadline.cancelled, lambda news: deadline.report(structs.replace(news, best=None))
    )
    built = build(native.loads(task.document), brief, polish=task.polish)
    if built.conflict is not None:
        verdict = "No timetable is possible." if built.status == "infeasible" else "No timetable was found."
        causes = " ".join(cause.text for cause in built.conflict.causes[:10])
        raise RefusalError("bad_file", f"{verdict} {built.conflict.summary} {causes}".strip())
    if built.school is None:
        raise RefusalError("time_limit", "The school has no timetable, and none was found in the time given.")
    check_school("", built.school)
    return tasks.Reading(native.dumps(built.school), assumed=("There was no timetable, so one was built.",))
