"""Jobs for worker processes, which must be able to import them."""

import os
import time
from pathlib import Path

from lumbung.models.core.watch import stop_if_cancelled


def pid(_tag=None):
    return os.getpid()


def die(marker, times):
    """Ends its process the first `times` times that it runs."""
    with Path(marker).open("a", encoding="utf-8") as file:
        file.write("x")
    if len(Path(marker).read_text(encoding="utf-8")) <= times:
        os._exit(1)
    return "survived"


def wait_for(marker, polite=True):
    while not Path(marker).exists():
        if polite:
            stop_if_cancelled()
        time.sleep(0.01)
    return "released"


def standard_input():
    """What a library would find there."""
    return os.read(0, 1)


def slowly(value, steps):
    for _ in range(steps):
        stop_if_cancelled()
        time.sleep(0.005)
    return value


def fail():
    raise ValueError("no luck")


def until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
