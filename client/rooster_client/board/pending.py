"""Calls that outlast one HTTP request, since a proxy gives up on a request that is silent for a minute.

A page sends `Prefer: respond-async, wait=N` (RFC 7240). If the reply takes longer than N seconds it gets
202 and a ticket, and asks again with that. Without the header, a request waits for as long as it takes.
"""

import asyncio
import re
import time
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from secrets import token_urlsafe

from starlette.requests import Request
from starlette.responses import Response

from rooster_client.board.replies import json_reply, refusal
from rooster_client.messages import Reply

LONGEST_WAIT_SECONDS = 20
ABANDONED_SECONDS = 90  # after this long without a question, the page has gone and its search is stopped

# Is given a function that tells whether anyone still waits for the reply.
Work = Callable[[Callable[[], bool]], Awaitable[Response]]


class Ticket(Reply, frozen=True, kw_only=True):
    ticket: str


@dataclass
class _Call:
    task: asyncio.Future[Response] = field(init=False)
    asked: float = field(default_factory=time.monotonic)

    def abandoned(self) -> bool:
        return time.monotonic() - self.asked > ABANDONED_SECONDS


class PendingCalls:
    def __init__(self) -> None:
        self._calls: dict[str, _Call] = {}

    async def start(self, request: Request, work: Work) -> Response:
        if "respond-async" not in request.headers.get("prefer", ""):
            return await work(lambda: False)
        self._forget_abandoned()
        ticket, call = token_urlsafe(12), _Call()
        call.task = asyncio.ensure_future(work(call.abandoned))
        self._calls[ticket] = call
        return await self._await(request, ticket)

    async def resume(self, request: Request) -> Response:
        ticket = request.path_params["ticket"]
        if ticket not in self._calls:
            return refusal(404, "unknown_ticket", "The board no longer has that search. Ask again.")
        return await self._await(request, ticket)

    async def _await(self, request: Request, ticket: str) -> Response:
        call = self._calls[ticket]
        call.asked = time.monotonic()
        await asyncio.wait([call.task], timeout=_patience(request))
        if not call.task.done():
            return json_reply(Ticket(ticket=ticket), 202)
        self._calls.pop(ticket, None)
        return call.task.result()

    def _forget_abandoned(self) -> None:
        for ticket, call in list(self._calls.items()):
            if call.abandoned() and call.task.done():
                call.task.exception()  # or asyncio logs a refusal that nobody came for
                del self._calls[ticket]


def _patience(request: Request) -> int:
    wait = re.search(r"\bwait=(\d{1,6})\b", request.headers.get("prefer", ""))
    return min(int(wait[1]), LONGEST_WAIT_SECONDS) if wait else LONGEST_WAIT_SECONDS
