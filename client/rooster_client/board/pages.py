"""The board's HTML pages and the catalogue of its scripts, in the reader's language."""

import contextlib
from pathlib import Path

from jinja2 import Environment, FileSystemLoader
from msgspec import Struct
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response

from rooster_client.board.replies import json_reply
from rooster_client.board.status import SharedStatus
from rooster_client.errors import NoAnswerError
from rooster_school.language import catalogue, languages, speaking, tr
from rooster_school.language.catalogues import codes

PLURALS = 200  # the scripts may evaluate no formula, so they get its result for each number below this

_templates = Environment(loader=FileSystemLoader(Path(__file__).parent / "pages"), autoescape=True)


class ScriptCatalogue(Struct, frozen=True):
    messages: dict[str, tuple[str, ...]]
    plurals: list[int]
    languages: dict[str, str]


class Pages:
    def __init__(self, status: SharedStatus, temporary: bool) -> None:
        self._status, self._temporary = status, temporary
        self._school_language: str | None = None  # kept for when the daemon is down

    async def page(self, request: Request, name: str, status: int) -> Response:
        language = await self.language(request)
        with speaking(language):
            template = _templates.get_template(f"{name}.html")
            html = template.render(tr=tr, language=language.replace("_", "-"), temporary=self._temporary)
        return HTMLResponse(html, status)

    async def language(self, request: Request) -> str:
        """That of the address, else the school's, else the browser's."""
        with contextlib.suppress(NoAnswerError):
            self._school_language = (await self._status.read()).language
        accepted = [
            part.partition(";")[0].strip().replace("-", "_")
            for part in request.headers.get("accept-language", "").split(",")
        ]
        browsers = [code for full in accepted for code in (full, full.partition("_")[0])]
        wanted, known = (request.query_params.get("language"), self._school_language, *browsers), codes()
        return next((code for code in wanted if code is not None and code in known), "en")


def script_catalogue(request: Request) -> Response:
    if (language := request.path_params["language"]) not in codes():
        raise HTTPException(404, "There is no such language.")
    found = catalogue(language, "board")
    return json_reply(ScriptCatalogue(found.messages, [found.plural(n) for n in range(PLURALS)], languages()))
