"""Many solves at once, on local workers or on a Dask cluster."""

import logging
import os
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from math import prod
from typing import Any

from .case import Case
from .jobs import Job, JobFailed, Task
from .messages import Message
from .model import Model
from .plan import Plan
from .pool import Pool
from .problems import InputError, Problem, raise_if_any
from .settings import Settings, to_text

MAX_RUNS = 100_000

_one_at_a_time = threading.Lock()
_log = logging.getLogger(__name__)


def grid(
    model: Model[Any], case: Case, base: Mapping[str, Any], vary: Mapping[str, Sequence[Any]]
) -> list[Settings]:
    """Settings for every combination, the last name varying fastest.

    All are validated before any is solved.
    """
    if (runs := prod(map(len, vary.values()))) > MAX_RUNS:
        raise InputError(
            [Problem(Message("That is {runs} runs, and the limit is {most}.", runs=runs, most=MAX_RUNS))]
        )
    points, problems = [], []
    for values in product(*vary.values()):
        try:
            points.append(model.configure(case, {**base, **dict(zip(vary, values, strict=True))}))
        except InputError as error:
            problems += error.problems
    raise_if_any(dict.fromkeys(problems))
    return points


def tidy_row(settings: Settings, varied: Sequence[str], result: Plan | JobFailed) -> dict[str, Any]:
    """One row of a sweep's table. A metric with the name of a varied setting gets the prefix `result_`."""
    values = {name: getattr(settings, name) for name in varied}
    row = {
        name: to_text(value) if value is None or isinstance(value, tuple) else value
        for name, value in values.items()
    }
    if isinstance(result, JobFailed):
        return {**row, "status": "error", "reasons": str(result)}
    found = result.to_dict()
    outcome = {**{key: found[key] for key in ("status", "objective", "gap", "seconds")}, **found["metrics"]}
    return {
        **row,
        **{f"result_{k}" if k in row else k: v for k, v in outcome.items()},
        "reasons": " ".join(result.reasons),
    }


def run_all(
    tasks: Sequence[Task], scheduler: str | None = None, workers: int | None = None
) -> Iterator[tuple[int, Any]]:
    """Each task's index and result, as it finishes. A task that fails gives its `JobFailed` instead."""
    return _on_cluster(tasks, scheduler) if scheduler else _locally(tasks, workers or os.cpu_count() or 1)


def _locally(tasks: Sequence[Task], workers: int) -> Iterator[tuple[int, Any]]:
    with Pool(max(1, min(workers, len(tasks)))) as pool:
        waiting = list(enumerate(tasks))[::-1]
        running: dict[int, Job] = {}
        while waiting or running:
            while waiting and len(running) < 2 * workers:
                index, task = waiting.pop()
                running[index] = pool.submit(task)
            for index in [index for index, job in running.items() if job.done]:
                job = running.pop(index)
                yield index, JobFailed(str(job.error)) if job.error else job.value
            time.sleep(0.01)


def _on_cluster(tasks: Sequence[Task], scheduler: str) -> Iterator[tuple[int, Any]]:
    try:
        import distributed
    except ImportError as error:
        cause = Message("A cluster needs Lumbung's optional extra “cluster”. Install it.")
        raise InputError([Problem(cause)]) from error
    try:
        client = distributed.Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            [Problem(Message("No Dask scheduler answers at {address:raw}.", address=scheduler))]
        ) from error
    with client:
        # Wrapped, so that Dask does not look for futures of its own inside the arguments.
        futures = {
            client.submit(_alone, _Sealed(task), pure=False, retries=1): index
            for index, task in enumerate(tasks)
        }
        finished = distributed.as_completed(futures, loop=client.loop)
        while not finished.is_empty():
            _await_result(finished, client, scheduler)
            future = next(finished)
            try:
                yield futures[future], future.result()
            except Exception as error:
                yield futures[future], JobFailed(f"{type(error).__name__}: {error}")
            future.release()


def _await_result(finished: Any, client: Any, scheduler: str) -> None:
    """A cluster may be waiting for machines, so having no workers is said but is no error."""
    look_at = time.monotonic() + 1
    while not finished.has_ready():
        time.sleep(0.01)
        if time.monotonic() > look_at:
            if not (workers := client.nthreads()):
                _log.warning(
                    "The Dask scheduler at %s has no workers. Waiting for one: start it with "
                    "`dask worker %s`, or stop this with Ctrl+C.",
                    scheduler,
                    scheduler,
                )
            look_at = time.monotonic() + (1 if workers else 30)


class _Sealed:
    def __init__(self, task: Task) -> None:
        self.function, self.arguments = task.function, task.arguments


def _alone(task: _Sealed) -> Any:
    """A solve has a time limit, so it must not share its process's one interpreter with another."""
    with _one_at_a_time:
        return task.function(*task.arguments)
