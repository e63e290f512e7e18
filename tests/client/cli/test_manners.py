"""How `rooster` behaves when something is wrong: one line, an exit code, and nothing left behind."""

import os
import subprocess
import sys

import pytest
from msgspec import structs

from rooster_client.endpoints import endpoint_at
from rooster_school.formats import native
from tests.support.command import SMALL, Command
from tests.support.ctrl_c import OWN_TERMINAL, press_ctrl_c
from tests.support.daemon import Daemon, descendants, is_alive, until
from tests.support.scripted import scripted


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("absnt bob", "did you mean absent"),
        ("absent bob --perods 3", "--perods"),
        ("absent bobb", "did you mean Bob"),
        ("absent bob 01/02/2040", "two ways"),
        ("absent bob --from 2040-01-03 --to 2040-01-02", "backwards"),
        ("absent bob --weight mvoed=1", "did you mean moved"),
        ("absent bob --school x --commit", "keeps no record"),
        ("move 1a@mon4 tue1", "1A has no lesson at mon4: its lessons start in 1, 2 and 3"),
        ("move 1a@mon1 tue3 --by-hand --fix 1b", "no solver"),
        ("fix 1a mon2", "1a@mon2"),
        ("status --connect http://x", "not an endpoint"),
    ],
)
def test_a_slip_gets_one_line_of_advice(rooster, line, advice):
    assert advice in rooster.error(line)


def test_without_a_daemon_it_says_so():
    complaint = Command("/nonexistent/socket").error("status", 3)
    assert f"no daemon answers at {endpoint_at('/nonexistent/socket')}" in complaint


def test_a_closed_pipe_is_left_in_silence(rooster):
    read, write = os.pipe()
    os.close(read)
    process = rooster.start("show --base", stdout=write)
    os.close(write)
    assert process.communicate()[1] == "" and process.returncode == 141


def test_a_name_is_never_a_control_sequence_nor_taken_for_a_date():
    hostile = "Eve\x1b]0;title\x07\x9b2J\u202e\nx"
    names = {"Bob": hostile, "1A": hostile, "Dee": "Mon"}
    people = tuple(structs.replace(r, name=names.get(r.id, "")) for r in SMALL.resources)
    with Daemon(structs.replace(SMALL, name=hostile, resources=people)) as daemon:
        rooster = Command(daemon.endpoint)
        shown = [rooster(line) for line in ("absent bob 2040-01-02", "show r1 2040-01-02", "names --json")]
        shown.append(rooster.error("absent title"))
        assert "could be a date or teacher Mon" in rooster.error("absent ann mon")
    for text in shown:
        assert "Eve" in text and not set(text) & set("\x1b\x07\x9b\u202e")


@pytest.mark.posix
def test_a_long_solve_shows_its_progress_on_a_terminal(client):
    leader, terminal = os.openpty()
    with scripted(client.school()) as (endpoint, _):
        process = Command(endpoint).start("block ann mon1", stderr=terminal)
        assert b"best cost 9, at least 4" in os.read(leader, 1000)
        process.kill()
        process.communicate()
    os.close(leader)
    os.close(terminal)


def test_ctrl_c_takes_the_best_so_far_and_publishes_nothing(client):
    with scripted(client.school()) as (endpoint, heard):
        process = Command(endpoint).start("block ann mon1 --commit", **OWN_TERMINAL)
        until(lambda: "adjust" in heard)
        press_ctrl_c(process)
        shown = process.communicate()[0]
    assert "not proven: nothing costs less than 4" in shown and "Not published" in shown
    assert process.returncode == 130 and "cancel" in heard and "commit" not in heard


def test_a_private_daemon_does_not_outlive_a_killed_caller(tmp_path):
    (tmp_path / "school.json").write_bytes(native.dumps(SMALL))
    program = "from rooster_client import *\nwith private_daemon('school.json'): print(flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", program], cwd=tmp_path, **pipes) as caller:
        caller.stdout.readline()
        family = descendants(caller.pid)
        caller.kill()
        assert len(family) >= 3 and until(lambda: not any(map(is_alive, family)))


def test_a_sick_call_loads_nothing_heavy(rooster):
    rooster.env["PYTHONPROFILEIMPORTTIME"] = "1"
    loaded = {line.split("|")[-1].strip() for line in rooster.run("absent bob 2040-01-02")[1].splitlines()}
    heavy = {"pysat", "rooster_daemon", "rich", "starlette", "openpyxl", "asyncio", "rooster_school.checker"}
    assert "zmq" in loaded and not loaded & heavy
