import pytest

from tests.support.daemon import Daemon, Wire
from tests.support.school_day import SCHOOL, Office


@pytest.fixture(scope="session")
def school_day_daemon():
    with Daemon(SCHOOL, 'time_zone = "UTC"') as running:
        yield running


@pytest.fixture
def office(school_day_daemon):
    """Whatever the test commits is undone afterwards, and that must bring back the base."""
    daemon = school_day_daemon
    with Wire(daemon.endpoint) as wire:
        office = Office(wire)
        plain = office.day()
        yield office
        while wire.ask("undo")["ok"]:
            pass
        assert (office.day(), office.entries()) == (plain, [])
    assert "Traceback" not in daemon.log_text()
