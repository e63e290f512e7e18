"""All that the client does differently on Windows."""

import errno
import io
import sys
from collections.abc import Iterable
from typing import Any

HAS_SOCKET_FILES = sys.platform != "win32"
LONGEST_SOCKET_PATH = 100 if sys.platform == "darwin" else 107

if sys.platform == "win32":
    _NEW_PROCESS_GROUP = 0x200
    _ESCAPE_SEQUENCES = 0x4  # ENABLE_VIRTUAL_TERMINAL_PROCESSING

    SHIELDED_FROM_CTRL_C: dict[str, Any] = {"creationflags": _NEW_PROCESS_GROUP}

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

    def set_up_output() -> None:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="replace")

    def is_closed_pipe(error: OSError) -> bool:
        return error.errno == errno.EPIPE

    def as_typed(words: Iterable[str]) -> str:
        """The words of a command, quoted for the user's shell."""
        import shlex

        return shlex.join(words)
