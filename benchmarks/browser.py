"""What a visitor waits for in Chromium: the first map, and the new answer and map after moving a slider."""

import time
from collections.abc import Iterator, Sequence
from statistics import median
from typing import Any

from tests.browser import Visit, chromium, server

from .measure import Result, at_most

# For each page: where it starts, a slider whose every step changes the plan, and the key that moves it.
SLIDERS = {
    "markets": ("markets?weight_openings=150000", "ω1", "ArrowLeft"),
    "hubs": ("hubs", "Demand may rise", "ArrowRight"),
    "lockdown": ("lockdown", "Length of the lockdown", "ArrowRight"),
    "relief": ("relief", "Most trips", "ArrowLeft"),
}
STEPS = 5
BACK = {"ArrowLeft": "ArrowRight", "ArrowRight": "ArrowLeft"}
# Runs in the page, so that the time holds nothing of the test driver's.
STOPWATCH = """() => {
    const state = () => [document.querySelector('.figures')?.innerText,
        document.querySelector('iframe').contentWindow.__GLOBAL_DATA__.last_feature_group];
    const before = state();
    window.stopwatch = new Promise((done) => document.addEventListener('keydown', () => {
        const start = performance.now();
        const look = () => state().every((now, at) => now && now !== before[at])
            ? requestAnimationFrame(() => done((performance.now() - start) / 1000)) : setTimeout(look, 10);
        look();
    }, { once: true, capture: true }));
}"""


def run(names: Sequence[str]) -> Iterator[Result]:
    with chromium() as browser:
        visit, start = Visit(browser, ""), time.perf_counter()
        with server() as (address, _process):
            visit.page.goto(f"{address}/markets")
            visit.page.locator("iframe").first.content_frame.locator(
                "path.leaflet-interactive"
            ).first.wait_for()
            yield at_most("From the start command to the first map", time.perf_counter() - start, 6)
            time.sleep(8)  # the other workers warm up
            for name in (name for name in names if name in SLIDERS):
                path, slider, key = SLIDERS[name]
                visit.open(f"{address}/{path}").settle(finished=True)
                yield at_most(f"{name}, a new setting, median", median(_moves(visit, slider, key)), 1.5)
                visit.settle(finished=True)
                yield at_most(
                    f"{name}, a setting seen before, median", median(_moves(visit, slider, BACK[key])), 0.5
                )
            if "markets" in names:
                visit.open(f"{address}/markets?weight_openings=150000&hours=7&tab=trade-offs")
                yield at_most(
                    "markets, a new setting during a sweep, median",
                    median(_moves(visit, "ω1", "ArrowLeft")),
                    1.5,
                )
            if "city" in names:
                visit.page.goto("about:blank")
                start = time.perf_counter()
                visit.page.goto(f"{address}/city")
                visit.page.locator("iframe").first.content_frame.locator(
                    "path.leaflet-interactive"
                ).first.wait_for()
                yield at_most(
                    "city, from opening the page to a first plan on the map", time.perf_counter() - start, 3
                )


def _moves(visit: Any, slider: str, key: str) -> Iterator[float]:
    for _ in range(STEPS):
        visit.map.wait_for_timeout(700)
        visit.page.evaluate(STOPWATCH)
        visit.slider(slider).press(key)
        yield visit.page.evaluate("window.stopwatch")
