"""The configuration, the units, and what systemd expects of the process."""

import contextlib
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest
import zmq

from rooster_daemon.config import Flags, configure
from rooster_school.errors import InputError
from tests.support.activation import ACTIVATE
from tests.support.daemon import PATIENCE, Daemon, Wire, until
from tests.support.lyceum import MONDAY, absent, lyceum

UNITS = Path(__file__).parents[2] / "systemd"
needs_systemd = pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="needs systemd-analyze")

# As SystemCallFilter does: any call but those named fails with EPERM.
CONFINE = """
import ctypes, os, sys
seccomp = ctypes.CDLL("libseccomp.so.2")
seccomp.seccomp_init.restype = ctypes.c_void_p
rules = ctypes.c_void_p(seccomp.seccomp_init(0x50001))
for name in sys.argv[1].split():
    seccomp.seccomp_rule_add(rules, 0x7FFF0000, seccomp.seccomp_syscall_resolve_name(name.encode()), 0)
assert seccomp.seccomp_load(rules) == 0
os.execv(sys.argv[2], sys.argv[2:])
"""


@needs_systemd
@pytest.mark.parametrize("instance", ["", "st.marys-catholic-college"])
def test_the_units_verify_cleanly_also_where_the_name_could_be_no_users(instance):
    names = ("roosterd@{}.service", "roosterd@{}.socket", "rooster-board@{}.service")
    units = [UNITS / name.format(instance) for name in names]
    result = subprocess.run(["systemd-analyze", "verify", *units], capture_output=True, text=True)
    assert (result.returncode, result.stdout, result.stderr) == (0, "", "")


@needs_systemd
def test_the_exposure_is_at_most_two():
    command = ["systemd-analyze", "security", "--offline=true", f"{UNITS}/roosterd@.service"]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert float(re.search(r"Overall exposure level for \S+ (\d+\.\d)", report)[1]) <= 2.0


def system_calls(unit):
    """The names that a unit's filters leave."""
    listing = subprocess.run(["systemd-analyze", "syscall-filter"], capture_output=True, text=True).stdout
    groups = {
        name: re.sub("#.*", "", text).split()
        for name, text in re.findall(r"^(@.*)((?:\n .*)*)", listing, re.M)
    }

    def expanded(names):
        return {call for name in names for call in (expanded(groups[name]) if name in groups else [name])}

    allowed = set()
    for denied, names in re.findall(r"^SystemCallFilter=(~?)(.*)", unit.read_text(), re.M):
        allowed = allowed - expanded(names.split()) if denied else allowed | expanded(names.split())
    return allowed


@needs_systemd
def test_it_works_within_the_units_system_call_filter():
    allowed = system_calls(UNITS / "roosterd@.service")
    assert "read" in allowed and not {"mount", "setrlimit"} & allowed
    with contextlib.closing(Daemon(lyceum(), "workers = 1")) as daemon:
        daemon.command = [sys.executable, "-c", CONFINE, " ".join(allowed), *daemon.command]
        assert daemon.start().wire.publish(requests=[absent("Ann")], first=MONDAY)["revision"] == 1
        assert daemon.wire.ok("backup")["content"]
        assert daemon.stop() == 0


@pytest.mark.posix
def test_readiness_watchdog_reload_and_stop_reach_a_notify_socket():
    with (
        contextlib.closing(Daemon(lyceum(), "workers = 1")) as daemon,
        socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager,
    ):
        manager.bind(str(daemon.folder / "notify"))
        manager.settimeout(PATIENCE)

        def hear(text):
            until(lambda: text in manager.recv(4096).decode().split("\n"))

        daemon.env |= {"NOTIFY_SOCKET": str(daemon.folder / "notify"), "WATCHDOG_USEC": "300000"}
        daemon.start(wait=False)
        hear("READY=1")
        assert daemon.wire.ok("status")["ready"]
        for _ in range(3):
            hear("WATCHDOG=1")

        daemon.config.write_text("workers = 1\nproposal_lifetime = 0.01\n[policy]\ncover_cap = 5")
        daemon.process.send_signal(signal.SIGHUP)
        hear("RELOADING=1")
        hear("READY=1")
        policy = daemon.wire.ok("school")["policy"]
        assert (policy["cover_cap"], policy["keep_hours"]) == (5, True)
        proposal = daemon.wire.ok("adjust", requests=[absent("Ann")], first=MONDAY)["proposal"]
        until(lambda: not daemon.wire.ask("timetable", proposal=proposal)["ok"])
        assert daemon.wire.error("commit", proposal=proposal)["code"] == "unknown_proposal"

        daemon.config.write_text("[policy]\ncover_cup = 1")
        daemon.process.send_signal(signal.SIGHUP)
        hear("RELOADING=1")
        assert daemon.wire.ok("school")["policy"] == policy
        assert "cover_cup" in daemon.log_text()

        daemon.process.terminate()
        hear("STOPPING=1")
        assert daemon.process.wait(PATIENCE) == 0


@pytest.mark.posix
def test_a_request_sent_before_the_start_is_answered_on_inherited_sockets():
    with contextlib.closing(Daemon(lyceum(), "workers = 1")) as daemon, contextlib.ExitStack() as stack:
        path = daemon.folder / "activated"
        requests = stack.enter_context(socket.create_server(str(path), family=socket.AF_UNIX))
        events = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        descriptors = [requests.fileno(), events.fileno()]
        daemon.command = [sys.executable, "-c", ACTIVATE, *map(str, descriptors), *daemon.command]
        for _ in range(2):  # the sockets outlive the daemon
            wire = stack.enter_context(Wire(f"ipc://{path}"))
            wire.send("timetable")
            daemon.start(wait=False, pass_fds=descriptors)
            assert len(wire.receive()["lessons"]) == 40
            assert wire.ok("status")["events"] == f"tcp://127.0.0.1:{events.getsockname()[1]}"
            with Wire(wire.ok("status")["events"], zmq.SUB, subscribe=b"") as heard:
                until(lambda: wire.publish(requests=[], first=MONDAY) and heard.socket.poll(50))  # noqa: B023
            assert daemon.stop() == 0
        assert not (daemon.folder / "socket").exists()


def test_a_log_that_nobody_reads_does_not_stop_it():
    with contextlib.closing(Daemon(config="workers = 1")) as daemon:
        unread, log = os.pipe()
        daemon.start(stderr=log)
        assert all(daemon.wire.ask("status", id="x" * 99)["ok"] for _ in range(1000))
        os.close(unread)
        os.close(log)
        assert all(daemon.wire.ask("status")["ok"] for _ in range(2))


def test_a_bad_school_file_ends_it_with_the_place_and_the_cause(tmp_path):
    (tmp_path / "week.xml").write_text(
        "<HighSchoolTimetableArchive>\n<Instances></HighSchoolTimetableArchive>"
    )
    with contextlib.closing(Daemon(tmp_path / "week.xml", "workers = 1")) as daemon:
        assert daemon.start(wait=False).process.wait(PATIENCE) == 2
        assert re.match(r"roosterd: week\.xml: line 2\b.*: \w", daemon.log_text().splitlines()[-1])
        assert "Traceback" not in daemon.log_text()


def test_flags_come_before_the_file_and_paths_count_from_it(tmp_path):
    (tmp_path / "a.toml").write_text('\ufeffschool = "week.xml"\nstate = "here"', "utf-8")
    config = configure(Flags(tmp_path / "a.toml", state="there"))
    assert (config.school, config.state) == (str(tmp_path / "week.xml"), "there")
    assert configure(Flags(UNITS / "roosterd.toml")).policy.cover is True


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (b"\nworkers = ", "line 2|end of document"),
        (b"wokrers = 2", "unknown field `wokrers`"),
        (b"[policy]\ncover = 'yes'", "policy.cover: Expected `bool"),
        (b"time_zone = 'Mars'", "time_zone: 'Mars' is not a time zone"),
        ("workers = 2".encode("utf-16"), "UTF-8"),
    ],
)
def test_a_bad_configuration_names_the_file_and_the_cause(tmp_path, text, words):
    (tmp_path / "a.toml").write_bytes(text)
    with pytest.raises(InputError, match=rf"a\.toml: .*({words})"):
        configure(Flags(tmp_path / "a.toml"))
