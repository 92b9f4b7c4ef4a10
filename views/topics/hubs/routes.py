"""The lines of the main flows: a slight arc, or the way round red zones and over the sea."""

from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import shapely

from lumbung.models.hubs.inputs import MANY_DISTRICTS
from lumbung.models.hubs.roads import THEN, borders_of
from lumbung.models.places.outlines import SLIVER

from ...i18n import _, say
from ...maps import Line, Position, radius_for
from .shared import HubScene

# The largest flows that together carry this share are drawn. The rest would only tangle.
FLOWS_DRAWN = 0.95
MOST_FLOWS = 120


def districts_passed(via: str) -> list[str]:
    return via.split(THEN) if via else []


class Routes:
    def __init__(self, scene: HubScene, points: dict[str, Position]) -> None:
        settings = scene.settings
        self.points, self.row, self.on_roads = (
            points,
            {name: i for i, name in enumerate(points)},
            bool(scene.case.roads),
        )
        # Among hundreds of districts, arrowheads would bury the hubs. The colours still give the direction.
        self.is_crowded = len(points) > MANY_DISTRICTS
        avoided = () if settings.transit or settings.policy == "open" else settings.red_zones
        self.borders = (
            borders_of(scene.case) if avoided or scene.plan["flows"]["sea_crossings"].any() else None
        )
        outlines = self.borders.outlines if self.borders else {}
        self.avoided = {name: outlines[name] for name in avoided if name in outlines}
        moving = [plan["flows"][plan["flows"]["from"] != plan["flows"]["to"]] for plan in scene.plans]
        self.heaviest = max(max([0, *each.groupby(["leg", "from", "to"])["tonnes"].sum()]) for each in moving)

    def lines(self, flows: pd.DataFrame, colour: str) -> Iterator[Line]:
        """A flow over the sea is drawn in parts, and all the flows of one crossing share a dashed line."""
        tonnes = (
            flows.groupby(["from", "to", "via", "sea_crossings"])["tonnes"].sum().sort_values(ascending=False)
        )
        afloat: Counter[tuple[str, str]] = Counter()
        main = tonnes[tonnes.cumsum() - tonnes < FLOWS_DRAWN * tonnes.sum()].head(MOST_FLOWS)
        for (origin, destination, via, crossings), amount in main.items():
            stops = [origin, *(name for name in districts_passed(via) if name in self.row), destination]
            at_sea = [pair for pair in pairwise(stops) if crossings and self._coasts(*pair)]
            afloat.update(dict.fromkeys(at_sea, amount))
            parts = self._parts(stops, at_sea)
            for part in parts:
                yield self._line(
                    origin,
                    destination,
                    amount,
                    colour,
                    path=part,
                    arrow=part is parts[-1] and not self.is_crowded,
                )
        for pair, amount in afloat.items():
            yield self._line(*pair, amount, colour, path=self._coasts(*pair), dashed=True)

    def _line(self, origin: str, destination: str, tonnes: float, colour: str, **looks: Any) -> Line:
        by_sea = looks.get("dashed", False)
        words = (
            _("{tonnes:,.0f} t a day by sea", tonnes=tonnes)
            if by_sea
            else _("{tonnes:,.0f} t a day", tonnes=tonnes)
        )
        return Line(
            name=f"{say(origin)} → {say(destination)}",
            colour=colour,
            width=radius_for(min(tonnes, self.heaviest), self.heaviest, 3 if self.is_crowded else 5, 1),
            tip=[words],
            data={"from": origin, "to": destination, "tonnes": tonnes, "by_sea": by_sea},
            **looks,
        )

    def _coasts(self, one: str, other: str) -> tuple[Position, ...]:
        return self.borders.coasts.get((self.row[one], self.row[other]), ()) if self.borders else ()

    def _parts(self, stops: list[str], at_sea: list[tuple[str, str]]) -> list[list[Position]]:
        origin, destination = self.points[stops[0]], self.points[stops[-1]]
        if self.on_roads and not at_sea:
            return [[self.points[name] for name in stops]]  # the map bends these onto the roads
        arc = _arc(origin, destination)
        in_the_way = [outline for name, outline in self.avoided.items() if name != stops[-1]]
        if not at_sea and not shapely.intersects(in_the_way, shapely.LineString(arc)).any():
            return [arc]
        outlines, parts = self.borders.outlines if self.borders else {}, [[origin]]
        for one, other in pairwise(stops):
            if (one, other) in at_sea:
                start, end = self._coasts(one, other)
                parts[-1].append(start)
                parts.append([end])
            elif in_the_way and one in outlines and other in outlines:
                parts[-1].append(_gate(outlines[one], outlines[other]))
            parts[-1].append(self.points[other])
        return [_smoothed(part) for part in parts]


def _arc(origin: Position, destination: Position) -> list[Position]:
    """It bends to its right, so that flows in opposite directions do not hide each other."""
    (x0, y0), (x1, y1) = origin, destination
    return [
        (
            x0 + (x1 - x0) * t + (y1 - y0) * 0.4 * t * (1 - t),
            y0 + (y1 - y0) * t - (x1 - x0) * 0.4 * t * (1 - t),
        )
        for t in (step / 10 for step in range(11))
    ]


@lru_cache(maxsize=2048)
def _gate(one: shapely.Geometry, other: shapely.Geometry) -> Position:
    """The middle of the border between two districts, or of the gap."""
    shared = one.intersection(other.buffer(SLIVER, quad_segs=1))
    line = (
        shapely.shortest_line(one, other)
        if shared.is_empty
        else shapely.shortest_line(shared, shared.centroid)
    )
    return line.coords[0][0], line.coords[0][1]


def _smoothed(path: list[Position]) -> list[Position]:
    """With the corners cut."""
    corners = np.array(path)
    cuts = np.stack(
        [0.75 * corners[:-1] + 0.25 * corners[1:], 0.25 * corners[:-1] + 0.75 * corners[1:]], axis=1
    )
    return [path[0], *((x, y) for x, y in cuts.reshape(-1, 2)[1:-1].round(4).tolist()), path[-1]]
