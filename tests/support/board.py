"""`rooster board` as a real process, and a small school whose days are all alike."""

import http.client
import json
import subprocess
from urllib.parse import urlsplit

from msgspec import structs

from rooster_school.model import Resource
from rooster_school.rules import Unavailable
from tests.support.command import ROOSTER, environment
from tests.support.sketch import sketch

SCRIPT = "<script>"
MARKUP = "<img src=x onerror=alert(1)>"

# With Bob away, 1A has a hole in period 2. Moving maths there closes it. Eve and Fay are free to cover.
_DAY = """
    maths{d}1 {d}.1 1A Ann R1
    dutch{d}1 {d}.2 1A Bob R1
    art{d}1   {d}.3 1A Cas R1
    dutch{d}2 {d}.1 <script> Bob R2
    art{d}2   {d}.2 <script> Cas R2
    maths{d}2 {d}.3 <script> Ann R2
    music{d}1 {d}.4 <script> Dee R2
    duty{d}1  {d}.1 Eve Fay
    duty{d}2  {d}.4 Eve Fay
"""
SCHOOL = structs.replace(
    sketch(
        "".join(_DAY.format(d=day) for day in range(1, 6)),
        days=(4,) * 5,
        rules=[Unavailable(id="ann-leaves", resources=("Ann",), slots=tuple(range(3, 20, 4)))],
        extra=["R3", Resource(SCRIPT, "class"), Resource("Dee", "teacher", MARKUP)],
    ),
    name="Test <b>School</b>",
)


class Board:
    """Use it in a `with` block. `address` is what it printed, and `url` the same without the secret."""

    def __init__(self, daemon, *options):
        self.command = [*ROOSTER, "board", f"--connect={daemon.endpoint}", *options]
        self.env = environment(XDG_STATE_HOME=str(daemon.folder), HOME=str(daemon.folder))
        self.port, self.options = 0, {}

    def __enter__(self):
        return self.start()

    def __exit__(self, *exception):
        self.stop()

    def start(self):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8", "env": self.env}
        self.process = subprocess.Popen([*self.command, f"--port={self.port}"], **pipes | self.options)
        self.said = ""
        while not (line := self.process.stdout.readline()).startswith("The board is at"):
            assert line, self.process.stderr.read()
            self.said += line
        self.address = line.split()[-1]
        self.url = self.address.partition("?")[0].rstrip("/")
        self.port = self.port or urlsplit(self.url).port
        return self

    def stop(self):
        if self.process.stdout.closed:  # the test has heard it out
            return
        self.process.terminate()
        try:
            _, errors = self.process.communicate(timeout=30)
        finally:
            self.process.kill()
        assert "Traceback" not in errors, errors

    def fetch(self, target, body=None, **headers):
        """Always to the board's own port. Gives the response, with its body as `text`."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        try:
            body = json.dumps(body) if isinstance(body, dict) else body
            named = {name.replace("_", "-"): value for name, value in headers.items()}
            connection.request("GET" if body is None else "POST", target.removeprefix(self.url), body, named)
            response = connection.getresponse()
            response.text = response.read().decode()
            return response
        finally:
            connection.close()

    def cookie(self):
        return self.fetch(self.address).headers["Set-Cookie"].partition(";")[0]

    def addresses(self):
        return json.loads(self.fetch("/api/addresses", Cookie=self.cookie()).text)
