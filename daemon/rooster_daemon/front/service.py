"""From a request's frames to its reply and its line in the log."""

import time
from collections import deque
from collections.abc import Callable
from functools import partial
from types import GeneratorType
from typing import Any, Literal

import structlog
from msgspec import Struct, structs

from rooster_client import messages as m
from rooster_daemon import limits
from rooster_daemon.front import wire
from rooster_daemon.front.calls import Call, Calls, as_refusal
from rooster_daemon.front.connections import Connection
from rooster_daemon.mail.mailer import Mailer
from rooster_daemon.ops import absences, adjusting, bases, calendar, committing, erasing, loading, reading
from rooster_daemon.ops.context import Caller, OpContext
from rooster_daemon.ops.day import settings
from rooster_daemon.ops.steps import Steps
from rooster_daemon.record.dated import DatedRecord
from rooster_daemon.refusal import RefusalError
from rooster_school.language import speaking, spoken

Op = Callable[[OpContext, Any, Caller], m.Reply | Steps[m.Reply]]
OPS: dict[type[m.Message], Op] = {
    m.GetSchool: reading.school,
    m.GetTimetable: reading.timetable,
    m.GetHistory: reading.history,
    m.GetStanding: reading.standing,
    m.GetTally: reading.tally,
    m.Export: reading.export,
    m.Backup: reading.backup,
    m.Adjust: adjusting.adjust,
    m.EditByHand: adjusting.edit,
    m.Suggest: adjusting.suggest,
    m.GetCandidates: adjusting.candidates,
    m.GetAbsences: absences.absences,
    m.Amend: absences.amend,
    m.Commit: committing.commit,
    m.Undo: committing.undo,
    m.Lift: committing.lift,
    m.Erase: erasing.erase,
    m.Load: loading.load,
    m.GetPreview: loading.preview,
    m.GetBases: bases.bases,
    m.WithdrawBase: bases.withdraw,
    m.UseCalendar: calendar.calendar,
    m.GetDates: calendar.dates,
    m.UseSettings: settings.settings,
}
FOR_WRITERS = (m.Commit, m.Undo, m.Lift, m.Load, m.GetPreview, m.WithdrawBase, m.Backup, m.Erase)
NEED_A_SCHOOL = (m.Adjust, m.EditByHand, m.Suggest, m.GetCandidates)
NEED_A_WORKER = (*NEED_A_SCHOOL, m.Amend, m.Load, m.GetPreview, m.WithdrawBase)
POLLS = ("status", "progress")

log = structlog.get_logger()


class Ticket(Struct, frozen=True):
    """Where a reply goes, and what the log says of it."""

    route: list[bytes]
    started: float
    caller: Caller
    connection: Connection
    op: str | None
    id: m.RequestId | None


class Service:
    def __init__(
        self,
        context: OpContext,
        calls: Calls,
        mailer: Mailer,
        send: Callable[[list[bytes], bytes], None],
        events: str | None,
    ) -> None:
        self.starting: Literal["loading", "building"] | None = "loading"
        self._context, self._calls, self._send, self._events = context, calls, send, events
        self._mailer = mailer
        self._early: list[tuple[Ticket, m.Message]] = []  # came while starting
        self._times: deque[float] = deque(maxlen=1000)
        self._latency: m.Latency | None = None
        self._warned: tuple[DatedRecord | None, str, tuple[str, ...]] = (None, "", ())

    def receive(self, frames: list[bytes], caller: Caller | None, connection: Connection) -> None:
        """`caller` is None for a key that was removed while it was connected."""
        started = time.perf_counter()
        # Up to an empty frame is the way back: REQ sockets and proxies add it, and DEALER sockets may.
        body = frames.index(b"", 1) + 1 if b"" in frames[1:-1] else 1
        route = frames[:body]
        try:
            if caller is None:
                raise RefusalError("forbidden", "This key is no longer allowed.")
            if len(frames) > body + 1:
                raise RefusalError("malformed", f"A request is one frame, not {len(frames) - body}.")
            limits.at_most(limits.ENVELOPE, sum(map(len, route)) + len(route), "bytes before a message")
            message = wire.decode(frames[body])
        except RefusalError as refusal:
            found = wire.heading(frames[body])
            op = found.op[:40] if isinstance(found.op, str) else None
            id = found.id if isinstance(found.id, m.RequestId) else None
            self._reply(Ticket(route, started, caller or Caller(), connection, op, id), refusal)
        else:
            op = wire.OPS[type(message)]
            self._serve(Ticket(route, started, caller, connection, op, message.id), message)

    def open(self) -> None:
        self.starting, early, self._early = None, self._early, []
        for ticket, message in early:
            self._serve(ticket, message)

    def close(self, refusal: RefusalError) -> None:
        for ticket, _ in self._early:
            self._reply(ticket, refusal)
        self._calls.close(refusal)

    def _serve(self, ticket: Ticket, message: m.Message) -> None:
        try:
            with speaking(message.language):
                result = self._run(ticket, message)
        except Exception as error:
            self._reply(ticket, as_refusal(error))
            return
        if isinstance(result, GeneratorType):
            # A commit is carried through even if its client has left.
            connection = ticket.connection if isinstance(message, NEED_A_WORKER) else None
            end = partial(self._reply, ticket)
            self._calls.advance(Call(result, end, ticket.id, ticket.caller, message.language, connection))
        elif isinstance(result, m.Reply):
            self._reply(ticket, result)

    def _run(self, ticket: Ticket, message: m.Message) -> m.Reply | Steps[m.Reply] | None:
        if isinstance(message, m.GetStatus):
            return self._status()
        if isinstance(message, m.GetProgress | m.Cancel):
            return self._progress(message, ticket.caller)
        writes = isinstance(message, FOR_WRITERS) or (isinstance(message, m.UseCalendar) and message.calendar)
        writes = writes or (isinstance(message, m.UseSettings) and message.settings is not None)
        writes = writes or (isinstance(message, m.UseMail) and (message.retry or message.test is not None))
        if writes and not ticket.caller.may_write:
            raise RefusalError(
                "forbidden", f"The key of {ticket.caller.name} is read-only, and {ticket.op} needs more."
            )
        if (self.starting or isinstance(message, NEED_A_WORKER)) and self._is_full(ticket.caller):
            raise RefusalError(
                "busy", f"The queue is at its limit of {limits.QUEUE:,} requests; try again shortly."
            )
        if self.starting:
            self._early.append((ticket, message))
            return None
        if isinstance(message, m.UseMail):
            return self._mailer.serve(message, ticket.caller)
        if isinstance(message, NEED_A_SCHOOL):
            _ = self._context.record.current
        return OPS[type(message)](self._context, message, ticket.caller)

    def _progress(self, message: m.GetProgress | m.Cancel, caller: Caller) -> m.ProgressReply:
        early = [entry for entry in self._early if entry[0].id == message.target]
        if isinstance(message, m.Cancel):
            self._calls.cancel(message.target, caller)
            for entry in early:
                if caller.may_write or entry[0].caller == caller:
                    self._early.remove(entry)
                    self._reply(
                        entry[0], RefusalError("time_limit", "It was cancelled before the school was loaded.")
                    )
        return m.ProgressReply(running=True) if early else self._calls.progress(message.target)

    def _queued(self) -> int:
        return len(self._calls.pool.queue) + len(self._early)

    def _is_full(self, caller: Caller) -> bool:
        """Each key has the whole limit to itself, so none can shut another out."""
        if self._queued() < limits.QUEUE:
            return False
        callers = [self._calls.waiting[job].caller for job in self._calls.pool.queue]
        callers += [ticket.caller for ticket, _ in self._early]
        return callers.count(caller) >= limits.QUEUE

    def _status(self) -> m.StatusReply:
        record, pool = self._context.record, self._calls.pool
        loaded = bool(record.state.eras)
        if self._warned[0] is not record or self._warned[1] != spoken():
            self._warned = (record, spoken(), reading.warnings(record))
        if self._latency is None:
            self._latency = _percentiles(self._times)
        return m.StatusReply(
            ready=loaded and not self.starting,
            revision=record.state.revision,
            school=record.state.settings.name or record.current.school.name if loaded else None,
            language=record.state.settings.language,
            activity=self.starting or ("serving" if loaded else "empty"),
            today=record.now().date(),
            warm=loaded and not self.starting and pool.warm,
            warnings=(*self._warned[2], *filter(None, [self._mailer.problem()])),
            queue=self._queued(),
            solving=len(self._calls.waiting) - len(pool.queue),
            workers=len(pool.workers),
            worker_restarts=pool.restarts,
            latency=self._latency,
            events=self._events,
        )

    def _reply(self, ticket: Ticket, result: m.Reply | RefusalError) -> None:
        status: str
        if isinstance(result, RefusalError):
            status, reply = result.code, m.ErrorReply(id=ticket.id, error=m.Error(result.code, str(result)))
            self._send(ticket.route, wire.encode(reply))
        else:
            status = result.status if isinstance(result, m.AdjustReply) else "ok"
            self._send(ticket.route, wire.encode(structs.replace(result, id=ticket.id)))
        ms = round((time.perf_counter() - ticket.started) * 1000, 3)
        if ticket.op not in POLLS:
            self._times.append(ms)
            self._latency = None
        write = log.debug if ticket.op == "progress" else log.info
        client = {"client": ticket.caller.name} if ticket.caller.name else {}
        id = ticket.id[:100] if isinstance(ticket.id, str) else ticket.id
        write("request", op=ticket.op, id=id, status=status, ms=ms, **client)
        if isinstance(result, m.AdjustReply | m.SuggestReply):
            log.debug("stats", op=ticket.op, id=id, **result.stats)


def _percentiles(times: deque[float]) -> m.Latency:
    ordered = sorted(times)
    return m.Latency(
        len(ordered), *(ordered[len(ordered) * share // 100] for share in (50, 95, 99) if ordered)
    )
