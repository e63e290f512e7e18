"""check, status, names, load, backup and keygen, as real processes."""

import datetime as dt
import json
import sqlite3
import stat

import zmq.auth
from msgspec import structs

from rooster_school.formats import native
from tests.support.command import SMALL
from tests.support.daemon import WINDOWS
from tests.support.sketch import sketch


def saved(school, folder):
    (folder / "school.json").write_bytes(native.dumps(school))
    return folder / "school.json"


def test_check_passes_a_sound_school(rooster, tmp_path):
    report = rooster.json(f"check {saved(SMALL, tmp_path)}")
    assert report == {"lessons": 11, "required_cost": 0, "wish_cost": 0, "violations": []}


def test_check_names_a_clash_and_what_was_read(rooster, tmp_path):
    clash = sketch("art1 1.1 1A Ann\nart2 1.1 1B Ann")
    shown = rooster(f"check {saved(clash, tmp_path)}", 1)
    assert "Read\n" in shown and "! Ann " in shown and "Required cost 1" in shown


def test_an_unreadable_school_is_named_with_or_without_a_daemon(rooster, tmp_path):
    (broken := tmp_path / "broken.xml").write_text("<HighSchoolTimetableArchive>\n<Instances>")
    assert "broken.xml: line 2" in rooster.error(f"check {broken}")
    assert "broken.xml: line 2" in rooster.error(f"status --school {broken}")


def test_status_and_names(rooster):
    assert all(word in rooster("status") for word in ("Sketch", "serving", "Queue", "Latency", "0 restarts"))
    assert [r["id"] for r in rooster.json("names Rooms")["resources"]] == ["R1", "R2", "R3"]


def test_load_proposes_a_new_base(rooster, client, tmp_path):
    path = saved(structs.replace(SMALL, name="Spring term"), tmp_path)
    assert "from Mon 2 Jan 2040 on" in rooster(f"load {path} --from 2040-01-02 --commit")
    assert client.school().name == native.loads(client.export().content).name == "Spring term"
    assert client.school(current=True).name == client.school(dt.date(2040, 1, 1)).name == "Sketch"


def test_a_backup_is_a_private_database_and_replaces_nothing(rooster, tmp_path):
    path = tmp_path / "copy.sqlite"
    rooster(f"backup {path}")
    assert list(tmp_path.iterdir()) == [path]
    assert sqlite3.connect(path).execute("PRAGMA integrity_check").fetchone() == ("ok",)
    assert WINDOWS or stat.S_IMODE(path.stat().st_mode) == 0o600
    assert "--force" in rooster.error(f"backup {path}")


def test_keygen_writes_a_pair_once(rooster, tmp_path):
    files = json.loads(rooster(f"keygen {tmp_path / 'office'} --json"))
    public, secret = zmq.auth.load_certificate(files["secret"])
    assert zmq.auth.load_certificate(files["public"]) == (public, None)
    assert zmq.curve_public(secret) == public
    assert WINDOWS or stat.S_IMODE((tmp_path / "office.key_secret").stat().st_mode) == 0o600
    assert "exists already" in rooster.error(f"keygen {tmp_path / 'office'}")


def test_erase_says_what_it_did_and_doubts_a_date_to_come(rooster, client):
    rooster("absent bob 2040-01-02 --reason migraine --commit")
    assert "No absence" in rooster("erase --before 2001-01-01")
    assert "--force" in rooster.error("erase --before 2090-01-01")
    assert client.absences().absences[0].reason == "migraine"
    assert "1 absence that ended before" in rooster("erase --before 2090-01-01 --force --by Office")
    assert client.absences().absences[0].reason is None
    assert (client.history().events[-1].kind, client.history().events[-1].by) == ("erase", "Office")
