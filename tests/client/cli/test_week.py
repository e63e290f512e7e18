"""The commands that improve a week, as real processes against a real daemon."""

import re


def places(reply):
    return {c["lesson"]: (c["after"]["day"], c["after"]["period"]) for c in reply["changes"]}


def test_a_block_stands_until_it_is_lifted(rooster, client):
    assert "maths1" in places(rooster.json("block ann mon1 --commit"))
    (rule,) = client.standing().rules
    assert (rule.request.who, rule.request.day, rule.request.periods) == ("Ann", 1, (1,))
    assert re.search(rf"^{rule.id} +base week +Ann is blocked", rooster("standing"), re.M)
    assert "Ann is blocked" in rooster("move maths1 mon1", 1)
    assert "Lifted" in rooster(f"lift {rule.id}")
    assert not client.standing().rules


def test_lessons_and_courses_are_named_by_time_and_subject(rooster, client):
    rooster("fix 1a@mon2 --block 1B/mus tue --fix r2 tue --commit")
    asked = {
        (r.request.who, r.request.lesson, r.request.course, r.request.day) for r in client.standing().rules
    }
    assert asked == {(None, "dutch1", None, None), (None, None, "music1", 2), ("R2", None, None, 2)}


def test_a_move_makes_others_give_way(rooster):
    moved = places(rooster.json("move 1a@mon1 mon2"))
    assert moved["maths1"] == (1, 2) and "dutch1" in moved


def test_a_change_has_alternatives(rooster):
    shown = rooster("change 1a tue --alternatives 2")
    assert "Alternative 2" in shown
    assert len(set(re.findall(r"rooster commit (\w+)", shown))) == 2


def test_a_no_names_its_causes_and_what_to_give_up(rooster):
    shown = rooster("adjust --block cas tue4 --block ann mon1 --fix 1a mon", 1)
    causes, _, give_up = shown.partition("It works without")
    assert "Ann is blocked" in causes and "1A is fixed" in causes and "Cas is" not in causes
    assert give_up.strip() in ("- block Ann mon1", "- fix 1A mon")


def test_a_lesson_can_move_to_another_date(rooster):
    line = "move 1b@mon4 tue3 --from 2040-01-02 --to tue --across-days --no-keep-hours"
    (change,) = rooster.json(line)["changes"]
    assert (change["lesson"], change["after"]["date"]) == ("music1", "2040-01-03")


def test_by_hand_a_clash_is_refused_naming_the_other_party(rooster):
    assert "dutch of 1A" in rooster.error("move 1a@mon1 mon2 --by-hand", 1)
    assert "dutch of 1B" in rooster.error("room 1a@mon1 r2", 1)


def test_by_hand_a_broken_wish_must_be_accepted(rooster, client):
    revision = client.status().revision
    assert "--accept" in rooster("move dee@tue2 tue4 --by-hand --commit", 1)
    assert client.status().revision == revision
    assert rooster.json("move dee@tue2 tue4 --by-hand --accept --commit")["revision"] == revision + 1


def test_swap_and_room(rooster):
    assert places(rooster.json("swap 1a@tue1 music2")) == {"maths3": (2, 2), "music2": (2, 1)}
    assert places(rooster.json("swap 1b@1 1b@tue1 --on 2040-01-02"))["dutch3"] == (1, 1)
    assert "is in R3 instead of R1" in rooster("room 1a@mon1 r3")


def test_suggestions_cover_every_period(rooster):
    costs = {(p["day"], p["period"]): p["cost"] for p in rooster.json("suggest 1a@mon1")["periods"]}
    assert len(costs) == 8
    shown = rooster("suggest 1a@mon1 --all")
    assert re.search(rf"^mon +now +{costs[1, 2]} +{costs[1, 3]} +{costs[1, 4]}$", shown, re.M)
    assert f"tue3: cost {costs[2, 3]}" in shown
