"""Outside teachers, replacements, standby, duties, caps and the named policies."""

import datetime as dt

from tests.support.school_day import MONDAY, TUESDAY, absent, asking

COVER = {"cover": True}
STAY = {"weights": {"moved": 99, "dropped": 24, "covered": 4, "cover_rank": 1}}


def supply(who="Ms Okoro", **fields):
    return asking("supply", who=who, **fields)


def test_an_outside_teacher_covers_in_the_periods_that_are_booked(office):
    office.publish(absent("Ann"), supply(periods=[1, 2], subjects=["maths"]), policy=COVER)
    first, second, third = office.teachers("maths1", "maths2", "maths3")
    assert first == second == ["Ms Okoro"] != third
    school = office.wire.ok("school")
    assert school["outside"] == ["Ms Okoro"] and {"id": "Ms Okoro", "kind": "teacher"} in school["resources"]
    assert list(office.day(who="Ms Okoro")) == ["maths1", "maths2"] and office.tally()["Ms Okoro"] == 2


def test_one_from_the_kept_list_is_asked_only_when_booked_and_can_fall_ill(office):
    office.set(teachers={"Mr Vale": {"outside": True, "subjects": ["maths"]}})
    office.publish(absent("Ann"), policy=COVER | STAY)
    assert office.candidates("maths1", all=True)["Mr Vale"]["objections"] == ["Mr Vale is not booked then."]
    office.publish(supply("Mr Vale"), policy=COVER | STAY)
    assert office.teachers("maths1") == [["Mr Vale"]]
    office.publish(absent("Mr Vale"), policy=STAY)
    assert office.teachers("maths1") == [None]


def test_a_booking_warns_of_the_lessons_that_the_policy_keeps_from_it(office):
    def warnings(**policy):
        return office.ask(absent("Gus"), supply(), policy=policy)["warnings"]

    assert warnings() == ["Cover is off, so Ms Okoro gets lessons only by hand."]
    assert warnings(cover=True, cover_for=["1A"]) == [
        "The policy seeks no cover for history of 2A. Ms Okoro gets those only by hand."
    ]
    assert warnings(cover=True) == []


def test_withdrawing_a_booking_takes_back_its_cover(office):
    booking = office.publish(absent("Ann"), supply(), policy=COVER)["entries"][0]
    office.withdraw(booking["id"])
    assert "Ms Okoro" not in office.tally()


def test_a_replacement_takes_all_the_lessons_that_they_can_for_weeks(office):
    last = MONDAY + dt.timedelta(29)
    office.publish(absent("Ann"), supply(), asking("replace", who="Ann", by="Ms Okoro"), last=last)
    assert office.tally() == {"Ms Okoro": 5 * 4}
    office.wire.ok("undo")
    office.publish(absent("Ann"), asking("replace", who="Ann", by="Bob"), policy=STAY)
    assert office.teachers("maths1", "maths2", "maths3", "dutch2") == [None, ["Bob"], None, ["Bob"]]


def test_a_replacement_ends_when_the_teacher_is_back(office):
    office.publish(absent("Ann"), asking("replace", who="Ann", by="Gus"), last=TUESDAY)
    assert office.teachers("maths4", date=TUESDAY) == [["Gus"]]
    office.wire.publish("amend", absence=office.wire.ok("absences")["absences"][0]["id"], last=MONDAY)
    assert office.teachers("maths4", date=TUESDAY) == [["Ann"]] and office.teachers("maths1") == [["Gus"]]


def test_a_course_keeps_its_substitute_from_period_to_period_and_week_to_week(office):
    mondays = [MONDAY + dt.timedelta(7 * week) for week in range(6)]
    office.publish(absent("Ann"), last=mondays[-1], policy=COVER | STAY | {"keep_hours": False})
    had = {who for date in mondays for (who,) in office.teachers("maths1", "maths2", date=date)}
    assert len(had) == 1


def test_teachers_on_standby_are_free_and_asked_first(office):
    office.set(policy={"standby": ["reserve"]})
    assert office.ask()["changes"] == []
    office.publish(absent("Bob", periods=[3]), policy=COVER | STAY)
    assert office.teachers("dutch1", "reserve1", "reserve2") == [["Fay"], ["Fay"], None]
    assert office.day()["reserve2"]["mark"] == "standby" and not office.day()["reserve2"]["needs_cover"]


def test_a_duty_is_covered_even_with_cover_off_and_is_never_cancelled(office):
    office.set(policy={"duties": ["yard"]})
    nobody = office.ask(absent("Cas"), policy={"never_ask": ["Dee", "Eve"]})
    yard = office.day(proposal=nobody["proposal"])["yard1"]
    assert (yard["cancelled"], yard["teachers"], yard["needs_cover"]) == (False, [], True)
    assert "Nobody is free for yard with Cas on Monday period 3." in nobody["warnings"]
    office.publish(absent("Cas"))
    assert office.teachers("yard1", "lab1") == [["Dee"], None]


def test_no_cover_is_sought_for_a_subject_a_class_or_a_group_that_needs_none(office):
    for name in ("history", "2A", "seniors"):
        office.set(policy={"preset": "cover_everything", "no_cover": [name]}, groups={"seniors": ["2A"]})
        reply = office.ask(absent("Gus"), absent("Eve"))
        day = office.day(proposal=reply["proposal"])
        assert day["history1"]["cancelled"] and not day["history1"]["needs_cover"] and reply["alone"] == []
        assert day["music1"]["substitute"]


def test_break_duties_are_listed_and_covered(office):
    office.set(break_duties=[{"place": "Gate", "day": 1, "after": 2, "who": "Cas"}])

    def duty():
        (only,) = office.wire.ok("timetable", date=MONDAY)["duties"]
        return only

    assert (duty()["who"], duty()["substitute"], duty()["needs_cover"]) == ("Cas", None, False)
    reply = office.publish(absent("Cas"))
    assert duty()["substitute"] == "Ann"  # who teaches on both sides of that break
    assert [entry["text"] for entry in reply["entries"]] == [
        "Ann takes the break duty of Cas after period 2."
    ]
    assert "Bob" in office.candidates(duty()["id"])
    office.publish(asking("cover", lesson=duty()["id"], who="Bob"))
    assert duty()["substitute"] == "Bob" and office.wire.ok("tally")["duties"] == {"Bob": 1}
    office.withdraw(office.wire.ok("absences")["absences"][0]["id"])
    assert duty()["substitute"] is None and office.entries() == []


def test_caps_by_week_and_by_teacher(office):
    only_gus = COVER | STAY | {"keep_hours": False, "never_ask": ["Bob", "Cas", "Dee", "Eve", "Fay"]}

    def covered(**caps):
        reply = office.ask(absent("Ann"), last=TUESDAY, policy=only_gus | caps)
        return reply["counts"]["covered"]

    assert [covered(), covered(weekly_cover_cap=2), covered(weekly_cover_cap=1)] == [3, 2, 1]
    assert covered(teacher_caps={"Gus": {"day": 3}}) == 4
    assert covered(weekly_cover_cap=3, teacher_caps={"Gus": {"week": 0}}) == 0


def test_the_first_period_is_covered_by_asking_someone_in_early(office):
    reply = office.ask(absent("Bob"), policy={"never_alone": True} | STAY | {"frozen": ["1A", "1B"]})
    assert any(
        "dutch of 1B on Monday period 1: 5 teachers would have to come in early" in x for x in reply["alone"]
    )
    office.publish(absent("Bob"), policy=COVER | STAY | {"ask_early": 1})
    assert office.teachers("dutch2") in ([["Dee"]], [["Eve"]])


def test_the_named_policies(office):
    office.set(groups={"seniors": ["2A"]})

    def held(preset):
        reply = office.ask(absent("Gus"), absent("Eve"), policy={"preset": preset})
        day = office.day(proposal=reply["proposal"])
        return [not day[id]["cancelled"] for id in ("music1", "history1")]

    assert held("move_and_send_home") == [False, False]
    assert held("cover_juniors") == [True, False]
    assert held("cover_everything") == [True, True]


def test_a_class_is_sent_home_from_the_short_side_of_its_hole_and_no_other_lesson_is_dropped(office):
    def dropped(*requests, **policy):
        reply = office.ask(
            *requests, policy={"frozen": ["1A", "1B"], "preset": "move_and_send_home"} | policy
        )
        return {change["lesson"] for change in reply["changes"] if change["kind"] == "dropped"}

    assert dropped(absent("Dee")) == {"music1"}
    assert dropped(absent("Dee"), send_home=False) == set()
    dear_holes = {"weights": {"class_idle": 99, "dropped": 1}}
    away = absent("Dee", periods=[2]), absent("Eve", periods=[2])
    assert dropped(*away, **dear_holes) == {"dutch2"}
    assert dropped(absent("Ann", periods=[2]), absent("Bob", periods=[3]), **dear_holes) == {"maths1"}


def test_under_cover_everything_a_double_is_split_if_nobody_can_take_it_whole(office):
    reply = office.publish(absent("Cas"), policy={"preset": "cover_everything", "cover_cap": 1})
    first, second = office.teachers("lab1", "lab1+1")
    assert first and second and first != second and reply["alone"] == []


def test_half_a_double_that_nobody_can_take_is_listed_as_alone(office):
    only_ann = {
        "preset": "cover_everything",
        "cover_cap": 1,
        "never_ask": ["Bob", "Dee", "Eve", "Fay", "Gus"],
    }
    reply = office.publish(absent("Cas"), policy=only_ann)
    assert office.teachers("lab1", "lab1+1") == [["Ann"], None]
    assert reply["alone"] == ["Nobody can cover lab of 1A on Monday period 5."]


def test_settings_are_a_revision_and_bad_ones_change_nothing(office):
    revision = office.set(name="Elm Park", language="nl", policy={"preset": "cover_juniors"})["revision"]
    school = office.wire.ok("school")
    assert (school["name"], school["language"], school["policy"]["cover"]) == ("Elm Park", "nl", True)
    for settings, cause in (
        ({"policy": {"standby": ["resrve"]}}, "Did you mean reserve"),
        ({"groups": {"juniors": ["9Z"]}}, "'9Z'"),
        ({"teachers": {"Nobody": {"email": "a@example.org"}}}, "no teacher 'Nobody'"),
        ({"teachers": {"Ann": {"email": "not an address"}}}, "no mail address"),
        ({"teachers": {"1A": {"outside": True}}}, "1A"),
        ({"break_duties": [{"place": "Gate", "day": 3, "after": 1, "who": "Ann"}]}, "no day 3"),
        ({"language": "tlh"}, "tlh"),
    ):
        assert cause in office.wire.error("settings", settings=settings)["message"]
    assert office.wire.ok("settings")["revision"] == revision
    office.wire.ok("undo")
    assert office.wire.ok("school")["name"] == "Sketch"
