"""The sentences of a reply are in the language that its request asks for, and otherwise in English."""

import pytest

from rooster_client import Absent, Client
from tests.support.daemon import Daemon
from tests.support.lyceum import MONDAY, TUESDAY, absent, lyceum, move


@pytest.fixture(scope="module")
def daemon():
    with Daemon(lyceum()) as daemon:
        yield daemon


def test_one_request_s_language_is_not_the_next_one_s(daemon):
    def first_change(**fields):
        reply = daemon.wire.ok("adjust", requests=[absent("Dee")], first=MONDAY, last=MONDAY, **fields)
        return reply["changes"][0]["text"]

    assert first_change(language="nl") == "maandag lesuur 1: music van 1C valt uit."
    assert first_change(language="de") == "Montag, Stunde 1: music der 1C fällt aus."
    assert first_change() == "Monday period 1: music of 1C is cancelled."


def test_the_history_is_read_in_any_language_whatever_the_commit_s_was(daemon):
    with Client(daemon.endpoint, language="de") as client:
        client.commit(client.adjust([Absent("Dee")], TUESDAY).proposal)
        revision = client.undo().revision

    def said(**fields):
        return daemon.wire.ok("history", since=revision - 1, **fields)["events"][0]["text"]

    assert said() == f"Undid revision {revision - 1}: Tuesday {TUESDAY}: Dee is absent (2 lessons changed)."
    assert said(language="nl").startswith(f"Versie {revision - 1} ongedaan gemaakt: dinsdag {TUESDAY}: ")


def test_a_refusal_keeps_its_code(daemon):
    error = daemon.wire.error("timetable", who="Anne", language="nl")
    text = "De school heeft geen persoon, klas of lokaal 'Anne'. Bedoelt u Ann?"
    assert error == {"code": "unknown_name", "message": text}


def test_an_unknown_language_is_refused(daemon):
    assert "choose from en, de, nl" in daemon.wire.error("status", language="xx")["message"]


def test_a_loaded_formula_explains_a_conflict_in_each_language_in_turn(daemon):
    def causes(**fields):
        dates = {"first": TUESDAY, "last": TUESDAY}
        reply = daemon.wire.ok("adjust", requests=[move("art21", 2, 1)], **dates, **fields)
        return [cause["text"] for cause in reply["conflict"]]

    assert causes(language="nl") == [
        "art van 1A moet beginnen op dinsdag lesuur 1.",
        "Cas hoeft niet eerder te komen dan gewoonlijk, en niet op een vrije dag.",
    ]
    assert causes()[1] == "Cas is not asked in earlier than usual, or on a day off."
