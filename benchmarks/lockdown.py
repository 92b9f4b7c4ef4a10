"""Benchmarks of the lockdown model."""

from collections.abc import Iterator
from functools import partial
from itertools import product

from lumbung.models.lockdown import MODEL, LockdownSettings
from reference.lockdown import random_case, solve_study

from .first_plan import first_plan
from .measure import Result, against_study, at_most, at_scale, solve_seconds


def speed() -> Iterator[Result]:
    for first, last, limit in ((1, 28, 0.5), (29, 42, 3)):
        worst = max(solve_seconds(MODEL, days=days) for days in range(first, last + 1))
        yield at_most(f"lockdown, worst of {first} to {last} days", worst, limit)
    yield at_most("lockdown, field rules", solve_seconds(MODEL, rules="field"), 1.5)
    worst = max(solve_seconds(MODEL, days=days, shared_supply=True) for days in (14, 21, 28, 35, 42))
    yield at_most("lockdown with shared supply, worst of 2 to 6 weeks", worst, 2)


def study() -> Iterator[Result]:
    theirs = partial(solve_study, MODEL.load(), LockdownSettings(days=28))
    yield against_study("lockdown, 28 days", solve_seconds(MODEL, days=28), theirs, 30)


def scale() -> Iterator[Result]:
    tables = random_case(1, 10, 200)
    for days, rules in product((14, 28), ("study", "field")):
        what = f"10 centres, 200 communities, {days} days, {rules} rules"
        yield at_scale(what, MODEL, tables, days=days, rules=rules)
    yield first_plan(
        "10 centres, 200 communities, 28 days, field rules", MODEL, tables, days=28, rules="field"
    )
