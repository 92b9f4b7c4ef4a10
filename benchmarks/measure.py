"""What the benchmarks share: one kind of result, and the usual measurements."""

import multiprocessing
import re
import statistics
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from lumbung.models import Model
from lumbung.models.core.solver import Outcome

STUDY_CAP_SECONDS = 60


@dataclass(frozen=True)
class Result:
    """`met` is None where there is no target."""

    what: str
    measured: str
    target: str = ""
    met: bool | None = None


def timed(work: Callable[[], Any], repeats: int = 3) -> float:
    """The median wall-clock seconds."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds)


def at_most(what: str, seconds: float, limit: float) -> Result:
    return Result(what, f"{seconds:.2f} s", f"at most {limit:g} s", seconds <= limit)


def solve_seconds(model: Model[Any], **settings: Any) -> float:
    """Time to a proven, checked plan for the bundled case, model building included."""

    def solve() -> None:
        if (status := model.solve(**settings).status) != "optimal":
            raise RuntimeError(f"{model.name} with {settings} ended {status}")

    model.part("plan")
    return timed(solve)


def median_and_worst(
    what: str, model: Model[Any], cases: Sequence[Mapping[str, Any]], median: float, worst: float
) -> Iterator[Result]:
    seconds = [solve_seconds(model, **settings) for settings in cases]
    yield at_most(f"{what}, median", statistics.median(seconds), median)
    yield at_most(f"{what}, worst", max(seconds), worst)


def against_study(what: str, ours: float, study: Callable[[float], Outcome], times_faster: float) -> Result:
    """`study` builds and solves the study's formulation within the seconds that it is given."""
    start = time.perf_counter()
    outcome = study(STUDY_CAP_SECONDS)
    seconds = time.perf_counter() - start
    if outcome.status == "optimal":
        measured = f"{ours:.2f} s against {seconds:.1f} s: {seconds / ours:.1f} times"
    else:
        state = f"{outcome.gap:.2%} from proof" if outcome.found else "no plan"
        measured = (
            f"{ours:.2f} s against the cap of {seconds:.0f} s ({state}): at least {seconds / ours:.0f} times"
        )
    return Result(what, measured, f"at least {times_faster:g} times", seconds / ours >= times_faster)


def at_scale(what: str, model: Model[Any], tables: Mapping[str, pd.DataFrame], **settings: Any) -> Result:
    """From the tables to a checked plan."""
    plan, seconds, gigabytes = alone(partial(model.solve, tables, **settings))
    proof = "no bound" if plan.gap is None else f"gap {plan.gap:.2%}"
    met = plan.found and seconds <= 60 and gigabytes <= 2 and (plan.gap is None or plan.gap <= 0.01)
    target = "60 s, 2 GB" + ("" if plan.gap is None else ", gap 1%")
    return Result(what, f"{seconds:.1f} s, {gigabytes:.2f} GB, {plan.status}, {proof}", target, met)


def alone(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float, float]:
    """The result, seconds and peak gigabytes of work in a new process, whose memory is then its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(_measured, work, arguments).result()


def _measured(work: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[Any, float, float]:
    start = time.perf_counter()
    result = work(*arguments)
    seconds = time.perf_counter() - start
    # Not `ru_maxrss`, which a new process inherits from its parent.
    (peak_kb,) = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text(encoding="utf-8"))
    return result, seconds, int(peak_kb) / 2**20
