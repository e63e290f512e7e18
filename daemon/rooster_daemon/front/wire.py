"""From a frame to a typed request, or to an error that says what is wrong with it."""

import functools
import operator
import re

import msgpack
import msgspec
from msgspec import Struct

from rooster_client import messages as m
from rooster_daemon import limits
from rooster_daemon.front.nils import without_nils
from rooster_daemon.refusal import RefusalError
from rooster_school.names import nearest

OPS: dict[type[m.Message], str] = {
    kind: str(kind.__struct_config__.tag) for kind in m.Message.__subclasses__()
}
LONGEST_CAUSE = 300

_ANY_MESSAGE = functools.reduce(operator.or_, OPS)
_decode = msgspec.msgpack.Decoder(_ANY_MESSAGE).decode
encode = msgspec.msgpack.Encoder().encode


class Heading(Struct):
    """As much as can be made out of a frame that may be broken."""

    is_map: bool = False
    v: object = None
    op: object = None
    id: object = None


def decode(frame: bytes) -> m.Message:
    """Raises RefusalError."""
    if len(frame) > limits.MESSAGE:
        limit = limits.FILES if heading(frame).op in ("load", "preview") else limits.MESSAGE
        limits.at_most(limit, len(frame), "bytes in a message")
    try:
        message = _typed(frame)
    except (ValueError, msgspec.DecodeError, RecursionError, OverflowError, MemoryError) as error:
        raise _explained(heading(frame), error) from None
    if message.v != m.VERSION:
        raise _wrong_version()
    return message


def _typed(frame: bytes) -> m.Message:
    message: m.Message
    try:
        message = _decode(frame)
    except msgspec.ValidationError as error:
        try:
            plain = encode(without_nils(msgspec.msgpack.decode(frame), _message_types()))
        except (msgspec.DecodeError, ValueError, TypeError, RecursionError):
            raise error from None
        message = _decode(plain)
    return message


@functools.cache
def _message_types() -> msgspec.inspect.Type:
    return msgspec.inspect.type_info(_ANY_MESSAGE)


def heading(frame: bytes) -> Heading:
    found = Heading()
    unpacker = msgpack.Unpacker(max_buffer_size=len(frame) + 1)  # it only skips, so it builds nothing
    unpacker.feed(frame)

    def small() -> object:
        start = unpacker.tell()
        unpacker.skip()
        piece = frame[start : unpacker.tell()] if unpacker.tell() - start <= limits.MESSAGE else b"\x90"
        try:
            return msgspec.msgpack.decode(piece, type=m.RequestId | None)
        except (ValueError, msgspec.DecodeError):
            return ...

    try:
        size = unpacker.read_map_header()
        found.is_map = True
        for _ in range(min(size, 100)):
            if (key := small()) in ("v", "op", "id"):
                setattr(found, str(key), small())
            else:
                unpacker.skip()
    except (ValueError, msgpack.UnpackException, RecursionError):
        pass
    return found


def _explained(found: Heading, error: Exception) -> RefusalError:
    if not found.is_map:
        return RefusalError(
            "malformed", "A request is one frame holding a msgpack map, such as {v: 1, op: status}."
        )
    if isinstance(error, RecursionError):
        return RefusalError("too_large", "The message is nested too deeply.")
    if not isinstance(error, msgspec.ValidationError):
        return RefusalError("malformed", f"This is not valid msgpack: {str(error)[:LONGEST_CAUSE]}.")
    if isinstance(found.v, int) and found.v != m.VERSION:
        return _wrong_version()
    if isinstance(found.op, str) and found.op not in OPS.values():
        known = nearest(found.op[:40], OPS.values()) or OPS.values()
        return RefusalError("unknown_op", f"There is no op {found.op[:40]!r}; try {', '.join(known)}.")
    cause, at, place = str(error).partition(" - at ")
    cause = re.sub(r"^Object (contains )?", "", cause)[:LONGEST_CAUSE]
    cause = cause.replace("Invalid RFC3339 encoded date", "Expected a date that exists, as YYYY-MM-DD,")
    return RefusalError(
        "invalid", f"{cause[:1].upper()}{cause[1:]}{at and ' at '}{place.replace('$.', '')[:LONGEST_CAUSE]}."
    )


def _wrong_version() -> RefusalError:
    return RefusalError(
        "version", f"`v` must be {m.VERSION}: this daemon speaks no other version of the protocol."
    )
