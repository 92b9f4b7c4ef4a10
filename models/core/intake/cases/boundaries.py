"""Joins a user's polygons to the places of a case."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...messages import Message
from ...names import Names, name_key

# How far outside its polygon a place may lie, in widths of that polygon. A name is better proof than a
# code, since the code systems give the same numbers to different places.
_BY_NAME, _BY_CODE = 0.4, 0.05

Feature = Mapping[str, Any]


def join_boundaries(
    collection: Mapping[str, Any], places: pd.DataFrame
) -> tuple[dict[str, Any], list[Message]]:
    """The layer that fits most places, each feature named after the place that it agrees with, or None."""
    layers: dict[str, list[Feature]] = {}
    for feature in collection["features"]:
        layers.setdefault(feature.get("layer", ""), []).append(feature)
    joins = [(features, _Join(features, places)) for features in layers.values()]
    features, join = max(joins, key=lambda each: each[1].merit)
    joined = set(join.names)
    without = [name for name in places["name"] if name not in joined]
    notices = []
    if astray := [name for name in without if name in join.astray]:
        notices.append(
            Message("The boundary named for {places} lies elsewhere, and was not used.", places=astray)
        )
    if unnamed := [name for name in without if name not in join.astray]:
        notices.append(Message("No boundary has the name or code of {places}.", places=unnamed))
    if join.by_position:
        notices.append(Message("Joined to a boundary by position alone: {places}.", places=join.by_position))
    return _named(features, join.names), notices


def is_joined(collection: Mapping[str, Any]) -> bool:
    return not any(
        "layer" in feature or set(feature["properties"]) != {"name"} for feature in collection["features"]
    )


def rejoined(collection: Mapping[str, Any], places: pd.DataFrame) -> dict[str, Any]:
    """Boundaries that have been part of a case keep their places, as far as those are still there."""
    names, features = set(places["name"]), collection["features"]
    return _named(
        features, [name if (name := each["properties"]["name"]) in names else None for each in features]
    )


def _named(features: Sequence[Feature], names: Sequence[str | None]) -> dict[str, Any]:
    named = [
        {"type": "Feature", "properties": {"name": name}, "geometry": feature["geometry"]}
        for feature, name in zip(features, names, strict=True)
    ]
    return {"type": "FeatureCollection", "features": named}


class _Join:
    """One layer's join. `names` has a place or None for each feature."""

    def __init__(self, features: Sequence[Feature], places: pd.DataFrame) -> None:
        import shapely

        self.places = places.drop_duplicates("name").reset_index(drop=True)
        self.shapes = np.array([shapely.geometry.shape(feature["geometry"]) for feature in features])
        positions = self.places.reindex(columns=["lon", "lat"]).to_numpy(float)
        self.points = np.where(
            np.isnan(positions).any(axis=1), None, shapely.points(np.nan_to_num(positions))
        )
        self.holds = shapely.STRtree(self.points).query(self.shapes, "intersects")
        self.astray: set[str] = set()
        self.by_position: list[str] = []
        self._rows = {name: row for row, name in enumerate(self.places["name"])}
        self._known = Names(self._rows)
        self._keys = {name_key(name).replace(" ", ""): row for name, row in self._rows.items()}
        codes = enumerate(self.places.get("code", ()))
        self._codes = {_digits(code): row for row, code in codes if isinstance(code, str)}
        attributes = sorted({key for feature in features for key in feature["properties"]})[:200]
        columns = [[feature["properties"].get(key) for feature in features] for key in attributes]
        quick = [
            (len(set((found := self._agreeing(values, False)).values())), found, values) for values in columns
        ]
        count, owners, values = max(quick, key=lambda each: each[0], default=(0, {}, []))
        if count < len(self.places):
            owners = self._agreeing(values, True)
        labelled = len(set(owners.values()))
        owners |= self._by_position(owners)
        self.names = [
            self.places["name"][owners[at]] if at in owners else None for at in range(len(features))
        ]
        self.merit = (len(set(owners.values())), labelled, -len(features))

    def _claims(self, values: list[str | None], thorough: bool) -> Iterator[tuple[int, int, float]]:
        """Each feature and place that the attribute links, with how far apart they may be."""
        meant: dict[str, list[tuple[int | None, float]]] = {}
        for value in filter(None, set(values)):
            key = name_key(value).replace(" ", "")
            # Many files call a city by its bare name.
            meant[value] = [
                (self._keys.get(key), _BY_NAME),
                (self._keys.get(f"{key}city"), _BY_NAME),
                (self._codes.get(_digits(value)), _BY_CODE),
            ]
            if thorough and key not in self._keys and not key.isdecimal():
                meant[value].append((self._rows.get(self._known.find(value) or ""), _BY_NAME))
        for at, label in enumerate(values):
            yield from (
                (at, row, reach)
                for row, reach in dict.fromkeys(meant.get(label or "", ()))
                if row is not None
            )

    def _agreeing(self, values: list[str | None], thorough: bool) -> dict[int, int]:
        """The place of each feature. Others of that name are its islands, unless they hold a place."""
        import shapely

        if not (claims := list(self._claims(values, thorough))):
            return {}
        at, row, reach = map(np.array, zip(*claims, strict=True))
        shapes, points = self.shapes[at], self.points[row]
        width = np.sqrt(shapely.area(shapes))
        outside = np.nan_to_num(shapely.distance(shapes, points) / width)
        off_centre = np.nan_to_num(shapely.distance(shapely.centroid(shapes), points) / width)
        owners: dict[int, int] = {}
        main: dict[int, int] = {}
        astray = []
        for claim in np.lexsort((off_centre, outside)):
            if outside[claim] > reach[claim]:
                astray.append(claim)
            elif at[claim] not in owners and row[claim] not in main:
                owners[at[claim]], main[row[claim]] = row[claim], at[claim]
        self.astray = {self.places["name"][row[claim]] for claim in astray if at[claim] not in owners}
        inhabited = set(self.holds[0])
        for feature, place in zip(at, row, strict=True):
            if feature not in owners and place in main and feature not in inhabited:
                own = self.shapes[main[place]]
                if self.points[place] is None or own.distance(self.shapes[feature]) < np.sqrt(own.area):
                    owners[feature] = place
        return owners

    def _by_position(self, owners: dict[int, int]) -> dict[int, int]:
        """Places that are alone in a polygon that is left, if the layer is of their kind."""
        taken = set(owners.values())
        pairs = [(at, row) for at, row in self.holds.T.tolist() if at not in owners and row not in taken]
        in_polygon, in_place = Counter(self.holds[0].tolist()), Counter(row for _, row in pairs)
        found = {at: row for at, row in pairs if in_polygon[at] == 1 and in_place[row] == 1}
        if 2 * (len(taken) + len(found)) <= min(len(self.places), max(len(self.shapes), 2)):
            return {}
        self.by_position = [self.places["name"][row] for row in found.values()]
        return found


def _digits(code: str) -> str:
    """32.07 and 3207 are one code."""
    return re.sub(r"[\W_]", "", code).casefold()
