"""What roosterd shows of itself to its users. The same code looks at a release and at the checkout."""

import contextlib
import inspect
import io
import json
import re
import shutil
import sys
from pathlib import Path

import msgspec

import rooster_client
from rooster_client import messages
from rooster_client.cli.entry import run as rooster
from rooster_daemon.main import main as roosterd
from tests.support.daemon import Daemon

PINNED = Path(__file__).parent / "pinned"


def pinned(name):
    text = (PINNED / name).read_text("utf-8")
    return [json.loads(line) for line in text.splitlines()] if name.endswith(".jsonl") else json.loads(text)


def pinned_daemon(*, on_record=False):
    """A daemon with the pinned configuration, on the pinned school or on a copy of the pinned record."""
    daemon = Daemon(None if on_record else PINNED / "school.json", (PINNED / "roosterd.toml").read_text())
    if on_record:
        daemon.state.mkdir()
        shutil.copy(PINNED / "record.sqlite", daemon.state)
    return daemon


class Conversation:
    """Sends requests in which "$proposal" is the last proposal made, and `files` are named pinned files."""

    def __init__(self, wire):
        self._wire, self._proposal = wire, None

    def ask(self, request):
        fields = {name: self._proposal if value == "$proposal" else value for name, value in request.items()}
        if "files" in fields:
            fields["files"] = {name: (PINNED / name).read_bytes() for name in fields["files"]}
        reply = self._wire.ask(**fields)
        self._proposal = reply.get("proposal") or self._proposal
        if "content" in reply:
            content = reply["content"]
            reply["content"] = json.loads(content) if request["op"] == "export" else content[:15].decode()
        return reply


def run(command, words):
    """The exit code and the output of `rooster` or `roosterd`, in this process."""
    output = io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True)
    with contextlib.redirect_stdout(output):
        try:
            code = {"rooster": rooster, "roosterd": roosterd}[command](words)
        except SystemExit as end:
            code = end.code
    return code, output.buffer.getvalue().decode()


def flags(command):
    """Each flag in the help of "roosterd" or "rooster absent", and whether it takes a value."""
    program, *words = command.split()
    code, text = run(program, [*words, "--help"])
    assert code == 0, command
    found = {}
    for heading in re.findall(r"^  (-.*?)(?:  |$)", text, re.M):
        found |= dict.fromkeys(re.findall(r"(?:^|, )(--?[\w-]+)", heading), " " in heading.split(", ")[-1])
    return found


def commands():
    names = re.findall(r"^    ([a-z][\w-]*)(?:  |$)", run("rooster", ["--help"])[1], re.M)
    return ["roosterd", "rooster", *(f"rooster {name}" for name in names)]


def exports():
    """The dotted names of the public functions, types and methods."""
    names = [f"rooster_client.{name}" for name in rooster_client.__all__]
    names += [
        f"rooster_client.messages.{name}"
        for name, value in vars(messages).items()
        if isinstance(value, type) and issubclass(value, msgspec.Struct) and value is not msgspec.Struct
    ]
    methods = [
        f"{name}.{method}"
        for name in names
        for method, value in vars(_named(name)).items()
        if not method.startswith("_") and (inspect.isfunction(value) or isinstance(value, classmethod))
    ]
    return sorted(names + methods)


def signature(name):
    value = _named(name)
    if isinstance(value, type) and issubclass(value, Exception) and not inspect.isfunction(value.__init__):
        return []
    return [
        {
            "name": parameter.name,
            "position": None if parameter.kind is parameter.KEYWORD_ONLY else position,
            "required": parameter.default is parameter.empty,
            "default": parameter.default if isinstance(parameter.default, int | float | str) else None,
        }
        for position, parameter in enumerate(inspect.signature(value).parameters.values())
    ]


def _named(name):
    package, *path = name.split(".")
    value = sys.modules[package]
    for part in path:
        value = getattr(value, part)
    return value


def visit(board, route):
    """What the board answers at one of its addresses."""
    headers = {"Cookie": route["cookie"]} if "cookie" in route else {}
    response = board.fetch(route["path"], route.get("body"), **headers)
    kind = response.headers["Content-Type"].partition(";")[0]
    seen = {"status": response.status, "type": kind}
    if kind == "application/json":
        seen["json"] = json.loads(response.text.replace(board.url, ""))
    return seen
