"""docs/policy.md once more, as naively as it can be written, and a search through every timetable.

It shares nothing with the judge or the engine but the checker's deviations.
"""

from collections import Counter
from functools import cache
from itertools import combinations, product

from msgspec.structs import replace

from rooster_school import rules
from rooster_school.adjustment.policy import Cap
from rooster_school.adjustment.requests import Absent, Block, Change, Cover, Drop, Fix, Hold, Move, Room
from rooster_school.checker import deviation
from rooster_school.timetable import Timetable
from tests.support.situation import PUPILS, Situation

ALWAYS = ("always", None)
ROOMS = ("rooms", None)


class Oracle(Situation):
    """A timetable is a dict of lessons by id. A breach is (rule id, whom it is about or None)."""

    def __init__(self, school, problem):
        super().__init__(school, problem)
        self.points = list(self._points())
        links = [group.courses for rule in self.required(rules.Linked) for group in rule.groups]
        self.bands = list(combinations(links, 2)) if school.name == "Bands" else []  # see `with_bands`

    # What can become of one lesson

    def options(self, was):
        asked, gone = self.problem.requests, replace(was, cancelled=True, substitute=None, without=())
        is_wanted = any(isinstance(r, Hold | Move | Room | Cover) and r.lesson == was.id for r in asked)
        if Drop(was.id) in asked or (was.dropped and not is_wanted):
            return [replace(gone, dropped=True)]
        found = []
        if self.dated and (self.struck(was) or self.at_risk(was)):
            found.append(gone)
        elif self.dated and (self.policy.drop or self.sends_home(was)) and not self.is_fixed(was):
            found.append(replace(gone, dropped=True))
        if self.is_forgone(was):
            return found
        days = self.days if self.across and not self.struck(was) else [self.day(was)]
        rooms = [r.id for r in self.school.resources if r.kind == "room"]
        roles = zip(self.school.course[was.course].roles, was.assigned, strict=True)
        choices = [[own] if role.fixed or self.keeps(was, own) else rooms for role, own in roles]
        for start, *assigned in product(
            [t for d in days for t in self.grid.starts(d, was.duration)], *choices
        ):
            there = replace(was, slot=start, assigned=tuple(assigned), cancelled=False, dropped=False)
            people = self.booked(there, "teacher", "other", *PUPILS)
            there = replace(there, substitute=None, without=tuple(r for r in people if self.misses(r, there)))
            if len(set(assigned)) < len(assigned):
                continue
            if not self.struck(there):
                found.append(there)
            elif start == was.slot and self.needs_cover(was):
                found += [
                    replace(there, substitute=who) for who in self.teachers if self.is_booked(who, there)
                ]
        return found

    def keeps(self, was, room):
        """The solver leaves a lesson in a room that the base should not have given it."""
        base = self.base[was.id]
        others = (x for x in self.base.values() if x != base and room in self.school.booked(x))
        shared = room in base.assigned and any(set(x.slots) & set(base.slots) for x in others)
        asked = any(
            isinstance(r, Room) and r.lesson == was.id and r.room != room for r in self.problem.requests
        )
        closed = self.school.unavailable[room] & set(was.slots)
        return (shared or closed) and not (asked or self.misses(room, was))

    def relapses(self, was, lesson):
        """Nor does it put a lesson back in a room that is unavailable then."""
        closed, roles = self.school.unavailable, self.school.course[was.course].roles
        return any(
            closed[room] & set(lesson.slots) and not (room in was.assigned and closed[room] & set(was.slots))
            for role, room in zip(roles, lesson.assigned, strict=True)
            if not role.fixed
        )

    def is_fixed(self, was):
        fixes = [r for r in self.problem.requests if isinstance(r, Fix) and r.day in (None, self.day(was))]
        return any(self.is_about(fix, replace(was, without=(), substitute=None)) for fix in fixes)

    def lesson_breaches(self, lesson):
        was, base, school = self.now[lesson.id], self.base[lesson.id], self.school
        for request in self.problem.requests:
            if not self._grants(request, was, lesson):
                yield ALWAYS
        if lesson.cancelled:
            return
        moved, present = lesson.slot != was.slot, school.present(lesson)
        if lesson.slot < self.problem.begun:
            yield "begun", None
        if lesson.slot not in (was.slot, base.slot):
            if school.course[lesson.course].slot is not None:
                yield "preassigned", None
            for rule in self.required(rules.AllowedTimes):
                if lesson.course in rule.courses and lesson.slot not in rule.slots:
                    yield rule.id, None
        for rule in self.required(rules.Unavailable):
            for who in set(rule.resources).intersection(present):
                settled = any(x.slot == lesson.slot and who in school.present(x) for x in (was, base))
                if set(rule.slots) & set(lesson.slots) and not settled:
                    yield ROOMS if school.kind[who] == "room" else (rule.id, None)
        let_off = all((lesson.substitute, t) not in self.away - self.released for t in lesson.slots)
        if any(self.misses(who, lesson) for who in present if who != lesson.substitute or not let_off):
            yield ALWAYS
        if any(school.kind[who] == "class" and not self.misses(who, was) for who in lesson.without):
            yield ALWAYS
        if not all(self.will_do(room, was) for room in self.makeshift(lesson)):
            yield ROOMS
        if self.relapses(was, lesson):
            yield ROOMS
        if moved and any(self.family(r) & set(school.booked(was)) for r in self.policy.frozen or ()):
            yield "policy.frozen", None
        for who in present if moved and self.policy.keep_hours else ():
            if school.kind.get(who) not in ("room", "other"):
                if not self.is_in(who, lesson):
                    yield "policy.keep_hours", who
                if self.is_after_hours(who, lesson):
                    yield "after hours", who
        for rule in self.problem.standing if moved else ():
            if not self._grants(rule.request, was, lesson):
                yield rule.id, None
        if self.newly_asked(lesson) and not (
            self.seeks_cover(was) and self.may_ask(lesson.substitute, lesson)
        ):
            yield ALWAYS

    def against(self, room, course):
        """The rules by which the room does not suit the course."""
        seats = self.school.resource[room].size
        is_small = seats is not None and seats < (course.size or 0)
        found = [rule for rule in self.required(rules.AllowedResources) if room not in rule.resources]
        found += self.required(rules.RoomSize) if is_small else []
        return [rule for rule in found if course.id in rule.courses]

    def makeshift(self, lesson):
        known = (*self.base[lesson.id].assigned, *self.now[lesson.id].assigned)
        course = self.school.course[lesson.course]
        return [room for room in lesson.assigned if room not in known and self.against(room, course)]

    def will_do(self, room, was):
        """As a makeshift."""
        school, lists = self.school, self.required(rules.AllowedResources)
        taught = [
            course
            for course in school.courses
            if any(not role.fixed for role in course.roles)
            and any(school.kind[who] in PUPILS for who in course.resources)
            and all(room in rule.resources for rule in lists if course.id in rule.courses)
        ]
        confined = [c.subject for c in taught if any(c.id in rule.courses for rule in lists)]
        held = [
            school.course[x.course].subject for x in self.base.values() if room in x.assigned for _ in x.slots
        ]
        is_ordinary = not confined or all(
            2 * own.count(x) <= len(own) for own in (confined, held) for x in own
        )
        is_allowed = self.policy.makeshift_rooms
        is_allowed = school.origin is not None if is_allowed is None else is_allowed
        return (
            any(self.misses(own, was) for own in was.assigned)
            and bool(taught)
            and all(
                isinstance(rule, rules.AllowedResources) and (rule.inferred or (is_allowed and is_ordinary))
                for rule in self.against(room, school.course[was.course])
            )
        )

    def is_in(self, who, lesson):
        return any(t <= lesson.slot for t in self.usual[who] & self.slots(self.day(lesson)))

    def newly_asked(self, lesson):
        settled = lesson.substitute in (None, self.now[lesson.id].substitute)
        return not settled and Cover(lesson.id, lesson.substitute) not in self.problem.requests

    def may_ask(self, who, lesson):
        for request in (*self.problem.requests, *(rule.request for rule in self.problem.standing)):
            mine = isinstance(request, Block | Fix) and request.who == who
            if mine and self.slots(request.day, getattr(request, "periods", None)) & set(lesson.slots):
                return False
        own = self.usual[who] & self.slots(self.day(lesson))
        early_enough = any(t <= lesson.slot + (self.policy.ask_early or 0) for t in own)
        is_in = early_enough and not self.is_after_hours(who, lesson)
        in_time = self.is_on_call(who, lesson) or is_in or not self.policy.keep_hours
        return in_time and who not in (self.policy.never_ask or ())

    def is_on_call(self, who, lesson):
        standby = self.school.resource[who].standby if who in self.school.kind else ()
        return set(lesson.slots) <= {*standby, *self.booking(who).slots}

    def is_booked(self, who, lesson):
        return who in self.school.kind or self.is_on_call(who, lesson)

    def is_about(self, request, lesson):
        if request.who is not None:
            return bool(self.family(request.who) & set(self.school.present(lesson)))
        course = self.school.course[lesson.course]
        return lesson.id == request.lesson or (request.course or 0) in (course.id, course.series)

    def _grants(self, request, was, lesson):
        if isinstance(request, Block):
            hit = self.slots(request.day, request.periods) & set(lesson.slots)
            return lesson.cancelled or not (hit and self.is_about(request, lesson))
        if isinstance(request, Fix):
            if lesson.cancelled or lesson.slot == was.slot or not self.is_about(request, lesson):
                return True
            return request.day not in (None, self.day(was), self.day(lesson) if request.who else None)
        if isinstance(request, Absent | Change) or request.lesson != lesson.id:
            return True
        if lesson.cancelled:
            return isinstance(request, Drop)
        match request:
            case Move():
                return lesson.slot == self.grid.slot(request.day, request.period)
            case Room():
                return request.room in lesson.assigned
            case Cover():
                return lesson.substitute == request.who
        return isinstance(request, Hold)

    # Two lessons

    def pair_breaches(self, a, b):
        if a.cancelled or b.cancelled:
            return
        school, both = self.school, set(a.slots) & set(b.slots)
        bases = self.base[a.id], self.base[b.id]
        in_base = set(bases[0].slots) & set(bases[1].slots)
        for who in set(school.present(a)) & set(school.present(b)) if both else ():
            settled = (*bases, self.now[a.id], self.now[b.id])
            tolerated = both <= in_base and all(who in school.booked(x) for x in settled)
            if not tolerated and not (who in school.kind and school.resource[who].divided):
                yield ROOMS if school.kind.get(who) == "room" else ("no-clash", who)
        if both and any(
            {a.course, b.course} <= {*x, *y} and (a.course in x) != (b.course in x) for x, y in self.bands
        ):
            yield "bands", None
        rooms = set(school.booked_as(a, "room")).intersection(school.booked(b))
        for rule in self.required(rules.Exclusive) if rooms else ():  # the base keeps those of rooms
            meet = any(set(a.slots) & set(window) and set(b.slots) & set(window) for window in rule.windows)
            if meet and rooms.intersection(rule.resources):
                yield ROOMS
        for rule in self.required(rules.Linked) if in_base else ():
            linked = any({a.course, b.course} <= set(group.courses) for group in rule.groups)
            if linked and a.slot - bases[0].slot != b.slot - bases[1].slot:
                yield rule.id, None

    # The whole timetable

    def _points(self):
        """The rules that are judged by their deviation, each with whether it binds and what is tolerated."""
        weekly = (rules.IdleLimit, rules.BusyWindows, rules.EarlyStart)
        physical = (rules.Unavailable, rules.AllowedTimes, rules.Linked)
        apart = (rules.Placed, rules.Filled, rules.NoClash, rules.AllowedResources, rules.RoomSize)
        for rule in self.school.rules:
            if isinstance(rule, apart + weekly * self.dated) or (
                rule.required and isinstance(rule, physical)
            ):
                continue
            if self.dated and hasattr(rule, "quotas"):
                rule = replace(rule, quotas=tuple(replace(quota, least=0) for quota in rule.quotas))
            elif self.dated and isinstance(rule, rules.BusyLimit):
                rule = replace(rule, least=0)
            spread = isinstance(rule, rules.Spread | rules.DaysApart)
            if not self.across and (spread or isinstance(rule, rules.BusyLimit)):
                continue
            binds = rule.required and (
                spread or isinstance(rule, rules.Exclusive | rules.Travel | rules.OneBand) or not self.dated
            )
            for point in rules.points(rule):
                if binds or point.courses or point.subject not in self.absent:
                    yield point, binds, max(deviation(point, self._indexed(t)) for t in (self.base, self.now))

    def _indexed(self, timetable):
        return Timetable(self.school, [replace(x, substitute=None) for x in timetable.values()])

    def worsened(self, timetable, binding):
        points = [(point, tolerated) for point, binds, tolerated in self.points if binds == binding]
        indexed = self._indexed(timetable) if points else None
        return [point.rule for point, tolerated in points if deviation(point, indexed) > tolerated]

    def whole_breaches(self, timetable):
        school, policy = self.school, self.policy
        if any(isinstance(r, Change) and not self._differs(r, timetable) for r in self.problem.requests):
            yield ALWAYS
        yield from ((rule.id, None) for rule in self.worsened(timetable, True))
        hours = self.hours(timetable) if policy.max_idle is not None or policy.core_periods else {}
        for who, day in product([r for r in hours if school.kind.get(r) == "class"], self.days):
            most = policy.max_idle.get(who) if isinstance(policy.max_idle, dict) else policy.max_idle
            if most is not None and self.idle_after(who, day, hours) > most:
                yield "policy.max_idle", who
            core = self.slots(day, policy.core_periods or ()) - hours[who] - school.unavailable[who]
            empty = [t for t in core if t >= self.problem.begun and (who, t) not in self.away]
            if empty and who not in (policy.frozen or ()) and self.usual[who] & self.slots(day):
                yield "policy.core_periods", who
        covers = [x for x in timetable.values() if x.substitute]
        for who, rule in product({x.substitute for x in covers}, self.required(rules.Travel)):
            if who in rule.resources or (who not in school.kind and set(rule.resources) & set(self.teachers)):
                point = rules.Point(rule, who)
                *before, after = (
                    deviation(point, Timetable(school, t.values())) for t in (self.base, self.now, timetable)
                )
                if after > max(before):
                    yield "cover", None
        in_parts = [part for x in timetable.values() for part in x.parts if part.substitute]
        for lesson in filter(self.newly_asked, covers):
            who, day = lesson.substitute, self.day(lesson)
            caps = (policy.teacher_caps or {}).get(who, Cap())
            usual = (policy.cover_cap, policy.weekly_cover_cap) if who in school.kind else (None, None)
            today = [x for x in covers + in_parts if x.substitute == who and self.day(x) == day]
            others = [
                x for x in (*self.now.values(), *in_parts) if x.substitute == who and self.day(x) != day
            ]
            for own, cap, counted in zip((caps.day, caps.week), usual, (today, today + others), strict=True):
                most = cap if own is None else own
                if most is not None and sum(x.duration for x in counted) > most:
                    yield ALWAYS

    def _differs(self, request, timetable):
        day, ids = self.slots(request.day), [x.id for x in self.open]
        if request.lesson is not None:
            was = self.now[request.lesson]
            return was.slot in day and timetable[was.id].slot != was.slot

        def look(lessons):
            held = [replace(lessons[id_], without=(), substitute=None) for id_ in ids]
            return {
                (self.school.course[x.course].subject, self.school.course[x.course].resources, t)
                for x in held
                if not x.cancelled and self.is_about(request, x)
                for t in day.intersection(x.slots)
            }

        return look(self.now) != look(timetable)

    def is_valid(self, timetable):
        own = [timetable[x.id] for x in self.open]
        return (
            all(timetable[x.id] in self.options(x) for x in self.open)
            and all(timetable[id_] == x for id_, x in self.now.items() if x not in self.open)
            and not any(any(self.lesson_breaches(x)) for x in own)
            and not any(any(self.pair_breaches(a, b)) for a, b in combinations(timetable.values(), 2))
            and not any(self.whole_breaches(timetable))
        )

    # What it costs

    def lesson_counts(self, lesson):
        """`first` is for what outranks the cost."""
        was = self.now[lesson.id]
        if lesson.cancelled:
            starts = self.grid.starts(self.day(was), was.duration)
            had_a_time = not was.cancelled and any(not self.struck(replace(was, slot=t)) for t in starts)
            had_a_time = had_a_time and not self.is_forgone(was)
            if self.struck(was):
                first = self.policy.never_alone and self.seeks_cover(was)
            else:
                first = self.at_risk(was)
            return Counter(
                dropped=int(not was.dropped and bool(self.seeks_cover(was) or had_a_time)),
                first=int(bool(first) and not lesson.dropped),
            )
        covered = lesson.substitute not in (None, was.substitute)
        return Counter(
            moved=int(lesson.slot != was.slot),
            room_changed=sum(new != old for old, new in zip(was.assigned, lesson.assigned, strict=True)),
            wishes=4 * len(self.makeshift(lesson)),
            covered=int(covered),
            cover_rank=self.rank(lesson.substitute, lesson) if covered else 0,
        )

    def rank(self, who, lesson):
        school = self.school
        own = [x for x in self.base.values() if who in school.booked(x)]
        at_start = [x for x in own if lesson.slot in x.slots]
        later = any(t >= lesson.slots[-1] for t in self.usual[who] & self.slots(self.day(lesson)))
        day = self.usual[who] & self.slots(self.day(lesson))
        wait = max(0, min((abs(t - s) - 1 for t in day for s in lesson.slots), default=0))
        if self.is_on_call(who, lesson):
            where = 0
        elif at_start and all(self.lacks(x, *PUPILS) for x in at_start):
            where = 3
        elif later and self.is_in(who, lesson) and wait <= 2:
            where = 6
        elif not day:
            where = 9 + 4
        else:
            where = 9 + wait
        subjects = {school.course[x.course].subject for x in own}.union(self.booking(who).subjects)
        subjects.update(school.resource[who].subjects if who in school.kind else ())
        before = {
            x for c, subs in self.problem.covered_by.items() if self.same(c, lesson.course) for x in subs
        }
        where += 6 * (bool(before) and who not in before)
        knows = any(set(self.booked(x, "class")) & set(self.booked(lesson, "class")) for x in own)
        return where + (school.course[lesson.course].subject not in subjects) + (not knows)

    def same(self, *courses):
        """The same subject with the same people."""
        a, b = (self.school.course[course] for course in courses)
        differing = set(a.resources) ^ set(b.resources)
        return a.subject == b.subject and all(self.school.kind[who] == "room" for who in differing)

    def is_excused(self, who, day):
        return any((who, t) in self.away for t in self.slots(None if self.across else day))

    def counts(self, timetable):
        counts, hours = Counter(), self.hours(timetable)
        for was in self.open:
            counts += self.lesson_counts(timetable[was.id])
        for a, b in product([timetable[x.id] for x in self.open if timetable[x.id].substitute], repeat=2):
            follow = (
                b.slot == a.slot + a.duration and self.day(a) == self.day(b) and self.same(a.course, b.course)
            )
            is_new = any(x.substitute != self.now[x.id].substitute for x in (a, b))
            counts["cover_rank"] += 4 * (follow and is_new and a.substitute != b.substitute)
        for (who, kind), day in product(self.school.kind.items(), self.days):
            if kind in PUPILS or (kind == "teacher" and not self.is_excused(who, day)):
                usual = self.idle(who, day, self.usual, ())
                allowed = max(usual, self.idle(who, day, self.published_hours, self.recorded))
                added = max(0, self.idle_after(who, day, hours) - allowed)
                counts[f"{kind.replace('group', 'student')}_idle"] += added
                counts["first"] += added * (kind == "class" and bool(self.policy.never_alone))
                if kind in ("class", "teacher"):
                    slots = self.grid.day_slots[day]
                    known = self.usual[who] | self.published_hours[who]
                    old, new = (max({*slots} & x, default=slots.start - 1) for x in (known, hours[who]))
                    counts["late_finish"] += max(0, new - old)
        for rule in self.worsened(timetable, False):
            counts["wishes"] += (
                4 if rule.required else 1 if rule.weight < 10 else 2 if rule.weight < 100 else 3
            )
        return +counts

    def worth(self, counts):
        return counts["first"], sum(n * self.policy.weight(term) for term, n in counts.items())

    # Brute force

    def timetables(self, binds=lambda breach: True, below=None):
        """Every timetable with no breach that `binds`. Those that cannot get `below` may be left out."""

        def holds(breaches):
            return not any(breach == ALWAYS or binds(breach) for breach in breaches)

        @cache
        def go_together(a, b):
            return holds(self.pair_breaches(a, b))

        @cache
        def times_hold(*lessons):
            return holds(self.whole_breaches({x.id: x for x in lessons}))

        def options(was):
            found = (x for x in self.options(was) if binds(ROOMS) or x.assigned == was.assigned)
            return [(self.worth(self.lesson_counts(x)), x) for x in found if holds(self.lesson_breaches(x))]

        has_sites = any(resource.site for resource in self.school.resources)
        choices = map(options, self.open)
        choices = sorted((sorted(options, key=lambda option: option[0]) for options in choices), key=len)

        def extend(chosen, rest, first, cost):
            if below is not None and (first, cost) >= below:
                return
            if not rest:
                roomless = (replace(x, assigned=(None,) * len(x.assigned)) for x in chosen)
                if times_hold(*(chosen if has_sites else roomless)):
                    yield {x.id: x for x in chosen}
                return
            for worth, lesson in rest[0]:
                if all(go_together(lesson, other) for other in chosen):
                    yield from extend([*chosen, lesson], rest[1:], first + worth[0], cost + worth[1])

        return extend([x for x in self.now.values() if x not in self.open], choices, 0, 0)

    def is_feasible(self, binds=lambda breach: True):
        return next(self.timetables(binds), None) is not None

    def better_than(self, timetable):
        worth = self.worth(self.counts(timetable))
        return next((t for t in self.timetables(below=worth) if self.worth(self.counts(t)) < worth), None)
