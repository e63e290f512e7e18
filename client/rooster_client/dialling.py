"""Reaching a daemon: sockets that connect to any kind of endpoint, and why one does not."""

import contextlib
import os
from pathlib import Path

import zmq

from rooster_client import loopback
from rooster_client.endpoints import port_file
from rooster_client.keys import Keys
from rooster_client.platforms import new_socket
from rooster_school.errors import InputError

Socket = zmq.Socket[bytes]
GREETING_SECONDS = 0.25


def open_socket(kind: int, endpoint: str, keys: Keys | None) -> Socket:
    socket = new_socket(kind)
    socket.linger = 0
    socket.reconnect_ivl = 20
    socket.reconnect_ivl_max = 250
    socket.immediate = True  # writable only while connected: that tells a missing daemon from a slow one
    socket.ipv6 = endpoint.startswith("tcp://[")
    try:
        if port_file(endpoint):
            redial(socket, endpoint, keys)
        else:
            _connect(socket, endpoint, keys)
    except InputError:
        socket.close()
        raise
    return socket


def redial(socket: Socket, endpoint: str, keys: Keys | None) -> None:
    """Follow a daemon whose port file names another port. At other endpoints ZeroMQ reconnects by itself."""
    path = port_file(endpoint)
    port = loopback.read_port(path) if path else None
    address, known = f"tcp://{loopback.HOST}:{port}", socket.getsockopt_string(zmq.LAST_ENDPOINT)
    if port and address != known and (keys or loopback.has_keys()):
        keys = keys or loopback.user_keys()
        if known:
            socket.disconnect(known)
        _connect(socket, address, keys)


def is_held(endpoint: str) -> bool:
    """Whether systemd keeps the socket for a daemon that is yet to start. A running one greets at once."""
    import socket

    scheme, _, address = endpoint.partition("://")
    host, _, port = address.rpartition(":")
    with contextlib.suppress(OSError), contextlib.ExitStack() as stack:
        if scheme == "tcp":
            place = (host.strip("[]"), int(port))
            probe = stack.enter_context(socket.create_connection(place, GREETING_SECONDS))
        elif scheme == "ipc":
            probe = stack.enter_context(socket.socket(socket.AF_UNIX))
            probe.settimeout(GREETING_SECONDS)
            probe.connect("\0" + address[1:] if address.startswith("@") else address)
        else:
            return False
        try:
            probe.recv(1)
        except TimeoutError:
            return True
    return False


def why_unreachable(endpoint: str) -> str:
    """To follow "no daemon answers". Empty where that says it all."""
    if path := port_file(endpoint):
        return " (it is not running, or another user started it)" if loopback.read_port(path) else ""
    if not endpoint.startswith("ipc://"):
        return " (it is not running, or the keys do not match)"
    path = Path(endpoint.removeprefix("ipc://"))
    try:
        path.stat()
    except PermissionError:
        return " (you may not enter its folder)"
    except OSError:
        return ""
    return "" if os.access(path, os.W_OK) else " (you may not write to that socket file)"


def _connect(socket: Socket, address: str, keys: Keys | None) -> None:
    if keys:
        socket.curve_publickey, socket.curve_secretkey = keys.public, keys.secret
        socket.curve_serverkey = keys.server
    try:
        socket.connect(address)
    except zmq.ZMQError as error:
        raise InputError(f"cannot connect to {address}: {zmq.strerror(error.errno or 0)}") from None
