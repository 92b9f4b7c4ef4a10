"""How running work learns that it is cancelled or out of time, and tells how it is getting on."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from .plan import Plan


class Cancelled(Exception):
    """Nobody wants the result any more."""


@dataclass(frozen=True)
class Watcher:
    """Whoever waits for the work. `on_plan` gets each better plan, already checked."""

    cancelled: Callable[[], bool] = lambda: False
    on_gap: Callable[[float], None] | None = None
    on_plan: Callable[[Plan], None] | None = None


_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


def watcher() -> Watcher:
    return _watcher.get() or Watcher()


@contextmanager
def watching(by: Watcher) -> Iterator[None]:
    token = _watcher.set(by)
    try:
        yield
    finally:
        _watcher.reset(token)


def stop_if_cancelled() -> None:
    """For long loops to call now and then."""
    if watcher().cancelled():
        raise Cancelled


class Clock:
    """The time left of a solve's `time_limit`."""

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self._start = time.monotonic()

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    @property
    def left(self) -> float:
        return max(0.0, self.seconds - self.elapsed)
