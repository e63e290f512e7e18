import json
from types import SimpleNamespace

from playwright.sync_api import expect

from tests.support.board import Board
from tests.support.browsing import MONDAY, button, go_to, publish, region, report, upload_page
from tests.support.command import ROOSTER
from tests.support.daemon import Daemon

TABLE = "day,period,class,teacher,subject,room\n" + "".join(
    f"{day},1,3C,Müller,maths,R1\n" for day in ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday")
)
DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    document.querySelector("main").dispatchEvent(new DragEvent("drop", { dataTransfer, cancelable: true }));
}"""


def test_a_bad_file_is_explained_and_a_good_one_starts_the_school_and_a_later_one_follows(visit):
    with Daemon() as daemon, Board(daemon) as board:
        page = visit(board.address)
        bad = {"name": "broken.xml", "mimeType": "text/xml", "buffer": b"<?xml version='1.0'?><fet><a></fet>"}
        page.locator("input[type=file]").set_input_files(bad)
        expect(page.get_by_role("alert")).to_contain_text("broken.xml")

        page.evaluate(DROP, ["timetable.csv", TABLE])
        expect(page.get_by_role("region", name="Import report")).to_contain_text("What was read")
        assert daemon.wire.ok("status")["activity"] == "empty"

        page.get_by_role("button", name="Start with this timetable").click()
        expect(page.get_by_label("The school's name")).to_be_visible()
        page.get_by_role("link", name="Today").click()  # the set-up can wait
        expect(page.get_by_role("row", name="3C")).to_contain_text("Müller")
        page.get_by_label("Who is absent?").fill("mul")
        expect(page.get_by_role("option")).to_contain_text("Müller")
        assert len(daemon.wire.ok("timetable")["lessons"]) == 5

        upload_page(page)
        page.get_by_label("It applies from").fill(str(MONDAY))
        page.evaluate(DROP, ["next-year.csv", TABLE.replace("Müller", "Novak").replace("3C", "4C")])
        button(page, "Start with this timetable").click()
        report(page, "mul")  # he is not in the new timetable, but teaches until it applies
        expect(region(page, "Affected classes").get_by_role("row", name="3C")).to_contain_text("cancelled")
        publish(page)
        go_to(page, MONDAY)
        expect(page.get_by_role("row", name="4C")).to_contain_text("Novak")


def test_a_grid_in_an_unknown_language_is_read_once_its_days_and_codes_are_named(visit):
    grid = "Teacher,Xa 1,Xa 2,Xb 1,Xb 2\nKok,1A,1B,ZZZ,1A\nVos,1B,1A,1A,1B\n"
    with Daemon() as daemon, Board(daemon) as board:
        page = visit(board.address)
        expect(page.get_by_text("Drop the school's file here")).to_be_visible()
        page.evaluate(DROP, ["grid.csv", grid])
        expect(page.get_by_role("alert")).to_contain_text("Xa 1")
        expect(page.get_by_role("alert")).not_to_contain_text("--")
        page.get_by_text("The file has its own names for the days").click()
        for day, name in (("Monday", "Xa"), ("Tuesday", "Xb")):
            page.get_by_label(day).fill(name)
            page.get_by_label(day).press("Enter")
        expect(region(page, "Preview")).to_contain_text("Tuesday")
        with page.expect_response(lambda reply: '"op":"load"' in (reply.request.post_data or "")):
            page.get_by_label("ZZZ").select_option("standby")
        expect(region(page, "Import report")).to_contain_text("standby")
        button(page, "Start with this timetable").click()
        expect(page.get_by_label("The school's name")).to_be_visible()
        assert daemon.wire.ok("school")["resources"][0] == {"id": "Kok", "kind": "teacher", "standby": [2]}


def test_the_demo_opens_on_the_bundled_school_and_can_take_the_browsers_time_zone(visit, tmp_path):
    board = Board(SimpleNamespace(endpoint=None, folder=tmp_path))
    board.command = [*ROOSTER, "demo", "--board"]
    with board:
        page = visit(board.address)
        expect(page.get_by_role("rowheader", name="1A")).to_be_visible()
        button(page, "Use Europe/Amsterdam time").click()
        expect(region(page, "Please note")).to_be_hidden()
        school = board.fetch("/api/call", {"v": 1, "op": "school"}, Cookie=board.cookie())
        assert json.loads(school.text)["time_zone"] == "Europe/Amsterdam"
