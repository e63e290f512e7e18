"""One line an event on standard error: for people on a terminal, else JSON."""

import logging
import sys
from typing import Any

import msgspec
import structlog
from structlog.typing import EventDict, Processor

from rooster_daemon.platforms import LOG_IN_COLOUR, log_writer


class _Sink:
    """Drops lines that standard error cannot take: a log that nobody reads must not stop the school."""

    def __init__(self) -> None:
        self._try_write = log_writer()
        self._dropped = 0

    def _write(self, line: str | bytes) -> None:
        data = (line if isinstance(line, bytes) else line.encode(errors="replace")) + b"\n"
        if self._dropped:
            data = b'{"event":"log lines were dropped","count":%d,"level":"warning"}\n' % self._dropped + data
        self._dropped = 0 if self._try_write(data) else self._dropped + 1

    debug = info = warning = error = _write


def set_up(level: str) -> None:
    """May be called again, to change the level."""
    least = logging.getLevelNamesMapping()[level.upper()]
    _SEVERITY["least"] = least
    renderers: list[Processor] = [structlog.processors.format_exc_info, _as_json]
    if sys.stderr.isatty():
        plain = structlog.dev.plain_traceback  # no local variables: they may hold the reason for an absence
        renderers = [
            structlog.dev.ConsoleRenderer(
                colors=LOG_IN_COLOUR, exception_formatter=plain, repr_native_str=True, pad_event_to=12
            )
        ]
    structlog.configure(
        processors=[_keep_by_level, structlog.processors.TimeStamper("iso"), *renderers],
        logger_factory=lambda *_: _Sink(),
        cache_logger_on_first_use=True,
    )


_SEVERITY = {"least": logging.INFO, "debug": 10, "info": 20, "warning": 30, "error": 40}


def _keep_by_level(_: object, method: str, event: EventDict) -> EventDict:
    if _SEVERITY[method] < _SEVERITY["least"]:
        raise structlog.DropEvent
    event["level"] = method
    return event


def _as_json(_: object, method: str, event: Any) -> bytes:
    try:
        return msgspec.json.encode(event)
    except UnicodeEncodeError:  # a file name that is not UTF-8
        return msgspec.json.encode(
            {key: str(value).encode(errors="replace").decode() for key, value in event.items()}
        )
