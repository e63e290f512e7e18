import json
import shutil
import socket
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import expect

from rooster_client.board.secrets import keep_secrets
from rooster_client.board.server import public_url
from rooster_school.errors import InputError
from tests.support.board import SCRIPT, Board
from tests.support.browsing import MONDAY, go_to, publish, report
from tests.support.command import Command
from tests.support.daemon import WINDOWS

READ = {"v": 1, "op": "timetable"}
UNIT = Path(__file__).parents[3] / "systemd" / "rooster-board@.service"


def test_a_browser_without_the_secret_gets_nothing(board, visit):
    for address in (board.url, f"{board.url}/?key=guess", f"{board.url}/display/guess"):
        page = visit(address)
        expect(page.get_by_role("heading")).to_have_text("This page needs its secret")
    assert page.evaluate("fetch('/api/status').then((reply) => reply.status)") == 403

    page = visit(board.address)
    expect(page.get_by_label("Who is absent?")).to_be_visible()
    assert page.url == f"{board.url}/"
    page.reload()
    expect(page.get_by_label("Who is absent?")).to_be_visible()


def test_each_secret_opens_only_its_own_door(board):
    addresses, cookie = board.addresses(), board.cookie()
    display, calendar = addresses["display"], addresses["calendars"][SCRIPT]
    assert board.fetch(display + "/changes").status == 200
    assert "SUMMARY:music" in board.fetch(calendar).text
    assert board.fetch("/api/call", READ, Cookie=cookie).status == 200

    display_secret, calendar_secret = display.split("/")[-1], calendar.split("/")[-2]
    for secret in (display_secret, calendar_secret, "", "%C3%A9"):
        forged = f"{cookie.partition('=')[0]}={secret}"
        assert board.fetch(f"/?key={secret}").status == 403
        assert board.fetch("/api/call", READ, Cookie=forged).status == 403
        assert board.fetch("/api/addresses", Cookie=forged).status == 403
    assert board.fetch(f"/display/{calendar_secret}/changes").status == 403
    assert board.fetch(f"/calendar/{display_secret}/1A.ics").status == 403
    assert board.fetch(f"/calendar/{calendar_secret}/1A.ics").status == 403
    assert "Set-Cookie" not in board.fetch(display).headers


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "elsewhere.example"},
        {"Host": "127.0.0.1.elsewhere.example"},
        {"Host": "[::1"},
        {"Origin": "https://elsewhere.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "cross-site"},
        {"Sec_Fetch_Site": "same-site"},
    ],
    ids=str,
)
def test_a_foreign_host_or_origin_is_refused_even_with_the_secret(board, headers):
    assert board.fetch("/api/call", READ, Cookie=board.cookie(), **headers).status == 403
    assert board.fetch(board.address, **headers).status == 403


def test_a_link_from_another_site_opens_the_display(board):
    link = {"Sec_Fetch_Site": "cross-site", "Sec_Fetch_Dest": "document"}
    reply = board.fetch(board.addresses()["display"], **link)
    assert reply.status == 200
    assert "default-src 'none'" in reply.headers["Content-Security-Policy"]


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b"{", "truncated"),
        (b'{"v": 1, "op": "commit", "proposal": "\xff"}', "cannot be read"),
        ({"v": 1, "op": "backup"}, "backup"),
        ({"v": 1, "op": "timetable", "dat": "2090-01-02"}, "dat"),
        ({"v": 1, "op": "timetable", "who": "Bobb"}, "Bob"),
        ({"v": 1, "op": "history", "since": 10**30}, "cannot be"),
    ],
)
def test_a_bad_request_is_told_why(board, body, cause):
    reply = board.fetch("/api/call", body, Cookie=board.cookie())
    assert reply.status in (400, 409) and cause in json.loads(reply.text)["error"]["message"]


def test_addresses_survive_a_restart_and_a_password_replaces_the_secret(board, daemon, visit, tmp_path):
    (tmp_path / "password").write_text("\ufeffcorrect hörse\r\n", "utf-8")
    with Board(daemon, f"--password-file={tmp_path / 'password'}") as second:
        assert second.address == f"{second.url}/"
        for address in (board.addresses()["display"], board.addresses()["calendars"]["Ann"]):
            assert second.fetch(address.removeprefix(board.url)).status == 200
        assert second.fetch(board.address.removeprefix(board.url)).status == 403
        assert second.fetch("/api/status", Cookie=board.cookie()).status == 403

        page = visit(second.address)
        expect(page.get_by_role("button", name="Sign in")).to_be_enabled()
        page.get_by_label("Password").fill("incorrect")
        page.keyboard.press("Enter")
        expect(page.get_by_role("alert")).to_have_text("That is not the password.")
        page.get_by_label("Your name").fill(" Zoë;  d'Arc ")
        page.get_by_label("Password").fill("correct hörse")
        page.keyboard.press("Enter")
        go_to(page, MONDAY)
        report(page, "Bob")
        publish(page)
        assert daemon.wire.ok("history")["events"][-1]["by"] == "Zoë; d'Arc"


def test_a_header_names_nobody_unless_the_board_was_told_to_trust_it(board):
    reply = board.fetch("/api/user", Cookie=board.cookie(), X_Forwarded_User="another")
    assert json.loads(reply.text)["name"] is None


def test_behind_a_proxy(board, daemon):
    behind = Board(daemon, "--url=https://Timetable.example:443/")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        behind.port = probe.getsockname()[1]
    with behind:
        assert behind.url == "https://timetable.example"
        assert "Secure" in behind.fetch(behind.address, Host="timetable.example").headers["Set-Cookie"]
        assert behind.fetch("/api/call", READ, Cookie=behind.cookie(), Origin=behind.url).status == 200
        assert behind.addresses()["display"].startswith("https://timetable.example/display/")


def test_a_secret_that_is_deleted_is_renewed_alone(tmp_path):
    path = tmp_path / "new" / "secrets.json"
    first = keep_secrets(path)
    assert WINDOWS or path.stat().st_mode & 0o777 == 0o600
    path.write_text(json.dumps({"version": 1, "board": first.board, "calendars": first.calendars}))
    second = keep_secrets(path)
    assert (second.board, second.calendars) == (first.board, first.calendars)
    assert second.display != first.display and keep_secrets(path) == second

    for damaged in ('{"board": ""}', '{"version": 2}', "my notes"):
        path.write_text(damaged)
        with pytest.raises(InputError, match=r"secrets\.json"):
            keep_secrets(path)
        assert path.read_text() == damaged


@pytest.mark.parametrize(
    "url", ["timetable.example", "ftp://a", "https://a/board", "http://a:x", "http://u@a"]
)
def test_a_url_that_is_no_origin_is_refused(url):
    with pytest.raises(InputError, match="--url"):
        public_url("127.0.0.1", url)


def test_bad_options_name_their_cause(board, daemon, tmp_path):
    rooster = Command(daemon.endpoint)
    (tmp_path / "short").write_text("abc\n")
    assert "in use" in rooster.error(f"board --port {board.port}")
    assert "8 characters" in rooster.error(f"board --port 0 --password-file {tmp_path / 'short'}")
    with pytest.raises(InputError, match="needs --url"):
        public_url("0.0.0.0", None)


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="needs systemd-analyze")
def test_the_unit_is_clean_and_sandboxed():
    verify = subprocess.run(["systemd-analyze", "verify", UNIT], capture_output=True, text=True)
    assert (verify.returncode, verify.stdout + verify.stderr) == (0, "")
    rating = ["systemd-analyze", "security", "--offline=true", "--threshold=20", UNIT]
    assert subprocess.run(rating, capture_output=True).returncode == 0
