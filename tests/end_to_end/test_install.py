"""roosterd as its users get it: installed outside the checkout, from a wheel and from a git URL.

No network is needed. The new environment gets links to the declared dependencies, and to nothing else.
"""

import json
import os
import shutil
import subprocess
import sys
import tomllib
import venv
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement

pytestmark = pytest.mark.posix
ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())


def run(*command, cwd, **variables):
    clean = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHON", "ROOSTER_", "GIT_"))}
    done = subprocess.run(command, cwd=cwd, env=clean | variables, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def link(requirements, folder):
    """Link these installed distributions, and those that they require, into a folder."""
    for requirement in map(Requirement, requirements):
        if requirement.marker is None or requirement.marker.evaluate({"extra": ""}):
            distribution = metadata.distribution(requirement.name)
            tops = {file.parts[0] for file in distribution.files} - {"..", "__pycache__"}
            new = [top for top in tops if not (folder / top).is_symlink()]
            for top in new:
                (folder / top).symlink_to(distribution.locate_file(top))
            if new:
                link(distribution.requires or (), folder)


def commit_a_copy(folder):
    packages = PROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
    for package in packages:
        shutil.copytree(ROOT / package, folder / package, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    git = ("git", "-c", "user.name=test", "-c", "user.email=test@example.org")
    for words in (("init",), ("add", "."), ("commit", "-m", "Copy")):
        run(*git, *words, cwd=folder, GIT_CONFIG_GLOBAL=os.devnull)


@pytest.fixture(scope="module", params=["wheel", "git"])
def installed(request, tmp_path_factory):
    """The folder of a new environment that has roosterd."""
    home = tmp_path_factory.mktemp(request.param)
    venv.create(home / "env", symlinks=True)
    link(PROJECT["project"]["dependencies"], next(home.glob("env/lib/python*/site-packages")))
    (tools := home / "tools").mkdir()
    link(["pip", *PROJECT["build-system"]["requires"]], tools)
    if request.param == "wheel":
        run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", home, cwd=ROOT)
        (source,) = home.glob("*.whl")
    else:
        commit_a_copy(home / "repository")
        source = f"git+{(home / 'repository').as_uri()}"
    install = ("-m", "pip", "install", "--no-index", "--no-build-isolation", "--no-cache-dir", source)
    run(home / "env/bin/python", *install, cwd=home, PYTHONPATH=str(tools))
    return home


def test_the_demo_runs_from_the_installed_files(installed):
    where = "import rooster_school.invented as i; print(i.DEMO)"
    assert run(installed / "env/bin/python", "-c", where, cwd=installed).startswith(str(installed / "env"))
    assert run(installed / "env/bin/roosterd", "--version", cwd=installed).startswith("roosterd ")
    shown = run(installed / "env/bin/rooster", "demo", cwd=installed)
    assert all(part in shown for part in ("Before", "After", "is cancelled", "moves to", "Proven best, in "))
    assert "without a repair, 0 now." in shown


def test_a_real_school_is_repaired_with_nothing_set_up(schools, installed):
    school = schools.absolute() / "xhstt/NL-KP-03.xml"
    words = ("absent", "rie", "next-tue", "--school", school, "--json")
    reply = json.loads(run(installed / "env/bin/rooster", *words, cwd=installed))
    cancelled = [change["after"] for change in reply["changes"] if change["kind"] == "cancelled"]
    assert reply["status"] == "optimal"
    assert cancelled
    assert all(lesson["teachers"] == ["Teacher_RIE"] for lesson in cancelled)
