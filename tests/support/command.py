"""The `rooster` command as a real process, and a small school to try it on."""

import json
import os
import shlex
import subprocess
import sys

from rooster_school.rules import Unavailable
from tests.support.daemon import environment
from tests.support.sketch import sketch

ROOSTER = (sys.executable, "-m", "rooster_client.cli")

# With Bob away on Monday, 1A has a hole in period 2, which only maths1 can close with one move.
SMALL = sketch(
    """
    maths1   1.1 1A Ann R1
    dutch1   1.2 1A Bob R1
    art1     1.3 1A Cas R1
    dutch2   1.1 1B Bob R2
    art2     1.2 1B Cas R2
    maths2   1.3 1B Ann R2
    music1   1.4 1B Dee R2
    maths3   2.1 1A Ann R1
    music2   2.2 1A Dee R1
    dutch3   2.1 1B Bob R2
    history1 2.2 1B Cas R2
    """,
    days=(4, 4),
    rules=[Unavailable(id="dee-leaves-early", required=False, resources=("Dee",), slots=(7,))],
    extra=["R3"],
)


class Command:
    """Runs `rooster` against one endpoint, and holds it to its exit code."""

    def __init__(self, endpoint):
        self.env = environment(ROOSTER_CONNECT=endpoint)

    def start(self, line, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "env": self.env}
        words = shlex.split(line.replace(os.sep, "/"))  # a backslash in a path escapes nothing
        return subprocess.Popen([*ROOSTER, *words], encoding="utf-8", **pipes | options)

    def run(self, line, code=0):
        process = self.start(line)
        out, err = process.communicate()
        assert process.returncode == code and "Traceback" not in err, out + err
        return out, err

    def __call__(self, line, code=0):
        return self.run(line, code)[0]

    def json(self, line, code=0):
        return json.loads(self(f"{line} --json", code))

    def error(self, line, code=2):
        out, err = self.run(line, code)
        assert not out and err.startswith("rooster: ") and err.count("\n") == 1, out + err
        return err
