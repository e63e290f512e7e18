"""Finding, compiling and loading the kernel. The compiler itself has run before the first test."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from rooster_encodings.local_search.native import library
from rooster_encodings.local_search.native.library import Library, read_cache, sealed

CODE = read_cache()


@pytest.fixture
def caches(tmp_path, monkeypatch):
    """Two empty ones."""
    paths = [tmp_path / "own.bin", tmp_path / "installed.bin"]
    monkeypatch.setattr(library, "cache_files", lambda: paths)
    return paths


def python(code, **variables):
    command = [sys.executable, "-c", textwrap.dedent(code)]
    done = subprocess.run(command, env=os.environ | variables, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_kernel_in_either_cache_is_there_at_once(caches):
    caches[1].write_bytes(sealed(CODE))
    assert Library().get() is not None


def test_without_one_nobody_waits_and_it_arrives_from_another_process(caches):
    fresh = Library()
    assert fresh.get() is None and fresh.failure is None
    assert fresh.get(seconds=None) is not None


@pytest.mark.parametrize("damage", [lambda x: b"", lambda x: x[:-1], lambda x: x[:-1] + bytes([x[-1] ^ 1])])
def test_a_damaged_kernel_is_never_loaded(caches, damage):
    caches[0].write_bytes(damage(sealed(CODE)))
    assert read_cache() is None


def test_a_compiler_that_fails_is_named_and_nobody_waits_for_ever(caches, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(caches[0].with_name("no-python")))
    fresh = Library()
    assert fresh.get(seconds=None) is None
    assert "did not start" in fresh.failure


def test_a_process_that_searches_imports_neither_numba_nor_numpy():
    loaded = python("""
        import sys
        import rooster_encodings.building, rooster_encodings.engine
        from rooster_encodings.local_search.native.library import LIBRARY
        print(LIBRARY.get() is not None, sorted({"numba", "numpy"} & sys.modules.keys()))
    """)
    assert loaded.strip() == "True []"


def test_where_no_cache_can_be_written_the_kernel_still_comes_by_the_pipe(tmp_path):
    (tmp_path / "file").touch()
    (tmp_path / "code").write_bytes(CODE)
    emitted = python(f"""
        import io, sys, types
        from pathlib import Path
        from rooster_encodings.local_search.native import __main__ as child, library
        child.cache_files = library.cache_files = lambda: [Path({str(tmp_path)!r}, "file", "below", "kernel")]
        child._compile = Path({str(tmp_path / "code")!r}).read_bytes
        sys.argv[1:], out, sys.stdout = ["--emit"], sys.stdout, types.SimpleNamespace(buffer=io.BytesIO())
        child.main()
        pipe, sys.stdout = sys.stdout.buffer, out
        print(library.unsealed(pipe.getvalue()) == child._compile())
    """)
    assert emitted.strip() == "True"


def test_a_service_uses_the_cache_that_systemd_gives_it(tmp_path, monkeypatch):
    monkeypatch.setenv("CACHE_DIRECTORY", str(tmp_path))
    assert library.cache_files()[0].parent == tmp_path
    unit = (Path(__file__).parents[3] / "systemd" / "roosterd@.service").read_text(encoding="utf-8")
    assert "\nCacheDirectory=" in unit and "\nMemoryDenyWriteExecute" not in unit


@pytest.mark.skipif(sys.platform != "linux", reason="is about a flag of Linux")
def test_a_process_that_may_not_run_new_code_says_so_and_does_not_crash():
    said = python("""
        import ctypes
        from rooster_encodings.local_search.native.library import LIBRARY
        PR_SET_MDWE, REFUSE_EXEC_GAIN = 65, 1
        if ctypes.CDLL(None).prctl(PR_SET_MDWE, REFUSE_EXEC_GAIN, 0, 0, 0) == 0:
            print(LIBRARY.get(), LIBRARY.failure)
    """)
    if not said:
        pytest.skip("this Linux cannot deny a process new code")
    assert said.startswith("None this process may not load machine code")
