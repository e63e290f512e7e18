"""The front's handle on one worker process."""

import socket
import time
from dataclasses import dataclass, field

from msgspec import msgpack

from rooster_daemon.platforms import start_worker
from rooster_daemon.record.base import Base
from rooster_daemon.workers import tasks
from rooster_daemon.workers.channel import LOADING_DAYS, PREPARING_WEEK, RESTING, Channel
from rooster_encodings.stats import Stats
from rooster_school.adjustment.answer import Answer
from rooster_school.adjustment.problem import Problem

BASES_KEPT = 3  # today's, the newest, and one that is proposed or past

Plan = list[tuple[Base, Problem]]  # the problems that are likely to come


@dataclass(eq=False)
class Job:
    task: tasks.Task
    base: Base | None
    deadline: float
    heavy: bool = False  # it may take seconds, so it keeps off the worker that repairs days
    language: str | None = None
    client: object = None  # whose it is: clients take turns in the queue
    turn: int = 0
    cost: int | None = None
    bound: int | None = None
    best: Answer | None = None
    suggested: dict[int, Answer] = field(default_factory=dict)  # by slot
    stats: Stats = field(default_factory=Stats)  # as its worker last told them


class Worker:
    def __init__(self) -> None:
        near, far = socket.socketpair()
        with far:  # a new interpreter, not a fork: the front holds a ZeroMQ context
            self.process, self._warming = start_worker("rooster_daemon.workers.process", far)
        self._warming[0] = LOADING_DAYS
        near.setblocking(False)
        self.channel: Channel[tasks.News] = Channel(near, msgpack.Decoder(tasks.News))
        self.descriptor = near.fileno()
        self.job: Job | None = None
        self.born = self.since = time.monotonic()  # `since`: when it last took or ended a job
        self.kill_at: float | None = None  # set while its job has been answered without it
        self.to_expect: Plan = []  # once it is its turn to warm up
        self._bases: list[str] = []  # least recently used first
        self._week: tuple[str, tuple[Problem, ...]] | None = None  # that it has been told to expect

    @property
    def warming(self) -> bool:
        return self._warming[0] != RESTING

    @property
    def is_tied_up(self) -> bool:
        """A job would have to wait for its warming."""
        return self._warming[0] == LOADING_DAYS

    def teach(self, base: Base) -> None:
        if base.id in self._bases:
            self._bases.remove(base.id)
        else:
            if self._week and self._week[0] == base.id:  # it has forgotten that
                self._week = None
            if len(self._bases) == BASES_KEPT:
                self.channel.send(tasks.Forget(self._bases.pop(0)))
            self.channel.send(tasks.Learn(base.id, base.school))
        self._bases.append(base.id)

    def expect(self, plan: Plan) -> None:
        for base in dict.fromkeys(base for base, _ in plan):
            self._warming[0] = LOADING_DAYS
            self.teach(base)
            self.channel.send(tasks.Expect(base.id, tuple(problem for b, problem in plan if b is base)))

    def expect_week(self, base: Base, problems: tuple[Problem, ...]) -> None:
        if self._week != (base.id, problems) or base.id not in self._bases:
            self.teach(base)
            self._week, self._warming[0] = (base.id, problems), self._warming[0] or PREPARING_WEEK
            self.channel.send(tasks.Expect(base.id, problems))

    def keep_only(self, bases: set[str]) -> None:
        for base in set(self._bases) - bases:
            self._bases.remove(base)
            self.channel.send(tasks.Forget(base))

    def start(self, job: Job) -> None:
        if job.base is not None:
            self.teach(job.base)
        self.channel.send(
            tasks.Start(job.task, job.base.id if job.base else None, job.deadline, job.language)
        )
        self.job, self.since = job, time.monotonic()

    def release(self) -> Job | None:
        """The job that has just ended, unless it was answered already."""
        job = self.job if self.kill_at is None else None
        self.job, self.kill_at, self.since = None, None, time.monotonic()
        return job

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
        self.channel.socket.close()
        self._warming.close()
