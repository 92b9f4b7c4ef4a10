"""A piece of work for the pool, and the key under which its result is remembered."""

import threading
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

from .case import Case
from .model import Model
from .plan import Plan
from .settings import Settings


class JobFailed(RuntimeError):
    """The work raised an error, or its worker died twice."""


@dataclass(frozen=True)
class Task:
    """`function` must be importable. After `deadline` seconds its worker is ended."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    deadline: float = 600.0
    # Gives a result in place of the one that the deadline cut off, from the latest plan reported.
    when_late: Callable[[Plan | None], Any] | None = None

    @property
    def key(self) -> Hashable:
        return self.function.__module__, self.function.__qualname__, _key(self.arguments)


def solving(model: Model[Any], case: Case, settings: Settings) -> Task:
    """HiGHS can overrun its time limit, so a solve has a hard deadline a little after it."""
    deadline = 1.15 * settings.time_limit + 6

    def when_late(latest: Plan | None) -> Plan:
        return latest or model.label(Plan.timeout(), case, settings, deadline)

    return Task(Model.solve, (model, case, settings), deadline, when_late)


@dataclass(eq=False)
class Job:
    """While it runs, `gap` and `latest` show how it is getting on."""

    task: Task
    owners: set[str] = field(default_factory=set)
    finished: threading.Event = field(default_factory=threading.Event)
    started: bool = False
    cancelled: bool = False
    gap: float | None = None
    latest: Plan | None = None
    value: Any = None
    error: Exception | None = None

    @property
    def done(self) -> bool:
        return self.finished.is_set()

    def result(self) -> Any:
        while not self.finished.wait(0.2):  # in steps, so that Ctrl+C gets through on Windows
            pass
        if self.error:
            raise self.error
        return self.value


def _key(value: Any) -> Hashable:
    if isinstance(value, Case | Plan):
        return value.fingerprint
    if isinstance(value, Settings):
        return value.model_dump_json()
    if isinstance(value, Mapping):
        return tuple((name, _key(item)) for name, item in value.items())
    return tuple(map(_key, value)) if isinstance(value, tuple | list) else repr(value)
