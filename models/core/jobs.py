"""A piece of work for the pool, and the key under which its result is remembered."""

import hashlib
import os
import threading
import time
from collections.abc import Callable, Hashable, Mapping, Set
from dataclasses import dataclass, field, fields, is_dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .case import Case, fingerprint_of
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
    # Modules that the work needs. A new worker can take seconds to load them, which the deadline leaves out.
    imports: tuple[str, ...] = ()

    @cached_property
    def key(self) -> Hashable:
        return self.function.__module__, self.function.__qualname__, _key(self.arguments)

    @property
    def reads_files(self) -> bool:
        """Then its key does not tell its result, which must not outlast the pool."""
        return any(isinstance(argument, os.PathLike) for argument in self.arguments)


def solving(model: Model[Any], case: Case, settings: Settings) -> Task:
    """HiGHS can overrun its time limit, so a solve has a hard deadline a little after it."""
    deadline = 1.15 * settings.time_limit + 6

    def when_late(latest: Plan | None) -> Plan:
        return latest or model.label(Plan.timeout(), case, settings, deadline)

    solver = f"{__name__.rsplit('.', 2)[0]}.{model.name}.plan"
    return Task(Model.solve, (model, case, settings), deadline, when_late, (solver,))


@dataclass(eq=False)
class Job:
    """A task that the pool was asked for. While it runs, `gap` and `latest` show how it is getting on.

    `owners` wait for it, and `speculators` may want it later.
    """

    task: Task
    owners: set[str] = field(default_factory=set)
    finished: threading.Event = field(default_factory=threading.Event)
    started: bool = False
    cancelled: bool = False
    gap: float | None = None
    latest: Plan | None = None
    value: Any = None
    error: Exception | None = None
    speculators: set[str] = field(default_factory=set)
    background: bool = True
    running: bool = False
    # It is to stop for more urgent work, and go back to the queue.
    giving_way: bool = False
    losses: int = 0
    asked_at: float = field(default_factory=time.monotonic)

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
    """The same for equal values in any process. A `repr` would shorten a table, and reorder a set."""
    match value:
        case Case() | Plan():
            return value.fingerprint
        case Settings():
            return value.model_dump_json()
        case Mapping():
            return tuple((name, _key(item)) for name, item in value.items())
        case tuple() | list():
            return tuple(map(_key, value))
        case bytes():
            return hashlib.sha256(value).hexdigest()
        case Set():
            return tuple(sorted(map(_key, value), key=repr))
        case pd.DataFrame() | pd.Series():
            return fingerprint_of({"": pd.DataFrame(value)}, _key(value.index.to_numpy()))
        case np.ndarray() if value.dtype.hasobject:
            return _key(value.tolist())
        case np.ndarray():
            return value.dtype.str, value.shape, hashlib.sha256(value.tobytes()).hexdigest()
    if is_dataclass(value) and not isinstance(value, type | Model):
        return type(value).__qualname__, _key([getattr(value, each.name) for each in fields(value)])
    if callable(value) and not hasattr(value, "__self__") and hasattr(value, "__qualname__"):
        return value.__module__, value.__qualname__
    return repr(value)
