"""What a visitor waits for in Chromium: the first map, and the new answer and map after moving a slider.

Two targets are ratios to the floor, a bare page that is measured in the same run.
"""

import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import Any
from urllib.parse import urlencode

from lumbung.models.core.settings import to_text
from lumbung.views.topic import topic_for
from lumbung.views.web.desk import Desk
from tests.browser import Visit, chromium, server

from .measure import Result, at_most

# For each page: where it starts, a slider whose every step changes the plan, and the key that moves it.
SLIDERS: dict[str, tuple[dict[str, Any], str, str]] = {
    "markets": ({"weight_openings": 150_000}, "ω1", "ArrowLeft"),
    "hubs": ({}, "Demand may rise", "ArrowRight"),
    "lockdown": ({}, "Length of the lockdown", "ArrowRight"),
    "relief": ({}, "Most trips", "ArrowLeft"),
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
        setTimeout(() => done(60), 60000);
    }, { once: true, capture: true }));
}"""
MAPPED = "document.querySelector('iframe')?.contentDocument?.querySelector('path.leaflet-interactive')"


def run(names: Sequence[str]) -> Iterator[Result]:
    with chromium() as browser:
        starts = [(_cold_start(browser, _floor), _cold_start(browser, server)) for _ in range(STEPS)]
        floor, ours = zip(*starts, strict=True)
        yield typical("The floor, from the command to the map", floor)
        yield _against("From the command to the first map", ours, floor, 1.5)
        with _floor() as (bare_address, _bare_process), server() as (address, _process):
            bare = Visit(browser, bare_address).open("")
            visit = Visit(browser, address).open("markets").settle(finished=True)
            for name in (name for name in names if name in SLIDERS):
                yield from _sliders(visit, name, bare)
            if "markets" in names:
                links = (link_to("markets", seed=seed, tab="trade-offs") for seed in range(11, 11 + STEPS))
                moves = [_move(visit.open(link), "ω1", "ArrowLeft") for link in links]
                yield typical("markets, a new setting during a sweep", moves, 1.5)
            if "city" in names:
                openings = [
                    opening(visit, f"{address}/{link_to('city', seed=seed)}") for seed in range(STEPS)
                ]
                yield typical("city, from opening the page to a first plan on the map", openings, 3)


def link_to(name: str, **changes: Any) -> str:
    """The page as it opens, but for these changes. Another seed makes every solve a new one."""
    settings = Desk(topic_for(name)).settings
    values = {"rules": settings.rules, **settings.changes(), **changes}
    return f"{name}?{urlencode({key: to_text(value) for key, value in values.items()})}"


def typical(what: str, seconds: Sequence[float], limit: float | None = None) -> Result:
    result = (
        Result(what, f"{median(seconds):.2f} s") if limit is None else at_most(what, median(seconds), limit)
    )
    return replace(result, measured=f"{result.measured} ({min(seconds):.2f} to {max(seconds):.2f})")


def opening(visit: Any, link: str) -> float:
    start = time.perf_counter()
    visit.page.goto(link)
    visit.page.wait_for_function(MAPPED, polling=30)
    return time.perf_counter() - start


def _sliders(visit: Any, name: str, bare: Any) -> Iterator[Result]:
    start, slider, key = SLIDERS[name]
    # Only a page's first move is sure to be new: the stops next to it are then worked out ahead.
    new = []
    for seed in range(1, STEPS + 1):
        new.append(_move(visit.open(link_to(name, **start, seed=seed)).settle(finished=True), slider, key))
    yield typical(f"{name}, a new setting", new, 1)
    onward = [_move(visit, slider, key, pause=2) for _ in range(3)]
    yield typical(f"{name}, the next stop after 2 s of reading", onward, 1)
    # In turns with the floor, since the machine's speed drifts.
    keys = (*[BACK[key]] * 3, *[key] * 3)
    seen, floor = zip(
        *((_move(visit, slider, each), _move(bare, "Radius", each)) for each in keys), strict=True
    )
    yield _against(f"{name}, a setting seen before", seen, floor, 1.3)


def _against(what: str, seconds: Sequence[float], floor: Sequence[float], times: float) -> Result:
    ratio = median(seconds) / median(floor)
    measured = f"{typical(what, seconds).measured}: {ratio:.2f} times the floor of {median(floor):.2f} s"
    return Result(what, measured, f"at most {times:g} times", ratio <= times)


@contextmanager
def _floor() -> Iterator[tuple[str, Any]]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    # From the checkout, whose Streamlit settings keep it on loopback and off the network.
    page = Path(__file__).with_name("floor.py")
    command = [
        sys.executable,
        "-m",
        "streamlit",
        "run",
        str(page),
        f"--server.port={port}",
        "--server.headless=true",
    ]
    with subprocess.Popen(command, cwd=page.parents[1], stdout=subprocess.DEVNULL) as process:
        try:
            for _ in range(1200):
                with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(0.05)
            yield f"http://127.0.0.1:{port}", process
        finally:
            process.terminate()


def _cold_start(browser: Any, serve: Callable[[], AbstractContextManager[tuple[str, Any]]]) -> float:
    """A new server with an empty data folder, and a browser with nothing in its cache."""
    visit, start = Visit(browser, ""), time.perf_counter()
    with serve() as (address, _process):
        seconds = (
            time.perf_counter() - start + opening(visit, address + ("" if serve is _floor else "/markets"))
        )
        visit.context.close()
    return seconds


def _move(visit: Any, slider: str, key: str, pause: float = 0.7) -> float:
    visit.page.wait_for_function(MAPPED)
    visit.page.wait_for_timeout(1000 * pause)
    visit.page.evaluate(STOPWATCH)
    visit.slider(slider).press(key)
    return float(visit.page.evaluate("window.stopwatch"))
