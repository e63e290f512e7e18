"""All that the daemon does differently on Windows."""

import os
import sys
from pathlib import Path

if sys.platform == "win32":
    import msvcrt

    def hold_lock(path: Path) -> int | None:
        """Lock a file or folder for as long as the descriptor is open. None if another process has it."""
        descriptor = os.open(path / "lock" if path.is_dir() else path, os.O_CREAT | os.O_RDWR, 0o600)
        try:
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        except OSError:
            os.close(descriptor)
            return None
        return descriptor

else:
    import fcntl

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
