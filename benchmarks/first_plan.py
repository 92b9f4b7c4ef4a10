"""How soon a large case has a good plan to show."""

import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import pandas as pd

from lumbung.models import Model, Plan
from lumbung.models.core.watch import Cancelled, Watcher, watching

from .measure import Result

SECONDS = 5


def first_plan(what: str, model: Model[Any], tables: Mapping[str, pd.DataFrame], **settings: Any) -> Result:
    """The first plan that is reported, and the best within the target. The search is then stopped."""
    case, seen = model.load(tables), []
    model.part("plan")
    start = time.perf_counter()

    def note(plan: Plan) -> None:
        seen.append((time.perf_counter() - start, plan.gap or 0))

    waiting = Watcher(lambda: bool(seen) and time.perf_counter() > start + SECONDS, on_plan=note)
    with suppress(Cancelled), watching(waiting):
        note(model.solve(case, **settings))
    in_time = [each for each in seen if each[0] <= SECONDS] or seen[:1]
    measured = "; ".join(
        f"{seconds:.1f} s, gap {gap:.1%}" for seconds, gap in dict.fromkeys([in_time[0], in_time[-1]])
    )
    return Result(f"{what}: first plan", measured, f"at most {SECONDS} s", seen[0][0] <= SECONDS)
