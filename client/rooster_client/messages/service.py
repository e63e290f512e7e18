"""The daemon's status, its solves in progress, and the school's settings."""

import datetime as dt

from msgspec import Struct

from rooster_client.messages.envelope import Message, Reply, RequestId
from rooster_client.settings import Settings


class GetStatus(Message, frozen=True, kw_only=True, tag="status"):
    pass


class Latency(Struct, frozen=True):
    """Milliseconds from request to reply, over the last requests other than `status` and `progress`."""

    count: int = 0
    p50: float = 0
    p95: float = 0
    p99: float = 0


class StatusReply(Reply, frozen=True, kw_only=True):
    ready: bool
    revision: int
    school: str | None  # its name; None until one is loaded
    activity: str  # "serving", "loading", "building" or "empty"
    today: dt.date  # in the school's time zone
    warm: bool = False  # no worker is busy preparing formulas
    warnings: tuple[str, ...] = ()
    queue: int = 0  # requests that wait for a worker or for the school
    solving: int = 0
    workers: int = 0
    worker_restarts: int = 0
    latency: Latency = Latency()
    events: str | None = None  # the event socket's endpoint
    language: str | None = None  # of the settings


class GetProgress(Message, frozen=True, kw_only=True, tag="progress"):
    target: RequestId  # the id of a request that is being solved


class Cancel(Message, frozen=True, kw_only=True, tag="cancel"):
    """The target then replies with its best so far."""

    target: RequestId


class ProgressReply(Reply, frozen=True, kw_only=True):
    running: bool
    cost: int | None = None
    bound: int | None = None


class UseSettings(Message, frozen=True, kw_only=True, tag="settings"):
    """Read the settings, or with `settings` replace them."""

    settings: Settings | None = None
    by: str | None = None


class SettingsReply(Reply, frozen=True, kw_only=True):
    settings: Settings
    revision: int
