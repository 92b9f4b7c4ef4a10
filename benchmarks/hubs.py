"""Benchmarks of the hubs model."""

import time
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import pandas as pd

from lumbung.models import Plan
from lumbung.models.core.watch import Watcher, watching
from lumbung.models.hubs import MODEL
from lumbung.models.hubs.study import TABLE_19
from reference.hubs import atlas_case, solve_study

from .measure import Result, against_study, alone, at_most, median_and_worst, solve_seconds


def _study_cases() -> list[dict[str, Any]]:
    zones = MODEL.load()["red_zones"].groupby("zone_set")["district"].agg(list)
    return [{"policy": policy, "red_zones": zones[date]} for policy, date in TABLE_19]


def speed() -> Iterator[Result]:
    cases = _study_cases()
    yield from median_and_worst("hubs, the six study cases", MODEL, cases, 0.3, 0.7)
    for what, withstand, limit in (("field rules", 0, 1.5), ("field rules, withstand=1", 1, 5)):
        seconds = [solve_seconds(MODEL, **case, rules="field", withstand=withstand) for case in cases[:5]]
        yield at_most(f"hubs, {what}, worst", max(seconds), limit)


def study() -> Iterator[Result]:
    cases = _study_cases()
    for what, settings in (("hubs, sealed off, 21 March", cases[0]), ("hubs, food moves freely", cases[-1])):
        theirs = partial(solve_study, MODEL.load(), MODEL.configure(MODEL.load(), settings))
        yield against_study(what, solve_seconds(MODEL, **settings), theirs, 5)


def scale() -> Iterator[Result]:
    tables = atlas_case(1)
    sealed = {
        "policy": "closed",
        "red_zones": tables["districts"]["name"].sample(60, random_state=1).tolist(),
    }
    for rules in ("study", "field"):
        for zones, settings in (("food moves freely", {}), ("60 sealed off", sealed)):
            what = f"all 514 districts, {rules} rules, {zones}"
            (plan, first), seconds, gigabytes = alone(_with_first_plan, tables, {"rules": rules, **settings})
            met = plan.status == "optimal" and seconds <= 45 and gigabytes <= 2
            measured = f"{seconds:.1f} s, {gigabytes:.2f} GB, {plan.status}, gap {plan.gap or 0:.2%}"
            yield Result(what, measured, "45 s, 2 GB, gap 1%", met)
            yield at_most(f"{what}, first plan", first, 5)


def _with_first_plan(tables: Mapping[str, pd.DataFrame], settings: Mapping[str, Any]) -> tuple[Plan, float]:
    """The plan, and the seconds until there was one to show."""
    start, shown = time.perf_counter(), []
    with watching(Watcher(on_plan=lambda _: shown.append(time.perf_counter()))):
        plan = MODEL.solve(tables, **settings)
    return plan, min(shown, default=time.perf_counter()) - start
