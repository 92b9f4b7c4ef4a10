"""Benchmarks of the lockdown model."""

from collections.abc import Iterator
from functools import partial

from lumbung.models.lockdown import MODEL, LockdownSettings
from reference.lockdown import random_case, solve_study

from .measure import Result, against_study, at_most, at_scale, solve_seconds


def speed() -> Iterator[Result]:
    for first, last, limit in ((1, 28, 0.5), (29, 42, 3)):
        worst = max(solve_seconds(MODEL, days=days) for days in range(first, last + 1))
        yield at_most(f"lockdown, worst of {first} to {last} days", worst, limit)


def study() -> Iterator[Result]:
    theirs = partial(solve_study, MODEL.load(), LockdownSettings(days=28))
    yield against_study("lockdown, 28 days", solve_seconds(MODEL, days=28), theirs, 30)


def scale() -> Iterator[Result]:
    for days in (14, 28):
        yield at_scale(f"10 centres, 200 communities, {days} days", MODEL, random_case(1, 10, 200), days=days)
