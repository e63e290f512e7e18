"""The board's papers, and each person's own page."""

import datetime as dt
import io
import re

import pytest
from openpyxl import load_workbook
from playwright.sync_api import expect

from tests.support.board import MARKUP, SCRIPT
from tests.support.daemon import until
from tests.support.lyceum import MONDAY, absent

PAPERS = ("changes", "changes?for=pupils", "slips", "statement", "statement.xlsx")


@pytest.fixture
def pages(board, daemon):
    """Bob is ill on MONDAY, and Eve takes 1A. Gives each person's address."""
    requests = [absent("Bob", reason="influenza"), {"kind": "cover", "lesson": "dutch11", "who": "Eve"}]
    revision = daemon.wire.publish(requests=requests, first=MONDAY, last=MONDAY)["revision"]
    cookie = board.cookie()
    until(lambda: f'"revision":{revision},' in board.fetch("/api/status", Cookie=cookie).text)
    return board.addresses()["pages"]


def test_a_phone_shows_the_week_with_its_changes_and_who_takes_an_absent_teacher_s_lessons(pages, visit):
    for who, said in (("Bob", "covered by Eve"), ("Eve", "cover for Bob"), (SCRIPT, "cancelled")):
        page = visit(f"{pages[who]}?date={MONDAY}")
        page.set_viewport_size({"width": 320, "height": 600})
        expect(page.get_by_role("heading", level=1)).to_have_text(who)
        expect(page.get_by_text(said)).to_be_visible()
        assert page.locator("details").count() == 5 and page.locator("details[open]").count() == 1
        assert page.evaluate("document.documentElement.scrollWidth") == 320
        assert "influenza" not in page.content() and MARKUP not in page.content()
    page.get_by_role("link", name="Next week").click()
    expect(page.get_by_text("cancelled")).to_have_count(0)


def test_the_papers_print_and_link_to_their_neighbours_in_the_same_language(board, pages, visit):
    page = visit(board.address)
    page.goto(f"{board.url}/print/changes?date={MONDAY}&language=nl")
    expect(page.get_by_role("row").filter(has_text="vervanging voor Bob")).to_contain_text("Eve")
    expect(page.get_by_role("definition")).to_have_text("Bob")
    assert re.search(r"afgedrukt .*\d\d:\d\d", page.get_by_role("banner").inner_text())
    page.evaluate("() => { window.print = () => { document.title = 'printed' } }")
    page.get_by_role("button", name="Afdrukken").click()
    expect(page).to_have_title("printed")
    page.get_by_role("link", name="Vorige dag").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("vrijdag")
    page.goto(f"{board.url}/print/statement?month={MONDAY:%Y-%m}")
    with page.expect_download() as download:
        page.get_by_role("link", name="Workbook").click()
    book = load_workbook(io.BytesIO(download.value.path().read_bytes()))
    assert list(book["Eve"].values)[1:] == [
        (dt.datetime.combine(MONDAY, dt.time()), "2", "1A", "dutch", "Bob", 1),
        ("Total", None, None, None, None, 1),
    ]


def test_papers_need_the_sign_in_and_a_page_its_own_secret(board, pages):
    assert {board.fetch(f"/print/{paper}").status for paper in PAPERS} == {403}
    assert board.fetch(pages["Bob"]).status == 200
    assert board.fetch(pages["1A"].removesuffix("1A") + "Bob").status == 403


@pytest.mark.parametrize(
    ("address", "cause"),
    [
        ("changes?date=tomorrow", "write it as 2031-01-15"),
        ("slips?date=9999-12-31", "write it as 2031-01-15"),
        ("statement?month=13", "write it as 2031-01"),
        ("changes?for=parents", "for pupils or for staff"),
    ],
)
def test_a_wrong_address_gets_a_page_that_says_why(board, address, cause):
    response = board.fetch(f"/print/{address}", Cookie=board.cookie())
    assert response.status == 400 and cause in response.text and "<html" in response.text
