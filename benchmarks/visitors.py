"""Five visitors at once for two minutes, on loopback: errors, the longest wait, and memory."""

import time
from collections.abc import Iterator, Sequence
from random import Random
from statistics import median

import psutil

from tests.browser import IDLE, Visit, chromium, server

from .measure import Result, at_most

SECONDS = 120
VISITORS = 5
LONGEST_WAIT = 6
# Runs in each page, so that a wait holds nothing of the driver's rounds of the other four. A page takes
# a moment to notice a move, so none counts as done within the first second.
STOPWATCH = f"""() => {{
    window.waits = [];
    const idle = {IDLE};
    window.begin = () => {{
        const start = (window.since = performance.now());
        const look = () => {{
            if (!idle()) return setTimeout(look, 100);
            waits.push((performance.now() - start) / 1000);
            window.since = null;
        }};
        setTimeout(look, 1000);
    }};
}}"""
# Clicks a tab, or focuses a slider. False while the last move is unanswered.
MOVE = """([onTab, draw]) => {
    const kind = onTab ? '[role=tab]' : '[data-testid=stSlider] input';
    const all = [...document.querySelectorAll(kind)].slice(0, 3);
    if (window.since || !all.length) return false;
    all[Math.floor(draw * all.length)][onTab ? 'click' : 'focus']();
    begin();
    return true;
}"""
WAITS = "[...waits, window.since ? (performance.now() - since) / 1000 : 0]"
FAULTS = ".failure, [data-testid=stException]"


def run(names: Sequence[str]) -> Iterator[Result]:
    rng, memory, errors = Random(0), [], []
    with server() as (address, process), chromium() as browser:
        visits = [Visit(browser, address).open(names[number % len(names)]) for number in range(VISITORS)]
        for visit in visits:
            visit.page.evaluate(STOPWATCH)
        start = time.monotonic()
        while (now := time.monotonic()) < start + SECONDS:
            for visit in visits:
                errors += visit.page.locator(FAULTS).all_inner_texts()
                if visit.page.evaluate(MOVE, [on_tab := rng.random() < 0.15, rng.random()]) and not on_tab:
                    visit.page.keyboard.press(rng.choice(["ArrowLeft", "ArrowRight"]))
            family = [psutil.Process(process.pid), *psutil.Process(process.pid).children()]
            memory.append((now - start, sum(each.memory_info().rss for each in family) / 2**20))
            time.sleep(0.2)
        waits = [wait for visit in visits for wait in visit.page.evaluate(WAITS)]
        errors += [error for visit in visits for error in visit.errors]
    yield Result(
        f"Errors in {len(waits) - VISITORS} moves", "; ".join(set(errors)) or "none", "none", not errors
    )
    yield Result("The median wait", f"{median(waits):.1f} s")
    yield at_most("The longest wait", max(waits), LONGEST_WAIT)
    peaks = [max(size for at, size in memory if at <= SECONDS * part / 4) for part in (1, 2, 3, 4)]
    sizes = ", ".join(f"{peak:,.0f}" for peak in peaks)
    yield Result(
        "Memory of server and workers, each 30 s",
        f"{sizes} MB",
        "last rise under 5%",
        peaks[3] < 1.05 * peaks[2],
    )
