"""Compile the local search into every cache that can be written, unless it is there already."""

import argparse
import ctypes
import os
import sys
from contextlib import ExitStack, suppress

from filelock import FileLock

from rooster_encodings.local_search.native.library import cache_files, read_cache, sealed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--emit", action="store_true", help="at low priority, and also to standard output")
    emit = parser.parse_args().emit
    if emit:
        _lower_priority()
    with ExitStack() as locks:
        for path in cache_files():  # of several processes that start at once, one compiles
            with suppress(OSError, NotImplementedError):
                path.parent.mkdir(parents=True, exist_ok=True)
                locks.enter_context(FileLock(path.with_name("kernel.lock")))
        data = sealed(read_cache() or _compile())
        for path in cache_files():
            with suppress(OSError):
                path.with_suffix(".part").write_bytes(data)
                path.with_suffix(".part").replace(path)
    if emit:
        sys.stdout.buffer.write(data)


def _lower_priority() -> None:
    if sys.platform == "win32":
        this_process, below_normal = ctypes.c_void_p(-1), 0x4000
        ctypes.windll.kernel32.SetPriorityClass(this_process, below_normal)
    else:
        with suppress(OSError):
            os.nice(10)


def _compile() -> bytes:
    # Numba would optimise each function again for each of its callers. The whole is optimised once instead.
    os.environ |= {"NUMBA_OPT": "0", "NUMBA_DISABLE_JIT": "0", "OPENBLAS_NUM_THREADS": "1"}
    from rooster_encodings.local_search.native.compiler import compile_kernel

    return compile_kernel()


if __name__ == "__main__":
    main()
