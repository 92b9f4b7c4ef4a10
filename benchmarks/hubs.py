"""Benchmarks of the hubs model."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from lumbung.models.hubs import MODEL
from lumbung.models.hubs.study import TABLE_19
from reference.hubs import random_case, solve_study

from .measure import Result, against_study, at_scale, median_and_worst, solve_seconds


def _study_cases() -> list[dict[str, Any]]:
    zones = MODEL.load()["red_zones"].groupby("zone_set")["district"].agg(list)
    return [{"policy": policy, "red_zones": zones[date]} for policy, date in TABLE_19]


def speed() -> Iterator[Result]:
    yield from median_and_worst("hubs, the six study cases", MODEL, _study_cases(), 0.7, 2)


def study() -> Iterator[Result]:
    cases = _study_cases()
    for what, settings in (("hubs, sealed off, 21 March", cases[0]), ("hubs, food moves freely", cases[-1])):
        theirs = partial(solve_study, MODEL.load(), MODEL.configure(MODEL.load(), settings))
        yield against_study(what, solve_seconds(MODEL, **settings), theirs, 1)


def scale() -> Iterator[Result]:
    tables = random_case(1, 270)
    yield at_scale("270 districts, food moves freely", MODEL, tables)
    red_zones = tables["districts"]["name"].tolist()[:80]
    yield at_scale("270 districts, 80 sealed off", MODEL, tables, policy="closed", red_zones=red_zones)
