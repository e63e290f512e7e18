"""A problem in the words of docs/policy.md, for the oracle: who is away, what is struck out, what is idle."""

from rooster_school.adjustment.problem import Booking
from rooster_school.adjustment.requests import Absent, Hold, Move, Room

PUPILS = ("class", "group", "student")


class Situation:
    def __init__(self, school, problem):
        self.school, self.problem, self.policy, self.grid = school, problem, problem.policy, school.grid
        self.base = school.lesson
        self.now = self.base | {lesson.id: lesson for lesson in problem.published}
        self.days = problem.days or tuple(self.grid.day_slots)
        self.dated = problem.days is not None
        self.across = not self.dated or (problem.across_days and len(self.days) > 1)
        free = (x for x in self.now.values() if not x.pinned)
        self.open = [x for x in free if self.day(x) in self.days and x.slot >= problem.begun]
        self.teachers = sorted({*problem.bookings, *(r.id for r in school.resources if r.kind == "teacher")})
        self.released = self._absent((a.who, a.day, a.periods) for a in problem.away if a.released)
        self.recorded = self._absent((a.who, a.day, a.periods) for a in problem.away)
        reported = (r for r in problem.requests if isinstance(r, Absent))
        self.away = self.recorded | self._absent((r.who, d, r.periods) for r in reported for d in self.days)
        self.absent = {who for who, _ in self.away}
        self.usual = self.hours(self.base)
        self.published_hours = self.hours(self.now)

    def day(self, lesson):
        return self.grid.day_of[lesson.slot]

    def slots(self, day, periods=None):
        return {
            t
            for t in range(self.grid.size)
            if day in (None, self.grid.day_of[t]) and (periods is None or self.grid.period_of[t] in periods)
        }

    def family(self, who):
        return {who} | {r.id for r in self.school.resources if who in r.member_of}

    def _absent(self, absences):
        return {
            (member, t)
            for who, day, periods in absences
            if day in self.days
            for member in self.family(who)
            for t in self.slots(day, periods)
        }

    def misses(self, who, lesson):
        return any((who, t) in self.away for t in lesson.slots)

    def pupils(self, lesson):
        people = self.booked(lesson, *PUPILS)
        return [r for r in people if not self.school.resource[r].divided] or people

    def sends_home(self, was):
        """For each of its pupils, a new hole cuts it off at an end of the day."""

        def would_close_a_hole(who):
            own = [x for x in self.now.values() if who in self.school.booked(x) and not x.cancelled]
            own = [x for x in own if self.day(x) == self.day(was)]
            struck = [x for x in own if x in self.open and not x.substitute and self.needs_cover(x)]
            left = {t for x in own if x not in struck for t in x.slots}
            holes = [t for x in struck for t in x.slots if left and min(left) < t < max(left)]
            holes = [t for t in holes if t not in left]
            usual = sorted(self.usual[who] & self.slots(self.day(was)))
            free = set()
            for hole in holes:
                before, after = {t for t in left if t < hole}, {t for t in left if t > hole}
                if before <= set(usual[:2]) and len(before) <= len(after):
                    free |= before
                if after <= set(usual[-2:]) and len(after) <= len(before):
                    free |= after
            return free.issuperset(was.slots)

        pupils = self.pupils(was)
        return self.policy.send_home and pupils and all(map(would_close_a_hole, pupils))

    def booked(self, lesson, *kinds):
        return self.school.booked_as(lesson, *kinds)

    def lacks(self, lesson, *kinds):
        people = self.booked(lesson, *kinds)
        people = [r for r in people if not self.school.resource[r].divided] or people
        return bool(people) and all(self.misses(who, lesson) for who in people)

    def struck(self, lesson):
        return self.lacks(lesson, "teacher") or self.lacks(lesson, *PUPILS)

    def needs_cover(self, lesson):
        return (
            self.lacks(lesson, "teacher") and self.booked(lesson, *PUPILS) and not self.lacks(lesson, *PUPILS)
        )

    def seeks_cover(self, was):
        wanted = (self.policy.cover or self.policy.never_alone) and self.is_worth_covering(was)
        return self.needs_cover(was) and (wanted or was.substitute)

    def is_worth_covering(self, lesson):
        pupils = {who for who in self.booked(lesson, *PUPILS) if not self.school.resource[who].divided}
        excused = {member for who in self.policy.no_cover or () for member in self.family(who)}
        wanted = {member for who in self.policy.cover_for or () for member in self.family(who)}
        if self.school.course[lesson.course].subject in excused or pupils <= excused:
            return False
        return not wanted or bool(wanted & pupils)

    def booking(self, who):
        return self.problem.bookings.get(who, Booking())

    def at_risk(self, was):
        returning = was.cancelled or any(not self.misses(who, was) for who in was.without)
        return returning or any(self.misses(room, was) for room in self.booked(was, "room"))

    def hours(self, timetable):
        """Each resource's busy slots, cover left out."""
        busy = {who: set() for who in (*self.school.kind, *self.problem.bookings)}
        for lesson in timetable.values():
            for who in self.school.present(lesson):
                if who != lesson.substitute:
                    busy[who].update(lesson.slots)
        return busy

    def idle(self, who, day, hours, away):
        busy = [t for t in self.grid.day_slots[day] if t in hours[who]]
        free = [t for t in range(busy[0], busy[-1]) if t not in busy] if busy else []
        return sum(t not in self.school.unavailable[who] and (who, t) not in away for t in free)

    def waits(self, who, day, hours):
        """The periods for which a class has come in vain, as it could not be told of its later start."""
        due, busy = (sorted(own[who] & self.slots(day)) for own in (self.published_hours, hours))
        if self.school.kind[who] != "class" or not (due and busy) or due[0] >= self.problem.too_soon:
            return 0
        free = range(due[0], busy[0])
        return sum(t not in self.school.unavailable[who] and (who, t) not in self.away for t in free)

    def idle_after(self, who, day, hours):
        return self.idle(who, day, hours, self.away) + self.waits(who, day, hours)

    def is_after_hours(self, who, lesson):
        """The tiny schools that have bells have two shifts, and the second begins at 18:00."""

        def is_evening(t):
            return (
                self.grid.days[self.day(lesson) - 1].periods[self.grid.period_of[t] - 1].start or ""
            ) >= "18"

        own = self.usual[who] & self.slots(self.day(lesson))
        return bool(own) and any(
            t > max(own) + 2 or is_evening(t) not in map(is_evening, own) for t in lesson.slots
        )

    def is_forgone(self, was):
        insisted = any(
            isinstance(r, Move | Hold | Room) and r.lesson == was.id for r in self.problem.requests
        )
        return self.lacks(was, *PUPILS) and not (self.policy.catch_up or insisted)

    def required(self, kind):
        return [rule for rule in self.school.rules if isinstance(rule, kind) and rule.required]
