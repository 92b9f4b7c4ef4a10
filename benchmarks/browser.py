"""What a visitor waits for in Chromium: the first map, and the new answer and map after moving a slider."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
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
MAPPED = "document.querySelector('iframe')?.contentDocument?.querySelector('path.leaflet-interactive')"


def run(names: Sequence[str]) -> Iterator[Result]:
    with chromium() as browser:
        starts = [_cold_start(browser) for _ in range(STEPS)]
        yield _typical("From the start command to the first map", starts, 6)
        with server() as (address, _process):
            visit = Visit(browser, address).open("markets")
            time.sleep(8)  # the other workers warm up
            for name in (name for name in names if name in SLIDERS):
                path, slider, key = SLIDERS[name]
                visit.open(path).settle(finished=True)
                yield _typical(f"{name}, a new setting", list(_moves(visit, slider, key)), 1.5)
                visit.settle(finished=True)
                yield _typical(f"{name}, a setting seen before", list(_moves(visit, slider, BACK[key])), 0.5)
            if "markets" in names:
                visit.open("markets?weight_openings=150000&hours=7&tab=trade-offs")
                moves = list(_moves(visit, "ω1", "ArrowLeft"))
                yield _typical("markets, a new setting during a sweep", moves, 1.5)
            if "city" in names:
                openings = [_opening(visit, f"{address}/city?seed={seed}") for seed in range(STEPS)]
                yield _typical("city, from opening the page to a first plan on the map", openings, 3)


def _typical(what: str, seconds: Sequence[float], limit: float) -> Result:
    result = at_most(what, median(seconds), limit)
    return replace(result, measured=f"{result.measured} ({min(seconds):.2f} to {max(seconds):.2f})")


def _cold_start(browser: Any) -> float:
    """A new server, and a browser with nothing in its cache."""
    visit, start = Visit(browser, ""), time.perf_counter()
    with server() as (address, _process):
        seconds = time.perf_counter() - start + _opening(visit, f"{address}/markets")
        visit.context.close()
    return seconds


def _opening(visit: Any, link: str) -> float:
    start = time.perf_counter()
    visit.page.goto(link)
    visit.page.wait_for_function(MAPPED, polling=30)
    return time.perf_counter() - start


def _moves(visit: Any, slider: str, key: str) -> Iterator[float]:
    for _ in range(STEPS):
        visit.map.wait_for_timeout(700)
        visit.page.evaluate(STOPWATCH)
        visit.slider(slider).press(key)
        yield visit.page.evaluate("window.stopwatch")
