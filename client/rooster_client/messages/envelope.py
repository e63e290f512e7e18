"""What every request and every reply has."""

from typing import Annotated

from msgspec import Meta, Struct

VERSION = 1
Seconds = Annotated[float, Meta(gt=0, le=86_400)]
RequestId = str | int | float


class Message(
    Struct, frozen=True, kw_only=True, omit_defaults=True, forbid_unknown_fields=True, tag_field="op"
):
    v: int
    id: RequestId | None = None
    language: str | None = None  # of the reply's sentences; by default English


class Reply(Struct, frozen=True, kw_only=True):
    ok: bool = True
    id: RequestId | None = None


class Error(Struct, frozen=True):
    code: str
    message: str


class ErrorReply(Reply, frozen=True, kw_only=True):
    ok: bool = False
    error: Error
