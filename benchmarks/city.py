"""Benchmarks of the city model."""

from collections.abc import Iterator
from pathlib import Path
from statistics import mean

import pandas as pd

from lumbung.models.city import MODEL
from lumbung.models.core.watch import Watcher, watching
from reference.city import SMALL, SMALL_SIZES, prodhon_case, random_case, small_case

from .measure import Result, at_most, at_scale

PLAIN_LOOP = 169_854_384


def speed() -> Iterator[Result]:
    MODEL.part("plan")
    reported: list[float] = []
    with watching(Watcher(on_plan=lambda plan: reported.append(plan.seconds))):
        MODEL.solve(time_limit=3)
    yield at_most("city, first plan", reported[0], 3)


def quality(outside: Path | None) -> Iterator[Result]:
    best, annealing = (MODEL.solve(method=method).objective or 0 for method in ("best", "annealing"))
    yield Result("Jakarta, best, 10 s", f"Rp {best:,.0f}", f"at most Rp {PLAIN_LOOP:,}", best <= PLAIN_LOOP)
    yield Result("Jakarta, annealing, 10 s", f"Rp {annealing:,.0f}", "above best", annealing > best)
    yield from _small_cases()
    if outside is None:
        yield Result("Prins-Prodhon instances", "not run: pass --outside FOLDER")
    else:
        yield from _location_routing(outside / "location_routing")


def scale() -> Iterator[Result]:
    yield at_scale("1,650 city markets, 12 sites", MODEL, random_case(1, 1650, 12), time_limit=45)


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
    gaps = []
    for name, known in pd.read_csv(folder / "best_known.csv").itertuples(index=False):
        tables, settings = prodhon_case(folder / f"{name}.txt")
        gaps.append(MODEL.solve(tables, **settings, time_limit=30).objective / known - 1)
    what = f"{len(gaps)} Prins-Prodhon instances, 30 s each, above the best known"
    yield Result(f"{what}, mean", f"{mean(gaps):.2%}", "at most 1%", mean(gaps) <= 0.01)
    yield Result(f"{what}, worst", f"{max(gaps):.2%}", "at most 2.5%", max(gaps) <= 0.025)
