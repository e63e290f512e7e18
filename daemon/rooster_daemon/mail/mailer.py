"""Works off the outbox in small steps between requests, and answers the op `mail`."""

import contextlib
import datetime as dt
import socket
import threading
import time
from collections.abc import Generator
from concurrent.futures import Future, wait

import structlog
from msgspec import Struct, structs

from rooster_client import messages as m
from rooster_daemon.mail.smtp import Outcome, Session
from rooster_daemon.ops.context import Caller, OpContext
from rooster_daemon.record.dates import shifted
from rooster_daemon.record.outbox import Letter, Stage
from rooster_daemon.refusal import RefusalError
from rooster_school.language import tr

FIRST_PAUSE, LONGEST_PAUSE = 1.0, 60.0  # seconds before the next try; each is twice the last
GRACE = 10.0  # seconds that a daemon which is stopping waits for the letter that is under way
DAYS_KEPT = 30  # after a letter's last date, for the counts and the list of failures

log = structlog.get_logger()


class _Setback(Struct, frozen=True):
    outcome: Outcome
    pause: float
    until: float


class Mailer:
    """Only one letter is under way at a time, so a crash can repeat at most that one."""

    def __init__(self, context: OpContext) -> None:
        self._context, self._outbox = context, context.store.outbox
        self._waiting = self._outbox.letters("waiting")
        self._composing: Generator[None, None, None] | None = None
        self._told: int | None = None  # the revision up to which all letters are written
        self._session: Session | None = None
        self._sending: tuple[Letter, Future[Outcome]] | None = None
        self._setbacks: dict[str | None, _Setback] = {}  # by teacher; None is the server's own
        self._pruned: dt.date | None = None
        self._rests_until = 0.0
        self._finished, self._wakeup = socket.socketpair()

    @property
    def is_composing(self) -> bool:
        return self._composing is not None

    def fileno(self) -> int:
        """It becomes readable when the server has answered. Then call `hear`."""
        return self._finished.fileno()

    def hear(self) -> None:
        """At once: until a letter is recorded as sent, a crash would repeat it."""
        self._finished.recv(64)
        self.step()

    def _wake(self, _: Future[Outcome]) -> None:
        with contextlib.suppress(OSError):  # the daemon has stopped
            self._wakeup.send(b".")

    def step(self) -> None:
        """It never waits for the server, and never raises."""
        if time.monotonic() < self._rests_until:
            return
        try:
            self._collect()
            if self._context.config.mail is not None:
                self._compose()
                self._dispatch()
        except Exception:  # such as a full disk; all that is owed is still in the record
            log.exception("mail is held up")
            self._composing, self._rests_until = None, time.monotonic() + LONGEST_PAUSE

    def close(self) -> None:
        if self._sending is not None:
            wait([self._sending[1]], GRACE)
            try:
                self._collect()
            except RefusalError as error:
                log.error("mail was sent but not recorded", error=str(error))
        self._wakeup.close()
        self._finished.close()

    def retry(self) -> None:
        """Now, rather than after the pause."""
        self._setbacks = {who: structs.replace(s, pause=0, until=0) for who, s in self._setbacks.items()}
        self._rests_until = 0

    def serve(self, message: m.UseMail, caller: Caller) -> m.MailReply:
        server = self._context.config.mail
        if message.test is not None:
            self._add_trial(message.test)
        if message.retry:
            for letter in self._outbox.letters("failed"):
                self._outbox.mark(structs.replace(letter, refusal=""), "waiting")
            self._waiting = self._outbox.letters("waiting")
        if message.retry or message.test is not None:
            self.retry()
        failed = self._outbox.letters("failed") if caller.may_write else []  # a refusal may quote the address
        return m.MailReply(
            configured=server is not None,
            sender=server.sender if server else "",
            waiting=len(self._waiting) + len(self._outbox.untold()),
            sent=self._outbox.count("sent"),
            problem=self.problem(),
            failed=tuple(dict.fromkeys(m.Undelivered(x.who, _say_failure(x)) for x in failed)),
        )

    def problem(self) -> str | None:
        setback = self._setbacks.get(None) or next(iter(self._setbacks.values()), None)
        if setback is None or not self._waiting or self._context.config.mail is None:
            return None
        kind, cause = setback.outcome.kind, setback.outcome.cause
        if kind == "down":
            return tr("Mail is waiting: the mail server cannot be reached ({cause}).", cause=cause)
        if kind == "denied":
            return tr("Mail is waiting: the mail server's settings need a look ({cause}).", cause=cause)
        return tr("Mail is waiting: the mail server asks to try again later ({cause}).", cause=cause)

    def _address(self, who: str) -> str | None:
        teacher = self._context.record.state.settings.teachers.get(who)
        return teacher.email if teacher else None

    def _add_trial(self, who: str) -> None:
        from rooster_daemon.mail.composing import trial

        if self._context.config.mail is None:
            raise RefusalError("invalid", tr("No mail server is set up."))
        if self._address(who) is None:
            raise RefusalError("invalid", tr("{who} has no mail address.", who=who[:100]))
        self._add([trial(self._context, who)])

    def _add(self, letters: list[Letter], tells: int | None = None) -> None:
        self._outbox.add(letters, tells)
        self._waiting += letters

    def _compose(self) -> None:
        if self._composing is None and self._told != self._context.store.state.revision:
            self._composing = self._compose_all()
        if self._composing is not None:
            try:
                next(self._composing)
            except StopIteration:
                self._composing = None

    def _compose_all(self) -> Generator[None, None, None]:
        states, owed = [self._context.store.state], self._outbox.untold()
        for untold in reversed(owed):
            states.insert(0, states[0].after(untold.inverse))
        for untold, before, after in zip(owed, states, states[1:], strict=False):
            from rooster_daemon.mail.composing import compose  # slow to import, and most schools never do

            try:
                letters = yield from compose(self._context.at(before), self._context.at(after), untold)
            except Exception:  # it would fail again, and hold up all later mail
                log.exception("no mail could be written", revision=untold.revision)
                letters = []
            self._add(letters, untold.revision)
        self._told = states[-1].revision

    def _dispatch(self) -> None:
        server, today = self._context.config.mail, self._context.record.now().date()
        if self._pruned != today and self._sending is None:
            self._outbox.prune(shifted(today, -DAYS_KEPT))
            self._pruned, self._waiting = today, self._outbox.letters("waiting")
        while server and self._sending is None and (due := self._due()):
            letter = due[0]
            address = self._address(letter.who)
            if address is None:
                self._outbox.discard(letter)
                self._finish(letter)
            elif letter.last < today:
                self._outbox.mark(letter, "failed")
                self._finish(letter)
            else:
                if self._session is None or self._session.server != server:
                    self._session = Session(server)
                self._sending = letter, _in_background(self._session, letter, address, len(due) == 1)
                self._sending[1].add_done_callback(self._wake)

    def _due(self) -> list[Letter]:
        """A letter that the server has put off holds up its teacher's later ones, and nobody else's."""
        now = time.monotonic()
        held = {who for who, setback in self._setbacks.items() if setback.until > now}
        return [] if None in held else [letter for letter in self._waiting if letter.who not in held]

    def _collect(self) -> None:
        if self._sending is None or not self._sending[1].done():
            return
        letter, outcome = self._sending[0], self._sending[1].result()
        if outcome.kind in ("sent", "refused"):
            stage: Stage = "sent" if outcome.kind == "sent" else "failed"
            self._outbox.mark(structs.replace(letter, refusal=outcome.cause), stage)
            self._finish(letter)
        else:
            whose = letter.who if outcome.kind == "deferred" else None
            last = self._setbacks.get(whose)
            pause = min(max(2 * last.pause if last else 0, FIRST_PAUSE), LONGEST_PAUSE)
            self._setbacks[whose] = _Setback(outcome, pause, time.monotonic() + pause)
        if outcome.kind not in ("down", "denied"):
            self._setbacks.pop(None, None)
        self._sending = None
        write = log.info if outcome.kind == "sent" else log.warning
        write("mail", id=letter.id, status=outcome.kind, cause=outcome.cause)

    def _finish(self, letter: Letter) -> None:
        self._waiting = [other for other in self._waiting if other.id != letter.id]
        self._setbacks.pop(letter.who, None)


def _in_background(session: Session, letter: Letter, address: str, is_last: bool) -> Future[Outcome]:
    """Not an executor's thread, which Python waits for at exit, however long the server is silent."""
    result: Future[Outcome] = Future()

    def send() -> None:
        try:
            result.set_result(session.send(letter, address, is_last=is_last))
        except Exception as error:
            session.close()
            result.set_result(Outcome("denied", type(error).__name__))

    threading.Thread(target=send, name="mail", daemon=True).start()
    return result


def _say_failure(letter: Letter) -> str:
    if letter.refusal:
        return tr("The address or the message was refused ({cause}).", cause=letter.refusal)
    return tr("The day was over before the message could be sent.")
