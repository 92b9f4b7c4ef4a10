"""Reading files at the stated limits, and a quarter as large: time must grow no faster than size."""

import json
import time
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pandas as pd
import shapely

from lumbung import models
from lumbung.models.core.intake import Draft, Upload, add_uploads

from .measure import Result

Files = dict[str, pd.DataFrame | str]


def run(_names: Sequence[str]) -> Iterator[Result]:
    for what, model, files in (
        ("1,000,000 distances", "markets", _distances),
        ("a matrix of 5,000 by 199 distances", "markets", _matrix),
        ("960,000 rows of households by year and sex", "markets", _long),
        ("20,000 polygons for 8,000 places", "markets", _polygons),
    ):
        quarter, whole = (_seconds(model, files, share) for share in (0.25, 1))
        measured = f"{whole:.1f} s, {whole / quarter:.1f} times a quarter's"
        yield Result(what, measured, "6 times", whole <= 6 * quarter)


def _seconds(name: str, files: Callable[[float], Files], share: float) -> float:
    model = models.get(name)
    texts = {
        file: each if isinstance(each, str) else each.to_csv(index=False)
        for file, each in files(share).items()
    }
    start = time.process_time()
    model.load(
        add_uploads(model, Draft(), [Upload(file, text.encode()) for file, text in texts.items()]),
        {"likely": "yes"},
    )
    return time.process_time() - start


def _places(word: str, count: int) -> pd.DataFrame:
    at = np.arange(count)
    return pd.DataFrame(
        {"name": [f"{word} {n}" for n in at], "lat": at // 200 / 500, "lon": 37 + at % 200 / 500}
    )


def _town(wards: float, markets: int = 2) -> dict[str, pd.DataFrame]:
    households = np.random.default_rng(0).integers(500, 9000, int(wards))
    return {
        "markets.csv": _places("Market", markets).assign(kiosks=100, spread_rate=2),
        "neighbourhoods.csv": _places("Ward", int(wards)).assign(households=households),
    }


def _pairs(town: dict[str, pd.DataFrame]) -> pd.DataFrame:
    pairs = pd.MultiIndex.from_product(
        [each["name"] for each in reversed(town.values())], names=["from", "to"]
    )
    return pairs.to_frame(index=False).assign(
        km=np.random.default_rng(0).uniform(20, 60, len(pairs)).round(2)
    )


def _distances(share: float) -> Files:
    town = _town(5000 * share, 200)
    return {**town, "distances.csv": _pairs(town)}


def _matrix(share: float) -> Files:
    town = _town(5000 * share, 199)
    return {
        **town,
        "distances.csv": _pairs(town).pivot(index="from", columns="to", values="km").reset_index(),
    }


def _long(share: float) -> Files:
    town = _town(8000 * share)
    facets = [town["neighbourhoods.csv"]["name"], range(1971, 2031), ["male", "female"]]
    rows = pd.MultiIndex.from_product(facets, names=["kelurahan", "year", "sex"]).to_frame(index=False)
    return {
        **town,
        "census.csv": rows.assign(households=np.random.default_rng(0).integers(1, 4000, len(rows))),
    }


def _polygons(share: float) -> Files:
    features = [
        {
            "type": "Feature",
            "properties": {"label": name},
            "geometry": shapely.box(lon - 0.001, lat - 0.001, lon + 0.001, lat + 0.001).__geo_interface__,
        }
        for name, lat, lon in _places("Ward", int(20_000 * share)).to_numpy()
    ]
    return {
        **_town(8000 * share),
        "wards.geojson": json.dumps({"type": "FeatureCollection", "features": features}),
    }
