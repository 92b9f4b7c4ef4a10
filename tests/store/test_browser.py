"""Work that outlasts a refresh, a lost connection and a killed server, in Chromium."""

import socket
import sqlite3
import sys
import threading
from contextlib import ExitStack, closing, suppress
from urllib.parse import urlparse

import pytest

from lumbung import models
from lumbung.models.core.scenario import open_scenario
from lumbung.views.export.template import template
from tests import work
from tests.browser import Visit, server
from tests.cases import own_tables

pytestmark = pytest.mark.xdist_group("kept work")


class Cable:
    """Passes a loopback port on to the server's, until it is cut."""

    def __init__(self, port):
        self.is_cut, self._port, self._ends = False, port, []
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        threading.Thread(target=self._accept, daemon=True).start()

    def cut(self):
        self.is_cut = True
        while self._ends:
            with suppress(OSError), self._ends.pop() as end:
                end.shutdown(socket.SHUT_RDWR)

    def close(self):
        self.cut()
        self._listener.close()

    def _accept(self):
        with suppress(OSError):
            while near := self._listener.accept()[0]:
                try:
                    if self.is_cut:
                        raise ConnectionError
                    far = socket.create_connection(("127.0.0.1", self._port))
                except OSError:
                    near.close()
                    continue
                self._ends += [near, far]
                for ends in ((near, far), (far, near)):
                    threading.Thread(target=self._carry, args=ends, daemon=True).start()

    def _carry(self, source, target):
        with suppress(OSError):
            while data := source.recv(65536):
                target.sendall(data)
        with suppress(OSError):
            target.shutdown(socket.SHUT_RDWR)


def pin(page, name):
    panel = page.page.get_by_role("tabpanel")
    panel.get_by_role("textbox").fill(name)
    panel.get_by_role("button", name="Pin").click()


def pins(page):
    buttons = page.page.get_by_role("button", name="Go back to")
    # The browser fetches the code for the tabs late, and may draw them after the run has ended.
    buttons.first.wait_for()
    return [text.removeprefix("Go back to ") for text in buttons.all_inner_texts()]


def after_reconnecting(page, interruption):
    """A new session makes new widgets, which tells that the page has been drawn by it."""
    slider = page.page.get_by_test_id("stSlider").first.element_handle()
    interruption()
    page.page.wait_for_function("old => !old.isConnected", arg=slider, timeout=120_000)
    return page.settle()


def test_the_same_plan_and_pins_after_a_refresh_a_cut_and_a_kill(browser, tmp_path, request):
    cut = request.config.getoption("--cut")
    options = {"home": tmp_path, "STREAMLIT_SERVER_BASE_URL_PATH": "food/plans"}
    options |= {} if cut else {"STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL": "1"}
    workbook = template(models.get("markets").load(own_tables("markets")))

    with server(**options) as (address, process), closing(Cable(port := urlparse(address).port)) as cable:
        assert address.endswith("/food/plans")
        page = Visit(browser, address.replace(str(port), str(cable.port)))
        page.open("markets?min_open_days=1&tab=data").upload("stTabs", "mine.xlsx", workbook)
        pin(page.tab("Compare"), "First")
        page.page.get_by_role("button", name="Go back to First").wait_for()

        def shown():
            return page.answer, page.figures, pins(page)

        before = page.settle() and shown()
        assert "of 3 markets" in before[0]
        page.page.reload()
        assert page.settle() and shown() == before

        def lose_the_connection():
            cable.cut()
            page.page.wait_for_timeout(1000 * (cut or 3))
            cable.is_cut = False

        assert after_reconnecting(page, lose_the_connection) and shown() == before

        # A reader holds the commit up, so the server dies between its journal and its file.
        with closing(sqlite3.connect(tmp_path / "work.sqlite")) as reader:
            reader.execute("BEGIN").execute("SELECT * FROM works").fetchall()
            pin(page, "Cut short")
            work.until((tmp_path / "work.sqlite-journal").exists)
            process.kill()
            process.wait()

        with ExitStack() as stack:
            after_reconnecting(page, lambda: stack.enter_context(server(port=port, **options)))
            assert shown() == before
            pin(page, "Second")
            page.page.get_by_role("button", name="Go back to Second").wait_for()
            link = page.settle().page.url
            assert "work=" in link and "tab=compare" in link

            other = Visit(browser, address).open("")
            assert "Your recent work" not in other.text
            assert "of 26 markets" in other.open("markets").answer
            assert (other.open(link).answer, pins(other)) == (before[0], ["First", "Second"])
            other.context.close()

            assert "your data, 9 places" in page.open("").text
            saved = open_scenario("exported", page.download("Export"))
            assert (len(saved.case["markets"]), saved.plan.found) == (3, True)
            page.page.get_by_role("button", name="Open", exact=True).last.click()
            page.page.wait_for_selector(".answer:not(.waiting)")
            assert page.settle().answer == before[0]
            assert (page.elsewhere, page.errors) == ([], [])
            page.context.close()


def test_the_home_page_draws_maps_that_lead_to_their_pages_with_nothing_stored(browser, tmp_path):
    command = (sys.executable, "-m", "lumbung.cli", "--no-store")
    with server(command, home=tmp_path / "home") as (address, _process):
        page = Visit(browser, address).open("")
        page.page.wait_for_function(
            "() => document.querySelector('.preview img')?.naturalWidth", timeout=240_000
        )
        card = page.page.locator(".preview").nth(3).bounding_box()
        page.page.mouse.click(card["x"] + 50, card["y"] + 50)
        page.page.wait_for_url("**/relief?*")
        assert "lumbung" not in str(page.context.cookies())
        page.context.close()
    assert not (tmp_path / "home").exists()
