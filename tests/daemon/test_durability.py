"""Kills, failed writes, and records that must not be touched."""

import contextlib
import random
import sqlite3
import stat
import subprocess

import pytest

from rooster_daemon.record.store import Store
from rooster_school.errors import InputError
from tests.support.daemon import Daemon
from tests.support.kills import Kills
from tests.support.lyceum import MONDAY, absent, altered, lyceum


def test_sigkill_during_commits_loses_nothing_that_was_acknowledged():
    with Daemon(lyceum(), "workers = 1") as daemon:
        kills = Kills(daemon, random.Random(5))
        for _ in range(5):
            kills.round()


@pytest.mark.posix
def test_a_failed_write_gives_an_error_and_changes_nothing():
    import resource

    with Daemon(lyceum(), "workers = 1") as daemon:
        wire, limit = daemon.wire, resource.RLIMIT_FSIZE
        proposal = wire.ok("adjust", requests=[absent("Ann")], first=MONDAY)["proposal"]
        room = (daemon.state / "record.sqlite-wal").stat().st_size + 5000  # for a part of the commit
        usual = resource.prlimit(daemon.process.pid, limit, (room, resource.getrlimit(limit)[1]))
        assert wire.error("commit", proposal=proposal)["code"] == "storage"
        assert (wire.ok("status")["revision"], altered(wire, MONDAY), wire.ok("history")["events"]) == (
            0,
            set(),
            [],
        )
        resource.prlimit(daemon.process.pid, limit, usual)
        assert wire.ok("commit", proposal=proposal)["revision"] == 1
        (daemon.folder / "school.json").unlink()  # the state alone is enough
        assert "maths11" in altered(daemon.restart().wire, MONDAY)


@pytest.mark.parametrize(
    ("flag", "words"), [("--bind=ipc://{}/s", "this state"), ("--state={}/s", "this socket")]
)
def test_a_second_daemon_refuses_to_start(daemon, wire, tmp_path_factory, flag, words):
    command = [*daemon.command, flag.format(tmp_path_factory.mktemp("d"))]
    second = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert second.returncode == 2
    assert f"already using {words}" in second.stderr
    assert (daemon.folder / "socket").exists()
    assert wire.ok("status")["ready"]


@pytest.mark.posix
def test_only_the_owner_reads_the_record_and_only_the_group_joins_on_the_sockets(daemon):
    paths = (
        daemon.state,
        daemon.state / "record.sqlite",
        daemon.folder / "socket",
        daemon.folder / "socket.events",
    )
    assert [stat.S_IMODE(path.stat().st_mode) for path in paths] == [0o700, 0o600, 0o660, 0o660]


@pytest.mark.parametrize(
    ("statement", "words"),
    [("PRAGMA user_version = 99", "version 99"), ("PRAGMA application_id = 7", "not a roosterd record")],
)
def test_a_newer_or_foreign_database_is_left_as_it_is(tmp_path, statement, words):
    Store(tmp_path).close()
    with contextlib.closing(sqlite3.connect(tmp_path / "record.sqlite")) as database:
        database.execute(statement)
    before = (tmp_path / "record.sqlite").read_bytes()
    with pytest.raises(InputError, match=words):
        Store(tmp_path)
    assert (tmp_path / "record.sqlite").read_bytes() == before
