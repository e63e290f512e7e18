"""Finding the compiled kernel, having it compiled if there is none, and loading it."""

import ctypes
import hashlib
import os
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

Kernel = Callable[[int, int], None]  # takes a state's address and a command, and releases the GIL

ENTRY = "rooster_local_search"
_FORMAT = b"roosterd kernel 1\n"  # then a SHA-256 of the object file, then that file
_HERE = Path(__file__).parent


class Library:
    """The kernel of this process. Nothing is imported or started before the first call of `get`."""

    def __init__(self) -> None:
        self.failure: str | None = None  # why there will be no kernel
        self._kernel: Kernel | None = None
        self._engine: object = None  # owns the machine code
        self._is_started = False
        self._settled = threading.Event()

    def get(self, seconds: float | None = 0) -> Kernel | None:
        """None while it is being compiled, and where it cannot be. Waits that long for the compiler."""
        if not self._is_started:
            self._is_started = True
            self._start()
        self._settled.wait(seconds)
        return self._kernel

    def _start(self) -> None:
        try:
            _llvm().check_jit_execution()
        except (ImportError, OSError) as error:
            self._fail(f"this process may not load machine code: {error}")
            return
        if code := read_cache():
            self._load(code)
        else:
            threading.Thread(target=self._compile, name="compiler", daemon=True).start()

    def _compile(self) -> None:
        """The child fills the cache even if this process ends first."""
        try:
            command = [sys.executable, "-P", "-m", __package__, "--emit"]
            done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=False)
        except OSError as error:
            self._fail(f"the compiler did not start: {error}")
            return
        if code := unsealed(done.stdout):
            self._load(code)
        else:
            lines = done.stderr.decode(errors="replace").strip().splitlines() or [f"status {done.returncode}"]
            self._fail(f"the compiler failed: {lines[-1]}")

    def _load(self, code: bytes) -> None:
        llvm = _llvm()
        self._engine = engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
        engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        engine.finalize_object()
        prototype = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_int64)
        self._kernel = prototype(engine.get_function_address(ENTRY))
        self._settled.set()

    def _fail(self, reason: str) -> None:
        self.failure = reason
        self._settled.set()


LIBRARY = Library()


@cache
def _llvm() -> Any:
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return llvm


def target_machine() -> Any:
    """For any processor of this architecture, so that a cache survives a move to other hardware."""
    llvm = _llvm()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return target.create_target_machine(opt=2, codemodel="jitdefault", jit=True)


def kernel_sources() -> list[Path]:
    return sorted((_HERE.parent / "kernel").glob("[!_]*.py"))


def cache_files() -> list[Path]:
    """In the user's cache, or the one that systemd gives the service, and beside the installed code."""
    digest = hashlib.sha256(f"{_llvm().get_process_triple()} {_llvm().llvm_version_info}".encode())
    for source in (*kernel_sources(), _HERE / "layout.py", _HERE / "compiler.py"):
        digest.update(source.read_bytes())
    own = Path(os.environ.get("CACHE_DIRECTORY") or user_cache_path("roosterd", appauthor=False))
    return [folder / f"kernel-{digest.hexdigest()[:20]}.bin" for folder in (own, _HERE / "__pycache__")]


def read_cache() -> bytes | None:
    for path in cache_files():
        with suppress(OSError):
            if code := unsealed(path.read_bytes()):
                return code
    return None


def sealed(code: bytes) -> bytes:
    return _FORMAT + hashlib.sha256(code).digest() + code


def unsealed(data: bytes) -> bytes | None:
    """None if it is damaged: running it would crash the process."""
    code = data[len(sealed(b"")) :]
    return code if data == sealed(code) else None
