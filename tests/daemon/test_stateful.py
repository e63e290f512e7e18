"""Random absences, commits, undos, base changes and restarts, against a model of a few lines.

The model knows the absences, the base and the undo stack. It does not know the best repair: the checker
judges whatever the daemon publishes.
"""

import datetime as dt
import signal

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from rooster_school.checker import check
from rooster_school.model import Lesson
from tests.support.daemon import REFERENCE, Daemon
from tests.support.lyceum import MONDAY, NEXT_MONDAY, PAST_MONDAY, TUESDAY, absent, lessons, lyceum, move

SCHOOL = lyceum(2)
DATES = (PAST_MONDAY, MONDAY, TUESDAY, NEXT_MONDAY)
RESTARTS = 5  # in all: each costs a second


class Record(RuleBasedStateMachine):
    def __init__(self, daemon, seen):
        super().__init__()
        self.daemon, self.seen = daemon, seen
        self.revision = self.wire.ok("status")["revision"]
        self.absences = {}  # id: (who, first, last, periods)
        self.base = {lesson.id: lesson.slot for lesson in SCHOOL.lessons}
        self.open = []  # (proposal, its dates, what it does to the model, whether it is stale)
        self.stack = []

    @property
    def wire(self):
        return self.daemon.wire

    def published(self):
        return {date: lessons(self.wire, date) for date in DATES}

    def teardown(self):
        while self.stack:
            self.undo()

    def offer(self, reply, dates, effect, now):
        self.open.append([reply["proposal"], dates, effect, False])
        if now:
            self.commit(-1)

    def spoil(self, dates):
        self.revision += 1
        for entry in self.open:
            entry[3] |= dates is None or bool(entry[1] and entry[1] & dates)

    @rule(
        who=st.sampled_from(["Ann", "Bob", "Cas", "1A"]),
        first=st.sampled_from(DATES),
        more=st.sampled_from([0, 1, 7]),
        periods=st.sampled_from([None, [1, 2], [3]]),
        cover=st.booleans(),
        now=st.booleans(),
    )
    def report(self, who, first, more, periods, cover, now):
        last = first + dt.timedelta(more)
        if not any(known[0] == who and known[3] == periods for known in self.absences.values()):
            policy = {"cover": True, "keep_hours": False} if cover else REFERENCE
            reply = self.wire.ok(
                "adjust", requests=[absent(who, periods=periods)], first=first, last=last, policy=policy
            )

            def effect():
                self.absences[f"a{self.revision}"] = (who, first, last, periods)

            self.offer(reply, school_dates(first, last), effect, now)

    @precondition(lambda self: self.absences)
    @rule(pick=st.integers(0, 9), more=st.sampled_from([None, 0, 1, 7]), now=st.booleans())
    def amend(self, pick, more, now):
        id = sorted(self.absences)[pick % len(self.absences)]
        who, first, last, periods = self.absences[id]
        new = first + dt.timedelta(more or 0)
        reply = self.wire.ok("amend", absence=id, **({"withdraw": True} if more is None else {"last": new}))

        def effect():
            self.absences[id] = (who, first, new, periods)
            if more is None:
                del self.absences[id]

        self.offer(reply, school_dates(first, max(last, new)), effect, now)

    @precondition(lambda self: self.absences)
    @rule(date=st.sampled_from(DATES), now=st.booleans())
    def start_afresh(self, date, now):
        reply = self.wire.ok("adjust", requests=[], first=date, policy=REFERENCE, afresh=True)
        self.offer(reply, {date}, lambda: None, now)

    @rule(
        id=st.sampled_from(sorted(SCHOOL.lesson)),
        day=st.integers(1, 2),
        period=st.integers(1, 6),
        now=st.booleans(),
    )
    def change_the_base(self, id, day, period, now):
        reply = self.wire.ok("adjust", requests=[move(id, day, period)], policy=REFERENCE)
        moved = {
            c["lesson"]: SCHOOL.grid.slot(c["after"]["day"], c["after"]["period"]) for c in reply["changes"]
        }
        self.offer(reply, None, lambda: self.base.update(moved), now)

    @precondition(lambda self: self.open)
    @rule(pick=st.integers(0, 9))
    def commit(self, pick):
        proposal, dates, effect, stale = self.open.pop(pick % len(self.open))
        if stale:
            assert self.wire.error("commit", proposal=proposal)["code"] == "stale"
            self.seen.append("stale")
            return
        before = self.published()
        preview = {date: lessons(self.wire, date, proposal=proposal) for date in DATES}
        self.stack.append((dates, dict(self.absences), dict(self.base), before))
        self.spoil(dates)
        assert [self.wire.ok("commit", proposal=proposal)["revision"] for _ in range(2)] == [
            self.revision
        ] * 2
        effect()
        assert self.published() == preview
        untouched = [PAST_MONDAY] if dates is None else set(DATES) - dates
        assert all(preview[date] == before[date] for date in untouched)
        self.seen.append("base under absences" if dates is None and self.absences else "commit")

    @precondition(lambda self: self.stack)
    @rule()
    def undo(self):
        dates, self.absences, self.base, before = self.stack.pop()
        self.spoil(dates)
        assert self.wire.ok("undo")["revision"] == self.revision
        assert self.published() == before

    @precondition(lambda self: len(self.stack) > 1)
    @rule(how=st.sampled_from([signal.SIGTERM, signal.SIGKILL]))
    def restart(self, how):
        if self.seen.count("restart") < RESTARTS:
            self.seen.append("restart")
            before = self.published()
            self.daemon.restart(how)
            assert self.published() == before
        self.open.clear()

    @invariant()
    def the_record_is_the_models(self):
        assert self.wire.ok("status")["revision"] == self.revision
        assert {id: slot_of(view) for id, view in lessons(self.wire).items()} == self.base
        assert {
            a["id"]: (a["who"], *map(dt.date.fromisoformat, (a["from"], a["to"])), a["periods"])
            for a in self.wire.ok("absences")["absences"]
        } == self.absences

    @invariant()
    def each_date_is_sound(self):
        for date, views in self.published().items():
            base = {x.id: x.slot for x in SCHOOL.lessons} if date == PAST_MONDAY else self.base
            assert set(views) == {id for id, slot in base.items() if slot // 6 == date.weekday()}
            away = [
                (who, periods)
                for who, first, last, periods in self.absences.values()
                if first <= date <= last
            ]
            for view in views.values():
                gone = {who for who, periods in away if periods is None or view["period"] in periods}
                assert view["cancelled"] or gone.isdisjoint(view["teachers"] + view["classes"])
                assert away or not view["marks"]
            report = check(SCHOOL, [as_lesson(view) for view in views.values()])
            assert [v.text for v in report.violations if v.rule == "no-clash"] == []
            assert all(len(view["rooms"]) == 1 for view in views.values())


def school_dates(first, last):
    dates = (first + dt.timedelta(n) for n in range((last - first).days + 1))
    return {date for date in dates if date.weekday() < 2}


def slot_of(view):
    return SCHOOL.grid.slot(view["day"], view["period"])


def as_lesson(view):
    return Lesson(
        view["id"],
        view["source"],
        1,
        slot_of(view),
        tuple(view["rooms"]),
        cancelled=view["cancelled"],
        substitute=view["substitute"],
        without=tuple(view["absent"]),
    )


def test_the_record_follows_the_model():
    seen = []
    with Daemon(SCHOOL, "workers = 1") as daemon:
        run_state_machine_as_test(
            lambda: Record(daemon, seen), settings=settings(max_examples=20, stateful_step_count=25)
        )
        assert "Traceback" not in daemon.log_text()
    assert {"commit", "stale", "base under absences", "restart"} <= set(seen)
