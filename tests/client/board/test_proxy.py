"""The board behind a real nginx: with the manual's configuration, and with nginx's defaults."""

import base64
import contextlib
import json
import os
import re
import shutil
import socket
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support.board import Board
from tests.support.browsing import MONDAY, go_to, publish, region, report, upload_page
from tests.support.daemon import until

CONFIGURATION = Path(__file__).parents[3] / "systemd" / "nginx.conf"
NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
DEFAULTS = "server { listen 443 ssl; location / { proxy_pass http://127.0.0.1:7080; } }"
LARGE_FILE = {"name": "large.xml", "mimeType": "text/xml", "buffer": b"<fet><a></fet>" + b" " * 2_000_000}

pytestmark = pytest.mark.skipif(not NGINX and not os.environ.get("CI"), reason="needs nginx")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextlib.contextmanager
def proxied(daemon, server, folder, *options):
    """A board behind that server block, of which only the ports, TLS and users' file are changed."""
    port = free_port()
    board = Board(daemon, f"--url=http://127.0.0.1:{port}", *options)
    board.port = free_port()
    (folder / "users").write_text("Zoë:{PLAIN}correct horse\n", encoding="utf-8")
    server = re.sub(r"ssl_certificate.*", "", server).replace("443 ssl", f"127.0.0.1:{port}")
    server = server.replace(":7080", f":{board.port}").replace("/etc/nginx/rooster.htpasswd", "users")
    temporary = "".join(
        f"{name}_temp_path {name};" for name in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    (folder / "nginx.conf").write_text(
        "daemon off; master_process off; pid pid; events {}\n"
        f"http {{ access_log off; {temporary} {server} }}"
    )
    with board, subprocess.Popen([NGINX, "-p", folder, "-c", "nginx.conf", "-e", "stderr"]) as nginx:
        try:
            until(lambda: nginx.poll() is not None or is_listening(port))
            assert nginx.poll() is None
            yield board
        finally:
            nginx.terminate()


def test_our_configuration_passes_large_files_and_names_the_user(daemon, visit, tmp_path):
    with proxied(daemon, CONFIGURATION.read_text(), tmp_path, "--user-header=X-Forwarded-User") as board:
        stranger = visit(board.addresses()["display"])
        expect(stranger.get_by_text("No changes")).to_have_count(2)
        assert stranger.request.get(board.address).status == 401

        page = visit("about:blank")
        credentials = base64.b64encode("Zoë:correct horse".encode()).decode()
        page.set_extra_http_headers({"Authorization": f"Basic {credentials}", "X-Forwarded-User": "another"})
        page.goto(board.address)
        go_to(page, MONDAY)
        report(page, "Bob")
        publish(page)
        assert daemon.wire.ok("history")["events"][-1]["by"] == "Zoë"

        upload_page(page)
        page.locator("input[type=file]").set_input_files(LARGE_FILE)
        expect(page.get_by_role("alert")).to_contain_text("large.xml")  # the daemon has read it


def test_with_the_defaults_a_refused_upload_is_explained_and_a_search_outlasts_its_request(
    daemon, visit, tmp_path
):
    def impatiently(route):
        route.continue_(headers=route.request.headers | {"prefer": "respond-async, wait=0"})

    with proxied(daemon, DEFAULTS, tmp_path) as board:
        page = visit(board.address)
        go_to(page, MONDAY)
        page.route("**/api/call", impatiently)
        with page.expect_response("**/api/call/*"):
            report(page, "Bob")
        expect(region(page, "Proposal")).to_contain_text("2 cancelled")
        page.unroute("**/api/call")

        upload_page(page)
        page.locator("input[type=file]").set_input_files(LARGE_FILE)
        expect(page.get_by_role("alert")).to_contain_text(re.compile("413.*client_max_body_size"))


def test_a_ticket_gives_its_reply_or_refusal_once_and_only_to_those_signed_in(board):
    cookie = board.cookie()
    for who, status in (("Bob", 200), ("Nobody", 409)):
        message = {"v": 1, "op": "adjust", "requests": [{"kind": "absent", "who": who}], "from": str(MONDAY)}
        first = board.fetch("/api/call", message, Cookie=cookie, Prefer="respond-async, wait=0")
        assert first.status == 202
        address = f"/api/call/{json.loads(first.text)['ticket']}"
        assert board.fetch(address).status == 403
        assert board.fetch(address, Cookie=cookie).status == status
        assert board.fetch(address, Cookie=cookie).status == 404
