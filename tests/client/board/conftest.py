import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.board import SCHOOL, Board
from tests.support.browsing import button
from tests.support.daemon import Daemon

PATIENCE_MS = 60_000
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    # What nobody looks at costs more time than the board does.
    "--disable-gpu",
    "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,PaintHolding,MediaRouter,OptimizationHints",
]


@pytest.fixture(scope="session")
def running():
    with Daemon(SCHOOL, "time_limit = 50") as daemon, Board(daemon) as board:
        yield daemon, board


@pytest.fixture
def daemon(running):
    """It is shared, and each test finds it with nothing published."""
    yield running[0]
    while running[0].wire.ask("undo")["ok"]:
        pass


@pytest.fixture
def board(running, daemon):
    return running[1]


@pytest.fixture(scope="module")
def browser():
    """Playwright holds this thread's event loop, so it must not last into other tests."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("the board's tests need chromium on PATH")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
def visit(browser):
    """Opens an address in a new tab. A script's error, an alert or a load from elsewhere fails the test."""
    faults = []
    context = browser.new_context(
        viewport={"width": 1366, "height": 768}, reduced_motion="reduce", timezone_id="Europe/Amsterdam"
    )
    context.set_default_timeout(PATIENCE_MS)
    context.on("weberror", lambda error: faults.append(error.error))
    context.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    context.on("request", lambda r: r.url.startswith("http://127.0.0.1:") or faults.append(r.url))
    context.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))

    def open_tab(address):
        page = context.new_page()
        # On a busy machine even this school's first answer may not be the best.
        page.add_locator_handler(button(page, "Show a better answer"), lambda offer: offer.click())
        page.goto(address)
        return page

    yield open_tab
    context.close()
    assert not faults


@pytest.fixture
def page(board, visit):
    return visit(board.address)
