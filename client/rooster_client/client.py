"""The typed client: one method for each op of the protocol."""

import contextlib
import datetime as dt
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, Self

from msgspec import structs

from rooster_client import messages as m
from rooster_client.connection import Connection, Monitor, R
from rooster_client.endpoints import client_endpoint
from rooster_client.errors import DaemonError
from rooster_client.keys import Keys
from rooster_client.messages import VERSION as V
from rooster_client.settings import Settings
from rooster_school.adjustment.policy import Policy
from rooster_school.adjustment.requests import AnyRequest, Edit
from rooster_school.formats.options import ReadOptions


class Client:
    """A daemon's client. Threads may share one: each call has a socket to itself.

    `timeout` is how many seconds the daemon may stay silent, beyond a request's own time limit.
    A refusal raises DaemonError, and silence NoAnswerError. The client stays usable after both.
    With a `language`, such as "nl", the sentences in its replies are in that language.
    """

    def __init__(
        self,
        endpoint: str | None = None,
        *,
        timeout: float = 30,
        keys: Keys | None = None,
        language: str | None = None,
    ) -> None:
        self.endpoint = client_endpoint(endpoint)
        self._timeout, self._keys, self._language = timeout, keys, language
        self._idle: list[Connection] = []
        self._has_met = False  # a daemon that has answered before, and is gone now, is probably restarting

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        with contextlib.suppress(IndexError):
            while True:
                self._idle.pop().close()

    def call(self, message: m.Message, reply_type: type[R], *, monitor: Monitor | None = None) -> R:
        """Send any message. Give it an `id` to name it in `progress` or `cancel` from elsewhere."""
        if self._language and message.language is None:
            message = structs.replace(message, language=self._language)
        try:
            connection = self._idle.pop()
        except IndexError:
            connection = Connection(self.endpoint, self._keys, self._timeout)
        try:
            reply = connection.exchange(message, reply_type, monitor or Monitor(), patient=self._has_met)
        except DaemonError:
            self._has_met = True
            self._idle.append(connection)
            raise
        except BaseException:
            connection.close()  # a late reply must never pass for that of the next request
            raise
        self._has_met = True
        self._idle.append(connection)
        return reply

    def status(self) -> m.StatusReply:
        return self.call(m.GetStatus(v=V), m.StatusReply)

    def school(self, date: dt.date | None = None, *, current: bool = False) -> m.SchoolReply:
        """Its days, people, rooms and policy: on that date, or else as `current` or in the newest base."""
        return self.call(m.GetSchool(v=V, date=date, current=current), m.SchoolReply)

    def timetable(
        self,
        date: dt.date | None = None,
        *,
        proposal: str | None = None,
        who: str | None = None,
        base: dt.date | None = None,
    ) -> m.TimetableReply:
        """The base week or one date: as published, or as a proposal would make it."""
        return self.call(
            m.GetTimetable(v=V, date=date, proposal=proposal, who=who, base=base), m.TimetableReply
        )

    def adjust(
        self,
        requests: Iterable[AnyRequest],
        first: dt.date | None = None,
        last: dt.date | None = None,
        *,
        policy: Policy | None = None,
        time_limit: float | None = None,
        across_days: bool = False,
        afresh: bool = False,
        alternatives: int = 1,
        remedies: bool = False,
        base: dt.date | None = None,
        monitor: Monitor | None = None,
    ) -> m.AdjustReply:
        """Propose a change to the dates `first` to `last`, to `first` alone, or to the base week.

        `base` is a date that picks the base week, where several timetables are loaded.
        """
        message = m.Adjust(
            v=V,
            requests=tuple(requests),
            first=first,
            last=last or first,
            policy=policy,
            time_limit=time_limit,
            across_days=across_days,
            afresh=afresh,
            base=base,
            alternatives=alternatives,
            remedies=remedies,
        )
        return self.call(message, m.AdjustReply, monitor=monitor)

    def edit(
        self,
        edits: Iterable[Edit],
        date: dt.date | None = None,
        *,
        accept: bool = False,
        base: dt.date | None = None,
    ) -> m.AdjustReply:
        """Propose a change by hand. If it breaks a wish, there is a proposal only with `accept`."""
        return self.call(
            m.EditByHand(v=V, edits=tuple(edits), date=date, accept=accept, base=base), m.AdjustReply
        )

    def suggest(
        self,
        lesson: str,
        date: dt.date | None = None,
        *,
        policy: Policy | None = None,
        time_limit: float | None = None,
        base: dt.date | None = None,
        monitor: Monitor | None = None,
    ) -> m.SuggestReply:
        """What it would take to start the lesson at each period."""
        message = m.Suggest(v=V, lesson=lesson, date=date, policy=policy, time_limit=time_limit, base=base)
        return self.call(message, m.SuggestReply, monitor=monitor)

    def progress(self, target: m.RequestId) -> m.ProgressReply:
        return self.call(m.GetProgress(v=V, target=target), m.ProgressReply)

    def cancel(self, target: m.RequestId) -> m.ProgressReply:
        """End the solve with this id. Its own caller gets the best answer so far."""
        return self.call(m.Cancel(v=V, target=target), m.ProgressReply)

    def commit(self, proposal: str, *, by: str | None = None) -> m.RevisionReply:
        """Publish a proposal. This is safe to repeat after a time-out: it applies once."""
        return self.call(m.Commit(v=V, proposal=proposal, by=by), m.RevisionReply)

    def undo(self, *, by: str | None = None, revision: int | None = None) -> m.RevisionReply:
        """Take back the last change; with `revision`, only if the record is still at that one."""
        return self.call(m.Undo(v=V, by=by, revision=revision), m.RevisionReply)

    def history(self, since: int = 0, *, date: dt.date | None = None, limit: int = 1000) -> m.HistoryReply:
        return self.call(m.GetHistory(v=V, since=since, date=date, limit=limit), m.HistoryReply)

    def events(
        self, since: int | None = None, *, stopped: Callable[[], bool] = lambda: False
    ) -> Iterator[m.Event]:
        """Each revision after `since` (by default: from now on), once and in order, until `stopped`."""
        from rooster_client.events import announcer, follow

        status = self.status()
        start = status.revision if since is None else since

        def history(since: int) -> m.HistoryReply:
            return self.call(
                m.GetHistory(v=V, since=since), m.HistoryReply, monitor=Monitor(cancelled=stopped)
            )

        return follow(announcer(self.endpoint, status.events), self._keys, history, start, stopped)

    def standing(self) -> m.StandingReply:
        """The committed blocks and fixes."""
        return self.call(m.GetStanding(v=V), m.StandingReply)

    def lift(self, rule: str, *, by: str | None = None) -> m.RevisionReply:
        return self.call(m.Lift(v=V, rule=rule, by=by), m.RevisionReply)

    def absences(self, first: dt.date | None = None, last: dt.date | None = None) -> m.AbsencesReply:
        return self.call(m.GetAbsences(v=V, first=first, last=last), m.AbsencesReply)

    def amend(
        self,
        absence: str,
        *,
        first: dt.date | None = None,
        last: dt.date | None = None,
        periods: Iterable[int] | None = None,
        withdraw: bool = False,
        policy: Policy | None = None,
        time_limit: float | None = None,
        monitor: Monitor | None = None,
    ) -> m.AdjustReply:
        """Propose to extend, shorten or withdraw a committed absence or entry."""
        message = m.Amend(
            v=V,
            absence=absence,
            first=first,
            last=last,
            periods=None if periods is None else tuple(periods),
            withdraw=withdraw,
            policy=policy,
            time_limit=time_limit,
        )
        return self.call(message, m.AdjustReply, monitor=monitor)

    def candidates(
        self,
        lesson: str,
        date: dt.date,
        *,
        proposal: str | None = None,
        policy: Policy | None = None,
        all: bool = False,
        periods: Iterable[int] | None = None,
        rooms: bool = False,
    ) -> m.CandidatesReply:
        """Who could cover the lesson, or which rooms could hold it, best first."""
        message = m.GetCandidates(
            v=V,
            lesson=lesson,
            date=date,
            proposal=proposal,
            policy=policy,
            all=all,
            periods=None if periods is None else tuple(periods),
            rooms=rooms,
        )
        return self.call(message, m.CandidatesReply)

    def tally(self, first: dt.date | None = None, last: dt.date | None = None) -> m.TallyReply:
        """The periods that each teacher has covered."""
        return self.call(m.GetTally(v=V, first=first, last=last), m.TallyReply)

    def calendar(
        self, calendar: m.Calendar | None = None, *, by: str | None = None, propose: bool = False
    ) -> m.CalendarReply:
        """Read the calendar, or replace it: with `propose`, only once the reply's proposal is committed."""
        return self.call(m.UseCalendar(v=V, calendar=calendar, by=by, propose=propose), m.CalendarReply)

    def dates(self, first: dt.date, last: dt.date | None = None) -> m.DatesReply:
        """Each date's day of the cycle, base and bells."""
        return self.call(m.GetDates(v=V, first=first, last=last), m.DatesReply)

    def settings(self, settings: Settings | None = None, *, by: str | None = None) -> m.SettingsReply:
        """Read the school's settings, or replace them."""
        return self.call(m.UseSettings(v=V, settings=settings, by=by), m.SettingsReply)

    def mail(self, *, retry: bool = False, test: str | None = None) -> m.MailReply:
        """The state of the mail. `test` sends that teacher a test message."""
        return self.call(m.UseMail(v=V, retry=retry, test=test), m.MailReply)

    def load(
        self,
        files: Mapping[str, bytes],
        first: dt.date | None = None,
        *,
        last: dt.date | None = None,
        solution: str | None = None,
        encoding: str | None = None,
        time_limit: float | None = None,
        monitor: Monitor | None = None,
        options: ReadOptions | None = None,
    ) -> m.LoadReply:
        """Propose a new base from the contents of its files, to apply from `first`, and until `last`."""
        message = m.Load(
            v=V,
            files=dict(files),
            first=first,
            last=last,
            solution=solution,
            encoding=encoding,
            time_limit=time_limit,
        )
        message = structs.replace(message, **_given(options))
        return self.call(message, m.LoadReply, monitor=monitor)

    def preview(self, files: Mapping[str, bytes], options: ReadOptions | None = None) -> m.PreviewReply:
        """How `load` would read these files, or why it would refuse them."""
        return self.call(m.GetPreview(v=V, files=dict(files), **_given(options)), m.PreviewReply)

    def bases(self, first: dt.date | None = None) -> m.BasesReply:
        """The timetables that are in force from that date on; by default from today."""
        return self.call(m.GetBases(v=V, first=first), m.BasesReply)

    def withdraw_base(self, base: str) -> m.WithdrawBaseReply:
        """Propose that the timetable with this id applies no longer, or not at all."""
        return self.call(m.WithdrawBase(v=V, base=base), m.WithdrawBaseReply)

    def export(self, date: dt.date | None = None) -> m.ContentReply:
        """The base, in roosterd's JSON format."""
        return self.call(m.Export(v=V, date=date), m.ContentReply)

    def erase(self, before: dt.date, *, by: str | None = None) -> m.EraseReply:
        """Remove for good the reasons of the absences that ended before that date."""
        return self.call(m.Erase(v=V, before=before, by=by), m.EraseReply)

    def backup(self) -> m.ContentReply:
        """A consistent copy of the daemon's database."""
        return self.call(m.Backup(v=V), m.ContentReply)


def _given(options: ReadOptions | None) -> dict[str, Any]:
    """Only those that are set, so that an older daemon is sent no field that it lacks."""
    return {name: value for name, value in structs.asdict(options or ReadOptions()).items() if value}
