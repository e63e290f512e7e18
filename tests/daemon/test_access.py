"""Where the daemon agrees to listen, and CURVE."""

import contextlib
import signal
import socket

import pytest
import zmq

from rooster_client import keys
from rooster_daemon.config import Config
from rooster_daemon.front.sockets import Sockets
from rooster_school.errors import InputError
from tests.support.daemon import Daemon, Wire, until
from tests.support.lyceum import MONDAY, absent, files, lyceum

CONFIG = """
workers = 1
secret_key = "server.key_secret"
[clients]
office = { key = "office.key", access = "read-write" }
hall = { key = "hall.key" }
"""


def options(daemon, name):
    public, secret = keys.read_pair(daemon.folder / f"{name}.key_secret")
    server = keys.read_public(daemon.folder / "server.key")
    return {"curve_publickey": public, "curve_secretkey": secret, "curve_serverkey": server}


@pytest.fixture(scope="module")
def guarded():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with contextlib.closing(Daemon(lyceum(), CONFIG, bind=f"tcp://127.0.0.1:{port}")) as daemon:
        for name in ("server", "office", "hall", "stranger"):
            keys.generate(daemon.folder / name)
        daemon.socket_options = options(daemon, "office")
        yield daemon.start()


def test_a_wrong_key_or_none_gets_neither_replies_nor_events(guarded):
    office, events = guarded.wire, guarded.wire.ok("status")["events"]
    with contextlib.ExitStack() as stack:
        outsiders = [
            stack.enter_context(Wire(endpoint, kind, **extra, **given))
            for given in (options(guarded, "stranger"), {})
            for endpoint, kind, extra in (
                (guarded.endpoint, zmq.DEALER, {"sndtimeo": 0}),
                (events, zmq.SUB, {"subscribe": b""}),
            )
        ]
        for outsider in outsiders[::2]:
            with contextlib.suppress(zmq.Again):
                outsider.send("status", id="outsider")
        hall = stack.enter_context(Wire(events, zmq.SUB, subscribe=b"", **options(guarded, "hall")))
        until(lambda: guarded.log_text().count("refused a key") >= 2)
        until(lambda: office.publish(requests=[], first=MONDAY) and hall.socket.poll(50))
        assert [outsider.socket.poll(50) for outsider in outsiders] == [0] * 4
    assert "outsider" not in guarded.log_text()


def test_a_read_only_key_may_ask_but_not_change_nor_see_reasons(guarded):
    proposal = guarded.wire.ok("adjust", requests=[absent("Ann", reason="flu")], first=MONDAY)["proposal"]
    revision = guarded.wire.ok("commit", proposal=proposal, by="Kim")["revision"]
    with Wire(guarded.endpoint, **options(guarded, "hall")) as hall:
        proposal = hall.ok("adjust", requests=[absent("Bob")], first=MONDAY)["proposal"]
        writes = {
            "commit": {"proposal": proposal},
            "undo": {},
            "lift": {"rule": "s1"},
            "load": {"files": files(lyceum())},
            "calendar": {"calendar": {}},
            "backup": {},
        }
        assert {hall.error(op, **fields)["code"] for op, fields in writes.items()} == {"forbidden"}
        assert hall.ok("calendar")["revision"] == revision
        assert [a["reason"] for a in hall.ok("absences")["absences"]] == [None]
        assert hall.ok("history")["events"][-1]["by"] == "Kim (office)"


@pytest.mark.posix
def test_a_reload_withdraws_a_key_that_is_connected(guarded):
    def reload(text):
        count = guarded.log_text().count("reloaded")
        guarded.config.write_text(text)
        guarded.process.send_signal(signal.SIGHUP)
        until(lambda: guarded.log_text().count("reloaded") > count)

    with Wire(guarded.endpoint, **options(guarded, "hall")) as hall:
        hall.ok("status")
        reload(CONFIG.replace("hall =", "# hall ="))
        assert hall.error("status")["code"] == "forbidden"
        reload(CONFIG)


@pytest.mark.parametrize(
    "endpoint",
    [
        "tcp://0.0.0.0:7010",
        "tcp://*:7010",
        "tcp://[::]:7010",
        pytest.param("ipc://@rooster", marks=pytest.mark.posix),
    ],
)
def test_beyond_loopback_needs_curve(monkeypatch, endpoint):
    monkeypatch.setattr(zmq.Socket, "bind", lambda *_: pytest.fail("it would have listened"))
    with pytest.raises(InputError, match="needs CURVE"):
        Sockets(Config(), endpoint)


def test_the_event_socket_needs_curve_too(monkeypatch):
    bound = []
    monkeypatch.setattr(zmq.Socket, "bind", lambda _, endpoint: bound.append(endpoint))
    with pytest.raises(InputError, match="needs CURVE"):
        Sockets(Config(events="tcp://0.0.0.0:7011"), "tcp://127.0.0.1:7010")
    assert bound == ["tcp://127.0.0.1:7010"]


def test_curve_needs_a_list_of_clients():
    with pytest.raises(InputError, match=r"\[clients\]"):
        Sockets(Config(secret_key="server.key_secret"), "tcp://127.0.0.1:*")


def test_a_file_at_the_sockets_path_is_left_alone(tmp_path_factory):
    path = tmp_path_factory.mktemp("d") / "notes"
    path.write_text("precious")
    with pytest.raises(InputError, match=r"not a (socket|port file)"):
        Sockets(Config(), f"ipc://{path}")
    assert path.read_text() == "precious"


def test_a_taken_port_is_an_error_for_requests_but_not_for_events():
    with contextlib.closing(Sockets(Config(), "tcp://127.0.0.1:*")) as first:
        with pytest.raises(InputError, match="in use"):
            Sockets(Config(), first.endpoint)
        first.requests.close()
        with contextlib.closing(until(lambda: rebound(first.endpoint))) as second:
            assert second.events_endpoint not in (None, first.events_endpoint)


def rebound(endpoint):
    with contextlib.suppress(InputError):  # ZeroMQ closes in the background
        return Sockets(Config(), endpoint)
    return None
