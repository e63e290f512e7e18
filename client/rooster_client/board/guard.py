"""What every request passes first: it must be addressed to this board, and not come from another site."""

from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

LOOPBACK_NAMES = ("127.0.0.1", "localhost", "::1")

HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "strict-origin",  # the secrets are in the path and the query
    "X-Content-Type-Options": "nosniff",
    "X-Robots-Tag": "noindex",
}


class Guard:
    """`url` is the address that people use. Loopback's names are always good, on any port, for tunnels."""

    def __init__(self, app: ASGIApp, url: str) -> None:
        self._app, self._url = app, url
        self._names = {*LOOPBACK_NAMES, _host_name(urlsplit(url).netloc)}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in HEADERS.items():
                    headers.setdefault(name, value)  # a page with its style inside brings its own policy
                headers["Cache-Control"] = "no-cache" if static else "no-store"
            await send(message)

        static = scope["path"].startswith("/static/")
        objection = self._objection(Headers(scope=scope), scope["method"])
        app = PlainTextResponse(objection, 403) if objection else self._app
        await app(scope, receive, send_with_headers)

    def _objection(self, headers: Headers, method: str) -> str | None:
        host = headers.get("host", "")
        if _host_name(host) not in self._names:
            return "This board does not answer to that name. Use the address that it printed, or set --url."
        own = (None, self._url, f"http://{host}", f"https://{host}")
        from_elsewhere = headers.get("sec-fetch-site") in ("cross-site", "same-site")
        follows_link = method == "GET" and headers.get("sec-fetch-dest") == "document"
        if headers.get("origin") not in own or (from_elsewhere and not follows_link):
            return "Requests from another site are refused."
        return None


def _host_name(host: str) -> str:
    try:
        return urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return ""
