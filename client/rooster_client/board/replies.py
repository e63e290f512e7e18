"""The board's JSON replies, in the shape of the protocol's."""

import msgspec
from starlette.responses import Response

from rooster_client.messages import Error, ErrorReply


def json_reply(value: msgspec.Struct, status: int = 200) -> Response:
    return Response(msgspec.json.encode(value), status, media_type="application/json")


def refusal(status: int, code: str, message: str) -> Response:
    return json_reply(ErrorReply(error=Error(code, message)), status)
