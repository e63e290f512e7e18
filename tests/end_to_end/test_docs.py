"""Each page's `sh`, `python` and `ruby` blocks run in order, against a fresh daemon on the demo school.

A command that is meant to fail says so in its comment, as `# exits 1`.
"""

import contextlib
import os
import re
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from tests.support.daemon import environment, until

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return "".join(re.findall(rf"^```{language}\n(.*?)^```$", page.read_text("utf-8"), re.M | re.S))


def as_script(commands):
    checked = re.sub(r"^(.*?)\s+#.*\bexits (\d+).*$", r"(set +e; \1; test $? = \2)", commands, flags=re.M)
    return f"set -eux -o pipefail\n{checked}"


@contextlib.contextmanager
def started(*command, **options):
    """A process, which ends with the block along with all that it has left running."""
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, start_new_session=True, **options) as process:
        try:
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGTERM)


@pytest.fixture
def home():
    """A new user's folder and environment, after the first two commands of the morning routine."""
    with tempfile.TemporaryDirectory(prefix="rooster-") as folder:
        path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        own = dict.fromkeys(("HOME", "XDG_STATE_HOME", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME"), folder)
        place = {"cwd": folder, "env": environment(PATH=path, **own)}
        subprocess.run(["rooster", "demo", "--save", "school.json"], check=True, **place)
        with started("roosterd", "--school", "school.json", "--state", "demo-state", **place) as daemon:
            until(lambda: daemon.poll() is not None or any(Path(folder).rglob("socket")))
            yield place


@pytest.mark.parametrize(
    ("page", "language"),
    [
        pytest.param(page, language, id=f"{page.name}-{language}")
        for page in PAGES
        for language in ("sh", "python", "ruby")
        if blocks(page, language)
    ],
)
@pytest.mark.posix
def test_the_examples_run(page, language, home):
    code = blocks(page, language)
    command = {
        "sh": ("bash", "-c", as_script(code)),
        "python": (sys.executable, "-c", code),
        "ruby": ("ruby", "-e", code),
    }[language]
    if language == "ruby":
        if subprocess.run("ruby -rffi-rzmq -rmsgpack -e ''", shell=True, capture_output=True).returncode:
            pytest.skip("needs Ruby with the gems ffi-rzmq and msgpack")
        home["env"]["ROOSTER_CONNECT"] = f"ipc://{next(Path(home['cwd']).rglob('socket'))}"
    with (
        tempfile.TemporaryFile("w+") as output,
        started(*command, stdout=output, stderr=output, **home) as run,
    ):
        status = run.wait()
        output.seek(0)
        assert status == 0, output.read()[-3000:]


@pytest.mark.parametrize(
    ("commands", "passes"),
    [("false\ntrue", False), ("false  # exits 1\ntrue", True), ("true  # exits 1\ntrue", False)],
)
@pytest.mark.posix
def test_a_command_with_the_wrong_exit_code_fails_its_page(commands, passes):
    assert (subprocess.run(["bash", "-c", as_script(commands)]).returncode == 0) == passes


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]
