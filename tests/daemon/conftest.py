import pytest

from rooster_school.rules import Unavailable
from tests.support.daemon import Daemon, Wire
from tests.support.lyceum import lyceum


@pytest.fixture(scope="session")
def daemon():
    """One daemon for all tests that leave it running. Cas would rather not teach Monday's last period."""
    wish = Unavailable(id="cas-home", required=False, resources=("Cas",), slots=(5,))
    with Daemon(lyceum(rules=(wish,))) as running:
        yield running


@pytest.fixture
def wire(daemon):
    """A client of it. Whatever the test commits is undone afterwards, and no fault may have been logged."""
    logged = len(daemon.log_text())
    with Wire(daemon.endpoint) as client:
        yield client
    while daemon.wire.ask("undo")["ok"]:
        pass
    assert "Traceback" not in daemon.log_text()[logged:]
