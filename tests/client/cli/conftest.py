import pytest

from rooster_client import Client
from tests.support.command import SMALL, Command
from tests.support.daemon import Daemon


@pytest.fixture(scope="session")
def small_daemon():
    with Daemon(SMALL) as daemon:
        yield daemon


@pytest.fixture
def client(small_daemon):
    """Whatever a test publishes is undone after it."""
    with Client(small_daemon.endpoint) as client:
        start = client.status().revision
        yield client
        for event in client.history(start).events:
            if event.kind not in ("undo", "erase") and not event.undone:
                client.undo()


@pytest.fixture
def rooster(client):
    return Command(client.endpoint)
