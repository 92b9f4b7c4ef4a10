"""Benchmarks of the markets model."""

from collections.abc import Iterator
from functools import partial

from lumbung.models.markets import MODEL, MarketSettings
from reference.markets import random_case, solve_study

from .first_plan import first_plan
from .measure import Result, against_study, at_most, at_scale, median_and_worst, solve_seconds

WEIGHTS = (1e3, 5e3, 1e4, 5e4, 1e5, 1.5e5, 2e5, 5e5, 1e6)


def speed() -> Iterator[Result]:
    cases = [{"weight_openings": weight} for weight in WEIGHTS]
    yield from median_and_worst("markets, nine values of ω1", MODEL, cases, 0.7, 2)
    yield at_most("markets, field rules", solve_seconds(MODEL, rules="field"), 1.5)


def study() -> Iterator[Result]:
    theirs = partial(solve_study, MODEL.load(), MarketSettings())
    yield against_study("markets, ω1 = 100,000", solve_seconds(MODEL), theirs, 30)


def scale() -> Iterator[Result]:
    tables, size = random_case(1, 280, 1500), "280 markets, 1,500 neighbourhoods"
    yield at_scale(size, MODEL, tables)
    yield at_scale(f"{size}, field rules", MODEL, tables, rules="field")
    yield first_plan(f"{size}, field rules", MODEL, tables, rules="field")
