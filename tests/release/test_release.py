"""What was written against release 0.1.0, or stored by it, keeps working. `pin.py` made the fixtures."""

import contextlib
import json
import shutil
import sqlite3

import pytest

from rooster_client import messages
from rooster_daemon.record import schema
from rooster_daemon.record.store import Store
from rooster_school.errors import InputError
from tests.release import observing
from tests.release.comparing import breaks, breaks_of_signature
from tests.release.observing import PINNED, Conversation, pinned, pinned_daemon
from tests.support.board import Board
from tests.support.command import Command


def replay(daemon, name):
    conversation = Conversation(daemon.wire)
    for step in pinned(name):
        reply = conversation.ask(step["request"])
        assert not list(breaks(step["reply"], reply, step["loose"])), (step["request"], reply.get("error"))


def contents(path):
    with contextlib.closing(sqlite3.connect(path)) as db:
        return db.execute("PRAGMA user_version").fetchone()[0], list(db.iterdump())


def test_the_conversation_gets_the_same_answers():
    with pinned_daemon() as daemon:
        replay(daemon, "conversation.jsonl")


def test_the_record_opens_whole_and_every_revision_can_be_undone():
    assert contents(PINNED / "record.sqlite")[0] == 1
    with pinned_daemon(on_record=True) as daemon:
        replay(daemon, "record.jsonl")
        daemon.stop()
        assert contents(daemon.state / "record.sqlite")[0] == schema.VERSION


def test_a_migration_that_fails_leaves_the_record_as_it_was(tmp_path, monkeypatch):
    def failing(db):
        db.execute("DELETE FROM facts")
        db.execute("DROP TABLE missing")

    monkeypatch.setattr(schema, "STEPS", (*schema.STEPS[:-1], failing))
    copy = shutil.copy(PINNED / "record.sqlite", tmp_path)
    before = contents(copy)
    with pytest.raises(InputError, match="no such table"):
        Store(tmp_path)
    assert contents(copy) == before


def test_the_boards_addresses_and_cookies_still_open(tmp_path):
    secrets = shutil.copy(PINNED / "secrets.json", tmp_path)
    with pinned_daemon(on_record=True) as daemon, Board(daemon, f"--secrets={secrets}") as board:
        for route in pinned("routes.jsonl"):
            seen = observing.visit(board, route)
            assert not list(breaks(route["seen"], seen, route.get("loose", ()))), route["path"]


def test_the_command_lines_give_the_same_exit_codes_json_and_files(tmp_path, monkeypatch):
    for name in ("school.json", "next-term.json"):
        shutil.copy(PINNED / name, tmp_path)
    monkeypatch.chdir(tmp_path)
    with pinned_daemon() as daemon:
        rooster = Command(daemon.endpoint)
        for step in pinned("command-lines.jsonl"):
            output = rooster(step["line"], step["exit"])
            if step["json"] is not None:
                assert not list(breaks(step["json"], json.loads(output), step["loose"])), step["line"]
    for name in ("changes.html", "ann.ics", "teachers.xlsx", "copy.sqlite", "school.xml", "built.json"):
        assert (tmp_path / name).stat().st_size
    variables = json.loads((tmp_path / "week.cnf.map.json").read_bytes())
    assert not list(breaks(pinned("week.cnf.map.json"), variables, ["starts"]))


@pytest.mark.parametrize(("command", "flags"), pinned("flags.jsonl"), ids=lambda value: str(value)[:20])
def test_every_command_keeps_its_flags(command, flags):
    assert flags.items() <= observing.flags(command).items()


def test_every_export_keeps_its_signature():
    assert not [
        f"{name}: {sentence}"
        for name, parameters in pinned("exports.jsonl")
        for sentence in breaks_of_signature(parameters, observing.signature(name))
    ]


def test_the_other_names_of_the_messages_can_still_be_imported():
    names = {"VERSION", "Seconds", "Edit", "Position", "Request", "Status", "Term"}
    assert names <= vars(messages).keys()


@pytest.mark.parametrize(
    ("found", "kept"),
    [
        ({"cost": 1, "text": "other words", "lessons": [{"id": "b"}, {"id": "a", "new": 1}]}, True),
        ({"cost": 2, "text": "words", "lessons": [{"id": "a"}, {"id": "b"}]}, False),
        ({"cost": 1, "text": None, "lessons": [{"id": "a"}, {"id": "b"}]}, False),
        ({"cost": 1, "text": "words", "lessons": [{"id": "a"}]}, False),
        ({"text": "words", "lessons": [{"id": "a"}, {"id": "b"}]}, False),
    ],
)
def test_the_comparison_allows_only_new_fields_and_other_words(found, kept):
    promised = {"cost": 1, "text": "words", "lessons": [{"id": "a"}, {"id": "b"}]}
    assert (not list(breaks(promised, found))) == kept
