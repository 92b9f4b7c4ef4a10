"""Five visitors at once for two minutes, on loopback: errors, the longest wait, and memory."""

import time
from collections.abc import Iterator, Sequence
from random import Random

import psutil

from tests.browser import IDLE, Visit, chromium, server

from .measure import Result, at_most

SECONDS = 120
VISITORS = 5
LONGEST_WAIT = 6


def run(names: Sequence[str]) -> Iterator[Result]:
    rng, memory, waits, errors = Random(0), [], [], 0
    with server() as (address, process), chromium() as browser:
        visits = [Visit(browser, address).open(names[number % len(names)]) for number in range(VISITORS)]
        start = time.monotonic()
        moved = dict.fromkeys(visits, start)
        while (now := time.monotonic()) < start + SECONDS:
            for visit in (visit for visit in visits if now > moved[visit] + 1 and visit.page.evaluate(IDLE)):
                waits.append(time.monotonic() - moved[visit])
                errors += visit.page.locator(".failure, [data-testid=stException]").count()
                if rng.random() < 0.15:
                    visit.page.get_by_role("tab").nth(rng.randrange(3)).dispatch_event("click")
                else:
                    visit.page.get_by_role("slider").nth(rng.randrange(3)).press(
                        rng.choice(["ArrowLeft", "ArrowRight"])
                    )
                moved[visit] = time.monotonic()
            family = [psutil.Process(process.pid), *psutil.Process(process.pid).children()]
            memory.append((now - start, sum(each.memory_info().rss for each in family) / 2**20))
            time.sleep(0.2)
        waits += [time.monotonic() - since for since in moved.values()]
        errors += sum(len(visit.errors) for visit in visits)
    yield Result(f"Errors in {len(waits) - VISITORS} moves", str(errors), "none", errors == 0)
    yield at_most("The longest wait", max(waits), LONGEST_WAIT)
    peaks = [max(size for at, size in memory if at <= SECONDS * part / 4) for part in (1, 2, 3, 4)]
    sizes = ", ".join(f"{peak:,.0f}" for peak in peaks)
    yield Result(
        "Memory of server and workers, each 30 s",
        f"{sizes} MB",
        "last rise under 5%",
        peaks[3] < 1.05 * peaks[2],
    )
