import os
import signal
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from rooster_encodings.local_search.native.library import LIBRARY

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

if sys.platform == "win32":
    signal.SIGKILL = 9  # so that a test can ask `Daemon.stop` for a kill in the same words everywhere
    # Keys and secrets stay out of the folder of whoever runs the tests.
    os.environ["WIN_PD_OVERRIDE_LOCAL_APPDATA"] = str(Path(tempfile.gettempdir(), "roosterd-tests"))


def pytest_configure(config):
    config.addinivalue_line("markers", "posix: is about signals, file modes, shells or systemd")


def pytest_sessionstart(session):
    """The local search is compiled before any test, so that every process finds it in the cache."""
    if LIBRARY.get(seconds=None) is None:
        pytest.exit(f"There is no local search: {LIBRARY.failure}")


def pytest_runtest_setup(item):
    if sys.platform == "win32" and item.get_closest_marker("posix"):
        pytest.skip("is about POSIX")


@pytest.fixture(scope="session")
def schools():
    """The folder of real schools."""
    folder = os.environ.get("ROOSTER_SCHOOLS")
    if not folder:
        pytest.skip("set ROOSTER_SCHOOLS to the folder of real schools")
    return Path(folder)
