"""All that the daemon does differently on Windows: locks, signals, its log and the start of a worker."""

import contextlib
import ctypes
import mmap
import os
import signal
import socket
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

STDERR = 2

if sys.platform == "win32":
    import functools
    import msvcrt
    import queue
    import threading

    STOP_SIGNALS = (signal.SIGTERM, signal.SIGINT, signal.SIGBREAK)
    RELOAD_SIGNALS: tuple[signal.Signals, ...] = ()
    LOG_IN_COLOUR = False

    _LINES_WAITING = 1000
    _EXTENDED_LIMITS = 9  # JobObjectExtendedLimitInformation
    _KILL_ON_JOB_CLOSE = 0x2000
    _SET_QUOTA_AND_TERMINATE = 0x0101

    def hold_lock(path: Path) -> int | None:
        """Lock a file or folder for as long as the descriptor is open. None if another process has it."""
        descriptor = os.open(path / "lock" if path.is_dir() else path, os.O_CREAT | os.O_RDWR, 0o600)
        try:
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        except OSError:
            os.close(descriptor)
            return None
        return descriptor

    def remove_lock(path: Path, descriptor: int) -> None:
        """Let go of a lock file and delete it. Windows refuses that while anyone has it open."""
        os.close(descriptor)
        with contextlib.suppress(OSError):
            path.unlink()

    @functools.cache
    def log_writer() -> Callable[[bytes], bool]:
        """Writes to standard error, or gives False if it would have to wait, as while text is selected."""
        import atexit

        lines: queue.Queue[bytes | None] = queue.Queue(_LINES_WAITING)

        def copy() -> None:
            with open(STDERR, "wb", buffering=0, closefd=False) as stream:  # UTF-8, also to a console
                while (line := lines.get()) is not None:
                    with contextlib.suppress(OSError):
                        stream.write(line)

        def write(line: bytes | None) -> bool:
            with contextlib.suppress(queue.Full):
                lines.put_nowait(line)
                return True
            return False

        def finish() -> None:
            if write(None):
                copier.join(1)

        copier = threading.Thread(target=copy, daemon=True)
        copier.start()
        atexit.register(finish)
        return write

    def start_worker(module: str, end: socket.socket) -> tuple["subprocess.Popen[bytes]", mmap.mmap]:
        """A process that ends with this one, and a byte that both see. It finds its side by `join_front`."""
        name = f"roosterd-{os.urandom(16).hex()}"
        # A virtual environment's python.exe only starts the real one, whose id `share` needs.
        python = getattr(sys, "_base_executable", sys.executable)
        launcher = {} if python == sys.executable else {"__PYVENV_LAUNCHER__": sys.executable}
        flag = mmap.mmap(-1, 1, name)
        process = subprocess.Popen(
            [python, "-Pm", module, name],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            env=os.environ | launcher,
            creationflags=subprocess.CREATE_NEW_PROCESS_GROUP,  # keeps Ctrl-C away
        )
        assert process.stdin is not None
        with process.stdin as pipe:  # on a failure the worker finds it empty, and ends
            _end_with_us(process.pid)
            pipe.write(end.share(process.pid))
        return process, flag

    def join_front() -> tuple[socket.socket, mmap.mmap]:
        """Raises EOFError if the front has gone already."""
        if not (shared := sys.stdin.buffer.read()):
            raise EOFError
        return socket.fromshare(shared), mmap.mmap(-1, 1, sys.argv[1])

    @functools.cache
    def _job() -> ctypes.c_void_p:
        """Windows ends the processes in it when its handle closes, however this process ends."""
        kernel = ctypes.windll.kernel32
        kernel.CreateJobObjectW.restype = ctypes.c_void_p
        job = ctypes.c_void_p(kernel.CreateJobObjectW(None, None))
        # JOBOBJECT_EXTENDED_LIMIT_INFORMATION on 64 bits: 144 bytes, with the flags in the fifth word.
        limits = (ctypes.c_uint32 * 36)(0, 0, 0, 0, _KILL_ON_JOB_CLOSE)
        if not kernel.SetInformationJobObject(job, _EXTENDED_LIMITS, limits, ctypes.sizeof(limits)):
            raise ctypes.WinError()
        return job

    def _end_with_us(pid: int) -> None:
        kernel, job = ctypes.windll.kernel32, _job()
        kernel.OpenProcess.restype = ctypes.c_void_p
        process = ctypes.c_void_p(kernel.OpenProcess(_SET_QUOTA_AND_TERMINATE, False, pid))
        try:
            if not kernel.AssignProcessToJobObject(job, process):
                raise ctypes.WinError()
        finally:
            kernel.CloseHandle(process)

else:
    import fcntl
    import select
    import tempfile

    STOP_SIGNALS = (signal.SIGTERM, signal.SIGINT)
    RELOAD_SIGNALS: tuple[signal.Signals, ...] = (signal.SIGHUP,)
    LOG_IN_COLOUR = True

    _PR_SET_PDEATHSIG = 1

    def hold_lock(path: Path) -> int | None:
        """Lock a file or folder for as long as the descriptor is open. None if another process has it."""
        # NFS locks a file only if it is open for writing.
        flags = os.O_RDONLY | os.O_DIRECTORY if path.is_dir() else os.O_CREAT | os.O_RDWR | os.O_NOFOLLOW
        descriptor = os.open(path, flags, 0o600)
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            os.close(descriptor)
            if isinstance(error, BlockingIOError):
                return None
            raise
        return descriptor

    def remove_lock(path: Path, descriptor: int) -> None:
        """Delete a lock file and let go of it. In the other order it could be another's by then."""
        with contextlib.suppress(OSError):
            path.unlink()
        os.close(descriptor)

    def log_writer() -> Callable[[bytes], bool]:
        """Writes to standard error, or gives False if it would have to wait."""
        poll = select.poll()
        poll.register(STDERR, select.POLLOUT)

        def write(line: bytes) -> bool:
            if not poll.poll(0):
                return False
            with contextlib.suppress(OSError):
                os.write(STDERR, line)
            return True

        return write

    def start_worker(module: str, end: socket.socket) -> tuple["subprocess.Popen[bytes]", mmap.mmap]:
        """A process that ends with this one, and a byte that both see. It finds its side by `join_front`."""
        with tempfile.TemporaryFile() as file:
            file.truncate(1)
            flag, shared = mmap.mmap(file.fileno(), 1), (end.fileno(), file.fileno())
            process = subprocess.Popen(
                [sys.executable, "-Pm", module, *map(str, (*shared, os.getpid()))],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                pass_fds=shared,
                process_group=0,  # keeps Ctrl-C away
            )
        return process, flag

    def join_front() -> tuple[socket.socket, mmap.mmap]:
        """Raises EOFError if the front has gone already."""
        end, flag, front = map(int, sys.argv[1:])
        if sys.platform == "linux":  # a solver holds the GIL, so only the kernel can end it promptly
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != front:
            raise EOFError
        return socket.socket(fileno=end), mmap.mmap(flag, 1)
