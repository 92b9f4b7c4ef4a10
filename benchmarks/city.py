"""Benchmarks of the city model."""

from collections.abc import Iterator
from pathlib import Path
from statistics import mean
from typing import Any

import pandas as pd

from lumbung.models.city import MODEL
from lumbung.models.core.watch import Watcher, watching
from reference.city import SMALL, SMALL_SIZES, Tables, largest_case, prodhon_case, random_case, small_case
from reference.city_by_hand import simulate

from .measure import Result, at_most, at_scale

PLAIN_LOOP = 169_854_384
SEEDS = (0, 1, 2)


def speed() -> Iterator[Result]:
    MODEL.part("plan")
    for rules in ("study", "field"):
        yield at_most(f"city, first plan, {rules} rules", _first_plan(None, rules=rules, time_limit=3), 3)


def _first_plan(tables: Tables | None, **settings: Any) -> float:
    reported: list[float] = []
    with watching(Watcher(on_plan=lambda plan: reported.append(plan.seconds))):
        MODEL.solve(tables, **settings)
    return reported[0]


def quality(outside: Path | None) -> Iterator[Result]:
    best, annealing = (MODEL.solve(method=method).objective or 0 for method in ("best", "annealing"))
    yield Result("Jakarta, best, 10 s", f"Rp {best:,.0f}", f"at most Rp {PLAIN_LOOP:,}", best <= PLAIN_LOOP)
    yield Result("Jakarta, annealing, 10 s", f"Rp {annealing:,.0f}", "above best", annealing > best)
    yield from _small_cases()
    yield from _promise()
    if outside is None:
        yield Result("Prins-Prodhon instances", "not run: pass --outside FOLDER")
    else:
        yield from _location_routing(outside / "location_routing")


def scale() -> Iterator[Result]:
    yield at_scale("1,650 city markets, 12 sites", MODEL, random_case(1, 1650, 12), time_limit=45)
    yield at_most(
        "3,000 city markets, 100 sites, 50 products: first plan",
        _first_plan(largest_case(), rules="field"),
        5,
    )


def _small_cases() -> Iterator[Result]:
    gaps: dict[str, list[float]] = {"best": [], "annealing": []}
    for seed, size in enumerate(SMALL_SIZES * 3):
        case = MODEL.load(small_case(seed, *size))
        optimum = MODEL.solve(case, **SMALL, method="exact").objective or 0
        for method, found in gaps.items():
            found.append(max(0, (MODEL.solve(case, **SMALL, method=method).objective or 0) / optimum - 1))
    what = "Eight small sizes, three draws each, above exact: "
    ours, theirs = (f"mean {mean(found):.3%}, worst {max(found):.3%}" for found in gaps.values())
    yield Result(what + "best", ours, "mean at most 0.1%", mean(gaps["best"]) <= 0.001)
    yield Result(what + "annealing", theirs)


def _location_routing(folder: Path) -> Iterator[Result]:
    gaps = {}
    for name, known in pd.read_csv(folder / "best_known.csv").itertuples(index=False):
        tables, settings = prodhon_case(folder / f"{name}.txt")
        for seed in SEEDS:
            gaps[name, seed] = MODEL.solve(tables, **settings, time_limit=30, seed=seed).objective / known - 1
    what = (
        f"{len(gaps) // len(SEEDS)} Prins-Prodhon instances, {len(SEEDS)} seeds of 30 s, above the best known"
    )
    usual, (name, seed) = mean(gaps.values()), max(gaps, key=gaps.__getitem__)
    yield Result(f"{what}, mean", f"{usual:.2%}", "at most 0.25%", usual <= 0.0025)
    yield Result(f"{what}, worst", f"{gaps[name, seed]:.2%} ({name})", "at most 1%", gaps[name, seed] <= 0.01)


def _promise() -> Iterator[Result]:
    for level in (0.9, 0.95, 0.99):
        plan = MODEL.solve(rules="field", service_level=level, time_limit=2)
        for demand, skewed in (("normal", False), ("skewed", True)):
            lasted, shortage = simulate(MODEL.load().tables, plan, 6, 365, skewed)
            booked = plan.metrics["cost_shortage"] / shortage
            what = f"Jakarta, field rules at {level:.0%}, a year of {demand} demand"
            measured = f"stock lasts {lasted:.1%}, shortage booked {booked:.0%}"
            met = abs(lasted - level) <= 0.01 and abs(booked - 1) <= 0.1
            yield Result(what, measured) if skewed else Result(what, measured, "within 1 point and 10%", met)
