"""Benchmarks of the relief model."""

import time
from collections.abc import Iterator, Mapping
from functools import partial
from itertools import product

import pandas as pd

from lumbung.models.core.watch import Watcher, watching
from lumbung.models.relief import MODEL, ReliefSettings
from reference.relief import random_case, solve_study

from .measure import Result, against_study, at_most, at_scale, solve_seconds


def speed() -> Iterator[Result]:
    for rules, order in product(("study", "field"), ("fair_first", "cost_first")):
        yield at_most(f"relief, {rules} rules, {order}", solve_seconds(MODEL, rules=rules, order=order), 1.5)


def study() -> Iterator[Result]:
    theirs = partial(solve_study, MODEL.load(), ReliefSettings())
    yield against_study("relief, fair_first", solve_seconds(MODEL), theirs, 30)


def scale() -> Iterator[Result]:
    case, to_the_minute = random_case(1, 50, 30), random_case(1, 50, 30, minutes=1)
    for order in ("fair_first", "cost_first"):
        yield at_scale(f"50 shelters, 30 trucks of two types, {order}", MODEL, case, order=order)
    yield at_scale("the same with travel times to the minute, fair_first", MODEL, to_the_minute)
    yield at_scale("the same under field rules", MODEL, to_the_minute, rules="field")
    for rules in ("study", "field"):
        what = f"50 shelters, {rules} rules, first plan within 6% of the cost after 15 s"
        yield at_most(what, _seconds_to_a_good_plan(case, rules), 5)


def _seconds_to_a_good_plan(tables: Mapping[str, pd.DataFrame], rules: str) -> float:
    start, seen = time.perf_counter(), []
    with watching(
        Watcher(on_plan=lambda plan: seen.append((time.perf_counter() - start, plan.objective or 0)))
    ):
        last = MODEL.solve(tables, rules=rules, time_limit=15)
    return next((seconds for seconds, cost in seen if cost <= 1.06 * (last.objective or 0)), last.seconds)
