"""Benchmarks of the relief model."""

from collections.abc import Iterator
from functools import partial

from lumbung.models.relief import MODEL, ReliefSettings
from reference.relief import random_case, solve_study

from .measure import Result, against_study, at_most, at_scale, solve_seconds


def speed() -> Iterator[Result]:
    for order in ("fair_first", "cost_first"):
        yield at_most(f"relief, {order}", solve_seconds(MODEL, order=order), 1.5)


def study() -> Iterator[Result]:
    theirs = partial(solve_study, MODEL.load(), ReliefSettings())
    yield against_study("relief, fair_first", solve_seconds(MODEL), theirs, 30)


def scale() -> Iterator[Result]:
    for order in ("fair_first", "cost_first"):
        yield at_scale(
            f"50 shelters, 30 trucks of two types, {order}", MODEL, random_case(1, 50, 30), order=order
        )
    yield at_scale(
        "the same with travel times to the minute, fair_first", MODEL, random_case(1, 50, 30, minutes=1)
    )
