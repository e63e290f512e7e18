"""All that a day holds beside sick calls, and the last word of the person in charge."""

import datetime as dt
import re

from playwright.sync_api import expect

from tests.support.board import SCRIPT, Board
from tests.support.browsing import MONDAY, button, go_to, lesson, pick, publish, region, report, solved
from tests.support.daemon import Daemon
from tests.support.sketch import sketch


def held(daemon, date=MONDAY):
    return {x["id"]: x for x in daemon.wire.ok("timetable", date=date)["lessons"]}


def add(page):
    page.get_by_role("dialog").get_by_role("button", name="Add", exact=True).click()
    expect(page.get_by_role("dialog")).to_be_hidden()


def test_an_event_and_notes_are_entered_shown_and_withdrawn(board, page, daemon, visit):
    date = page.get_by_label("Date", exact=True)
    expect(date).not_to_have_value("")
    button(page, "Event").click()
    page.get_by_label("Title").fill("Exam")
    pick(page, "Who takes part?", "1A")
    button(page, "Period 1").click()
    pick(page, "Rooms, if any", "R3")
    add(page)
    button(page, "Event").click()
    page.get_by_label("Title").fill("Meeting")
    pick(page, "Who takes part?", "Dee")
    pick(page, "Rooms, if any", "R3")
    button(page, "Add").click()
    expect(page.get_by_role("dialog").get_by_role("alert")).to_contain_text("R3")  # the exam has it
    expect(page.get_by_role("dialog").get_by_role("alert")).not_to_contain_text("requests[")
    button(page, "Close").click()
    expect(region(page, "Proposed changes")).to_contain_text(re.compile("Exam.*R3.*1 lesson gives way"))

    button(page, "Note").click()
    page.get_by_label("Text").fill("Use the side door")
    add(page)
    lesson(page, "1A", "art").click()
    page.get_by_role("dialog").get_by_role("button", name="Note").click()
    page.get_by_role("textbox", name="Note").fill("Bring an apron")
    button(page, "Add the note").click()
    expect(region(page, "Your decisions")).to_contain_text("apron")
    publish(page)
    expect(region(page, "History")).not_to_contain_text(date.input_value())  # dates are spelt out

    display = visit(board.addresses()["display"])
    expect(region(display, "1A")).to_contain_text(re.compile("Exam.*Bring an apron"))
    expect(region(display, "1A")).not_to_contain_text("Cancelled")
    expect(display.get_by_text("Use the side door")).to_be_visible()

    button(page, re.compile("Withdraw: Exam")).click()
    publish(page)
    assert not any(x["event"] or x["cancelled"] for x in held(daemon, date.input_value()).values())


def test_an_outside_teacher_replaces_someone_for_days(page, daemon):
    tuesday = MONDAY + dt.timedelta(1)
    go_to(page, MONDAY)
    report(page, "Bob")
    expect(region(page, "Proposal")).to_contain_text("2 lessons need cover")
    page.get_by_label("Last day").fill(str(tuesday))
    button(page, "Outside teacher").click()
    page.get_by_role("dialog").get_by_label("Name").fill("Ms Ito")
    add(page)
    button(page, "Replacement").click()
    expect(page.get_by_label("Whose lessons?")).to_have_value("Bob")
    page.get_by_label("Who takes them?").select_option("Ms Ito")
    add(page)
    expect(region(page, "Proposal")).to_contain_text("Nothing needs cover")
    publish(page)
    for date in (MONDAY, tuesday):
        assert [x["substitute"] for x in held(daemon, date).values() if x["subject"] == "dutch"] == [
            "Ms Ito"
        ] * 2


def test_everyone_can_be_chosen_and_the_objection_is_kept(page, daemon):
    go_to(page, MONDAY)
    report(page, "Bob")
    button(page, "2 lessons need cover").click()
    expect(region(page, "Lessons that need cover").get_by_role("listitem")).to_have_count(2)
    button(page, re.compile("Substitute: dutch of 1A")).click()
    candidates = page.get_by_role("list", name="The best first").get_by_role("listitem")
    expect(candidates.filter(has_text="Cas")).to_contain_text("art")
    button(page, "Ask anyway: Cas").click()
    expect(region(page, "Lessons that need cover")).to_contain_text(f"art of {SCRIPT}")
    publish(page)
    assert held(daemon)["dutch11"]["substitute"] == "Cas"
    expect(region(page, "Arranged")).to_contain_text("Overruled: ")


def test_two_classes_are_joined(page, daemon):
    go_to(page, MONDAY)
    report(page, "Bob")
    button(page, re.compile("Substitute: dutch of 1A")).click()
    button(page, "Join").click()
    page.get_by_label("The pupils join this lesson").select_option("art12")
    button(page, "Join them").click()
    expect(region(page, "Proposal")).to_contain_text("1 joined")
    publish(page)
    assert held(daemon)["dutch11"]["merged_into"] == "art12"


def test_a_meeting_takes_no_substitute_and_the_absent_are_marked(page, daemon):
    go_to(page, MONDAY)
    for name in ("Eve", "Fay", "R3"):
        report(page, name)
    expect(region(page, "Proposed changes")).to_contain_text("is cancelled")
    expect(button(page, re.compile("Substitute"))).to_have_count(0)
    expect(region(page, "Proposal")).to_contain_text("Nothing needs cover")
    button(page, "Teachers").click()
    expect(page.get_by_role("rowheader", name="Eve")).to_contain_text("absent")
    button(page, "Rooms").click()
    expect(page.get_by_role("rowheader", name="R3")).to_contain_text("closed")


def test_a_lesson_that_lost_its_only_room_is_given_another(visit):
    with Daemon(sketch("art1 1.1 1A Cas !R1", extra=["R2"])) as daemon, Board(daemon) as board:
        page = visit(board.address)
        go_to(page, MONDAY)
        report(page, "R1")
        button(page, "Room: art of 1A is cancelled").click()
        button(page, "Use anyway: R2").click()
        expect(region(page, "Proposed changes")).to_contain_text("art of 1A is in R2")
        publish(page)
        assert held(daemon)["art1"]["rooms"] == ["R2"]


def test_cover_is_recorded_afterwards_and_goes_with_an_absence_that_is_taken_back(page, daemon):
    daemon.wire.ok("calendar", calendar={"time_zone": "Europe/Amsterdam"})
    expect(region(page, "Please note")).not_to_contain_text("No time zone")
    go_to(page, dt.date(2024, 1, 1))
    for name, subject in (("Bob", "dutch"), ("Cas", "art")):
        report(page, name)
        lesson(page, "1A", subject).click()
        expect(page.get_by_role("group", name="What to change")).to_have_text("TeacherNote")
        button(page, re.compile("Ask.*: Eve")).click()
        expect(region(page, "Proposed changes")).to_contain_text(f"{subject} of 1A is covered by Eve")
    button(page, "Take back: Cas").click()
    publish(page)
    assert daemon.wire.ok("tally", first="2024-01-01", last="2024-01-01")["tally"] == {"Eve": 1}


def test_a_break_duty_is_covered(page, daemon):
    daemon.wire.ok(
        "settings", settings={"break_duties": [{"place": "Yard", "day": 1, "after": 2, "who": "Bob"}]}
    )
    go_to(page, MONDAY)
    report(page, "Bob")
    expect(region(page, "Break duties")).to_contain_text("for Bob")
    button(page, "Substitute: Yard, after period 2").click()
    button(page, re.compile("Ask.*: Eve")).click()
    expect(region(page, "Break duties")).to_contain_text("Eve for Bob")
    publish(page)
    assert daemon.wire.ok("tally")["duties"] == {"Eve": 1}


def test_a_reload_keeps_the_date_the_names_and_the_decisions(page, daemon):
    go_to(page, MONDAY)
    report(page, "Bob")
    button(page, re.compile("Pin: maths")).click()
    solved(page)
    page.reload()
    expect(page.get_by_label("Date", exact=True)).to_have_value(str(MONDAY))
    expect(region(page, "Your decisions")).to_contain_text("maths of 1A is in period 2")
    publish(page)
    page.reload()
    expect(region(page, "Absent")).to_contain_text("Bob")
    expect(button(page, "Publish")).to_be_hidden()


def test_a_hole_has_a_way_out_and_half_a_double_its_own_teacher(visit):
    school = sketch(
        """
        maths1 1.1 1A Ann R1
        dutch1 1.2 1A Bob R1
        art1   1.3x2 1A Cas R1
        music1 1.1 1B Dee R2
        maths2 1.2 1B Ann R2
        music2 1.3 1B Eve R2
        """,
        days=(4,),
    )
    with Daemon(school, '[policy]\nfrozen = ["1A"]') as daemon, Board(daemon) as board:
        page = visit(board.address)
        go_to(page, MONDAY)
        report(page, "Bob")
        region(page, "Idle periods that stay").get_by_role("button", name="Dee").click()
        expect(region(page, "Proposed changes")).to_contain_text("dutch of 1A is covered by Dee")
        expect(region(page, "Idle periods that stay")).to_be_hidden()

        lesson(page, "1A", "art").click()
        button(page, "Only period 4").click()
        button(page, re.compile("Ask.*: Eve")).click()
        expect(region(page, "Your decisions")).to_contain_text("(period 4) is covered by Eve")
        publish(page)
        art = [(x["period"], x["teachers"]) for x in held(daemon).values() if x["subject"] == "art"]
        assert art == [(3, ["Cas"]), (4, ["Eve"])]


def test_what_is_half_entered_is_not_lost_without_a_word(page):
    go_to(page, MONDAY)
    button(page, "Note").click()
    page.get_by_label("Text").fill("See me")
    page.get_by_label("Text").hover()
    page.mouse.down()
    page.mouse.move(5, 5)  # selecting the text, and overshooting
    page.mouse.up()
    reader = page.get_by_role("combobox", name="For whom?")
    reader.fill("1A")
    page.get_by_label("Text").press("Enter")  # it would go to the whole school
    expect(reader).to_be_focused()
    page.get_by_role("option", name="1A").click()
    add(page)
    expect(region(page, "Your decisions")).to_contain_text("1A: See me")

    lesson(page, "1A", "art").click()
    button(page, "Cancel this lesson").click()
    solved(page)
    page.evaluate("() => { window.confirm = () => false }")
    page.get_by_label("Date", exact=True).fill(str(MONDAY + dt.timedelta(1)))
    expect(page.get_by_label("Date", exact=True)).to_have_value(str(MONDAY))
    publish(page)

    report(page, "Bob")
    expect(region(page, "Proposed changes")).not_to_contain_text("See me")


def test_a_shortened_day_and_a_class_that_is_away_are_one_line_each(board, page, daemon, visit):
    expect(page.get_by_label("Date", exact=True)).not_to_have_value("")
    date = page.get_by_label("Date", exact=True).input_value()
    daemon.wire.ok("calendar", calendar={"days": [{"date": date, "name": "Heat", "last_period": 2}]})
    expect(region(page, "Published changes")).to_have_text("Published changesLessons end after period 2.")
    report(page, "1A")
    publish(page)

    display = visit(board.addresses()["display"])
    notes = ["Heat: Lessons end after period 2.", "1A: away (all day)"]
    expect(display.locator("p.note")).to_have_text(notes)
    expect(display.get_by_text("Cancelled")).to_have_count(0)
    expect(display.get_by_text("No changes")).to_have_count(1)
