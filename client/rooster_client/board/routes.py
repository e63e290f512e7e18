"""The board's addresses, and who may use each."""

import asyncio
import datetime as dt
from collections.abc import Awaitable, Callable
from pathlib import Path
from urllib.parse import quote

from msgspec import Struct
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp

from rooster_client.board.display import Display, read_display
from rooster_client.board.guard import Guard
from rooster_client.board.relay import relay
from rooster_client.board.replies import json_reply, refusal
from rooster_client.board.secrets import Secrets, matches
from rooster_client.board.status import SharedStatus
from rooster_client.client import Client
from rooster_client.connection import Monitor
from rooster_client.errors import DaemonError, NoAnswerError
from rooster_client.messages import Reply, RevisionReply
from rooster_client.publishing import calendar
from rooster_school.errors import InputError

HERE = Path(__file__).parent
LARGEST_BODY = 96 << 20  # files travel as base64; the daemon's own limit is lower
LARGEST_PASSWORD = 1024
WRONG_PASSWORD_SECONDS = 1.0
KEY_COOKIE_SECONDS = 365 * 86_400
CALENDAR_BACK, CALENDAR_AHEAD = dt.timedelta(days=7), dt.timedelta(days=42)

Handler = Callable[[Request], Awaitable[Response]]


class Site(Struct, frozen=True, kw_only=True):
    url: str  # as people reach it, with no slash at the end
    secrets: Secrets
    password: str | None  # takes the place of the secret in the address

    @property
    def entrance(self) -> str:
        return f"{self.url}/" if self.password else f"{self.url}/?key={self.secrets.board}"


class Addresses(Struct, frozen=True):
    display: str
    calendars: dict[str, str]


def create_app(client: Client, site: Site, stopping: Callable[[], bool]) -> ASGIApp:
    status = SharedStatus(client)
    door, desk = _Door(site), _Desk(client, status, site, Monitor(cancelled=stopping))
    public = _Public(client, status, site.secrets)
    app = Starlette(
        routes=[
            Route("/", door.enter),
            Route("/api/sign-in", door.sign_in, methods=["POST"]),
            Route("/api/status", door.behind(desk.status)),
            Route("/api/call", door.behind(desk.call), methods=["POST"]),
            Route("/api/addresses", door.behind(desk.addresses)),
            Route("/display/{secret}", public.display),
            Route("/display/{secret}/changes", public.changes),
            Route("/calendar/{secret}/{who:path}.ics", public.calendar),
            Mount("/static", StaticFiles(directory=HERE / "static")),
        ],
        exception_handlers=dict.fromkeys(
            (HTTPException, InputError, DaemonError, NoAnswerError, ClientDisconnect), _explain
        ),
    )
    return Guard(app, site.url)


class _Door:
    """Trades the secret in the address, or the password, for a cookie."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._session = site.secrets.session(site.password)
        # Cookies know no ports, and one machine may serve the boards of several schools.
        self._cookie = f"rooster-{site.secrets.session('cookie name')[:8]}"
        self._one_guess = asyncio.Lock()

    async def enter(self, request: Request) -> Response:
        if not self._site.password and matches(request.query_params.get("key", ""), self._site.secrets.board):
            return self._admit(_page("board"), KEY_COOKIE_SECONDS)
        if self._knows(request):
            return _page("board")
        return _page("sign-in" if self._site.password else "locked", 403)

    async def sign_in(self, request: Request) -> Response:
        given = (await _body(request, LARGEST_PASSWORD)).decode(errors="replace")
        async with self._one_guess:
            if self._site.password and matches(given, self._site.password):
                return self._admit(json_reply(Reply()), None)
            await asyncio.sleep(WRONG_PASSWORD_SECONDS)
        return refusal(403, "wrong_password", "That is not the password.")

    def behind(self, handler: Handler) -> Handler:
        async def checked(request: Request) -> Response:
            if not self._knows(request):
                return refusal(403, "signed_out", "Open the address that `rooster board` printed.")
            return await handler(request)

        return checked

    def _knows(self, request: Request) -> bool:
        return matches(request.cookies.get(self._cookie, ""), self._session)

    def _admit(self, response: Response, seconds: int | None) -> Response:
        secure = self._site.url.startswith("https:")
        response.set_cookie(self._cookie, self._session, seconds, secure=secure, httponly=True)
        return response


class _Desk:
    """What the person who does the timetable can ask."""

    def __init__(self, client: Client, status: SharedStatus, site: Site, monitor: Monitor) -> None:
        self._client, self._status, self._site, self._monitor = client, status, site, monitor

    async def status(self, request: Request) -> Response:
        return json_reply(await self._status.read())

    async def call(self, request: Request) -> Response:
        body = await _body(request, LARGEST_BODY)
        reply = await run_in_threadpool(relay, self._client, body, self._monitor)
        if isinstance(reply, RevisionReply):
            await self._status.forget()
        return json_reply(reply)

    async def addresses(self, request: Request) -> Response:
        school = await run_in_threadpool(self._client.school)
        url, secrets = self._site.url, self._site.secrets
        calendars = {
            r.id: f"{url}/calendar/{secrets.calendar(r.id)}/{quote(r.id, safe='')}.ics"
            for r in school.resources
        }
        return json_reply(Addresses(f"{url}/display/{secrets.display}", calendars))


class _Public:
    """What the read-only secrets open."""

    def __init__(self, client: Client, status: SharedStatus, secrets: Secrets) -> None:
        self._client, self._status, self._secrets = client, status, secrets
        self._shown: Display | None = None
        # A crowd waits its turn here, and leaves the threads and the daemon to the morning's work.
        self._one_display, self._one_calendar = asyncio.Lock(), asyncio.Lock()

    async def display(self, request: Request) -> Response:
        known = matches(request.path_params["secret"], self._secrets.display)
        return _page("display") if known else _page("locked", 403)

    async def changes(self, request: Request) -> Response:
        _require(request, self._secrets.display)
        status = await self._status.read()
        async with self._one_display:
            if self._shown is None or not self._shown.is_of(status):
                self._shown = await run_in_threadpool(read_display, self._client, status)
            return json_reply(self._shown)

    async def calendar(self, request: Request) -> Response:
        who = request.path_params["who"]
        _require(request, self._secrets.calendar(who))
        today = (await self._status.read()).today
        async with self._one_calendar:
            first, last = today - CALENDAR_BACK, today + CALENDAR_AHEAD
            content = await run_in_threadpool(calendar, self._client, who, first, last)
        return Response(content, media_type="text/calendar; charset=utf-8")


def _require(request: Request, secret: str) -> None:
    if not matches(request.path_params["secret"], secret):
        raise HTTPException(403, "This address is not valid, or no longer.")


def _page(name: str, status: int = 200) -> Response:
    return HTMLResponse((HERE / "pages" / f"{name}.html").read_bytes(), status)


async def _body(request: Request, limit: int) -> bytes:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > limit:
            raise HTTPException(413, f"A request may have {limit:,} bytes at most.")
    return bytes(body)


async def _explain(request: Request, error: Exception) -> Response:
    match error:
        case HTTPException():
            return refusal(error.status_code, "refused", error.detail)
        case DaemonError():
            return refusal(409, error.code, error.message)
        case NoAnswerError():
            return refusal(503, "daemon_down", "The timetable service is not answering.")
    return refusal(400, "bad_request", str(error))
