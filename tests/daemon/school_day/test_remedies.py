"""Why a hole stays, and the ways out."""

from tests.support.school_day import absent


def holes(reply, who):
    return sum(row["after"] - row["before"] for row in reply["idle"] if row["who"] == who)


def test_each_way_out_closes_the_hole_at_the_cost_that_it_names(office):
    policy = {"frozen": ["1A"]}
    assert office.ask(absent("Bob"), policy=policy)["remedies"] == []
    reply = office.ask(absent("Bob"), policy=policy, remedies=True)
    assert holes(reply, "1A") == 1
    assert {remedy["text"] for remedy in reply["remedies"]} >= {
        "Dee covers dutch of 1A on Monday period 3.",
        "1A goes home early: drop lab.",
        "1A starts later: drop maths.",
    }
    costs = [remedy["cost"] for remedy in reply["remedies"]]
    assert costs == sorted(costs)
    for remedy in reply["remedies"]:
        assert remedy["why"].startswith("1A is free in period 3.") and "lab of 1A" in remedy["why"]
        again = office.ask(*remedy["requests"], policy=remedy["policy"])
        assert (again["cost"], holes(again, "1A")) == (remedy["cost"], 0)


def test_a_teacher_is_asked_in_early_if_nobody_else_is_free(office):
    policy = {"frozen": ["1A"], "never_ask": ["Dee", "Eve"]}
    texts = [remedy["text"] for remedy in office.ask(absent("Bob"), policy=policy, remedies=True)["remedies"]]
    assert "Gus is asked in early, to cover dutch of 1A on Monday period 3." in texts


def test_a_hole_that_is_cheaper_than_its_moves_says_so(office):
    reply = office.ask(absent("Dee"), policy={"weights": {"class_idle": 1, "moved": 5}}, remedies=True)
    moving = next(remedy for remedy in reply["remedies"] if "max_idle" in remedy["policy"])
    assert (reply["cost"], moving["cost"]) == (1, 5) and "cost more than" in moving["why"]


def test_one_substitute_is_offered_for_the_whole_of_a_hole_and_no_class_loses_most_of_its_day(office):
    away = absent("Ann", periods=[2]), absent("Bob", periods=[3])
    reply = office.ask(*away, policy={"frozen": ["1A"], "keep_hours": False}, remedies=True)
    (cover,) = [remedy for remedy in reply["remedies"] if "covers" in remedy["text"]]
    assert [(r["lesson"], r["who"]) for r in cover["requests"][2:]] == [("maths2", "Gus"), ("dutch1", "Gus")]
    reply = office.ask(absent("Ann", periods=[2]), policy={"frozen": ["1A"]}, remedies=True)
    texts = [remedy["text"] for remedy in reply["remedies"]]
    assert "1A starts later: drop maths." in texts and not any("goes home" in text for text in texts)


def test_no_hole_needs_no_remedy(office):
    assert office.ask(absent("Gus"), remedies=True)["remedies"] == []
