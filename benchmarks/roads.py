"""Roads from an extract: reading a large network, and planning again after a closure in a town."""

import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from lumbung import models
from lumbung.models.core.intake import draft_from
from lumbung.models.core.pool import Pool
from lumbung.models.core.roads import closing, road_map_of
from lumbung.models.places.roads.roadmap import Ends, Place, read_road_map
from lumbung.views.mapping.roads import on_roads
from lumbung.views.scene import Scene
from lumbung.views.topic import topic_for
from reference.roads import street_grid, write_extract

from .measure import Result, alone, at_most


def run(_names: Sequence[str]) -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as folder:
        nodes, ways = street_grid(0, 395, (107, -7.5), 1)
        path = write_extract(Path(folder, "province.osm.pbf"), nodes, ways)
        _none, seconds, gigabytes = alone(_read, path)
        yield Result(
            f"{len(nodes):,} road nodes, 200 places",
            f"{seconds:.1f} s, {gigabytes:.2f} GB",
            "30 s, 1 GB",
            seconds <= 30 and gigabytes <= 1,
        )
        nodes, ways = street_grid(0, 150, (107.54, -7), 0.21)
        town = write_extract(Path(folder, "town.osm.pbf"), nodes, ways)
        for name in ("markets", "lockdown"):
            what = f"{name}, from a closure to the plan and its map, among {len(ways):,} streets"
            yield at_most(what, _after_a_closure(name, town), 3)


def _read(path: Path) -> None:
    spots = np.random.default_rng(0).uniform((107, -7.5), (108, -6.5), (200, 2)).tolist()
    places = tuple(Place(str(number), *spot) for number, spot in enumerate(spots))
    read_road_map(path, Ends(places, places)).packed()


def _after_a_closure(name: str, extract: Path) -> float:
    model = models.get(name)
    case = model.load(extract)
    model.solve(case)
    way = road_map_of(case.roads or {}).router.way(0, 5)
    assert way
    lon, lat = way.positions[len(way.positions) // 2]
    start = time.perf_counter()
    case = model.load(closing(draft_from(case), [(lat, lon)]))
    settings = model.configure(case, {})
    with Pool(1) as pool:
        on_roads(topic_for(name).map(Scene(case, settings, model.solve(case, settings), pool)), case)
    return time.perf_counter() - start
