"""Random absences, events, choices, bases, calendars, commits, undos, erasures and restarts, against a model.

Whatever is published is held to the model's laws, and each commit to its own proposal.
"""

import copy
import datetime as dt
import signal
from dataclasses import dataclass

from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from tests.support import record_model as laws
from tests.support.daemon import REFERENCE, Daemon
from tests.support.lyceum import MONDAY, NEXT_MONDAY, PAST_MONDAY, WEDNESDAY, absent, files, move
from tests.support.record_model import COMING, DATES, SCHOOL, TERMS, WEEK, Model, first_id, week_of
from tests.support.terms import as_told

POLICIES = {
    "move": REFERENCE,
    "cover": {"cover": True, "keep_hours": False},
    "drop": {"drop": True, "weights": {"class_idle": 9, "moved": 3, "dropped": 1}},
}
OUTSIDER = "Ms Okoro"
LASTING = ("event", "note", "supply")  # the entries that only a withdrawal ends
RESTARTS = 3  # in all: each costs a second
picks, lesson_ids = st.integers(0, 23), st.sampled_from(sorted(SCHOOL.lesson))
teachers, policies = st.sampled_from(["Ann", "Bob", "Cas"]), st.sampled_from(sorted(POLICIES))
at_once = st.sampled_from([True, True, True, False])


@dataclass
class Offer:
    reply: dict
    dates: set | None  # None: it is about a base or the calendar
    effect: object  # what it does to the model
    revision: int
    is_stale: bool = False


class Record(RuleBasedStateMachine):
    def __init__(self, daemon, seen):
        super().__init__()
        self.daemon, self.seen = daemon, seen
        self.revision = self.wire.ok("status")["revision"]
        self.model, self.open, self.stack = Model(), [], []
        self.erased = set()

    @property
    def wire(self):
        return self.daemon.wire

    def published(self, **fields):
        return {date: as_told(self.wire, date, **fields) for date in DATES}

    def lessons(self, date):
        return [view for view in as_told(self.wire, date).values() if not view["event"]]

    def entries(self):
        return self.wire.ok("absences")["entries"]

    def teardown(self):
        while self.stack:
            self.undo()

    def offer(self, reply, dates, effect=lambda model: None, now=True):
        if reply.get("proposal"):
            self.open.append(Offer(reply, dates, effect, self.revision))
            if now:
                self.commit(-1)

    def spoil(self, dates):
        self.revision += 1
        for offer in self.open:
            offer.is_stale |= dates is None or bool(offer.dates and offer.dates & dates)

    @rule(
        who=st.sampled_from(["Ann", "Bob", "Cas", "1A"]),
        first=st.sampled_from(DATES),
        more=st.sampled_from([0, 2, 7]),
        labels=st.sampled_from([None, None, [1, 2], [3]]),
        policy=policies,
        now=at_once,
    )
    def report(self, who, first, more, labels, policy, now):
        last, model = first + dt.timedelta(more), self.model
        if first in model.closed or any((a[0], a[3]) == (who, labels) for a in model.absences.values()):
            return
        periods = labels and [model.position(first, label) for label in labels]
        request = absent(who, periods=periods, reason=f"{who} has mumps")
        reply = self.wire.ok("adjust", requests=[request], first=first, last=last, policy=POLICIES[policy])
        assert reply["status"] == "optimal"
        for change in reply["changes"] if policy != "drop" else ():
            before, after = change["before"], change["after"]
            if before["substitute"] not in (None, who) and who not in before["classes"]:
                assert not after["cancelled"]

        def effect(model):
            id = f"a{self.revision}"
            model.absences[id] = (who, first, last, labels)
            for change in (change for change in reply["changes"] if change["kind"] == "dropped"):
                if not change["before"]["marks"]:
                    model.dropped_for[change["after"]["date"], first_id(change["lesson"])] = id

        self.offer(reply, model.school_dates(first, last), effect, now)

    @precondition(lambda self: self.model.absences)
    @rule(pick=picks, more=st.sampled_from([None, None, 0, 2, 7]), now=at_once)
    def amend(self, pick, more, now):
        id = sorted(self.model.absences)[pick % len(self.model.absences)]
        who, first, last, labels = self.model.absences[id]
        new = first + dt.timedelta(more or 0)
        reply = self.wire.ok("amend", absence=id, **({"withdraw": True} if more is None else {"last": new}))
        then = self.published(proposal=reply["proposal"])
        rest = copy.deepcopy(self.model)
        del rest.absences[id]
        for date in DATES if more is None and not self.entries() else ():
            for lesson, view in then[date].items():
                if self.model.dropped_for.get((str(date), lesson)) == id:
                    is_off = rest.away(date, view["period"]) & {*view["teachers"], *view["classes"]}
                    assert not view["cancelled"] or is_off or date in rest.short
                    is_busy = any(a[1] <= date <= a[2] for a in rest.absences.values())
                    self.seen.append("withdrawal on a busy day" if is_busy else "withdrawal")

        def effect(model):
            model.absences[id] = (who, first, new, labels)
            if more is None:
                del model.absences[id]

        moved = {
            dt.date.fromisoformat(c[end]["date"]) for c in reply["changes"] for end in ("before", "after")
        }
        if now or not any(view["was"] for date in WEEK for view in self.lessons(date)):
            self.offer(reply, moved | self.model.school_dates(first, max(last, new)) or {first}, effect, now)
            self.open = [] if now else self.open  # it also depends on the dates that lessons moved to

    @rule(date=st.sampled_from(COMING), who=st.sampled_from(["Bob", "Cas"]))
    def withdraw_on_a_busy_day(self, date, who):
        self.report("1C", date, 0, [3], "move", now=True)
        known = set(self.model.absences)
        self.report(who, date, 0, [2], "drop", now=True)
        for id in set(self.model.absences) - known:
            self.amend(sorted(self.model.absences).index(id), None, now=True)

    @precondition(lambda self: self.model.absences)
    @rule(date=st.sampled_from(DATES), now=at_once)
    def start_afresh(self, date, now):
        reply = self.wire.ask("adjust", requests=[], first=date, policy=REFERENCE, afresh=True)
        assert reply["ok"] or reply["error"]["code"] in ("refused", "no_school_day")
        self.offer(reply, {date}, now=now)

    @rule(date=st.sampled_from(WEEK), pick=picks, to=st.sampled_from(WEEK), label=st.integers(2, 5))
    def move_by_hand(self, date, pick, to, label):
        views = self.lessons(date)
        if views and to not in self.model.closed and self.model.base(date) == self.model.base(to):
            edit = move(views[pick % len(views)]["id"], to.isoweekday(), self.model.position(to, label))
            reply = self.wire.ask("edit", edits=[edit], date=date, accept=True)
            assert reply["ok"] or reply["error"]["code"] in ("refused", "invalid")
            self.offer(reply, {date, to})

    @rule(pick=picks, label=st.integers(4, 5), term=st.sampled_from([None, *sorted(TERMS)]))
    def move_across_a_boundary(self, pick, label, term):
        self.move_by_hand(MONDAY, pick, WEDNESDAY, label)
        if term is None:
            self.change_the_calendar(WEDNESDAY, closes=True, now=True)
        else:
            self.load(term, WEDNESDAY, None)

    def arrange(self, requests, first, last, policy):
        reply = self.wire.ask("adjust", requests=requests, first=first, last=last, policy=POLICIES[policy])
        if not reply["ok"]:
            assert reply["error"]["code"] in ("refused", "invalid", "no_school_day")
            return

        def effect(model):
            model.dropped_for = {}
            for entry in self.entries():
                kind = entry["request"]["kind"]
                if kind in LASTING and entry["id"] not in model.entries:
                    model.entries[entry["id"]] = (kind, first, last)
            self.seen += [request["kind"] for request in requests]

        self.offer(reply, self.model.school_dates(first, last), effect)

    @rule(
        kind=st.sampled_from(["trip", "exam", "note", "supply", "replace"]),
        who=teachers,
        first=st.sampled_from(COMING),
        more=st.sampled_from([0, 0, 2]),
        policy=policies,
    )
    def enter(self, kind, who, first, more, policy):
        periods = [self.model.position(first, label) for label in (2, 3)]
        booking = {"kind": "supply", "who": OUTSIDER}
        requests = {
            "trip": [{"kind": "event", "title": "Trip", "who": ["1B", who]}],
            "exam": [{"kind": "event", "title": "Exam", "who": ["1A"], "rooms": ["R2"], "periods": periods}],
            "note": [{"kind": "note", "text": "Bring a ruler", "who": who}],
            "supply": [booking | {"periods": periods}],
            "replace": [booking, {"kind": "replace", "who": who, "by": OUTSIDER}],
        }[kind]
        self.arrange(requests, first, first + dt.timedelta(more), policy)

    @rule(
        kind=st.sampled_from(["cover", "room", "merge", "drop", "hold"]),
        date=st.sampled_from(COMING),
        pick=picks,
        who=teachers,
        policy=policies,
    )
    def overrule(self, kind, date, pick, who, policy):
        if views := self.lessons(date):
            view = views[pick % len(views)]
            host = next((x for x in views if x is not view and x["period"] == view["period"]), view)
            fields = {
                "cover": {"who": who, "force": True},
                "room": {"room": "R4", "force": True},
                "merge": {"into": host["id"]},
            }.get(kind, {})
            self.arrange([{"kind": kind, "lesson": view["id"], **fields}], date, date, policy)

    @rule(pick=picks)
    def withdraw_an_entry(self, pick):
        if entries := self.entries():
            entry = entries[pick % len(entries)]
            reply = self.wire.ok("amend", absence=entry["id"], withdraw=True)
            self.open.clear()  # which dates it touches depends on the lessons that moved
            dates = {*DATES, dt.date.fromisoformat(entry["from"])} - {PAST_MONDAY}
            self.offer(reply, dates, lambda model: model.entries.pop(entry["id"], None))
            assert entry["id"] not in [other["id"] for other in self.entries()]
            self.seen.append("entry withdrawn")

    @rule(
        id=lesson_ids,
        day=st.integers(1, 3),
        label=st.integers(1, 5),
        date=st.sampled_from(COMING),
        now=at_once,
    )
    def change_the_week(self, id, day, label, date, now):
        model, base = self.model, self.model.base(date)
        request = move(model.id(date, id), day, model.position(date, label))
        reply = self.wire.ok("adjust", requests=[request], policy=REFERENCE, base=date)
        shift = label - request["period"]
        moved = {
            first_id(c["lesson"]): (c["after"]["day"], c["after"]["period"] + shift) for c in reply["changes"]
        }
        self.offer(reply, None, lambda model: model.weeks[base].update(moved), now)

    @rule(
        term=st.sampled_from(sorted(TERMS)),
        first=st.sampled_from(COMING),
        more=st.sampled_from([None, None, 0, 1]),
    )
    def load(self, term, first, more):
        last = None if more is None else first + dt.timedelta(more)
        reply = self.wire.ask("load", files=files(TERMS[term]), first=first, last=last)
        assert reply["ok"] or (reply["error"]["code"] == "refused" and first in self.model.temporary)

        def effect(model):
            id, ended = f"b{self.revision}", model.lasting[first]
            model.weeks[id], model.terms[id] = week_of(TERMS[term]), term
            for date in (date for date in COMING if date >= first):
                if last is None and model.lasting[date] == ended:
                    model.lasting[date] = id
                elif last is not None and date <= last:
                    model.temporary[date] = id

        self.offer(reply, None, effect)

    @precondition(lambda self: len(self.model.weeks) > 1)
    @rule(date=st.sampled_from(COMING))
    def withdraw_a_base(self, date):
        id = self.model.base(date)
        if id == "b0":
            assert self.wire.error("withdraw_base", base=id)["code"] == "refused"
            return

        def effect(model):
            model.temporary = {date: other for date, other in model.temporary.items() if other != id}
            before = "b0"
            for date in COMING:
                before = model.lasting[date] = before if model.lasting[date] == id else model.lasting[date]

        self.offer(self.wire.ok("withdraw_base", base=id), None, effect)

    @rule(date=st.sampled_from(WEEK), closes=st.booleans(), now=at_once)
    def change_the_calendar(self, date, closes, now):
        model, calendar = self.model, self.wire.ok("calendar")["calendar"]
        closed, short = (
            (model.closed ^ {date}, model.short) if closes else (model.closed, model.short ^ {date})
        )
        calendar["holidays"] = [{"from": day, "to": day} for day in sorted(closed)]
        calendar["days"] = [day for day in calendar["days"] if dt.date.fromisoformat(day["date"]) in short]
        calendar["days"] += [
            {"date": day, "last_period": model.position(day, 3)} for day in short - model.short
        ]

        def effect(model):
            model.closed, model.short = closed, short

        self.offer(self.wire.ok("calendar", calendar=calendar, propose=True), None, effect, now)

    @precondition(lambda self: self.model.absences)
    @rule(before=st.sampled_from(COMING))
    def erase(self, before):
        published = self.published()
        self.revision = self.wire.ok("erase", before=before)["revision"]
        self.erased |= {id for id, absence in self.model.absences.items() if absence[2] < before}
        self.open.clear()
        assert self.published() == published

    @precondition(lambda self: self.open)
    @rule(pick=picks)
    def commit(self, pick):
        offer = self.open.pop(pick % len(self.open))
        proposal = offer.reply["proposal"]
        if offer.is_stale:
            assert self.wire.error("commit", proposal=proposal)["code"] == "stale"
            self.seen.append("stale")
            return
        before, preview = self.published(), self.published(proposal=proposal)
        self.stack.append((offer.dates, copy.deepcopy(self.model), before))
        self.spoil(offer.dates)
        done, again = (self.wire.ok("commit", proposal=proposal) for _ in range(2))
        assert done["revision"] == again["revision"] == self.revision
        offer.effect(self.model)
        assert self.published() == preview
        assert preview[PAST_MONDAY] == before[PAST_MONDAY] or PAST_MONDAY in (offer.dates or ())
        if offer.dates is not None:
            laws.nothing_changes_unlisted(offer.reply["changes"], before, preview)
            self.seen.append("commit")
            return
        self.model.dropped_for = {}
        assert done["affected"] == offer.reply["affected"] or offer.revision < self.revision - 1
        laws.nothing_published_changes_unlisted(done["affected"], before, preview)
        for row in done["affected"]:
            old = row["date"] and before.get(dt.date.fromisoformat(row["date"]), {}).get(
                first_id(row["lesson"])
            )
            has_crossed = old and old["was"] and old["was"]["date"] != old["date"]
            self.seen.append(f"move across days {row['fate']}" if has_crossed else row["fate"])

    @precondition(lambda self: self.stack)
    @rule()
    def undo(self):
        dates, self.model, before = self.stack.pop()
        self.spoil(dates)
        self.open = [offer for offer in self.open if offer.is_stale or offer.dates is None]
        assert self.wire.ok("undo")["revision"] == self.revision
        assert self.published() == before

    @precondition(lambda self: len(self.stack) > 3)
    @rule(how=st.sampled_from([signal.SIGTERM, getattr(signal, "SIGKILL", signal.SIGTERM)]))
    def restart(self, how):
        if self.seen.count("restart") < RESTARTS:
            self.seen.append("restart")
            before = self.published()
            self.daemon.restart(how)
            assert self.published() == before
        self.open.clear()

    @invariant()
    def the_record_is_the_models(self):
        model, absences = self.model, self.wire.ok("absences")["absences"]
        assert self.wire.ok("status")["revision"] == self.revision
        assert {a["id"]: (a["who"], a["from"], a["to"], a["periods"]) for a in absences} == {
            id: (who, str(first), str(last), labels and [model.position(first, label) for label in labels])
            for id, (who, first, last, labels) in model.absences.items()
        }
        for absence in (absence for absence in absences if absence["id"] in self.erased):
            assert absence["reason"] is None
            self.seen.append("erased")
        dates = self.wire.ok("dates", first=MONDAY, last=NEXT_MONDAY)["dates"]
        assert [dates[(date - MONDAY).days]["base"] for date in COMING] == list(map(model.base, COMING))

    @invariant()
    def what_is_published_is_lawful(self):
        model, published, entries = self.model, self.published(), self.entries()
        laws.each_date_is_sound(model, published)
        laws.each_lesson_is_held_once_or_listed_as_not_held(model, published)
        laws.each_entry_shows(entries, published)
        assert self.wire.ok("tally", first=MONDAY, last=WEDNESDAY)["tally"] == laws.cover_given(
            published, WEEK
        )
        assert {
            entry["id"]: (entry["request"]["kind"], entry["from"], entry["to"])
            for entry in entries
            if entry["request"]["kind"] in LASTING
        } == {id: (kind, str(first), str(last)) for id, (kind, first, last) in model.entries.items()}


def test_the_record_follows_the_model():
    seen = []
    with Daemon(SCHOOL, "workers = 1") as daemon:
        unshrunk = settings(
            max_examples=30, stateful_step_count=30, phases=[Phase.generate]
        )  # it takes minutes
        run_state_machine_as_test(lambda: Record(daemon, seen), settings=unshrunk)
        assert "Traceback" not in daemon.log_text()
    assert set(seen) >= {
        *("commit", "stale", "restart", "erased", "kept", "changed", "released"),
        *("withdrawal on a busy day", "move across days kept", "move across days released"),
        *("event", "note", "supply", "replace", "cover", "room", "merge", "drop", "entry withdrawn"),
    }
