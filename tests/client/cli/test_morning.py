"""The commands of a morning, as real processes against a real daemon."""

import datetime as dt
import re

from rooster_client import Absent

MONDAY, TUESDAY = dt.date(2040, 1, 2), dt.date(2040, 1, 3)


def publish_absence(client, who="Bob", last=None):
    return client.commit(client.adjust([Absent(who)], MONDAY, last).proposal, by="office").revision


def kinds(reply):
    return {change["lesson"]: change["kind"] for change in reply["changes"]}


def test_an_absence_is_proposed_and_then_published_with_the_printed_command(rooster, client):
    shown = rooster(f"absent bob {MONDAY}")
    assert shown.startswith("Mon 2 Jan 2040: Bob absent\n")
    assert re.search(r"^  \N{MULTIPLICATION SIGN} Period 2: dutch of 1A is cancelled", shown, re.M)
    assert re.search(r"^  > .*maths of 1A moves to period 2", shown, re.M)
    assert "Proven best" in shown
    assert not client.timetable(MONDAY).changes
    assert "Bob is absent" in rooster(re.search(r"rooster (commit \w+)", shown)[1] + " --by Kim")
    assert len(client.timetable(MONDAY).changes) == 3
    assert client.history(date=MONDAY).events[-1].by == "Kim"
    assert "Undid" in rooster("undo")
    assert not client.timetable(MONDAY).changes


def test_each_absent_person_can_have_periods_of_their_own(rooster, client):
    reply = rooster.json(f"absent bob@1 --on {MONDAY} DEE --periods 3- --reason dentist --commit")
    assert reply["revision"] == client.status().revision
    recorded = {(a.who, a.periods, a.reason) for a in client.absences(MONDAY).absences}
    assert recorded == {("Bob", (1,), "dentist"), ("Dee", (3, 4), "dentist")}


def test_without_a_date_it_is_the_next_school_day(rooster, client):
    today = client.status().today
    date = today if today.weekday() < 2 else today + dt.timedelta(7 - today.weekday())
    assert rooster.json("absent bob")["changes"][0]["after"]["date"] == str(date)


def test_policy_options_reach_the_solver(rooster):
    assert "maths1" not in kinds(rooster.json(f"absent bob {MONDAY} --freeze 1a"))
    assert rooster.json(f"absent bob {MONDAY} --weight moved=5")["counts"]["moved"] == 1
    assert rooster.json(f"absent bob {MONDAY} --weight class-idle=1")["counts"]["moved"] == 0
    assert rooster.json(f"absent bob {MONDAY} --freeze 1a --max-idle 1a=0", 1)["status"] == "infeasible"


def test_changes_are_marked_without_colour(rooster, client):
    publish_absence(client)
    day = rooster(f"show {MONDAY}")
    assert re.search(r"^1A +\. +>maths +art +\.$", day, re.M)
    assert re.search(r"^1B +\N{MULTIPLICATION SIGN}dutch +art +maths +music$", day, re.M)
    assert "\N{MULTIPLICATION SIGN} cancelled" in day and "> moved" in day and "\x1b" not in day
    assert re.search(r"^>mon2 +maths +Ann +R1 +from mon1$", rooster(f"show 1a {MONDAY}"), re.M)
    assert re.search(r"^ 2 >maths +\.\n +1A R1$", rooster(f"show ann --week {MONDAY}"), re.M)
    assert ">" not in rooster("show r1 --base")
    assert len(rooster.json(f"show 1a --week {MONDAY}")["lessons"]) == 5


def test_a_proposal_can_be_looked_at_first(rooster, client):
    proposal = client.adjust([Absent("Bob")], MONDAY).proposal
    listed = rooster(f"show 1a {MONDAY} --proposal {proposal} --list")
    assert re.search(r"^>mon2 .* maths1$", listed, re.M)


def test_an_absence_is_listed_extended_shortened_and_withdrawn(rooster, client):
    publish_absence(client)
    assert "dutch3" in kinds(rooster.json(f"extend bob --to {TUESDAY} --commit"))
    assert re.search(r"Bob +Mon 2 Jan 2040 to Tue 3 Jan 2040", rooster("absences"))
    assert "would shorten" in rooster.error(f"extend bob --to {MONDAY}")
    rooster(f"shorten bob --to {MONDAY} --commit")
    assert not client.timetable(TUESDAY).changes
    (absence,) = rooster.json(f"absences --on {MONDAY}")["absences"]
    assert "is held after all" in rooster(f"withdraw {absence['id']} --commit")
    assert not client.timetable(MONDAY).changes
    assert "Bob is not on record as absent" in rooster.error("withdraw bob")


def test_cover_is_ranked_chosen_and_tallied(rooster, client):
    publish_absence(client)
    ranked = rooster(f"cover bob@1 --on {MONDAY}")
    assert " 1  Ann  is in the building" in ranked and "Bob" not in ranked
    assert "covered by Dee" in rooster(f"cover 1b@1 --on {MONDAY} dee --no-keep-hours --commit")
    assert re.search(r"^Dee +1$", rooster("tally"), re.M)
    assert rooster.json(f"tally --from {TUESDAY}")["tally"] == {}


def test_history_and_watch_tell_the_same(rooster, client):
    first = publish_absence(client)
    watch = rooster.start(f"watch --since {first - 1} --count 2")
    caught_up = watch.stdout.readline()
    publish_absence(client, "Dee")
    live = watch.communicate()[0]
    assert "Bob is absent" in caught_up and "Dee is absent" in live and watch.returncode == 0
    assert rooster(f"history --since {first - 1}") == caught_up + live


def test_a_stale_proposal_is_a_no(rooster, client):
    proposal = client.adjust([Absent("Ann")], MONDAY).proposal
    publish_absence(client)
    assert rooster.json(f"commit {proposal}", 1)["error"]["code"] == "stale"


def test_a_holiday_closes_the_school(rooster):
    assert "Mon 2 Jan 2040 to Fri 6 Jan 2040: Winter" in rooster(f"calendar --holiday {MONDAY} fri Winter")
    assert "no school" in rooster.error(f"absent bob {MONDAY}")
    calendar = rooster.json("calendar --no-holiday winter --bells 8.30-9:20 9:20-10:10")["calendar"]
    assert (calendar["holidays"], calendar["bells"]) == ([], [["08:30", "09:20"], ["09:20", "10:10"]])
