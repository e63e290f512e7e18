"""The daemon's status, shared by every open page: however many there are, it is asked once a second."""

import asyncio
import time

from starlette.concurrency import run_in_threadpool

from rooster_client.client import Client
from rooster_client.connection import Monitor
from rooster_client.errors import NoAnswerError
from rooster_client.messages import VERSION, GetStatus, StatusReply

FRESH_SECONDS = 1.0


class SharedStatus:
    def __init__(self, client: Client) -> None:
        self._client, self._turn = client, asyncio.Lock()
        self._latest: StatusReply | None = None
        self._fresh_until = 0.0

    async def read(self) -> StatusReply:
        async with self._turn:
            if time.monotonic() >= self._fresh_until:
                try:
                    self._latest = await run_in_threadpool(self._ask)
                except NoAnswerError:
                    self._latest = None
                self._fresh_until = time.monotonic() + FRESH_SECONDS
            if self._latest is None:
                raise NoAnswerError
            return self._latest

    async def forget(self) -> None:
        """After a change of our own, which the page must see at once."""
        async with self._turn:
            self._fresh_until = 0.0

    def _ask(self) -> StatusReply:
        """It does not wait for a daemon to come back: the page has to say that it is gone."""
        return self._client.call(GetStatus(v=VERSION), StatusReply, monitor=Monitor(cancelled=lambda: True))
