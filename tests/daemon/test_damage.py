"""A record that is damaged or emptied is refused at start-up, and is never passed off as a backup."""

import contextlib
import shutil
import sqlite3
import subprocess

import pytest

from rooster_daemon.record.store import Store
from rooster_school.errors import InputError
from tests.release.observing import PINNED
from tests.support.command import Command
from tests.support.daemon import Daemon
from tests.support.lyceum import MONDAY, absent, altered, lyceum

PAGE = 4096
ADVICE = r"record\.sqlite: the record cannot be opened: it is damaged \(.+\)\. Move .* latest backup"


@pytest.fixture
def record(tmp_path):
    """A record with every kind of revision, as the first release left it."""
    shutil.copy(PINNED / "record.sqlite", tmp_path)
    return tmp_path / "record.sqlite"


def execute(path, script):
    with contextlib.closing(sqlite3.connect(path)) as db:
        db.executescript(script)


def test_every_page_that_is_zeroed_is_noticed_and_the_file_is_left_alone(record):
    execute(record, "VACUUM")  # no free page, whose loss would do no harm
    sound = record.read_bytes()
    assert len(sound) > 10 * PAGE
    for start in range(0, len(sound), PAGE):
        record.write_bytes(damaged := sound[:start] + bytes(PAGE) + sound[start + PAGE :])
        with pytest.raises(InputError, match=ADVICE):
            Store(record.parent)
        assert record.read_bytes() == damaged


@pytest.mark.parametrize("size", [0, 1, 100, PAGE, 5 * PAGE + 7])
def test_a_file_that_is_cut_short_is_noticed(record, size):
    record.write_bytes(record.read_bytes()[:size])
    with pytest.raises(InputError, match=ADVICE):
        Store(record.parent)


@pytest.mark.parametrize(
    "script",
    [
        *(f"DELETE FROM {table}" for table in ("facts", "history", "bases", "schools")),
        "DELETE FROM history WHERE revision = 3",
        "DROP TABLE facts",
        "UPDATE history SET inverse = x'00' WHERE revision = 2",
        "UPDATE facts SET name = 'Monday' WHERE name = '2091-01-08'",
        "UPDATE schools SET document = replace(document, 'Ann', 'Anm')",
    ],
)
def test_rows_that_are_lost_or_altered_are_noticed(record, script):
    execute(record, script)
    with pytest.raises(InputError, match=ADVICE):
        Store(record.parent)


def test_a_record_that_was_in_use_is_never_replaced_by_a_new_one_in_silence(record):
    Store(record.parent).close()
    execute(record, "DELETE FROM facts; DELETE FROM history; DELETE FROM bases; DELETE FROM schools")
    with pytest.raises(InputError, match="emptied"):
        Store(record.parent)
    record.unlink()
    with pytest.raises(InputError, match="gone"):
        Store(record.parent)
    for path in record.parent.glob("record.sqlite*"):  # as the message says
        path.unlink()
    for _ in range(2):
        with contextlib.closing(Store(record.parent)) as store:
            assert store.state.eras == ()


def test_the_daemon_names_an_emptied_record_and_starts_on_its_backup():
    with Daemon(lyceum(), "workers = 1") as daemon:
        daemon.wire.publish(requests=[absent("Ann")], first=MONDAY)
        backup = daemon.wire.ok("backup")["content"]
        daemon.stop()
        (daemon.state / "record.sqlite").write_bytes(b"")
        refused = subprocess.run(daemon.command, capture_output=True, text=True, timeout=60)
        assert refused.returncode == 2 and "the file is empty" in refused.stderr
        (daemon.state / "record.sqlite").write_bytes(backup)
        assert "maths11" in altered(daemon.start().wire, MONDAY)


def test_a_backup_of_a_record_that_was_damaged_while_in_use_fails_and_replaces_nothing(tmp_path):
    (older := tmp_path / "copy.sqlite").write_bytes(b"last night's")
    with Daemon(lyceum(), "workers = 1") as daemon:
        for _ in range(2):
            daemon.wire.publish(requests=[absent("Ann")], first=MONDAY)
        execute(daemon.state / "record.sqlite", "UPDATE history SET event = x'00' WHERE revision = 1")
        complaint = Command(daemon.endpoint).error(f"backup '{older}' --force", 4)
        assert "No backup was made" in complaint and "damaged" in complaint
        assert not [path for path in daemon.state.iterdir() if path.is_dir()]
    assert older.read_bytes() == b"last night's"
