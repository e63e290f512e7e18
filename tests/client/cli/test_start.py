"""`rooster start`, as the office uses it on any platform: in a folder with a space and an accent."""

import contextlib
import json
import subprocess
from types import SimpleNamespace

import psutil
import pytest

from rooster_school.formats import native
from tests.support.board import SCHOOL, Board
from tests.support.command import ROOSTER, Command
from tests.support.ctrl_c import OWN_TERMINAL, press_ctrl_c
from tests.support.daemon import Daemon, descendants, is_alive, until
from tests.support.lyceum import MONDAY, absent, lyceum


@pytest.fixture
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("s") / "École Łódź"
    folder.mkdir()
    (folder / "my school.json").write_bytes(native.dumps(SCHOOL))
    return folder


def office(folder, *options):
    board = Board(SimpleNamespace(endpoint=None, folder=folder))
    board.command = [*ROOSTER, "start", "--no-open", f"--state={folder}", *options]
    board.options = OWN_TERMINAL
    return board


def call(board, op, **fields):
    return json.loads(board.fetch("/api/call", {"v": 1, "op": op, **fields}, Cookie=board.cookie()).text)


def test_what_is_published_outlasts_a_kill_and_ctrl_c_and_no_process_does(folder):
    school = f"--school={folder / 'my school.json'}"
    with office(folder, school) as board:
        assert f"kept in {folder}" in board.said
        proposal = call(board, "adjust", requests=[absent("Bob")], **{"from": str(MONDAY)})["proposal"]
        assert call(board, "commit", proposal=proposal)["revision"] == 1
        assert Command(str(folder / "socket")).json("status")["revision"] == 1
        secret, family = board.address.partition("?")[2], descendants(board.process.pid)
        assert len(family) >= 3  # the daemon and two workers
        board.process.kill()
        until(lambda: not any(map(is_alive, family)))
    with office(folder, school) as board:
        assert board.address.endswith(secret)
        assert [absence["who"] for absence in call(board, "absences")["absences"]] == ["Bob"]
        assert board.fetch("/static/board.js").headers["Content-Type"].startswith("text/javascript")
        second = subprocess.run(board.command, env=board.env, capture_output=True, encoding="utf-8")
        assert second.returncode == 0 and f"running already. The board is at {board.address}" in second.stdout
        family = descendants(board.process.pid)
        press_ctrl_c(board.process)
        assert "was not read" in board.process.communicate()[1]
        until(lambda: not any(map(is_alive, family)))
    assert not (folder / "socket").exists() and not (folder / "record.sqlite-wal").exists()


def daemon_of(board):
    """The parent of its workers. On Windows a launcher stands between it and the command."""
    family = descendants(board.process.pid)
    return [pid for pid in family if len(psutil.Process(pid).children()) >= 2][-1]


def test_a_daemon_that_fails_is_started_again_and_the_board_ends_if_it_cannot_be(folder):
    with office(folder, f"--school={folder / 'my school.json'}") as board:
        proposal = call(board, "adjust", requests=[absent("Bob")], **{"from": str(MONDAY)})["proposal"]
        call(board, "commit", proposal=proposal)
        psutil.Process(daemon_of(board)).kill()
        assert board.process.stderr.readline().startswith("Starting the daemon again")
        assert board.process.stderr.readline().startswith("The daemon is back")
        assert [absence["who"] for absence in call(board, "absences")["absences"]] == ["Bob"]

        (folder / "roosterd.toml").write_text("wokrers = 1")
        psutil.Process(daemon_of(board)).kill()
        assert "unknown field `wokrers`" in board.process.communicate()[1].splitlines()[-1]
        assert board.process.returncode == 2 and not (folder / "board-url").exists()


@pytest.mark.posix
def test_a_daemon_that_is_told_to_stop_takes_the_board_with_it(folder):
    with office(folder, f"--school={folder / 'my school.json'}") as board:
        psutil.Process(daemon_of(board)).terminate()
        assert "the board stops too" in board.process.communicate()[1]
        assert board.process.returncode == 0


def test_it_starts_with_no_school_and_reads_the_settings_in_its_folder(folder):
    (folder / "roosterd.toml").write_text("workers = 1")
    with office(folder) as board:
        assert "No school yet" in board.said
        assert json.loads(board.fetch("/api/status", Cookie=board.cookie()).text)["workers"] == 1


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("roosterd.toml", "wokrers = 1", "unknown field `wokrers`"),
        ("roosterd.toml", "secret_key = 'k'", "secret_key: with this setting"),
        ("record.sqlite", "", "latest backup"),
    ],
)
def test_what_keeps_it_from_starting_is_named_in_one_line(folder, name, text, words):
    (folder / name).write_text(text)
    rooster = Command("none")
    rooster.env = office(folder).env
    assert words in rooster.error(f"start --no-open --port 0 --state '{folder}'")


@pytest.mark.posix
def test_it_opens_the_browser_at_the_board(folder):
    board, opened = office(folder), folder / "opened"
    board.command.remove("--no-open")
    board.env["BROWSER"] = f"""sh -c 'echo "$1" > "$0"' "{opened}" %s"""
    with board:
        assert until(lambda: opened.exists() and opened.read_text().strip()) == board.address


def test_a_board_on_a_private_daemon_says_that_nothing_is_kept(folder):
    board = office(folder)
    board.command = [*ROOSTER, "board", f"--school={folder / 'my school.json'}"]
    with board:
        board.process.terminate()
        assert "is lost when it stops" in board.process.communicate()[1]


def test_ctrl_c_stops_the_daemon_in_good_order_and_a_kill_leaves_no_worker():
    with contextlib.closing(Daemon(lyceum())) as daemon:
        workers = daemon.start(**OWN_TERMINAL).workers()
        press_ctrl_c(daemon.process)
        assert daemon.process.wait() == 0 and "Traceback" not in daemon.log_text()
        workers += daemon.restart().workers()
        daemon.process.kill()
        assert len(workers) >= 4 and until(lambda: not any(map(is_alive, workers)))
