"""Mail from a real daemon to a real SMTP server."""

import datetime as dt
import shutil
import signal
import socket
import ssl
import subprocess

import pytest
from aiosmtpd.smtp import AuthResult
from msgspec.structs import replace

from rooster_client import Client
from rooster_daemon.config import Flags, MailServer, configure
from rooster_daemon.mail.smtp import Session
from rooster_daemon.record.outbox import Letter
from rooster_school.errors import FileError
from tests.support.daemon import Daemon, until
from tests.support.lyceum import files
from tests.support.mailbox import SENDER, Mailbox
from tests.support.school_day import MONDAY, PAST_MONDAY, SCHOOL, TUESDAY, Office, absent, asking, forced

STAFF = {who: {"email": f"{who.lower()}@school.example"} for who in ("Ann", "Bob", "Fay", "Gus")}
FAY_FOR_BOB = (absent("Bob", periods=[3], reason="migraine"), forced("dutch1", "Fay"))


@pytest.fixture(scope="module")
def served():
    with Mailbox() as mailbox, Daemon(SCHOOL, f'time_zone = "UTC"\n{mailbox.config}') as daemon:
        yield daemon, mailbox


class Post:
    def __init__(self, daemon, mailbox):
        self.daemon, self.mailbox = daemon, mailbox

    @property
    def office(self):
        return Office(self.daemon.wire)

    def state(self, **fields):
        return self.daemon.wire.ok("mail", **fields)

    def collect(self):
        """What has come since the last call, by teacher, once nothing waits. Nobody may have two."""
        until(lambda: not self.state()["waiting"])
        got = {message["To"].addresses[0].display_name: message for message in self.mailbox.messages}
        assert len(got) == len(self.mailbox.messages)
        self.mailbox.messages.clear()
        return got


@pytest.fixture
def post(served):
    post = Post(*served)
    post.office.set(teachers=STAFF)
    yield post
    post.mailbox.answers.clear()
    post.office.set()  # without addresses, so that nothing more is sent
    until(lambda: not post.state(retry=True)["waiting"])
    while post.daemon.wire.ask("undo")["ok"]:
        pass
    until(lambda: not post.state()["waiting"])
    post.mailbox.messages.clear()
    assert "Traceback" not in post.daemon.log_text()


def lines(message):
    return [line[2:] for line in message.get_content().splitlines() if line.startswith("- ")]


def test_those_whose_day_changes_get_one_message_and_another_when_it_is_undone(post):
    post.office.publish(*FAY_FOR_BOB)
    got = post.collect()
    assert set(got) == {"Bob", "Fay"}
    assert lines(got["Bob"]) == ["period 3, dutch · 1A: covered by Fay"]
    assert "period 3, dutch · 1A · R1: cover for Bob" in lines(got["Fay"])
    assert got["Fay"]["Subject"].startswith("Timetable change: ")
    assert not any("migraine" in message.as_string() + message.get_content() for message in got.values())

    post.daemon.wire.ok("undo")
    got = post.collect()
    assert lines(got["Bob"]) == ["period 3, dutch · 1A · R1: as usual again"]
    assert "period 3, dutch · 1A · R1: cover no longer needed" in lines(got["Fay"])
    assert got["Fay"]["Subject"].startswith("Change undone: ")


@pytest.mark.parametrize(
    ("requests", "who", "told", "undone"),
    [
        (
            [absent("Cas", periods=[5]), forced("lab1", "Fay", periods=[5])],
            "Cas",
            ["period 5, lab · 1A: covered by Fay"],
            ["period 5, lab · 1A · R3: as usual again"],
        ),
        (
            [absent("Cas"), forced("lab1", "Fay")],
            "Fay",
            ["period 4\u20135, lab · 1A · R3: cover for Cas"],
            ["period 4\u20135, lab · 1A · R3: cover no longer needed"],
        ),
        (
            [asking("event", title="Zoo", who=["2A", "Gus"])],
            "Gus",
            ["all day, Zoo · 2A", "period 4, history · 2A · R4: gives way to Zoo"],
            ["all day, Zoo · 2A: cancelled", "period 4, history · 2A · R4: as usual again"],
        ),
        (
            [asking("move", lesson="history1", day=1, period=5)],
            "Gus",
            ["period 5, history · 2A · R4: moved from period 4"],
            ["period 4, history · 2A · R4: as usual again"],
        ),
    ],
    ids=["half a double", "a whole double", "a trip", "a move"],
)
def test_what_a_message_says(post, requests, who, told, undone):
    post.office.set(teachers={who: {"email": "teacher@school.example"}})
    post.office.publish(*requests)
    assert lines(post.collect()[who]) == told
    post.daemon.wire.ok("undo")
    assert lines(post.collect()[who]) == undone


def test_cover_in_a_standby_period_is_one_line(post):
    post.office.set(teachers=STAFF, policy={"standby": ["reserve"]})
    post.office.publish(absent("Bob", periods=[3]), asking("cover", lesson="dutch1", who="Fay"))
    assert lines(post.collect()["Fay"]) == ["period 3, dutch · 1A · R1: cover for Bob"]


def test_several_dates_are_one_message_in_the_teachers_language(post):
    post.office.set(language="nl", teachers=STAFF | {"Bob": STAFF["Bob"] | {"language": "de"}})
    post.office.publish(asking("event", title="Zoo", who=["Ann", "Bob"]), last=TUESDAY)
    got = post.collect()
    assert all(day in got["Ann"].get_content().lower() for day in ("maandag", "dinsdag", "zoo"))
    assert all(day in got["Bob"].get_content() for day in ("Montag", "Dienstag", "Zoo"))


def test_a_note_goes_to_those_who_are_in_and_the_past_to_nobody(post):
    post.office.publish(asking("note", text="Fire drill"), first=TUESDAY)
    assert {who: lines(x) for who, x in post.collect().items()} == {
        key: ["Fire drill"] for key in ("Ann", "Bob")
    }
    post.office.publish(asking("note", text="Too late"), first=PAST_MONDAY)
    assert not post.collect()


def test_a_new_base_is_told_to_those_whose_week_differs(post):
    lessons = tuple(replace(x, slot=x.slot + 1) if x.id == "history1" else x for x in SCHOOL.lessons)
    post.daemon.wire.publish("load", files=files(replace(SCHOOL, lessons=lessons)), first=MONDAY)
    got = post.collect()
    assert set(got) == {"Gus"}
    assert lines(got["Gus"])[:2] == [
        "period 4, history · 2A · R4: no longer on your timetable",
        "period 5, history · 2A · R4: new",
    ]


def test_other_bells_on_one_date_are_told(post):
    bells = [(f"{hour:02}:00", f"{hour:02}:30") for hour in range(8, 14)]
    post.daemon.wire.ok("calendar", calendar={"days": [{"date": TUESDAY, "bells": bells}]})
    got = {who: lines(message) for who, message in post.collect().items()}
    assert got == {who: ["The bell times are different."] for who in ("Ann", "Bob")}


def test_a_closure_is_told(post):
    post.daemon.wire.ok("calendar", calendar={"holidays": [{"from": TUESDAY, "to": TUESDAY}]})
    got = {who: lines(message) for who, message in post.collect().items()}
    assert got == {key: ["There is no school on this date."] for key in ("Ann", "Bob")}


@pytest.mark.parametrize("how", [signal.SIGTERM, getattr(signal, "SIGKILL", signal.SIGTERM)])
def test_a_server_that_is_down_is_shown_and_retried_and_restarts_lose_and_repeat_nothing(post, how):
    post.mailbox.stop()
    try:
        post.office.publish(*FAY_FOR_BOB)
        post.daemon.restart(how)  # perhaps before the letters are even written
        assert "cannot be reached" in until(lambda: post.state()["problem"])
        assert post.state()["waiting"] == 2
        assert post.state()["problem"] in post.daemon.wire.ok("status")["warnings"]
    finally:
        post.mailbox.start()
    assert set(post.collect()) == {"Bob", "Fay"}
    assert not any("Mail" in warning for warning in post.daemon.wire.ok("status")["warnings"])
    post.daemon.restart(how)
    assert not post.collect()


def test_publishing_does_not_wait_for_a_silent_server(post):
    post.mailbox.stop()
    try:
        with socket.create_server(("127.0.0.1", post.mailbox.port)) as silent:
            post.office.publish(*FAY_FOR_BOB)
            with silent.accept()[0]:
                post.daemon.wire.ok("undo")
                until(lambda: post.state()["waiting"] == 4)
                assert post.state()["problem"] is None  # the first letter is still under way
    finally:
        post.mailbox.start()
    post.state(retry=True)
    subjects = [x["Subject"] for x in post.mailbox.wait(4) if "bob@" in x["To"]]
    assert [subject.partition(":")[0] for subject in subjects] == ["Timetable change", "Change undone"]


def test_a_refused_address_holds_up_nobody_and_can_be_corrected(post):
    post.mailbox.answers["bob@school.example"] = "550 No such user"
    post.office.publish(*FAY_FOR_BOB)
    assert set(post.collect()) == {"Fay"}
    [failure] = post.state()["failed"]
    assert failure["who"] == "Bob" and "550 No such user" in failure["text"]
    post.office.set(teachers=STAFF | {"Bob": {"email": "robert@school.example"}})
    post.state(retry=True)
    assert "robert@" in post.collect()["Bob"]["To"]
    assert not post.state()["failed"]


def test_an_address_that_is_put_off_is_tried_again(post):
    post.mailbox.answers["bob@school.example"] = "451 Greylisted"
    post.office.publish(*FAY_FOR_BOB)
    assert "fay@" in post.mailbox.wait(1)[0]["To"]
    assert "451" in until(lambda: post.state()["problem"])
    post.mailbox.answers.clear()
    assert set(post.collect()) == {"Bob", "Fay"}


def test_a_test_message(post):
    with Client(post.daemon.endpoint) as client:
        before = client.mail(test="Ann")
        assert post.collect()["Ann"]["Subject"] == "Test message"
        assert (before.configured, before.sender, client.mail().sent) == (True, SENDER, before.sent + 1)
    assert post.daemon.wire.error("mail", test="Cas")["message"] == "Cas has no mail address."


def test_what_was_published_before_there_was_a_server_is_not_sent():
    with Mailbox() as mailbox, Daemon(SCHOOL, "workers = 1") as daemon:
        post = Post(daemon, mailbox)
        post.office.set(teachers=STAFF)
        post.office.publish(*FAY_FOR_BOB)
        assert not post.state()["configured"]
        assert daemon.wire.error("mail", test="Ann")["message"] == "No mail server is set up."
        daemon.config.write_text(mailbox.config)
        daemon.restart()
        assert post.state()["configured"] and not post.collect()


def letter(name="Ann", school="Linden"):
    written = dt.datetime.now(dt.UTC)
    return Letter(
        id="1", who="Ann", name=name, school=school, subject="s", body=".\nÇ\n", written=written, last=MONDAY
    )


def send(mailbox, letter, **settings):
    server = MailServer(**{"host": "127.0.0.1", "port": mailbox.port, "sender": SENDER} | settings)
    return Session(server).send(letter, "ann@school.example", is_last=True)


@pytest.mark.parametrize(
    "name", ["Ann\r\nBcc: eve@school.example", 'A "B", <eve@school.example>', "Çelik, Ö.", "=?utf-8?q?Eve?="]
)
def test_names_stay_text_in_headers(served, name):
    _, mailbox = served
    assert send(mailbox, letter(name, name), security="none").kind == "sent"
    message = mailbox.messages.pop()
    assert mailbox.recipients[-1] == "ann@school.example" and "Bcc" not in message
    for header, address in (("To", "ann@school.example"), ("From", SENDER)):
        [only] = message[header].addresses
        assert (only.addr_spec, only.display_name.split()) == (address, name.split())
    assert message.get_content().splitlines() == [".", "Ç"]


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make a certificate")
@pytest.mark.filterwarnings("ignore:Session.login_data")
@pytest.mark.parametrize("security", ["starttls", "tls"])
def test_the_certificate_and_the_password_are_checked(tmp_path, security):
    key, certificate, password = (tmp_path / name for name in ("key", "certificate", "password"))
    make = "openssl req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=test"
    names = ("-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate)
    subprocess.run([*make.split(), *names], check=True, capture_output=True)
    tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    tls.load_cert_chain(certificate, key)
    options = (
        {"tls_context": tls} if security == "starttls" else {"ssl_context": tls, "auth_require_tls": False}
    )

    def authenticator(server, session, envelope, mechanism, data):
        return AuthResult(success=data.password == b"sesame", handled=False)

    with Mailbox(authenticator=authenticator, **options) as mailbox:
        settings = {"security": security, "user": "office", "password_file": str(password)}
        assert "certificate" in send(mailbox, letter(), **settings).cause
        settings["ca_file"] = str(certificate)
        assert send(mailbox, letter(), **settings).cause.startswith(f"{password}: ")
        password.write_text("wrong")
        assert send(mailbox, letter(), **settings).kind == "denied" and not mailbox.messages
        password.write_text("sesame\n")
        assert send(mailbox, letter(), **settings).kind == "sent"


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ('sender = "The office"', "bare mail address"),
        ('sender = "a@b"\nuser = "a"', "go together"),
        ('sender = "a@b"\nuser = "a"\npassword_file = "p"\nsecurity = "none"', "in the clear"),
        ('sender = "a@b"\npassword = "p"', "unknown field `password`"),
    ],
)
def test_faulty_settings_are_named(tmp_path, more, cause):
    path = tmp_path / "roosterd.toml"
    path.write_text(f'[mail]\nhost = "127.0.0.1"\n{more}')
    with pytest.raises(FileError, match=f"mail.*{cause}"):
        configure(Flags(config=path))
