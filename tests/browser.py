"""A real server on loopback, and Chromium with every other host blocked. Tests and benchmarks share this."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from urllib.parse import urlparse

CHROMIUM = os.environ.get("LUMBUNG_CHROMIUM") or next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
IDLE = """() => document.querySelector('[data-testid=stApp]')?.dataset.testScriptState === 'notRunning'
    && document.querySelector('.answer:not(.waiting), .lead')
    && !document.querySelector('[data-stale=true]')"""
DRAWN = """() => [...document.querySelectorAll('iframe')].map((frame) => frame.contentWindow.lumbung)
    .every((map) => map?.drawing && map.drawing === map.wanted)"""
FINISHED = """() =>
    !document.querySelector('[data-testid=stProgress], .st-key-progress-tab .stElementContainer')
    && !document.querySelector('.improving')?.textContent"""


@contextmanager
def server(command=(sys.executable, "-m", "lumbung.cli"), cwd=None, home=None, port=None, **environment):
    """Gives the address and the process. Unless given a `home`, it starts with an empty data folder."""
    if port is None:
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory(prefix="lumbung-home-", ignore_cleanup_errors=True) as empty:
        process = subprocess.Popen(
            [*command, "--no-browser", "--port", str(port)],
            stdout=subprocess.PIPE,
            encoding="utf-8",
            cwd=cwd,
            env={**os.environ, "LUMBUNG_HOME": str(home or empty), **environment},
        )
        try:
            announced = process.stdout.readline()
            assert announced.startswith("Lumbung is at ")
            yield announced.split()[3], process
        finally:
            process.terminate()
            process.communicate(timeout=30)


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS)
        yield browser
        browser.close()


class Visit:
    """One visitor, with a browser context of their own."""

    def __init__(self, browser, address, width=1366, height=768):
        self.address, self.elsewhere, self.errors = address, [], []
        self.context = browser.new_context(viewport={"width": width, "height": height})
        self.context.set_default_timeout(60_000)
        self.context.on("request", self._note)
        self.page = self.context.new_page()
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))

    def _note(self, request):
        if request.url.startswith("http") and urlparse(request.url).hostname != "127.0.0.1":
            self.elsewhere.append(request.url)

    def open(self, path):
        self.page.goto(path if path.startswith("http") else f"{self.address}/{path}")
        return self.settle()

    def settle(self, finished=False):
        """Waits until the page has rested for a moment, and with `finished` for its background work too."""
        deadline, rest = time.monotonic() + 120, 0
        while rest < 4:
            assert time.monotonic() < deadline, "the page did not come to rest"
            still = self.page.evaluate(IDLE) and (not finished or self.page.evaluate(FINISHED))
            rest = rest + 1 if still or self.page.get_by_test_id("stException").count() else 0
            self.page.wait_for_timeout(100)
        return self

    @property
    def answer(self):
        return self.page.locator(".answer").inner_text()

    @property
    def figures(self):
        return self.page.locator(".figure .value").all_inner_texts()

    @property
    def text(self):
        return self.page.locator("body").inner_text()

    @property
    def map(self):
        frame = self.page.locator("iframe").first.element_handle().content_frame()
        frame.wait_for_selector(".lumbung-map[aria-label]")
        return frame

    def changing_answer(self, action):
        before = self.answer
        action()
        changed = (
            "before => (document.querySelector('.answer:not(.waiting)')?.innerText ?? before) !== before"
        )
        self.page.wait_for_function(changed, arg=before)
        return self.settle()

    def slider(self, label):
        return self.page.get_by_test_id("stSlider").filter(has_text=label).first.get_by_role("slider")

    def click_map(self, lat, lon):
        self.page.wait_for_function(DRAWN)
        point = self.map.evaluate("at => window.map.latLngToContainerPoint(at)", [lat, lon])
        box = self.page.locator("iframe").first.bounding_box()
        self.page.mouse.click(box["x"] + point["x"] + 1, box["y"] + point["y"] + 1)

    def button(self, name):
        self.page.get_by_role("button", name=name).first.click()
        return self.settle()

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()
        return self.settle(finished=True)

    def download(self, name):
        with self.page.expect_download(timeout=180_000) as arriving:
            self.page.get_by_role("button", name=name).first.click()
        return arriving.value.path().read_bytes()

    def upload(self, within, name, content):
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
        self.page.get_by_test_id(within).locator("input[type=file]").set_input_files(file)
        self.page.wait_for_timeout(600)
        return self.settle()
