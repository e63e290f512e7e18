import pytest
from playwright.sync_api import expect

from tests.support.browsing import publish, published, solved


@pytest.fixture
def week(page):
    page.get_by_role("link", name="Week").click()
    page.get_by_label("Whose week?").fill("1a")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", level=1)).to_have_text("1A")
    expect(cell(page, 1, 1)).to_contain_text("maths")
    return page


def cell(page, day, period):
    return page.locator(f'td[data-day="{day}"][data-period="{period}"]')


def press(page, name):
    page.get_by_role("button", name=name).click()


def base(daemon, lesson):
    found = next(x for x in daemon.wire.ok("timetable")["lessons"] if x["id"] == lesson)
    return found["day"], found["period"], found["rooms"]


def test_each_period_shows_its_cost_and_a_drag_moves_the_lesson(week, daemon):
    cell(week, 1, 3).click()
    expect(week.get_by_role("button", name="Move to")).to_have_count(19)
    expect(cell(week, 2, 4)).to_contain_text("Cost")
    week.keyboard.press("Escape")
    expect(week.get_by_role("button", name="Move to")).to_have_count(0)

    cell(week, 1, 3).drag_to(cell(week, 2, 4))
    expect(cell(week, 2, 4)).to_contain_text("from Mon 3")
    assert base(daemon, "art11")[:2] == (1, 3)
    publish(week)
    assert base(daemon, "art11")[:2] == (2, 4)


def test_a_move_by_keyboard(week, daemon):
    week.get_by_role("region", name="The week").focus()
    for key in ("ArrowDown", "ArrowDown", "ArrowDown", "Enter", "ArrowDown", "ArrowRight", "Enter"):
        week.keyboard.press(key)
    solved(week)
    week.keyboard.press("Control+Enter")
    published(week)
    assert base(daemon, "art11")[:2] == (2, 4)


def test_the_arrows_turn_to_the_next_class_and_a_teacher_has_a_week_too(week):
    press(week, "Next class")
    expect(cell(week, 1, 4)).to_contain_text("music")
    week.get_by_label("Whose week?").fill("cas")
    week.keyboard.press("Enter")
    expect(cell(week, 1, 3)).to_have_text("art1AR1")


def test_a_refused_move_is_explained(week, daemon):
    cell(week, 1, 1).click()
    expect(cell(week, 2, 4)).to_contain_text("Not possible")
    cell(week, 2, 4).hover()
    expect(week.get_by_role("region", name="Selected")).to_contain_text("Tuesday period 4: Not possible")

    def cut_short(route):
        if route.request.post_data_json["op"] != "adjust" or "time_limit" in route.request.post_data_json:
            return route.fallback()
        return route.fulfill(json={"ok": True, "status": "infeasible", "conflict": [], "minimal": False})

    week.route("**/api/call", cut_short)
    cell(week, 2, 4).click()
    expect(week.get_by_role("alert")).to_contain_text("Time ran out")
    press(week, "Search longer")
    expect(week.get_by_role("alert")).to_contain_text("Ann")
    expect(week.get_by_role("alert")).not_to_contain_text("Time ran out")
    expect(week.get_by_role("button", name="Publish")).to_be_hidden()
    assert base(daemon, "maths11")[:2] == (1, 1)


def test_by_hand_a_clash_is_refused_and_a_room_is_changed(week, daemon):
    week.get_by_label("Other lessons may make way").uncheck()
    cell(week, 1, 1).drag_to(cell(week, 1, 2))
    expect(week.get_by_role("alert")).to_contain_text("dutch")

    cell(week, 1, 1).click()
    week.get_by_label("Another room").select_option("R3")
    week.get_by_role("button", name="Change", exact=True).click()
    expect(week.get_by_role("region", name="Proposal")).to_contain_text("By hand")
    publish(week)
    assert base(daemon, "maths11") == (1, 1, ["R3"])


def test_blocks_and_fixes_add_up_and_can_be_lifted(week, daemon):
    cell(week, 3, 1).click()
    press(week, "Fix this lesson")
    week.get_by_role("button", name="Friday", exact=True).click()
    press(week, "Fix this day")
    cell(week, 1, 3).click()
    press(week, "Block this period")
    expect(cell(week, 1, 3)).to_have_text("blocked")
    publish(week)
    assert [rule["request"] for rule in daemon.wire.ok("standing")["rules"]] == [
        {"kind": "fix", "lesson": "maths31"},
        {"kind": "fix", "who": "1A", "day": 5},
        {"kind": "block", "who": "1A", "day": 1, "periods": [3]},
    ]
    expect(cell(week, 3, 1)).to_contain_text("fixed")

    week.get_by_role("button", name="Lift").last.click()
    expect(cell(week, 1, 3)).to_have_text("")
    assert len(daemon.wire.ok("standing")["rules"]) == 2


def test_a_commit_from_just_before_the_page_opened_is_no_news(week, daemon):
    """The board's shared status can be a second older than the history that a page reads with it."""
    stale = week.request.get(f"{week.url.partition('#')[0]}api/status").json()
    proposal = daemon.wire.ok("adjust", requests=[{"kind": "fix", "lesson": "maths31"}])["proposal"]
    daemon.wire.ok("commit", proposal=proposal)
    week.route("**/api/status", lambda route: route.fulfill(json=stale))
    week.reload()
    week.get_by_role("button", name="Friday", exact=True).click()
    week.unroute("**/api/status")
    with week.expect_response(lambda r: "history" in r.url + (r.request.post_data or "")):
        pass
    with week.expect_response("**/api/status"):
        pass
    expect(week.get_by_role("region", name="Selected")).to_be_visible(timeout=1000)


def test_without_an_answer_the_nearest_attempt_is_told_and_a_longer_search_is_offered(week, daemon):
    def out_of_time(route):
        message = route.request.post_data_json
        if message["op"] != "adjust" or "time_limit" in message:
            return route.fallback()
        nearest = {"changes": [], "breaks": ["Cas has two lessons at once."]}
        return route.fulfill(json={"ok": True, "status": "unknown", "proposal": None, "nearest": nearest})

    week.route("**/api/call", out_of_time)
    cell(week, 1, 3).drag_to(cell(week, 2, 4))
    expect(week.get_by_role("alert")).to_contain_text("It is not a proposal.Cas has two lessons at once.")
    expect(week.get_by_role("button", name="Publish")).to_be_disabled()
    press(week, "Search longer")
    publish(week)
    assert base(daemon, "art11")[:2] == (2, 4)
