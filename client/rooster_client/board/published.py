"""The board's addresses for what is published: papers to print, each person's own page, and calendars."""

import asyncio
import datetime as dt
from collections.abc import Awaitable, Callable
from urllib.parse import quote, urlencode

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route

from rooster_client.board.door import Handler
from rooster_client.board.secrets import matches
from rooster_client.board.site import Site
from rooster_client.board.status import SharedStatus
from rooster_client.client import Client
from rooster_client.errors import DaemonError, NoAnswerError
from rooster_client.publishing import papers
from rooster_client.publishing.calendars import calendar_from
from rooster_client.publishing.days import Publication
from rooster_client.publishing.own_week import own_week
from rooster_school.errors import InputError
from rooster_school.language import speaking, tr
from rooster_school.language.catalogues import codes
from rooster_school.publish.page import Link, as_page, content_policy
from rooster_school.publish.tables import as_xlsx

CALENDAR_BACK, CALENDAR_AHEAD = dt.timedelta(days=7), dt.timedelta(days=42)
WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
NEAR_DAYS = 70  # within which the next school day is looked for

Maker = Callable[[Request, Publication, dt.date], Response]  # given today's date


def page_address(site: Site, who: str) -> str:
    """It shows what the calendar does, so it has the same secret."""
    return f"{site.url}/timetable/{site.secrets.calendar(who)}/{quote(who, safe='')}"


def calendar_address(site: Site, who: str) -> str:
    return f"{site.url}/calendar/{site.secrets.calendar(who)}/{quote(who, safe='')}.ics"


def published_routes(
    client: Client, status: SharedStatus, site: Site, behind: Callable[[Handler], Handler]
) -> list[Route]:
    """`behind` lets in only those who are signed in."""
    # The crowd has a reader of its own, so that the person at the desk never waits behind it.
    desk, crowd = _Reader(client, status), _Reader(client, status)

    def with_secret(make: Maker) -> Handler:
        async def handle(request: Request) -> Response:
            if matches(request.path_params["secret"], site.secrets.calendar(request.path_params["who"])):
                return await crowd.serve(make)(request)
            with speaking(crowd.language(request)):
                return _sorry(403, tr("This address is not valid, or no longer."))

        return handle

    def own_page(request: Request, publication: Publication, today: dt.date) -> Response:
        who, date = request.path_params["who"], _date(request, "date")
        feed = f"webcal:{calendar_address(site, who).partition(':')[2]}{_query(request).rstrip('?')}"
        return _html(own_week(publication, who, today, date, lambda other: _query(request, date=other), feed))

    return [
        Route("/print/changes", behind(desk.serve(_changes))),
        Route("/print/slips", behind(desk.serve(_slips))),
        Route("/print/statement", behind(desk.serve(_statement))),
        Route("/print/statement.xlsx", behind(desk.serve(_workbook))),
        Route("/timetable/{secret}/{who:path}", with_secret(own_page)),
        Route("/calendar/{secret}/{who:path}.ics", with_secret(_calendar)),
    ]


class _Reader:
    """Serves one request at a time, and asks the daemon for each date once in a revision."""

    def __init__(self, client: Client, status: SharedStatus) -> None:
        self._client, self._status, self._turn = client, status, asyncio.Lock()
        self._publication = Publication(client)
        self._read_at: tuple[str | None, dt.date, int] | None = None
        self._school_language: str | None = None

    def language(self, request: Request) -> str | None:
        known = codes()
        return next(
            (c for c in (request.query_params.get("language"), self._school_language) if c in known), None
        )

    def serve(self, make: Maker) -> Callable[[Request], Awaitable[Response]]:
        async def handle(request: Request) -> Response:
            try:
                async with self._turn:
                    status = await self._status.read()
                    if self._read_at != (now := (status.school, status.today, status.revision)):
                        self._publication, self._read_at = Publication(self._client), now
                    self._school_language = status.language
                    with speaking(self.language(request)):
                        return await run_in_threadpool(self._made, make, request, status.today)
            except NoAnswerError:
                with speaking(self.language(request)):
                    return _sorry(503, tr("The timetable service is not answering. Try again in a moment."))

        return handle

    def _made(self, make: Maker, request: Request, today: dt.date) -> Response:
        try:
            return make(request, self._publication, today)
        except InputError as error:
            return _sorry(400, str(error))
        except DaemonError as error:
            return _sorry(
                409, tr("No timetable is loaded yet.") if error.code == "no_school" else error.message
            )


def _calendar(request: Request, publication: Publication, today: dt.date) -> Response:
    content = calendar_from(
        publication, request.path_params["who"], today - CALENDAR_BACK, today + CALENDAR_AHEAD
    )
    return Response(content, media_type="text/calendar; charset=utf-8")


def _changes(request: Request, publication: Publication, today: dt.date) -> Response:
    date, reader = _date(request, "date") or today, request.query_params.get("for", "staff")
    if reader not in papers.LISTS:
        raise InputError(tr("The list is for pupils or for staff."))
    other = {"staff": ("pupils", tr("The pupils' list")), "pupils": ("staff", tr("The staff's list"))}[reader]
    links = [
        *_school_days_around(request, publication, date),
        Link(other[1], _query(request, date=date, reader=other[0])),
    ]
    return _html(papers.changes(publication, date, [reader]).page(links))


def _slips(request: Request, publication: Publication, today: dt.date) -> Response:
    date = _date(request, "date") or today
    return _html(papers.slips(publication, date).page(_school_days_around(request, publication, date)))


def _statement(request: Request, publication: Publication, today: dt.date) -> Response:
    first = _date(request, "month") or today.replace(day=1)
    links = [
        Link(tr("Previous month"), _query(request, month=f"{first - dt.timedelta(1):%Y-%m}")),
        Link(tr("Next month"), _query(request, month=f"{first + dt.timedelta(31):%Y-%m}")),
        Link(tr("Workbook"), f"statement.xlsx{_query(request, month=f'{first:%Y-%m}')}"),
    ]
    return _html(papers.statement(publication, first, request.query_params.get("who")).page(links))


def _workbook(request: Request, publication: Publication, today: dt.date) -> Response:
    first = _date(request, "month") or today
    content = as_xlsx(papers.statement(publication, first, request.query_params.get("who")).tables)
    headers = {"Content-Disposition": f'attachment; filename="cover-{first:%Y-%m}.xlsx"'}
    return Response(content, media_type=WORKBOOK, headers=headers)


def _school_days_around(request: Request, publication: Publication, date: dt.date) -> list[Link]:
    links = []
    for text, step in ((tr("Previous day"), -1), (tr("Next day"), 1)):
        near = (date + dt.timedelta(step * n) for n in range(1, NEAR_DAYS))
        if other := next((each for each in near if publication.day(each).is_school_day), None):
            links.append(Link(text, _query(request, date=other)))
    return links


def _date(request: Request, name: str) -> dt.date | None:
    """A month is its first date."""
    text = request.query_params.get(name)
    if not text:
        return None
    try:
        date = dt.date.fromisoformat(f"{text}-01" if name == "month" else text)
    except ValueError:
        date = dt.date.min
    if not 1900 <= date.year <= 9000:
        example = "2031-01" if name == "month" else "2031-01-15"
        raise InputError(
            tr("The date in the address cannot be read: write it as {example}.", example=example)
        )
    return date


def _query(request: Request, *, date: dt.date | None = None, month: str = "", reader: str = "") -> str:
    """This page for another date, month or reader."""
    kept = {name: request.query_params.get(name) for name in ("language", "who", "for")}
    given = {"date": date, "month": month, "for": reader or kept["for"]}
    return f"?{urlencode({name: value for name, value in (kept | given).items() if value})}"


def _html(page: bytes, status: int = 200) -> Response:
    return HTMLResponse(page, status, {"Content-Security-Policy": content_policy(page)})


def _sorry(status: int, text: str) -> Response:
    return _html(as_page(tr("Timetable"), "", [], empty=text), status)
