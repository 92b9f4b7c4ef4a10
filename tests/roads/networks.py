"""Small road networks on the equator, drawn in kilometres."""

import pandas as pd

from reference.roads import write_extract

STREET, MAIN = {"highway": "residential"}, {"highway": "primary"}
# Two banks a kilometre apart, and a bridge 5 km up the river.
RIVER = [
    ([(0, 0), (0, 2), (0, 5)], STREET),
    ([(1, 0), (1, 5)], STREET),
    ([(0, 5), (1, 5)], MAIN | {"bridge": "yes"}),
    ([(0.5, -1), (0.5, 6)], {"waterway": "river"}),
]


def at(east, north):
    return round(110 + east / 111.19508, 7), round(north / 111.19508, 7)


BRIDGE = at(0.5, 5)


def places(**spots):
    return pd.DataFrame([(name, *at(*spot)) for name, spot in spots.items()], columns=["name", "lon", "lat"])


def river_town():
    """East lies just across the river from Quay, and far from it by road."""
    return {
        "markets": places(West=(0, 4), East=(1, 0)).assign(kiosks=50, spread_rate=1),
        "neighbourhoods": places(Quay=(0, 0), Hill=(1, 5)).assign(households=100),
    }


def extract(folder, ways, ending=".osm", marked=None):
    points = dict.fromkeys([*(point for line, _tags in ways for point in line), *(marked or ())])
    ids = {point: number for number, point in enumerate(points, 1)}
    return write_extract(
        folder / f"roads{ending}",
        {number: at(*point) for point, number in ids.items()},
        [([ids[point] for point in line], tags) for line, tags in ways],
        {ids[point]: tags for point, tags in (marked or {}).items()},
    )
