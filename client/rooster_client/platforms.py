"""All that the client does differently on Windows."""

import errno
import io
import sys
from collections.abc import Iterable
from typing import Any

import zmq

HAS_SOCKET_FILES = sys.platform != "win32"
LONGEST_SOCKET_PATH = 100 if sys.platform == "darwin" else 107

if sys.platform == "win32":
    import atexit
    import functools
    import threading
    import weakref

    _NEW_PROCESS_GROUP = 0x200
    _ESCAPE_SEQUENCES = 0x4  # ENABLE_VIRTUAL_TERMINAL_PROCESSING

    SHIELDED_FROM_CTRL_C: dict[str, Any] = {"creationflags": _NEW_PROCESS_GROUP}

    _sockets: "weakref.WeakSet[zmq.Socket[bytes]]" = weakref.WeakSet()

    def new_socket(kind: int) -> "zmq.Socket[bytes]":
        _sockets.add(socket := _context().socket(kind))
        return socket

    @functools.cache
    def _context() -> "zmq.Context[zmq.Socket[bytes]]":
        """Windows kills ZeroMQ's threads at the exit, which hangs if one holds a lock. So they end first."""

        def end() -> None:
            if threading.active_count() == 1 or all(socket.closed for socket in _sockets):
                context.destroy()  # it must not close a socket that another thread is using

        context: zmq.Context[zmq.Socket[bytes]] = zmq.Context()
        atexit.register(end)
        return context

    def set_up_output() -> None:
        """A console has to be asked for colours. A pipe would get a code page that lacks many letters."""
        import ctypes
        import msvcrt

        kernel, mode = ctypes.windll.kernel32, ctypes.c_ulong()
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(encoding="utf-8", errors="replace")
            if stream is not None and stream.isatty():
                handle = ctypes.c_void_p(msvcrt.get_osfhandle(stream.fileno()))
                if kernel.GetConsoleMode(handle, ctypes.byref(mode)):
                    kernel.SetConsoleMode(handle, mode.value | _ESCAPE_SEQUENCES)

    def is_closed_pipe(error: OSError) -> bool:
        return error.errno == errno.EPIPE or (error.errno == errno.EINVAL and error.filename is None)

    def as_typed(words: Iterable[str]) -> str:
        """The words of a command, quoted for the user's shell."""
        import subprocess

        return subprocess.list2cmdline(words)

else:
    SHIELDED_FROM_CTRL_C: dict[str, Any] = {"start_new_session": True}

    def new_socket(kind: int) -> "zmq.Socket[bytes]":
        socket: zmq.Socket[bytes] = zmq.Context.instance().socket(kind)
        return socket

    def set_up_output() -> None:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="replace")

    def is_closed_pipe(error: OSError) -> bool:
        return error.errno == errno.EPIPE

    def as_typed(words: Iterable[str]) -> str:
        """The words of a command, quoted for the user's shell."""
        import shlex

        return shlex.join(words)
