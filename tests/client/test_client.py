"""The Python client, over real sockets."""

import datetime as dt
import itertools
import signal
import socket
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from rooster_client import (
    Absent,
    Client,
    DaemonError,
    InputError,
    Keys,
    Monitor,
    NoAnswerError,
    private_daemon,
)
from rooster_client import messages as m
from rooster_client.endpoints import parse_endpoint
from rooster_client.events import announcer
from rooster_client.keys import generate
from rooster_school.formats import native
from tests.support.command import SMALL
from tests.support.daemon import WINDOWS, Daemon, until
from tests.support.scripted import scripted

MONDAY = dt.date(2040, 1, 2)


@pytest.fixture(scope="module")
def daemon():
    with Daemon(SMALL) as daemon:
        yield daemon


def test_every_op_has_a_method():
    ops = {message.__struct_config__.tag for message in m.Message.__subclasses__()}
    assert len(ops) > 15 and ops <= set(dir(Client))


def test_a_refusal_has_its_code_and_leaves_the_client_usable(daemon):
    with Client(daemon.endpoint) as client:
        with pytest.raises(DaemonError, match="Bob") as refusal:
            client.adjust([Absent("Bobb")], MONDAY)
        assert refusal.value.code == "unknown_name"
        with pytest.raises(DaemonError) as refusal:
            client.commit("x" * 2_000_000)
        assert refusal.value.code == "too_large"
        assert native.loads(client.export().content).lessons == SMALL.lessons
        assert not client.progress("nothing").running


def test_threads_that_share_a_client_get_their_own_answers(daemon):
    teachers = ["Ann", "Bob", "Cas", "Dee"] * 10
    with Client(daemon.endpoint) as client, ThreadPoolExecutor(8) as pool:
        replies = list(pool.map(lambda who: client.timetable(who=who), teachers))
    assert [reply.lessons[0].teachers[0] for reply in replies] == teachers


def test_a_late_reply_is_not_taken_for_the_next_one():
    with scripted() as (endpoint, _), Client(endpoint, timeout=1) as client:
        with pytest.raises(NoAnswerError, match="gave no answer"):
            client.tally()
        assert client.undo().revision == 1


def test_a_solve_that_reports_outlasts_the_time_out_and_can_be_cancelled():
    seen = []
    with scripted() as (endpoint, _), Client(endpoint, timeout=1.4) as client:
        reply = client.adjust([], monitor=Monitor(seen.append, lambda: len(seen) == 3))
    assert (seen[0].cost, seen[0].bound, reply.status) == (9, 4, "feasible")


def test_a_daemon_that_goes_away_is_noticed_without_waiting():
    with ThreadPoolExecutor() as pool:
        with scripted() as (endpoint, heard):
            waiting = pool.submit(Client(endpoint, timeout=1000).tally)
            until(lambda: heard)
        with pytest.raises(NoAnswerError, match="closed the connection"):
            waiting.result()


def test_events_come_once_and_in_order_across_a_crash(daemon):
    with Client(daemon.endpoint) as client:
        start = client.status().revision
        events = client.events()
        client.commit(client.adjust([Absent("Bob")], MONDAY).proposal)
        assert next(events).revision == start + 1
        client.undo()
        daemon.restart(signal.SIGKILL)
        client.commit(client.adjust([Absent("Ann")], MONDAY).proposal)
        later = [(event.revision, event.kind) for event in itertools.islice(events, 2)]
        assert later == [(start + 2, "undo"), (start + 3, "adjust")]
        assert list(client.events(0, stopped=lambda: True)) == []


def test_curve_admits_only_a_listed_key(tmp_path):
    server, office, stranger = (generate(tmp_path / name) for name in ("daemon", "office", "stranger"))
    keys = Keys.read(office[1], server[0])
    with socket.create_server(("127.0.0.1", 0)) as probe:
        endpoint = f"tcp://127.0.0.1:{probe.getsockname()[1]}"
    config = f"secret_key = '{server[1]}'\nevents = '{tmp_path}/e'\n[clients.office]\nkey = '{office[0]}'\n"
    daemon = Daemon(SMALL, config, bind=endpoint)
    daemon.socket_options = {
        "curve_publickey": keys.public,
        "curve_secretkey": keys.secret,
        "curve_serverkey": keys.server,
    }
    with daemon, Client(endpoint, keys=keys) as client:
        assert client.status().school == SMALL.name
        with pytest.raises(NoAnswerError, match="keys do not match"):
            Client(endpoint, timeout=0.3, keys=Keys.read(stranger[1], server[0])).status()
    assert keys.secret.decode() not in repr(keys)


def test_a_wrong_key_file_is_named(tmp_path):
    public, secret = generate(tmp_path / "office")
    (cut := tmp_path / "cut.key").write_text('curve\n    public-key = "abc"\n')
    (other := tmp_path / "other.key").write_bytes(b"\xff\x00")
    for own, server, cause in (
        (public, public, "office.key: holds only a public key"),
        (secret, cut, "cut.key: the key is damaged"),
        (secret, other, "other.key: not a key file"),
        (secret, tmp_path / "none.key", "none.key: no such"),
    ):
        with pytest.raises(InputError, match=cause):
            Keys.read(own, server)


def test_a_private_daemon_keeps_a_given_state_and_clears_up(tmp_path):
    with private_daemon(None, tmp_path) as endpoint, Client(endpoint) as client:
        client.commit(client.load({"school.json": native.dumps(SMALL)}).proposal)
    assert not Path(endpoint.partition("://")[2]).parent.exists()
    with private_daemon(None, tmp_path) as endpoint, Client(endpoint) as client:
        assert client.status().school == SMALL.name


def test_endpoints():
    assert parse_endpoint("localhost:7010") == "tcp://localhost:7010"
    for given in ("/run/a:1", "ipc:///run/a:1"):
        assert parse_endpoint(given) == ("loopback:///run/a:1" if WINDOWS else "ipc:///run/a:1")
    assert announcer("tcp://lyceum:7010", "tcp://0.0.0.0:7050") == "tcp://lyceum:7050"


@pytest.mark.posix
def test_a_socket_files_path_is_limited():
    with pytest.raises(InputError, match="bytes at most"):
        parse_endpoint("/" + "x" * 200)
