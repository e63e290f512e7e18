"""From a problem and what is arranged for its days to a plan: check what is new, and pin what is by hand."""

from collections.abc import Iterator
from dataclasses import replace

from msgspec import structs

from rooster_school.adjustment.answer import Added, DayReport
from rooster_school.adjustment.attendance import period_slots
from rooster_school.adjustment.bits import bits, span
from rooster_school.adjustment.marks import marked
from rooster_school.adjustment.occupancy import Occupancy, Severity, parts_of
from rooster_school.adjustment.problem import Problem
from rooster_school.adjustment.requests import Block, Cover, Drop, Event, Hold, Merge, Replace, Room, Supply
from rooster_school.adjustment.sentences import label, say_request
from rooster_school.adjustment.validate import pinned
from rooster_school.day.arranged import Arranged, Arrangements, attending, chosen_slots
from rooster_school.day.break_duty import is_break_duty
from rooster_school.day.checking import check, check_times
from rooster_school.day.facts import interrupted, with_facts
from rooster_school.day.parts import period_of
from rooster_school.day.pinning import Pinning, pin
from rooster_school.day.plan import DayPlan, for_solver
from rooster_school.day.rota import Rota
from rooster_school.errors import InputError, RefusedError
from rooster_school.language import tr
from rooster_school.model import School
from rooster_school.words import lesson_name, listed


def plan_day(school: School, problem: Problem, arrangements: Arrangements) -> DayPlan:
    """Raises InputError."""
    arrangements = arrangements.on(problem.days or ())
    if _is_plain(school, problem, arrangements):
        indices, overruled = tuple(range(len(problem.requests))), _overruled(school, problem)
        return DayPlan(
            school, problem, problem, indices, report=DayReport(overruled=overruled, warnings=overruled)
        )
    facts = with_facts(school, problem, arrangements)
    occupancy = Occupancy(school, facts)
    objections = _checked(occupancy, arrangements)
    arrangements = structs.replace(
        arrangements, standing=tuple(_with_cause(occupancy, arranged) for arranged in arrangements.standing)
    )
    pinning = pin(school, facts, arrangements)
    _check_blocks(pinning)
    _check_holds(occupancy, arrangements)
    lapsed = list(_lapsed(pinning, arrangements))
    rota, chosen, off_duty = cover_break_duties(pinning.occupancy, arrangements)
    overruled = (*(text for texts in objections.values() for text in texts), *_overruled(school, facts))
    warnings = [
        tr("This can no longer be kept: {choice}", choice=say_request(school, arranged.request))
        for arranged in (*lapsed, *off_duty)
        if arranged.id not in pinning.claims.superseded
    ]
    warnings += _left_open(pinning, rota, arrangements)
    new = (arranged for arranged in arrangements.standing if arranged.is_new)
    report = DayReport(
        added=tuple(
            Added(x.id, x.request, x.day, x.for_absence, tuple(dict.fromkeys(objections.get(x.id, ()))))
            for x in (*new, *chosen)
        ),
        lapsed=tuple(arranged.id for arranged in (*lapsed, *off_duty)),
        corrected=tuple(id for id, lesson in pinning.lessons.items() if lesson.slots[0] < problem.begun),
        overruled=overruled,
        warnings=(*overruled, *warnings),
    )
    return replace(for_solver(school, facts, arrangements, pinning), report=report)


def rota_of(occupancy: Occupancy, arrangements: Arrangements) -> Rota:
    """With the substitutes that are on record."""
    rota = Rota(occupancy, arrangements.break_duties, arrangements.duties_covered)
    for arranged in arrangements.standing:
        if (
            isinstance(cover := arranged.request, Cover)
            and cover.lesson in rota.duties
            and not arranged.is_new
        ):
            rota.substitutes[cover.lesson] = cover.who
    return rota


def cover_break_duties(
    occupancy: Occupancy, arrangements: Arrangements
) -> tuple[Rota, list[Arranged], list[Arranged]]:
    """The rota, the cover that is newly chosen for it, and the cover that has ended."""
    rota = Rota(occupancy, arrangements.break_duties, arrangements.duties_covered)
    chosen, ended = [], []
    for arranged in reversed(arrangements.standing):
        if isinstance(cover := arranged.request, Cover) and (duty := rota.duties.get(cover.lesson)):
            is_needed = not arranged.for_absence or rota.misses(duty.who, duty)
            is_possible = all(x.severity < Severity.IMPOSSIBLE for x in rota.against(cover.who, duty))
            if duty.id not in rota.substitutes and (rota.is_over(duty) or (is_needed and is_possible)):
                rota.substitutes[duty.id] = cover.who
            elif arranged.is_new:
                raise _refused(occupancy.school, arranged)
            else:
                ended.append(arranged)
    for duty in rota.uncovered():
        if best := next((c for c in rota.candidates(duty) if not c.objections), None):
            rota.substitutes[duty.id] = best.who
            chosen.append(Arranged("", Cover(duty.id, best.who), duty.day, for_absence=True))
    return rota, chosen, ended


def _is_plain(school: School, problem: Problem, arrangements: Arrangements) -> bool:
    """Most mornings have nothing that the solver cannot be asked as it is."""
    if problem.days is None:
        return True
    if arrangements.standing or arrangements.withdrawn or arrangements.break_duties:
        return False
    if problem.policy.split_doubles or any(who not in school.kind for who in problem.bookings):
        return False
    if marked(school, problem.policy, "standby") or marked(school, problem.policy, "duty"):
        return False
    if interrupted(school, problem):
        return False
    return not any(x.pinned or (x.substitute and x.substitute not in school.kind) for x in problem.published)


def _checked(occupancy: Occupancy, arrangements: Arrangements) -> dict[str, list[str]]:
    objections: dict[str, list[str]] = {}
    rota = rota_of(occupancy, arrangements)
    for new in (arranged for arranged in arrangements.standing if arranged.is_new):
        try:
            if isinstance(new.request, Event | Supply):
                check_times(occupancy, new.request.periods)
            objections.setdefault(new.id, []).extend(check(occupancy, rota, arrangements, new))
        except InputError as error:
            raise type(error)(f"{error} (requests[{new.index}])") from None
    return objections


def _with_cause(occupancy: Occupancy, arranged: Arranged) -> Arranged:
    """New cover is for an absence's sake if the lesson lacks one of its own teachers."""
    cover = arranged.request
    if not arranged.is_new or not isinstance(cover, Cover):
        return arranged
    if not cover.force or is_break_duty(cover.lesson):
        return structs.replace(arranged, for_absence=not cover.force)
    lesson = occupancy.lesson(cover.lesson)
    periods = (period_of(lesson, slot) for slot in chosen_slots(occupancy.school, cover, lesson))
    return structs.replace(arranged, for_absence=all(map(occupancy.teachers_lacking, periods)))


def _overruled(school: School, problem: Problem) -> tuple[str, ...]:
    """What the policy has against the substitutes that are chosen by hand, and left to the solver."""
    covers = [r for r in problem.requests if isinstance(r, Cover) and r.lesson in school.lesson]
    if not covers or problem.days is None:
        return ()
    occupancy = Occupancy(school, problem)
    return tuple(
        objection.text
        for cover in covers
        if cover.who in occupancy.staff.teachers
        and (lesson := occupancy.lesson(cover.lesson)).slot is not None
        for objection in occupancy.against_teacher(cover.who, lesson)
        if objection.severity == Severity.POLICY and lesson.substitute != cover.who
    )


def _check_blocks(pinning: Pinning) -> None:
    """A pinned lesson cannot leave the periods that a request blocks."""
    school = pinning.occupancy.school
    for block in (r for r in pinning.occupancy.problem.requests if isinstance(r, Block)):
        if block.day is not None and block.day not in school.grid.day_slots:
            continue
        slots = bits(period_slots(school, block.day, block.periods))
        whose = (
            school.with_members(block.who) if block.who is not None and block.who in school.kind else set()
        )
        for lesson in (x for x in pinning.lessons.values() if x.pinned):
            named = lesson.id == block.lesson or lesson.course in school.series.get(block.course or "", ())
            for part in (x for x in parts_of(lesson) if span(x) & slots and not x.cancelled):
                if named or not whose.isdisjoint((*school.present(part), part.room)):
                    raise pinned(school, lesson)


def _check_holds(occupancy: Occupancy, arrangements: Arrangements) -> None:
    """A part that was dropped is an entry, which no other request ends."""
    for drop in (arranged.request for arranged in arrangements.standing):
        if isinstance(drop, Drop) and Hold(drop.lesson) in occupancy.problem.requests:
            name = lesson_name(occupancy.school, occupancy.lesson(drop.lesson))
            raise RefusedError(
                tr("A part of {lesson} was dropped by hand: withdraw that first.", lesson=name)
            )


def _lapsed(pinning: Pinning, arrangements: Arrangements) -> Iterator[Arranged]:
    """The choices that have no say any more. One that has begun is kept, as a record of what was."""
    occupancy, in_force = pinning.occupancy, pinning.claims.in_force()
    for arranged in arrangements.standing:
        if (choice := arranged.choice) is None or arranged.id in in_force:
            continue
        if arranged.is_new:
            raise _refused(occupancy.school, arranged)
        slots = chosen_slots(occupancy.school, choice, occupancy.lesson(choice.lesson))
        if all(pinning.claims.is_live(choice.lesson, slot) for slot in slots):
            yield arranged


def _refused(school: School, new: Arranged) -> RefusedError:
    what = say_request(school, new.request)
    match new.request:
        case Room():
            why = tr("That room is given twice, or the lesson has no teacher or no free period.")
        case Merge():
            why = tr("The lesson that it would join has no teacher, or the period is taken.")
        case _:
            why = tr("That teacher or lesson is asked for twice, or the pupils have another lesson by now.")
    text = tr("This cannot be done: {choice} {why}", choice=what, why=why)
    return RefusedError(f"{text} (requests[{new.index}])")


def _left_open(pinning: Pinning, rota: Rota, arrangements: Arrangements) -> Iterator[str]:
    """What the list of changes does not tell."""
    occupancy, school = pinning.occupancy, pinning.occupancy.school
    for duty in rota.uncovered():
        who = label(school, duty.who)
        yield tr("Nobody is free for the break duty of {who} at {place}.", who=who, place=duty.place)
    for lesson in pinning.lessons.values():
        for part in parts_of(lesson):
            is_open = part.pinned and not part.cancelled and part.slots[-1] >= occupancy.problem.begun
            if is_open and occupancy.needs_cover(part):
                time = school.grid.label(part.slots[0])
                yield tr(
                    "Nobody is free for {lesson} on {time}.", lesson=lesson_name(school, part), time=time
                )
    yield from _without_work(occupancy, arrangements)
    yield from _lost_whole(occupancy, arrangements)


def _lost_whole(occupancy: Occupancy, arrangements: Arrangements) -> Iterator[str]:
    """The doubles of which a new event takes only a part, which leaves their pupils without the rest."""
    school, names = occupancy.school, []
    for new in (arranged for arranged in arrangements.standing if arranged.is_new):
        if isinstance(event := new.request, Event) and event.periods:
            slots = bits(period_slots(school, new.day, event.periods))
            known = (who for who in attending(school, arrangements.groups, event) if who in school.kind)
            for who in sorted(school.with_members(*known)):
                held = (x for x in occupancy.lessons_of(who) if not (x.cancelled or x.pinned))
                cut = (x for x in held if span(x) & slots and occupancy.attendance.is_partly_forgone(x))
                names += [lesson_name(school, lesson) for lesson in cut]
    if names:
        yield tr(
            "An event takes only a part of {lessons}, and the rest is lost too. To hold the rest, drop "
            "only that part.",
            lessons=listed(dict.fromkeys(names), most=3),
        )


def _without_work(occupancy: Occupancy, arrangements: Arrangements) -> Iterator[str]:
    """A teacher is booked, and the policy keeps lessons from them that have lost their own."""
    replacing = {a.request.by for a in arrangements.standing if isinstance(a.request, Replace)}
    new = (arranged.request for arranged in arrangements.standing if arranged.is_new)
    booked = [request.who for request in new if isinstance(request, Supply) and request.who not in replacing]
    school, policy, attendance = occupancy.school, occupancy.problem.policy, occupancy.attendance
    absent = (who for who in attendance.away if booked and school.kind.get(who) == "teacher")
    lost = [x for who in absent for x in occupancy.lessons_of(who) if attendance.needs_cover(x)]
    passed_over = [x for x in lost if not (x.pinned or x.dropped or attendance.seeks_cover(x))]
    for who in booked if passed_over else ():
        if not (policy.cover or policy.never_alone):
            yield tr("Cover is off, so {who} gets lessons only by hand.", who=who)
        else:
            names = listed(dict.fromkeys(lesson_name(school, lesson) for lesson in passed_over), most=3)
            text = tr(
                "The policy seeks no cover for {lessons}. {who} gets those only by hand.",
                lessons=names,
                who=who,
            )
            yield text
