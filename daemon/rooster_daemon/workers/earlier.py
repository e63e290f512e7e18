"""A later call respects the earlier ones: what was chosen or covered goes to the solver as requests."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from msgspec import structs

from rooster_daemon.workers.tasks import Earlier
from rooster_encodings.deadline import Deadline
from rooster_school.adjustment.answer import Answer, Progress
from rooster_school.adjustment.attendance import Attendance
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.requests import Cover, Drop, Hold, Move, Room
from rooster_school.adjustment.validate import validate_request
from rooster_school.errors import InputError
from rooster_school.model import Lesson, School

Adjust = Callable[[Problem, Deadline], Answer]
Kept = Cover | Move | Room | Hold


def adjust_keeping(
    school: School, adjust: Adjust, problem: Problem, earlier: Earlier, deadline: Deadline
) -> Answer:
    """The best answer that keeps all that was published to stand, or else as much of it as can be."""
    kept = list(to_keep(school, problem, earlier))
    if not kept:
        return adjust(problem, deadline)
    answer = _unexplained(adjust, with_kept(problem, kept), deadline)
    if answer.status != "infeasible":
        return answer
    answer = adjust(problem, deadline.share(0.5))
    if not answer.outcomes:
        return answer
    start = {lesson.id: lesson for lesson in problem.published}
    after = school.lesson | start | {lesson.id: lesson for lesson in answer.outcomes[0].changes}
    broken = [request for request in kept if not _holds(school, request, after[request.lesson])]
    kept = [request for request in kept if request not in broken]
    is_proven = True
    for done, request in enumerate(broken):
        within = deadline.share(1 / (len(broken) - done)).silent()
        trial = _unexplained(adjust, with_kept(problem, [*kept, request]), within)
        if trial.outcomes:
            answer, kept = trial, [*kept, request]
        is_proven = is_proven and trial.status != "unknown"
    return answer if is_proven else structs.replace(answer, status="feasible")


def with_kept(problem: Problem, kept: Sequence[Kept]) -> Problem:
    return structs.replace(problem, requests=(*problem.requests, *kept))


def to_keep(school: School, problem: Problem, earlier: Earlier) -> Iterator[Kept]:
    """All that neither an absence nor a request about the same lesson has ended. Choices come first."""
    published = {lesson.id: lesson for lesson in problem.published}
    ids = dict.fromkeys([*earlier.chosen, *(id for id, lesson in published.items() if lesson.substitute)])
    if not ids:
        return
    attendance, grid = Attendance(school, problem), school.grid
    for id in ids:
        lesson, aspects = published.get(id) or school.lesson[id], earlier.chosen.get(id, ())
        asked = {type(request) for request in problem.requests if getattr(request, "lesson", None) == id}
        if lesson.cancelled or lesson.pinned or Drop in asked:
            continue
        start, substitute = lesson.slots[0], lesson.substitute
        is_covered = bool(substitute and attendance.needs_cover(lesson))
        if attendance.missing(lesson, start) and not (
            is_covered and attendance.can_cover(substitute or "", lesson)
        ):
            continue
        wanted: list[Kept] = []
        if substitute and is_covered and "cover" in aspects:
            wanted.append(Cover(id, substitute))
        if "time" in aspects:
            wanted.append(Move(id, grid.day_of[start], grid.period_of[start]))
        if "room" in aspects:
            rooms = (room for room in lesson.assigned if room and school.kind[room] == "room")
            wanted += [
                Room(id, room) for room in rooms if not attendance.is_away(room, start, lesson.duration)
            ]
        if "held" in aspects or (is_covered and not problem.policy.drop):
            wanted.append(Hold(id))
        yield from (r for r in wanted if type(r) not in asked and _can_be_asked(school, problem, r))


def _can_be_asked(school: School, problem: Problem, request: Kept) -> bool:
    """Not if the lesson has begun or is on another date, nor for a room that only the base allows."""
    try:
        validate_request(school, problem, request)
    except InputError:
        return False
    return True


def _holds(school: School, request: Kept, lesson: Lesson) -> bool:
    match request:
        case _ if lesson.cancelled:
            return False
        case Cover():
            return lesson.substitute == request.who
        case Move():
            return lesson.slot == school.grid.slot(request.day, request.period)
        case Room():
            return request.room in lesson.assigned
        case Hold():
            return True


def _unexplained(adjust: Adjust, problem: Problem, deadline: Deadline) -> Answer:
    """It ends as soon as the problem is proven infeasible. Nobody is told that, or why."""
    refuted = False

    def report(progress: Progress) -> None:
        nonlocal refuted
        refuted = refuted or (progress.best is not None and progress.best.status == "infeasible")
        if not refuted:
            deadline.report(progress)

    return adjust(
        problem, replace(deadline, report=report, cancelled=lambda: refuted or deadline.cancelled())
    )
