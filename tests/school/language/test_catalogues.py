"""Our catalogues are whole, and a school can add its own."""

import datetime as dt

import pytest

from rooster_school.errors import InputError
from rooster_school.language import catalogue, languages, speaking, tr, trn
from rooster_school.language.catalogues import OURS, fields, read_po
from rooster_school.language.dates import day_name, long_date
from rooster_school.words import listed
from tests.support.marked_messages import DOMAINS, LANGUAGES, marked

POLISH = """msgid ""
msgstr ""
"Content-Type: text/plain; charset=utf-8\\n"
"Plural-Forms: nplurals=3; plural=(n==1 ? 0 : n%10>=2 && n%10<=4 && (n%100<10 || n%100>=20) ? 1 : 2);\\n"

msgid "{n} lesson"
msgid_plural "{n} lessons"
msgstr[0] "{n} lekcja"
msgstr[1] "{n} lekcje"
msgstr[2] "{n} lekcji"

#, fuzzy
msgid "Room"
msgstr "Pokój"
"""


@pytest.fixture(scope="module", params=DOMAINS)
def domain(request):
    return request.param, marked(request.param)


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_message_has_a_translation_with_the_same_fields(domain, language):
    name, messages = domain
    translated = read_po(OURS / language / f"{name}.po").messages
    lacking = [
        f"{message.place}: {message.texts[0]}"
        for message in messages
        if len(translated.get(message.key, ())) != len(message.texts)
        or fields(translated[message.key]) != fields(message.texts)
    ]
    assert not lacking, "run `python -m tests.support.marked_messages`, and translate these"
    assert not translated.keys() - {message.key for message in messages}, "these are no longer used"


def test_every_call_fills_the_fields_of_its_message():
    for message in marked("messages"):
        names = {field.partition("!")[0].partition(":")[0] for field in fields(message.texts)}
        if message.given is not None:
            assert names - ({"n"} if message.texts[1:] else set()) == message.given, message.place


def test_english_is_spoken_unless_another_language_is_asked_for():
    def said():
        return listed("ABC"), long_date(dt.date(2031, 1, 15)), day_name("Monday B"), day_name("Lunes")

    with speaking("de"):
        with speaking("nl"):
            assert said() == ("A, B en C", "woensdag 15 januari 2031", "maandag B", "Lunes")
        assert said() == ("A, B und C", "Mittwoch, 15. Januar 2031", "Montag B", "Lunes")
    assert said() == ("A, B and C", "Wednesday 15 January 2031", "Monday B", "Lunes")


@pytest.fixture
def add(tmp_path, monkeypatch):
    """Writes a school's own catalogue."""

    def write(code, content):
        (tmp_path / code).mkdir()
        (tmp_path / code / "messages.po").write_bytes(content)

    monkeypatch.setenv("ROOSTER_LANGUAGES", str(tmp_path))
    catalogue.cache_clear()
    yield write
    catalogue.cache_clear()


def test_a_school_adds_a_language_with_its_own_plurals_and_english_for_the_rest(add):
    add("pl", POLISH.encode())
    assert languages() == {"en": "English", "de": "Deutsch", "nl": "Nederlands", "pl": "Polski"}
    with speaking("pl"):
        assert [trn("{n} lesson", "{n} lessons", n) for n in (1, 3, 5)] == [
            "1 lekcja",
            "3 lekcje",
            "5 lekcji",
        ]
        assert (tr("Room"), day_name("Friday")) == ("Room", "piątek")


@pytest.mark.parametrize("code", ["de", "de_AT"])
def test_a_school_changes_one_word_and_keeps_the_rest(add, code):
    add(code, b'msgid "{n} more"\nmsgid_plural "{n} more"\nmsgstr[0] "noch eine"\nmsgstr[1] "noch {n}"\n')
    with speaking(code):
        assert listed("ABCDEF") == "A, B, C und noch 3"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b'msgid "{who} is in"\nmsgstr "{qui} est ici"\n', r"line 1: the translation has \{qui\}"),
        (b'msgid "{who} is in"\nmsgstr "{who est ici"\n', "line 1: a brace"),
        (b'msgid "Room"\nmsgstr "Salle"\n\nbonjour\n', "line 4"),
        ('msgid "Pupils"\nmsgstr "Élèves"\n'.encode("cp1252"), ".*UTF-8"),
    ],
)
def test_a_broken_catalogue_is_named_with_its_line(add, content, cause):
    add("fr", content)
    with pytest.raises(InputError, match=rf"messages\.po: {cause}"):
        catalogue("fr")


@pytest.mark.parametrize("code", ["fr", "../nl", ""])
def test_an_unknown_language_is_refused_with_the_choice(add, code):
    with pytest.raises(InputError, match="choose from en, de, nl"):
        catalogue(code)
