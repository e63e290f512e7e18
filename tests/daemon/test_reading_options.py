"""The reading options work wherever a school is given."""

import json

import pytest

from rooster_client import Client, ReadOptions, private_daemon
from rooster_client.cli import main
from rooster_daemon.config import Flags, configure

POLISH = "Dzień;Lekcja;Klasa;Nauczyciel\nponiedziałek;1;5a;Łącki\nponiedziałek;2;Dyżur;Łącki\n".encode(
    "cp1250"
)
COLUMNS = {"Dzień": "day", "Lekcja": "period", "#3": "class", "Nauczyciel": "teacher"}
OPTIONS = ReadOptions(encoding="cp1250", columns=COLUMNS, codes={"Dyżur": "duty"})
FLAGS = ["--encoding=cp1250", "--code=Dyżur=duty", *(f"--column={k}={v}" for k, v in COLUMNS.items())]


@pytest.fixture
def school(tmp_path):
    (tmp_path / "plan.csv").write_bytes(POLISH)
    return str(tmp_path / "plan.csv")


def test_a_preview_leads_from_a_refusal_to_a_load():
    files = {"plan.csv": POLISH}
    with private_daemon(None) as endpoint, Client(endpoint) as client:
        refused = client.preview(files, ReadOptions(encoding="cp1250")).preview
        assert "The header here is: Dzień, Lekcja" in refused.problem and "--" not in refused.problem
        assert [(c.key, c.meaning, c.examples) for c in refused.sheets[0].columns][2] == (
            "Klasa",
            "",
            ("5a", "Dyżur"),
        )
        assert {"teacher", "ignore"} <= set(refused.meanings)
        seen = client.preview(files, OPTIONS).preview
        assert (seen.problem, seen.classes, seen.teachers) == (None, ("5a",), ("Łącki",))
        assert [(code.text, code.meaning) for code in seen.codes] == [("Dyżur", "duty")]
        assert [(x.day, x.period, x.classes) for x in seen.lessons] == [(1, 1, ("5a",)), (1, 2, ())]
        assert client.status().school is None
        client.commit(client.load(files, options=OPTIONS).proposal)
        assert [x.teachers for x in client.timetable().lessons] == [("Łącki",)] * 2


def test_commands_with_a_path_or_a_private_daemon(school, tmp_path, capsys):
    assert main(["check", school, "--json", *FLAGS]) == 0
    assert json.loads(capsys.readouterr().out)["lessons"] == 2
    for command in (["export", "base", "--school", school], ["build", school, "--first"]):
        target = tmp_path / f"{command[0]}.json"
        assert main([*command, "-o", str(target), *FLAGS]) == 0
        assert "Łącki" in target.read_text("utf-8")
    assert main(["names", "--school", school, *FLAGS]) == 0
    assert "Łącki" in capsys.readouterr().out


def test_a_reading_option_without_a_school_is_refused(capsys):
    assert main(["status", "--encoding", "cp1250"]) == 2
    assert "--encoding says how to read a file, and needs --school" in capsys.readouterr().err


def test_the_configuration_holds_them_and_flags_come_first(tmp_path):
    (tmp_path / "a.toml").write_text('encoding = "cp1254"\n[columns]\nKlasa = "class"\n', "utf-8")
    config = configure(Flags(tmp_path / "a.toml", reading=ReadOptions(encoding="cp1250")))
    assert ReadOptions.of(config) == ReadOptions(encoding="cp1250", columns={"Klasa": "class"})
