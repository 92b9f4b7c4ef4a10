"""Benchmarks of the atlas, of matching names, and of the provinces as hubs cases."""

import statistics
from collections.abc import Iterator
from functools import partial

import numpy as np

from lumbung.models.hubs import MODEL
from lumbung.models.places import atlas
from lumbung.models.places.matching import match_names

from .measure import Result, alone, timed


def run(_models: tuple[str, ...]) -> Iterator[Result]:
    yield Result("first use of the atlas for a map of Java", f"{alone(_first_map)[1]:.2f} s")
    yield Result("first match of West Java's 5,957 village names", f"{alone(_first_match)[1]:.2f} s")
    seconds = {name: timed(partial(_plan, code), 1) for code, name in atlas.provinces()["name"].items()}
    slowest = max(seconds, key=seconds.__getitem__)
    measured = f"{statistics.median(seconds.values()):.1f} s; {slowest} {seconds[slowest]:.1f} s"
    yield Result("from a province's name to a hubs plan, three commodities: median and worst of 38", measured)


def _first_map() -> None:
    frame = (105.0, -9.0, 115.0, -5.0)
    atlas.districts_in(frame), atlas.provinces_in(frame), atlas.countries_in(frame)


def _first_match() -> None:
    match_names(atlas.inside(atlas.villages(), "32")["name"].tolist(), "village")


def _plan(province: str) -> None:
    draft = MODEL.start_in(province)
    balance = draft.tables["balance"]
    grown = balance["demand"] * np.random.default_rng(1).uniform(0, 2.2, len(balance))
    plan = MODEL.solve(
        draft.with_tables({"balance": balance.assign(production=grown)}, settled=True), rules="field"
    )
    if not plan.found:
        raise RuntimeError(f"Province {province} ended {plan.status}")
