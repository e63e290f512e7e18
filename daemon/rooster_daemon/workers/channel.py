"""Typed messages over a stream socket, each after its length. The socket may be blocking or not."""

import socket
from typing import Generic, TypeVar

from msgspec import msgpack

T = TypeVar("T")
HEADER = 4
CHUNK = 1 << 16

# In the byte that both sides see: what the worker does while it has no job.
RESTING, LOADING_DAYS, PREPARING_WEEK = range(3)


class Channel(Generic[T]):
    def __init__(self, end: socket.socket, decoder: "msgpack.Decoder[T]") -> None:
        self.socket = end
        if end.family in (socket.AF_INET, socket.AF_INET6):  # as a socket pair is on Windows
            end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.unsent = bytearray()
        self._received = bytearray()
        self._encode, self._decode = msgpack.Encoder().encode, decoder.decode

    def send(self, message: object) -> None:
        body = self._encode(message)
        self.unsent += len(body).to_bytes(HEADER) + body
        self.flush()

    def flush(self) -> None:
        """Write what the socket takes. A closed peer shows in `receive`."""
        try:
            while self.unsent:
                del self.unsent[: self.socket.send(self.unsent)]
        except BlockingIOError:
            pass
        except OSError:
            self.unsent.clear()

    def receive(self, flags: int = 0) -> list[T]:
        """The messages that one read completes. Raises EOFError."""
        try:
            chunk = self.socket.recv(CHUNK, flags)
        except BlockingIOError:
            return []
        except OSError:
            raise EOFError from None
        if not chunk:
            raise EOFError
        data, messages = self._received, []
        data += chunk
        while len(data) >= HEADER and len(data) >= (end := HEADER + int.from_bytes(data[:HEADER])):
            messages.append(self._decode(data[HEADER:end]))
            del data[:end]
        return messages
