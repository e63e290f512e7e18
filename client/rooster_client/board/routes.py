"""The board's addresses, and who may use each."""

import asyncio
import re
from collections.abc import Callable
from pathlib import Path

from msgspec import Struct
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp

from rooster_client.board.display import Display, read_display
from rooster_client.board.door import Door
from rooster_client.board.guard import Guard
from rooster_client.board.pages import Pages, script_catalogue
from rooster_client.board.pending import PendingCalls
from rooster_client.board.published import calendar_address, page_address, published_routes
from rooster_client.board.relay import read_message, relay, writes
from rooster_client.board.replies import json_reply, read_body, refusal
from rooster_client.board.secrets import Secrets, matches
from rooster_client.board.site import Site
from rooster_client.board.status import SharedStatus
from rooster_client.client import Client
from rooster_client.connection import Monitor
from rooster_client.errors import DaemonError, NoAnswerError
from rooster_school.errors import InputError
from rooster_school.language import speaking

HERE = Path(__file__).parent
LARGEST_BODY = 96 << 20  # files travel as base64; the daemon's own limit is lower
REQUEST_NUMBER = re.compile(r" \(requests\[\d+\]\)$")  # tells a program which request was refused


class User(Struct, frozen=True):
    name: str | None
    from_proxy: bool


class Addresses(Struct, frozen=True):
    display: str
    calendars: dict[str, str]
    pages: dict[str, str]  # each person's, class's and room's own week


def create_app(client: Client, site: Site, stopping: Callable[[], bool]) -> ASGIApp:
    status = SharedStatus(client)
    pages, pending = Pages(status, site.temporary), PendingCalls()
    door = Door(site, pages.page)
    desk = _Desk(client, status, site, door, pending, stopping)
    public = _Public(client, status, site.secrets, pages)
    app = Starlette(
        routes=[
            Route("/", door.enter),
            Route("/api/sign-in", door.sign_in, methods=["POST"]),
            Route("/api/name", door.behind(door.give_name), methods=["POST"]),
            Route("/api/user", door.behind(desk.user)),
            Route("/api/status", door.behind(desk.status)),
            Route("/api/call", door.behind(desk.call), methods=["POST"]),
            Route("/api/call/{ticket}", door.behind(pending.resume)),
            Route("/api/addresses", door.behind(desk.addresses)),
            Route("/display/{secret}", public.display),
            Route("/display/{secret}/changes", public.changes),
            *published_routes(client, status, site, door.behind),
            Route("/languages/{language}.json", script_catalogue),
            Mount("/static", StaticFiles(directory=HERE / "static")),
        ],
        exception_handlers=dict.fromkeys(
            (HTTPException, InputError, DaemonError, NoAnswerError, ClientDisconnect), _explain
        ),
    )
    return Guard(app, site.url)


class _Desk:
    """What the person who does the timetable can ask."""

    def __init__(
        self,
        client: Client,
        status: SharedStatus,
        site: Site,
        door: Door,
        pending: PendingCalls,
        stopping: Callable[[], bool],
    ) -> None:
        self._client, self._status, self._site = client, status, site
        self._door, self._pending, self._stopping = door, pending, stopping

    async def status(self, request: Request) -> Response:
        return json_reply(await self._status.read())

    async def user(self, request: Request) -> Response:
        return json_reply(User(self._door.user(request), from_proxy=self._site.user_header is not None))

    async def call(self, request: Request) -> Response:
        body = await read_body(request, LARGEST_BODY)
        message = await run_in_threadpool(read_message, body, self._door.user(request))

        async def work(abandoned: Callable[[], bool]) -> Response:
            monitor = Monitor(cancelled=lambda: self._stopping() or abandoned())
            reply = await run_in_threadpool(relay, self._client, message, monitor)
            if writes(message):
                await self._status.forget()
            return json_reply(reply)

        return await self._pending.start(request, work)

    async def addresses(self, request: Request) -> Response:
        site, ids = self._site, await run_in_threadpool(self._everyone)
        calendars = {who: calendar_address(site, who) for who in ids}
        pages = {who: page_address(site, who) for who in ids}
        return json_reply(Addresses(f"{site.url}/display/{site.secrets.display}", calendars, pages))

    def _everyone(self) -> list[str]:
        """Of this and every later timetable, so that newcomers get their addresses ahead."""
        schools = (self._client.school(base.first or base.last) for base in self._client.bases().bases)
        return list(dict.fromkeys(resource.id for school in schools for resource in school.resources))


class _Public:
    """What the read-only secrets open."""

    def __init__(self, client: Client, status: SharedStatus, secrets: Secrets, pages: Pages) -> None:
        self._client, self._status, self._secrets, self._pages = client, status, secrets, pages
        self._shown: dict[str, Display] = {}  # by language
        # A crowd waits its turn here, and leaves the threads and the daemon to the morning's work.
        self._one_display = asyncio.Lock()

    async def display(self, request: Request) -> Response:
        known = matches(request.path_params["secret"], self._secrets.display)
        name, status = ("display", 200) if known else ("locked", 403)
        return await self._pages.page(request, name, status)

    async def changes(self, request: Request) -> Response:
        _require(request, self._secrets.display)
        status, language = await self._status.read(), await self._pages.language(request)
        async with self._one_display:
            if language not in self._shown or not self._shown[language].is_of(status):
                with speaking(language):
                    self._shown[language] = await run_in_threadpool(read_display, self._client, status)
            return json_reply(self._shown[language])


def _require(request: Request, secret: str) -> None:
    if not matches(request.path_params["secret"], secret):
        raise HTTPException(403, "This address is not valid, or no longer.")


async def _explain(request: Request, error: Exception) -> Response:
    match error:
        case HTTPException():
            return refusal(error.status_code, "refused", error.detail)
        case DaemonError():
            return refusal(409, error.code, REQUEST_NUMBER.sub("", error.message))
        case NoAnswerError():
            return refusal(503, "daemon_down", "The timetable service is not answering.")
    return refusal(400, "bad_request", str(error))
