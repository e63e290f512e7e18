"""The event loop, and the daemon's life: start, reload and stop."""

import datetime as dt
import gc
import os
import signal
import socket
import time

import structlog
import zmq
from msgspec import structs

from rooster_client.messages import Event
from rooster_daemon.config import Config, Flags, configure
from rooster_daemon.front import logs, wire
from rooster_daemon.front.access import read_callers
from rooster_daemon.front.calls import ANYONE, Call, Calls, as_refusal
from rooster_daemon.front.service import Service
from rooster_daemon.front.sockets import Sockets
from rooster_daemon.front.systemd import Notifier
from rooster_daemon.mail.mailer import Mailer
from rooster_daemon.ops import erasing, loading, parts, reading, views
from rooster_daemon.ops.context import OpContext
from rooster_daemon.platforms import RELOAD_SIGNALS, STOP_SIGNALS
from rooster_daemon.record.store import Store
from rooster_daemon.refusal import RefusalError
from rooster_daemon.workers.tasks import Reading
from rooster_school.adjustment.policy import Policy
from rooster_school.errors import InputError

TICK, IDLE_TICK = 0.025, 0.5  # seconds between looks at deadlines, workers and the watchdog
NEEDS_RESTART = ("state", "bind", "events", "secret_key")
_MORE, _NO_WAIT = int(zmq.SNDMORE), int(zmq.DONTWAIT)

log = structlog.get_logger()


class Front:
    def __init__(self, flags: Flags, config: Config, store: Store, sockets: Sockets) -> None:
        self._flags, self._sockets, self._notifier = flags, sockets, Notifier()
        self._signals, self._wakeup = socket.socketpair()
        self._wakeup.setblocking(False)
        signal.set_wakeup_fd(self._wakeup.fileno())
        for number in (*STOP_SIGNALS, *RELOAD_SIGNALS):
            signal.signal(number, lambda *_: None)  # the loop reads its number from `_signals`
        self._poller = zmq.Poller()
        for source in (
            sockets.requests,
            sockets.connections.monitor,
            self._signals.fileno(),
            *([sockets.gate.socket] if sockets.gate else []),
        ):
            self._poller.register(source, zmq.POLLIN)
        self._context = OpContext(store, config, self._announce)
        self._calls = Calls(config.workers, self._poller)
        self._mailer = Mailer(self._context)
        self._poller.register(self._mailer.fileno(), zmq.POLLIN)
        self._service = Service(self._context, self._calls, self._mailer, self._send, sockets.events_endpoint)
        self._running = True
        self._failure: RefusalError | None = None
        self._expected: dt.date | None = None  # when the workers were prepared; None after a change
        self._week_policy: Policy | None = None
        self._erased: dt.date | None = None  # when the period of retention was last applied

    def run(self) -> None:
        """Until a signal to stop. Raises InputError if the school cannot be loaded."""
        log.info(
            "listening",
            endpoint=self._sockets.endpoint,
            events=self._sockets.events_endpoint,
            pid=os.getpid(),
        )
        try:
            self._erase_expired()
            self._calls.advance(Call(loading.start(self._context, self._building), self._started))
            self._loop()
        finally:
            self._notifier.tell("STOPPING=1")
            self._running = False
            self._service.close(
                self._failure or RefusalError("stopping", "The daemon is stopping; nothing changed.")
            )
            self._mailer.close()
        if self._failure is not None:
            raise InputError(str(self._failure))
        log.info("stopped")

    def _loop(self) -> None:
        requests, gate, due = self._sockets.requests, self._sockets.gate, 0.0
        rest = min(IDLE_TICK, self._notifier.interval or IDLE_TICK)
        while self._running:
            pause = TICK if self._calls.waiting or self._mailer.is_composing else rest
            for source, _ in self._poller.poll(int(1000 * pause)):
                if source is requests:
                    self._receive()
                elif source is self._sockets.connections.monitor:
                    self._sockets.connections.update()
                elif gate is not None and source is gate.socket:
                    gate.answer()
                elif source == self._signals.fileno():
                    self._signalled(self._signals.recv(64))
                elif source == self._mailer.fileno():
                    self._mailer.hear()
                else:
                    self._calls.pool.hear(source)
            if (now := time.monotonic()) >= due or self._expected is None:
                due = now + TICK
                self._notifier.feed_watchdog()
                self._calls.tend()
                self._erase_expired()
                self._prepare_workers()
                self._mailer.step()

    def _receive(self) -> None:
        requests, gate = self._sockets.requests, self._sockets.gate
        try:
            frames = [requests.recv(_NO_WAIT)]
        except zmq.Again:
            return
        while True:
            frame = requests.recv(copy=False)
            frames.append(frame.bytes)
            if not frame.more:
                break
        caller = ANYONE if gate is None else gate.callers.get(str(frame.get("User-Id")))
        self._service.receive(frames, caller, self._sockets.connections.sender(frame))

    def _send(self, route: list[bytes], reply: bytes) -> None:
        send = self._sockets.requests.send
        for frame in route:
            send(frame, _MORE)
        send(reply)

    def _announce(self, event: Event, week_policy: Policy | None) -> None:
        self._sockets.events.send(wire.encode(event))
        self._expected, self._week_policy = None, week_policy or self._week_policy

    def _erase_expired(self) -> None:
        """At the start, after a reload and after midnight."""
        if self._context.config.retention_days is None:
            return
        try:
            if self._erased != (today := self._context.record.now().date()):
                self._erased = today
                erasing.erase_expired(self._context)
        except Exception as error:
            log.error("the period of retention could not be applied", error=str(as_refusal(error)))

    def _prepare_workers(self) -> None:
        """After a commit's reply, a reload or midnight: say which problems are likely to come."""
        record, pool = self._context.record, self._calls.pool
        if self._service.starting:
            return
        try:
            if self._expected != (today := record.now().date()):
                self._expected = today
                pool.expect(parts.upcoming(record, self._context.policy()))
                if record.eras:
                    # The board and the command line turn `keep_hours` off for the base week.
                    policies = self._context.policy(Policy(keep_hours=False)), self._context.policy()
                    likely = (*filter(None, [self._week_policy]), *policies)
                    pool.expect_week(
                        record.current, tuple(parts.base_week(record, x).problem for x in likely)
                    )
        except Exception as error:
            as_refusal(error)

    def _building(self) -> None:
        self._service.starting = "building"
        self._notifier.tell("READY=1\nSTATUS=Building a timetable")
        log.info("building a timetable, since the school has none")

    def _started(self, result: Reading | RefusalError | None) -> None:
        if isinstance(result, RefusalError):
            self._failure = result if self._running else None
            self._running = False
            return
        record = self._context.record
        if result is not None:
            for sentence in (*result.read, *result.assumed):
                log.info("read", text=sentence)
        elif self._context.config.school is not None:
            tell = log.warning if self._flags.school else log.info
            tell("the state has a school already, so the school's file is not read: see `rooster load`")
        for sentence in (*(result.unsupported if result else ()), *reading.warnings(record)):
            log.warning("note", text=sentence)
        name = None
        if record.state.eras:
            name = record.current.school.name
            views.prepare(record.current)
        log.info(
            "ready" if name is not None else "waiting for a school",
            school=name,
            revision=record.state.revision,
        )
        self._notifier.tell("READY=1\nSTATUS=Serving")
        gc.freeze()
        self._service.open()

    def _signalled(self, numbers: bytes) -> None:
        if set(numbers) - set(RELOAD_SIGNALS):
            self._running = False
            return
        self._notifier.tell(f"RELOADING=1\nMONOTONIC_USEC={time.monotonic_ns() // 1000}")
        try:
            self._reload()
        except InputError as error:
            log.error("not reloaded: the old configuration stays", error=str(error))
        self._notifier.tell("READY=1")

    def _reload(self) -> None:
        old, new = self._context.config, configure(self._flags)
        kept = {
            name: getattr(old, name) for name in NEEDS_RESTART if getattr(old, name) != getattr(new, name)
        }
        new = structs.replace(new, **kept)
        callers = read_callers(new)
        if self._sockets.gate is not None and new.secret_key:  # else it admits the user's own key, as before
            self._sockets.gate.callers = callers
        self._context.configure(new)
        self._mailer.retry()
        self._calls.pool.most = new.workers
        self._expected = self._erased = None
        logs.set_up(new.log_level)
        log.info("reloaded", needs_restart=list(kept))
