"""The default transport on Windows, which works everywhere: a port file, and keys in the user's folder."""

import contextlib
import signal
import stat
import subprocess

import pytest
import zmq

from rooster_client import Absent, Client, Keys, NoAnswerError, loopback
from tests.support.command import Command
from tests.support.daemon import Daemon, Wire, until
from tests.support.lyceum import MONDAY, absent, lyceum


@pytest.fixture
def ports(tmp_path):
    return tmp_path / "École d'été" / "socket"


@pytest.fixture
def daemon(tmp_path, ports, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "home"))
    with Daemon(lyceum(), "workers = 1", bind=f"loopback://{ports}") as running:
        yield running


def test_the_users_own_clients_need_no_setting_and_follow_it_to_its_next_port(daemon):
    assert Command(daemon.endpoint).json("status")["school"] == "Sketch"
    with Client(daemon.endpoint) as client:
        events = client.events()
        client.commit(client.adjust([Absent("Ann")], MONDAY).proposal, by="me")
        assert next(events).by == "me"
        daemon.restart(signal.SIGKILL)
        client.undo()
        assert next(events).kind == "undo"


def test_a_client_without_the_users_key_gets_neither_replies_nor_events(daemon, ports):
    requests = f"tcp://127.0.0.1:{loopback.read_port(ports)}"
    events = f"tcp://127.0.0.1:{loopback.read_port(ports.with_suffix('.events'))}"
    public, secret = zmq.curve_keypair()
    server = loopback.user_keys().server
    stranger = {"curve_publickey": public, "curve_secretkey": secret, "curve_serverkey": server}
    with contextlib.ExitStack() as stack:
        outsiders = []
        for options in ({}, stranger):
            outsiders.append(stack.enter_context(Wire(requests, **options)))
            with contextlib.suppress(zmq.Again):  # it has been turned away already
                outsiders[-1].socket.send(b"\x82\xa1v\x01\xa2op\xa6status", zmq.DONTWAIT)
            outsiders.append(stack.enter_context(Wire(events, zmq.SUB, subscribe=b"", **options)))
        own = stack.enter_context(Wire(daemon.wire.ok("status")["events"], zmq.SUB, subscribe=b""))
        until(lambda: daemon.log_text().count("refused a key") >= 2)
        until(lambda: daemon.wire.publish(requests=[absent("Ann")], first=MONDAY) and own.socket.poll(50))
        assert not any(outsider.socket.poll(100) for outsider in outsiders)
    with pytest.raises(NoAnswerError, match="another user"):
        Client(daemon.endpoint, timeout=0.3, keys=Keys(public, secret, server)).status()


@pytest.mark.posix
def test_the_keys_are_private_and_another_user_finds_none(daemon, ports, tmp_path, monkeypatch):
    folder = tmp_path / "home" / "roosterd" / "keys"
    assert [stat.S_IMODE(path.stat().st_mode) for path in (folder, folder / "user.key_secret")] == [
        0o700,
        0o600,
    ]
    assert loopback.user_keys().secret not in ports.read_bytes()
    daemon.process.send_signal(signal.SIGHUP)
    until(lambda: "reloaded" in daemon.log_text())
    with Client(daemon.endpoint) as client:
        assert client.status().ready
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "other"))
    with pytest.raises(NoAnswerError, match="another user"):
        Client(daemon.endpoint, timeout=0.3).status()


def test_it_takes_neither_a_port_file_in_use_nor_another_file_and_clears_its_own_away(daemon, ports):
    (letter := ports.with_name("letter.txt")).write_text("Dear parents")
    for path, words in ((ports, "already using this socket"), (letter, "is not a port file")):
        flags = [f"--state={ports.parent / 'state'}", f"--bind=loopback://{path}"]
        second = subprocess.run([*daemon.command, *flags], capture_output=True, encoding="utf-8", timeout=60)
        assert second.returncode == 2 and words in second.stderr and "École" in second.stderr
    assert letter.read_text() == "Dear parents"
    assert loopback.read_port(ports) and daemon.stop() == 0
    assert not ports.exists()
