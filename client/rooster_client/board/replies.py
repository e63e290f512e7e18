"""A request's body, and the board's JSON replies in the shape of the protocol's."""

import msgspec
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from rooster_client.messages import Error, ErrorReply


async def read_body(request: Request, limit: int) -> bytes:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > limit:
            raise HTTPException(413, f"A request may have {limit:,} bytes at most.")
    return bytes(body)


def json_reply(value: msgspec.Struct, status: int = 200) -> Response:
    return Response(msgspec.json.encode(value), status, media_type="application/json")


def refusal(status: int, code: str, message: str) -> Response:
    return json_reply(ErrorReply(error=Error(code, message)), status)
