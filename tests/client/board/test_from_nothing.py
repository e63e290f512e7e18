"""A school's first morning, with no command but `rooster start`."""

from types import SimpleNamespace

from playwright.sync_api import expect

from tests.support.board import Board
from tests.support.browsing import button, pick, publish, region, report, save, settings
from tests.support.command import ROOSTER
from tests.support.mailbox import Mailbox

DAY = """\
1,1A,Appel,maths,R1
2,1A,Brandt,history,R1
3,1A,Çelik,art,R1
1,1B,Çelik,art,R2
2,1B,Dijk,music,R2
3,1B,Appel,maths,R2
1,2A,Dijk,music,R3
2,2A,Appel,maths,R3
3,2A,Dijk,music,R3
4,2A,Evers,French,R3
"""
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday")
TABLE = "day,period,class,teacher,subject,room\n" + "".join(
    f"{day},{line}\n" for day in WEEKDAYS for line in DAY.splitlines()
)
REASON = "migraine"
COVER = ("09:20", "history", "1A", "R1", "for Brandt")


def set_up(page):
    upload = {"name": "timetable.csv", "mimeType": "text/csv", "buffer": TABLE.encode()}
    page.locator("input[type=file]").set_input_files(upload)
    expect(region(page, "Preview")).to_contain_text("history")
    button(page, "Start with this timetable").click()
    page.get_by_label("The school's name").fill("Linden School")
    button(page, "Next").click()
    button(page, "Fill in").click()
    button(page, "Next").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Standby and duties")
    button(page, "Next").click()
    page.get_by_label("Cover everything").check()
    button(page, "Finish").click()
    expect(page.get_by_label("Find substitutes")).to_be_checked()

    settings(page, "Staff")
    page.get_by_label("Mail address: Evers").fill("evers@school.example")
    save(page)
    page.get_by_role("link", name="Today").click()


def publish_a_day(page):
    """On a date of which no period has begun, whenever this runs."""
    heading = page.get_by_role("heading", level=1)
    expect(page.get_by_role("row", name="1A")).to_be_visible()
    first = heading.inner_text()
    button(page, "Next school day").click()
    expect(heading).not_to_have_text(first)

    report(page, "Brandt")
    page.get_by_label("Reason").fill(REASON)
    button(page, "Event").click()
    page.get_by_label("Title").fill("Zoo")
    pick(page, "Who takes part?", "1B")
    page.get_by_role("dialog").get_by_role("button", name="Add", exact=True).click()
    expect(region(page, "Proposed changes")).to_contain_text("3 lessons give way")
    expect(region(page, "Proposal")).to_contain_text("Nothing needs cover")

    # Evers comes in for period 4 only, so the program has asked someone else.
    region(page, "Proposed changes").get_by_role("button", name="Other substitute: history of 1A").click()
    button(page, "Ask anyway: Evers").click()
    expect(region(page, "Proposed changes")).to_contain_text("history of 1A is covered by Evers")
    publish(page)
    expect(region(page, "Arranged")).to_contain_text("Overruled: ")


def opened_by(page, link):
    with page.expect_popup() as popup:
        link.click()
    return popup.value


def test_from_an_empty_daemon_to_a_day_that_is_published_printed_and_mailed(visit, tmp_path_factory):
    folder = tmp_path_factory.mktemp("s")  # short, for the socket's sake
    board = Board(SimpleNamespace(endpoint=None, folder=folder))
    board.command = [*ROOSTER, "start", "--no-open", f"--state={folder}"]
    with Mailbox() as mailbox:
        (folder / "roosterd.toml").write_text(mailbox.config, encoding="utf-8")
        mailbox.answers["evers@school.example"] = "550 No such mailbox"
        with board:
            page = visit(board.address)
            set_up(page)
            publish_a_day(page)
            date = page.get_by_label("Date", exact=True).input_value()
            heading = page.get_by_role("heading", level=1).inner_text()

            paper = opened_by(page, page.get_by_role("link", name="Print the list"))
            for text in ("Linden School", heading, "Brandt", "Evers", "history", "Zoo"):
                expect(paper.locator("body")).to_contain_text(text)
            expect(paper.locator("body")).not_to_contain_text(REASON)
            assert paper.pdf().count(b"/Type /Page\n") == 1

            page.get_by_role("link", name="Share").click()
            pick(page, "Whose page and calendar?", "Evers")
            phone = visit(page.get_by_label("Phone page of Evers").input_value() + f"?date={date}")
            expect(region(page, "Mail")).to_contain_text("could not be delivered")
            mailbox.answers.clear()
            button(page, "Try again now").click()
            [mail] = mailbox.wait(1)
            assert mailbox.recipients == ["evers@school.example"]
            for said in (phone.locator("body").inner_text(), mail.get_content()):
                assert [fact for fact in COVER if fact not in said] == [], said
                assert REASON not in said
            assert heading in mail.get_content()
            expect(region(page, "Mail")).to_contain_text("1 message sent")
