"""axe-core finds nothing serious on any page, and nothing is wider than a phone."""

import os
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support.board import Board
from tests.support.browsing import MONDAY, button, region, report, settings, upload_page

AXE = Path(__file__).parents[3] / "node_modules" / "axe-core" / "axe.min.js"
TABLE = b"day,period,class,teacher,subject\nMonday,1,3C,Kok,maths\n"
SECTIONS = (
    "School",
    "Bells",
    "Week A",
    "Holidays and special days",
    "Timetables",
    "When a teacher is absent",
    "Standby and duties",
    "Staff",
    "Reasons for absence",
    "Break duties",
)

pytestmark = pytest.mark.skipif(not AXE.exists() and not os.environ.get("CI"), reason="needs `npm ci`")


def faults(page):
    if not page.evaluate("'axe' in window"):
        page.evaluate(AXE.read_text(encoding="utf-8"))
    result = page.evaluate("axe.run({ resultTypes: ['violations'], preload: false })")
    serious = [found for found in result["violations"] if found["impact"] in ("serious", "critical")]
    named = [f"{found['id']}: {node['html'][:200]}" for found in serious for node in found["nodes"]]
    size = page.viewport_size
    page.set_viewport_size({"width": 360, "height": 640})
    if (width := page.evaluate("document.documentElement.scrollWidth")) > 360:
        named.append(f"{width} pixels wide on a phone")
    page.set_viewport_size(size)
    return named


def test_the_check_can_fail(visit):
    page = visit("about:blank")
    page.set_content("<html lang=en><title>Test</title><button></button><hr width=500>")
    assert [fault.partition(":")[0] for fault in faults(page)] == [
        "button-name",
        "510 pixels wide on a phone",
    ]


def test_every_page(board, daemon, visit, tmp_path):
    found = {}

    def check(name, tab):
        found[name] = faults(tab)

    page = visit(board.address)
    date = page.get_by_label("Date", exact=True).input_value()
    report(page, "Bob")
    page.get_by_label("Who is absent?").fill("a")
    check("a proposal", page)
    button(page, re.compile("Substitute: dutch of 1A")).click()
    expect(button(page, "Ask anyway: Cas")).to_be_visible()
    check("substitutes", page)
    button(page, "Ask anyway: Cas").click()
    button(page, "Event").click()
    check("an event", page)
    button(page, "Close").click()
    button(page, "Publish").click()
    expect(region(page, "Arranged")).to_be_visible()
    check("a published day", page)

    page.get_by_role("link", name="Week").click()
    page.get_by_label("Whose week?").fill("1a")
    page.keyboard.press("Enter")
    page.get_by_role("button", name="art").first.click()
    expect(page.get_by_text("Cost").first).to_be_visible()
    check("the week", page)
    for tab, text in (("Lists", "Cover slips"), ("Share", "No mail is sent")):
        page.get_by_role("link", name=tab, exact=True).click()
        expect(page.get_by_text(text)).to_be_visible()
        check(tab, page)
    upload_page(page)
    page.locator("input[type=file]").set_input_files(
        {"name": "a.csv", "mimeType": "text/csv", "buffer": TABLE}
    )
    expect(region(page, "Import report")).to_be_visible()
    page.get_by_text("How the file is read").click()
    check("an upload", page)
    for section in SECTIONS:
        settings(page, section)
        for adding in button(page, re.compile("^Add a|^Start again")).all():
            adding.click()
        check(section, page)
    button(page, "Discard").click()
    page.goto(f"{board.url}/#setup")
    expect(button(page, "Next")).to_be_visible()
    check("the set-up", page)

    addresses = board.addresses()
    for address in (addresses["display"], addresses["display"] + "#hall"):
        page.goto("about:blank")
        page.goto(address)
        expect(region(page, "1A")).to_be_visible()
        check(address, page)
    papers = (f"changes?date={date}", f"slips?date={date}", f"statement?month={MONDAY:%Y-%m}")
    for address in (
        *(f"{board.url}/print/{x}" for x in papers),
        addresses["pages"]["Cas"],
        f"{board.url}/display/x",
    ):
        page.goto(address)
        check(address, page)
    (tmp_path / "password").write_text("correct horse", encoding="utf-8")
    with Board(daemon, f"--password-file={tmp_path / 'password'}") as second:
        page.goto(second.address)
        check("signing in", page)

    listed = [f"{name}: {fault}" for name, named in found.items() for fault in named]
    assert not listed, "\n".join(listed)
