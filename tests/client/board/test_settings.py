import datetime as dt
import re

from playwright.sync_api import expect

from tests.support.board import Board
from tests.support.browsing import (
    MONDAY,
    button,
    go_to,
    pick,
    publish,
    region,
    report,
    save,
    settings,
    upload_page,
)
from tests.support.daemon import Daemon


def csv_file(text):
    return {"name": "timetable.csv", "mimeType": "text/csv", "buffer": text.encode()}


def test_policy_staff_and_duties_reach_the_record_and_keep_what_a_colleague_saved(page, daemon):
    settings(page, "School")
    page.get_by_label("Your name").fill("Office")
    settings(page, "When a teacher is absent")
    page.get_by_label("Cover everything").check()
    page.get_by_label("Most periods of cover a week").fill("3")
    page.get_by_label("Minutes needed to tell a class").fill("45")
    settings(page, "Standby and duties")
    button(page, "Standby: duty").click()
    settings(page, "Staff")
    page.get_by_label("Mail address: Ann").fill("ann@example.org")
    page.get_by_label("May be asked: Cas").uncheck()
    page.get_by_label("Most a day: Eve").fill("1")
    page.get_by_label("New outside teacher").fill("Ms Ito")
    page.keyboard.press("Enter")
    settings(page, "Break duties")
    button(page, "Add a duty").click()
    page.get_by_label("Place").fill("Yard")
    page.get_by_label("Teacher").select_option("Bob")
    daemon.wire.ok("settings", settings={"name": "Renamed", "policy": {"keep_hours": False}})
    expect(page.get_by_role("banner")).to_contain_text("Renamed")
    save(page)

    assert daemon.wire.ok("settings")["settings"] == {
        "name": "Renamed",
        "policy": {
            "preset": "cover_everything",
            "keep_hours": False,
            "weekly_cover_cap": 3,
            "notice": 45,
            "standby": ["duty"],
            "never_ask": ["Cas"],
            "teacher_caps": {"Eve": {"day": 1}},
        },
        "teachers": {"Ann": {"email": "ann@example.org"}, "Ms Ito": {"outside": True}},
        "break_duties": [{"place": "Yard", "day": 1, "after": 0, "who": "Bob"}],
    }
    assert daemon.wire.ok("history")["events"][-1]["by"] == "Office"
    page.get_by_role("link", name="Today").click()
    expect(page.get_by_label("Find substitutes")).to_be_checked()


def test_a_holiday_says_first_what_it_undoes_and_a_special_day_is_shortened(page, daemon):
    tuesday = MONDAY + dt.timedelta(1)
    go_to(page, MONDAY)
    report(page, "Bob")
    publish(page)
    settings(page, "Holidays and special days")
    button(page, "Add a holiday").click()
    page.get_by_label("Name").fill("Snow")
    page.get_by_label("First day").fill(str(MONDAY))
    button(page, "Add a special day").click()
    page.get_by_label("Date", exact=True).fill(str(tuesday))
    page.get_by_label("Last period").select_option("2")
    button(page, "Save").click()
    expect(page.get_by_role("alert")).to_contain_text("no longer fit")
    assert daemon.wire.ok("calendar")["calendar"]["holidays"] == []
    button(page, "Save anyway").click()
    expect(page.get_by_role("status")).to_have_text("Saved")

    page.get_by_role("link", name="Today").click()
    expect(page.get_by_text("There is no school on this date: Snow.")).to_be_visible()
    lessons = daemon.wire.ok("timetable", date=tuesday)["lessons"]
    assert {x["period"] for x in lessons if not x["cancelled"]} == {1, 2}


def test_bells_that_overlap_are_refused_and_begun_periods_are_marked(page, daemon):
    settings(page, "Bells")
    button(page, "Fill in").click()
    page.get_by_label("End of period 1").fill("08:00")
    button(page, "Save").click()
    expect(page.get_by_role("alert")).to_contain_text("This was not saved.")
    page.get_by_label("End of period 1").fill("09:10")
    save(page)
    assert daemon.wire.ok("calendar")["calendar"]["bells"][:2] == [["08:30", "09:10"], ["09:20", "10:05"]]

    page.get_by_role("link", name="Today").click()
    go_to(page, dt.date(2024, 1, 8))
    button(page, "Use Europe/Amsterdam time").click()
    expect(page.get_by_title("This period has begun.")).to_have_count(4)
    go_to(page, MONDAY)
    expect(page.get_by_title("This period has begun.")).to_have_count(0)


def test_columns_are_mapped_week_a_is_set_and_a_later_timetable_is_withdrawn(visit):
    table = "day,period,week,class,xyzzy,subject\nMonday,1,A,3C,Kok,maths\nMonday,1,B,3C,Vos,art\n"
    with Daemon() as daemon, Board(daemon) as board:
        page = visit(board.address)
        page.locator("input[type=file]").set_input_files(csv_file(table))
        expect(page.get_by_text("How the file is read")).to_be_visible()
        page.locator("details").evaluate_all("all => all.forEach((details) => (details.open = true))")
        page.get_by_label("xyzzy").select_option("teacher")
        expect(region(page, "Preview")).to_contain_text("Kok")
        button(page, "Start with this timetable").click()
        for step in ("School", "Bells"):
            expect(page.get_by_role("heading", level=1)).to_have_text(step)
            page.get_by_role("link", name="Skip").click()
        page.get_by_label("A date in week A").fill(str(MONDAY + dt.timedelta(7)))
        button(page, "Next").click()
        expect(page.get_by_role("heading", level=1)).to_have_text("Standby and duties")
        page.get_by_role("link", name="Today").click()
        go_to(page, MONDAY)
        expect(page.get_by_text("Week B", exact=True)).to_be_visible()
        expect(page.get_by_role("row", name="3C")).to_contain_text("Vos")

        upload_page(page)
        page.get_by_label("It applies from").fill(str(MONDAY))
        later = table.replace("xyzzy", "teacher").replace("3C", "4C")
        page.locator("input[type=file]").set_input_files(csv_file(later))
        button(page, "Start with this timetable").click()
        expect(page.get_by_role("row", name="4C")).to_be_visible()
        page.get_by_role("link", name="Week").click()
        expect(page.get_by_role("heading", level=1)).to_have_text("3C")
        page.get_by_role("combobox", name="Timetable").select_option(str(MONDAY))
        expect(page.get_by_role("heading", level=1)).to_have_text("4C")

        settings(page, "Timetables")
        button(page, re.compile("Withdraw: From 2 January")).click()
        button(page, "Withdraw").click()
        expect(page.get_by_role("main").get_by_role("listitem").first).to_contain_text("All year")
        assert len(daemon.wire.ok("bases")["bases"]) == 1


def test_reasons_are_erased_after_a_question(page, daemon):
    for who, date in (("Bob", MONDAY), ("Cas", MONDAY + dt.timedelta(1))):
        daemon.wire.publish(requests=[{"kind": "absent", "who": who, "reason": "flu"}], first=date)
    settings(page, "Reasons for absence")
    page.get_by_label("Absences that ended before").fill(str(MONDAY + dt.timedelta(1)))
    button(page, "Erase…").click()
    expect(page.get_by_role("dialog")).to_contain_text("before 3 January 2090")
    button(page, "Erase").click()
    expect(page.get_by_role("status")).to_have_text("1 reason was erased.")
    assert [x["reason"] for x in daemon.wire.ok("absences")["absences"]] == [None, "flu"]

    page.get_by_role("link", name="Today").click()
    page.get_by_text("The rest of the history").click()
    expect(button(page, re.compile("^Undo"))).to_have_accessible_name(re.compile("Cas is absent"))


def test_a_warning_stays_dismissed(page):
    button(page, re.compile("Dismiss: No time zone")).click()
    page.reload()
    expect(region(page, "History")).to_be_visible()
    expect(region(page, "Please note")).to_be_hidden()


def test_the_board_and_the_display_follow_the_schools_language(board, page, daemon, visit):
    display = visit(board.addresses()["display"])
    settings(page, "School")
    page.get_by_label("Language").select_option("de")
    button(page, "Save").click()
    page.get_by_role("link", name="Heute").click()
    page.get_by_label("Datum").fill(str(MONDAY))
    expect(page.get_by_role("heading", level=1)).to_have_text("Montag 2. Januar")
    pick(page, "Wer fehlt?", "Bob")
    expect(region(page, "Vorschlag")).to_contain_text("2 Stunden ohne Vertretung")
    button(page, re.compile("Vertretung: dutch der 1A")).click()
    expect(page.get_by_role("dialog").get_by_role("listitem").filter(has_text="Cas")).to_contain_text(
        "art der "
    )
    expect(display.get_by_role("heading", level=1)).to_have_text("Vertretungsplan")

    dutch = visit(board.addresses()["display"] + "?language=nl")
    expect(dutch.get_by_role("heading", level=1)).to_have_text("Roosterwijzigingen")
    assert 'lang="de"' in board.fetch("/?language=../nl").text
