import icalendar
from playwright.sync_api import expect

from tests.support.browsing import button, publish, region, report


def test_the_share_tab_gives_a_calendar_and_a_hall_screen_that_follow_what_is_published(board, page, visit):
    def cancelled():
        events = icalendar.Calendar.from_ical(board.fetch(calendar).text).walk("VEVENT")
        assert events
        return [event for event in events if event["SUMMARY"].startswith("Cancelled: ")]

    page.get_by_role("link", name="Share").click()
    page.get_by_label("Whose page and calendar?").fill("bob")
    page.keyboard.press("Enter")
    calendar = page.get_by_label("Calendar of Bob").input_value()
    hall = visit(page.get_by_label("For the hall screen").input_value())
    expect(hall.get_by_text("No changes")).to_have_count(2)
    expect(button(hall, "Print")).to_be_hidden()
    assert cancelled() == []

    page.get_by_role("link", name="Today").click()
    report(page, "Bob")
    assert cancelled() == []
    publish(page)
    assert len(cancelled()) == 2
    expect(region(hall, "1A")).to_contain_text("Cancelled")

    board.stop()
    try:
        expect(hall.get_by_role("alert")).to_contain_text("may be out of date")
        expect(region(hall, "1A")).to_be_visible()
    finally:
        board.start()
    expect(hall.get_by_role("alert")).to_be_hidden()
