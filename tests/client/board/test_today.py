import datetime as dt
import re

from playwright.sync_api import expect

from tests.support.board import MARKUP, SCRIPT
from tests.support.browsing import MONDAY, button, go_to, publish, region, report, solved


def shown_date(page):
    return page.get_by_label("Date", exact=True).input_value()


def lessons(daemon, date):
    """By subject and the last digit of the id, which are the same on every day."""
    return {x["subject"] + x["id"][-1]: x for x in daemon.wire.ok("timetable", date=date)["lessons"]}


def absences(daemon):
    return [(a["who"], a["from"], a["to"], a["periods"]) for a in daemon.wire.ok("absences")["absences"]]


def test_a_name_and_two_clicks_reach_the_display_and_undo_takes_it_back(board, daemon, visit):
    display = visit(board.addresses()["display"])
    expect(display.get_by_text("No changes")).to_have_count(2)
    page = visit(board.address)
    expect(page.get_by_label("Who is absent?")).to_be_focused()

    page.keyboard.type("bo")
    page.get_by_role("option", name="Bob").click()
    expect(region(page, "Proposal")).to_contain_text("2 cancelled · 1 moved")
    expect(region(page, "Proposal")).to_contain_text("Proven best")
    row = region(page, "Affected classes").get_by_role("row", name="1A")
    expect(row).to_contain_text("1 → 0")
    expect(row.get_by_role("button", name="maths")).to_contain_text("from 1")
    expect(row.get_by_role("button", name="dutch")).to_contain_text("cancelled")
    expect(region(page, "Proposed changes")).to_contain_text("maths of 1A moves to period 2")
    assert absences(daemon) == []
    publish(page)

    assert lessons(daemon, shown_date(page))["maths1"]["period"] == 2
    expect(region(page, "Absent")).to_contain_text("Bob")
    expect(region(display, "1A")).to_contain_text("Moved from 1")
    expect(region(display, "1A")).to_contain_text("Cancelled")

    button(page, "Undo").click()
    expect(page.get_by_text("The usual timetable")).to_be_visible()
    assert absences(daemon) == []
    assert lessons(daemon, shown_date(page))["maths1"]["period"] == 1
    expect(display.get_by_text("No changes")).to_have_count(2)


def test_by_keyboard_alone(page, daemon):
    expect(page.get_by_label("Who is absent?")).to_be_focused()
    page.keyboard.type("BOB\n")
    solved(page)
    page.keyboard.press("Control+Enter")
    expect(region(page, "Absent")).to_contain_text("Bob")

    page.keyboard.type("cas\n")
    solved(page)
    for _ in range(30):
        page.keyboard.press("Tab")
        if page.evaluate("document.activeElement.textContent") == "Publish":
            break
    page.keyboard.press("Enter")
    expect(region(page, "Absent")).to_contain_text("Cas")
    assert [who for who, *_ in absences(daemon)] == ["Bob", "Cas"]


def test_some_periods_over_several_days_then_amended_and_withdrawn(page, daemon):
    wednesday = MONDAY + dt.timedelta(2)
    go_to(page, MONDAY)
    report(page, "Bob")
    button(page, "Period 2").click()
    page.get_by_label("Last day").fill(str(wednesday))
    button(page, "Wed 4 Jan").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Wednesday 4 January")
    expect(region(page, "Proposed changes")).to_contain_text("dutch of 1A")
    publish(page)
    assert absences(daemon) == [("Bob", str(MONDAY), str(wednesday), [2])]

    button(page, "Change the absence of Bob").click()
    button(page, "All day").click()
    page.get_by_label("Last day").fill(str(MONDAY))
    publish(page)
    assert absences(daemon) == [("Bob", str(MONDAY), str(MONDAY), None)]

    button(page, "Withdraw the absence of Bob").click()
    publish(page)
    assert absences(daemon) == []


def test_alternatives_and_rejecting_a_move(page, daemon):
    go_to(page, MONDAY)
    report(page, "Bob")
    changes = region(page, "Proposed changes")
    best = changes.inner_text()
    button(page, "Next alternative").click()
    expect(region(page, "Proposal")).to_contain_text("2 of ")
    expect(region(page, "Proposal")).not_to_contain_text("Proven best")
    solved(page)
    assert changes.inner_text() != best
    button(page, "Previous alternative").click()

    button(page, re.compile("Reject: .*maths of 1A moves")).click()
    expect(region(page, "Your decisions")).to_contain_text("maths of 1A stays in period 1")
    publish(page)
    assert lessons(daemon, MONDAY)["maths1"]["period"] == 1

    region(page, "Rules for this date").get_by_role("button", name="Lift").click()
    expect(region(page, "Rules for this date")).to_be_hidden()
    assert daemon.wire.ok("standing")["rules"] == []


def test_a_pin_outlasts_solving_again(page, daemon):
    go_to(page, MONDAY)
    report(page, "Bob")
    button(page, re.compile("Pin: .*maths of 1A moves")).click()
    solved(page)
    report(page, "Cas")  # with art cancelled too, maths would have no reason to move
    publish(page)
    assert lessons(daemon, MONDAY)["maths1"]["period"] == 2


def test_choosing_and_rejecting_substitutes(page, daemon):
    go_to(page, MONDAY)
    page.get_by_label("Find substitutes").check()
    report(page, "Cas")
    button(page, re.compile(f"Other substitute: .*art of {SCRIPT}")).click()
    other = page.get_by_role("dialog").get_by_role("button", name="Ask").first
    chosen = other.get_attribute("aria-label").removeprefix("Ask: ")
    other.click()
    covered = re.compile(f"art of {SCRIPT} is covered by {chosen}")
    expect(region(page, "Proposed changes")).to_contain_text(covered)
    expect(region(page, "Affected classes").get_by_role("row", name=SCRIPT)).to_contain_text("covered")

    page.get_by_role("button", name=re.compile(f"Reject: .*{covered.pattern}")).click()
    expect(region(page, "Your decisions")).to_have_text(f"Your decisions{chosen} is not asked to cover")
    publish(page)
    assert chosen not in [lesson["substitute"] for lesson in lessons(daemon, MONDAY).values()]


def test_a_slow_search_shows_its_best_so_far_and_then_offers_a_better_answer(page, daemon):
    asked, watched, hurried = {}, set(), []

    def slowly(route):
        """Until the page has hurried one, searches go on and on, and find the second best only."""
        message = route.request.post_data_json
        if message["op"] == "adjust" and not hurried:
            asked[message["id"]] = route
        elif message["op"] == "progress":
            watched.add(message["target"])
            route.fulfill(json={"ok": True, "running": True, "cost": second["cost"]})
        elif message["op"] == "cancel" and message["target"] in asked:
            hurried.extend(watched & {message["target"]})
            asked.pop(message["target"]).fulfill(json=second | {"status": "feasible", "bound": 0})
            route.fulfill(json={"ok": True})
        else:
            route.fallback()

    answers = daemon.wire.ok(
        "adjust", requests=[{"kind": "absent", "who": "Bob"}], first=MONDAY, alternatives=2
    )
    second = answers["alternatives"][0]
    assert second["cost"] > answers["cost"]
    go_to(page, MONDAY)
    page.remove_locator_handler(button(page, "Show a better answer"))
    page.route("**/api/call", slowly)
    page.get_by_label("Who is absent?").fill("Bob")
    page.keyboard.press("Enter")
    expect(button(page, "Show a better answer")).to_be_visible()
    expect(region(page, "Proposed changes")).not_to_contain_text("maths of 1A moves to period 2")
    button(page, "Show a better answer").click()
    publish(page)
    assert lessons(daemon, MONDAY)["maths1"]["period"] == 2


def test_a_page_left_open_overnight_moves_on_unless_something_is_unpublished(board, page):
    def wake_up(date):
        page.route("**/api/status", lambda route: route.fulfill(json=status | {"today": str(date)}))

    go_to(page, MONDAY)
    status = page.request.get(f"{board.url}/api/status").json()
    report(page, "Bob")
    wake_up(MONDAY + dt.timedelta(1))
    page.reload()
    solved(page)
    assert shown_date(page) == str(MONDAY)
    button(page, "Discard").click()
    wake_up(MONDAY + dt.timedelta(2))
    expect(page.get_by_role("heading", level=1)).to_have_text("Wednesday 4 January")


def test_on_a_phone_publish_stays_in_reach(page, daemon):
    page.set_viewport_size({"width": 360, "height": 640})
    go_to(page, MONDAY)
    for name in ("Bob", "Cas"):
        report(page, name)
    page.get_by_role("group", name="Bob").get_by_role("button", name="all day").click()
    button(page, "Period 1").click()
    expect(button(page, "Publish")).to_be_in_viewport(ratio=1)
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    publish(page)
    assert [(who, periods) for who, _, _, periods in absences(daemon)] == [("Bob", [1]), ("Cas", None)]


def test_a_refused_decision_is_explained_and_left_out(page, daemon):
    go_to(page, MONDAY)
    report(page, "Bob")
    page.get_by_role("row", name="1A").get_by_role("button", name="maths").click()
    button(page, "Period").click()
    page.get_by_label("Another period").select_option("4")
    button(page, "Move").click()
    expect(page.get_by_role("alert")).to_contain_text("Ann")
    expect(region(page, "Your decisions")).to_be_hidden()

    page.get_by_role("row", name="1A").get_by_role("button", name="art").click()
    button(page, "Room").click()
    button(page, "Use: R3").click()
    expect(page.get_by_role("row", name="1A").get_by_role("button", name="art")).to_contain_text("new room")
    publish(page)
    assert lessons(daemon, MONDAY)["art1"]["rooms"] == ["R3"]


def test_a_stale_proposal_is_explained_and_solved_again(page, daemon):
    go_to(page, MONDAY)
    report(page, "Bob")
    daemon.wire.publish(requests=[{"kind": "absent", "who": "Ann"}], first=MONDAY)
    expect(page.get_by_role("alert")).to_contain_text(re.compile("solved again.*Meanwhile: .*Ann"))
    solved(page)
    expect(region(page, "Proposed changes")).not_to_contain_text("maths")

    status = daemon.wire.ok("status")
    page.route("**/api/status", lambda route: route.fulfill(json=status))  # the page hears of nothing more
    with page.expect_request("**/api/status"):  # nor is an earlier question still under way
        pass
    daemon.wire.publish(requests=[{"kind": "absent", "who": "Cas"}], first=MONDAY)
    button(page, "Dismiss").click()
    button(page, "Publish").click()
    expect(page.get_by_role("alert")).to_contain_text("solved again")
    assert "Bob" not in [who for who, *_ in absences(daemon)]
    publish(page)
    assert "Bob" in [who for who, *_ in absences(daemon)]


def test_an_outage_is_shown_and_the_unpublished_work_survives_it(board, page, daemon, visit):
    go_to(page, MONDAY)
    report(page, "Bob")
    display = visit(board.addresses()["display"])
    expect(display.get_by_text("No changes")).to_have_count(2)
    daemon.stop()
    try:
        expect(page.get_by_role("alert")).to_contain_text("not answering")
        expect(button(page, "Publish")).to_be_disabled()
        expect(display.get_by_role("alert")).to_contain_text("No connection")
    finally:
        daemon.start()
    expect(page.get_by_role("alert")).to_be_hidden()
    expect(display.get_by_role("alert")).to_be_hidden()
    publish(page)
    assert absences(daemon) == [("Bob", str(MONDAY), str(MONDAY), None)]


def test_names_are_text_and_the_reason_stays_private(board, page, visit):
    report(page, "<img")
    page.get_by_role("textbox", name="Reason").fill("<b>migraine</b>")
    expect(region(page, "Affected classes").get_by_role("rowheader")).to_have_text([SCRIPT])
    expect(region(page, "Unchanged classes").get_by_role("rowheader")).to_have_text(["1A"])
    publish(page)
    expect(region(page, "Absent")).to_contain_text(f"{MARKUP}all day · <b>migraine</b>")

    addresses = board.addresses()
    display = visit(addresses["display"])
    expect(region(display, SCRIPT)).to_contain_text(MARKUP)
    for tab in (page, display):
        expect(tab.locator("body script, body b, img[src=x]")).to_have_count(0)
        expect(tab.get_by_text("Test <b>School</b>")).to_be_visible()
    for address in (addresses["display"] + "/changes", addresses["calendars"]["Dee"]):
        text = board.fetch(address).text
        assert "cancelled" in text.lower() and "migraine" not in text

    display.get_by_label("Your class or teacher").fill("1a")
    expect(region(display, SCRIPT)).to_be_hidden()
