"""Signing in: the secret in the address, or the password, is traded for a cookie."""

import asyncio
from collections.abc import Awaitable, Callable
from urllib.parse import quote, unquote

from starlette.requests import Request
from starlette.responses import Response

from rooster_client.board.replies import json_reply, read_body, refusal
from rooster_client.board.secrets import matches
from rooster_client.board.site import Site
from rooster_client.messages import Reply

LARGEST_FIELD = 1024
LONGEST_NAME = 60
WRONG_PASSWORD_SECONDS = 1.0
YEAR_SECONDS = 365 * 86_400

Handler = Callable[[Request], Awaitable[Response]]
Page = Callable[[Request, str, int], Awaitable[Response]]  # given a page's name and an HTTP status


class Door:
    def __init__(self, site: Site, page: Page) -> None:
        self._site, self._page = site, page
        self._session = site.secrets.session(site.password)
        # Cookies know no ports, and one machine may serve the boards of several schools.
        self._cookie = f"rooster-{site.secrets.session('cookie name')[:8]}"
        self._name_cookie = f"{self._cookie}-name"
        self._one_guess = asyncio.Lock()

    async def enter(self, request: Request) -> Response:
        if not self._site.password and matches(request.query_params.get("key", ""), self._site.secrets.board):
            response = await self._page(request, "board", 200)
            self._remember(response, self._cookie, self._session)
            return response
        if self._knows(request):
            return await self._page(request, "board", 200)
        return await self._page(request, "sign-in" if self._site.password else "locked", 403)

    async def sign_in(self, request: Request) -> Response:
        """The body is the password. `?name=` is who signs in."""
        given = (await read_body(request, LARGEST_FIELD)).decode(errors="replace")
        async with self._one_guess:
            if self._site.password and matches(given, self._site.password):
                response = self._named(request.query_params.get("name", ""))
                self._remember(response, self._cookie, self._session)
                return response
            await asyncio.sleep(WRONG_PASSWORD_SECONDS)
        return refusal(403, "wrong_password", "That is not the password.")

    async def give_name(self, request: Request) -> Response:
        """For those who came in by the secret address, and so were not asked."""
        return self._named((await read_body(request, LARGEST_FIELD)).decode(errors="replace"))

    def user(self, request: Request) -> str | None:
        """Who the history names. Where a proxy signs people in, only its word counts."""
        if self._site.user_header:
            header = request.headers.get(self._site.user_header, "")
            return _tidy(header.encode("latin-1").decode(errors="replace")) or None
        return _tidy(unquote(request.cookies.get(self._name_cookie, ""))) or None

    def behind(self, handler: Handler) -> Handler:
        async def checked(request: Request) -> Response:
            if not self._knows(request):
                return refusal(403, "signed_out", "Open the address that `rooster board` printed.")
            return await handler(request)

        return checked

    def _knows(self, request: Request) -> bool:
        return matches(request.cookies.get(self._cookie, ""), self._session)

    def _named(self, name: str) -> Response:
        response = json_reply(Reply())
        if _tidy(name):
            self._remember(response, self._name_cookie, quote(_tidy(name), safe=""))
        return response

    def _remember(self, response: Response, cookie: str, value: str) -> None:
        """A password is asked again in each session of the browser."""
        seconds = None if self._site.password else YEAR_SECONDS
        response.set_cookie(cookie, value, seconds, secure=self._site.url.startswith("https:"), httponly=True)


def _tidy(name: str) -> str:
    printable = "".join(letter if letter.isprintable() else " " for letter in name)
    return " ".join(printable.split())[:LONGEST_NAME]
