"""Where a picture's text goes. `views/web/map/labels.js` does the same on the page.

A label never covers another, a dot or an arrow, and covers as little of other lines as it can. One with no
such spot is left out. All is in points, and a box is (left, bottom, right, top).
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from .canvas import text_width

# With more labels than this, they keep their distance, so that the map stays in sight.
CROWD = 60


class Label(NamedTuple):
    """`x` and `y` are its centre."""

    text: str
    x: float
    y: float
    size: float


class Room:
    """What each square point of a map would cost to cover."""

    def __init__(self, width: float, height: float) -> None:
        self._cells = np.zeros((int(width) + 1, int(height) + 1))
        # The points of the areas that have a name and no dot.
        self.unmarked = np.empty((0, 2))
        # The red zones, once they have their own names. Any other name on one would be read as sealed off.
        self.reserved: Sequence[shapely.Geometry] = ()

    def take(self, box: Sequence[float], cost: float = np.inf) -> None:
        left, bottom, right, top = box
        if right > 0 and top > 0:
            cells = self._cells[max(int(left), 0) : int(right) + 1, max(int(bottom), 0) : int(top) + 1]
            np.maximum(cells, cost, out=cells)

    def trace(self, path: np.ndarray, width: float, cost: float) -> None:
        seen = shapely.clip_by_rect(shapely.LineString(path), 0, 0, *self._cells.shape)
        along = shapely.get_coordinates(shapely.segmentize(seen, 1))
        for shift in np.linspace(-width / 2, width / 2, int(width) + 2):
            for cells in (along + np.array([shift, 0]), along + np.array([0, shift])):
                x, y = np.clip(cells, 0, np.subtract(self._cells.shape, 1)).astype(int).T
                self._cells[x, y] = np.maximum(self._cells[x, y], cost)

    def beside(
        self, text: str, at: np.ndarray, radius: float, size: float, crowded: bool, urgent: bool = False
    ) -> Label | None:
        """The best spot by a dot. With no radius, that is on the point itself. `urgent` looks further."""
        width = text_width(text, size)

        def ring(gap: float) -> Iterator[tuple[float, float]]:
            across, up = gap + width / 2, gap + size / 2
            yield from ((across, 0), (-across, 0), (0, up), (0, -up))
            yield from ((x * (across - 0.4 * gap), y * (up - 0.4 * gap)) for x in (1, -1) for y in (1, -1))

        if radius:
            offsets = [*ring(radius + 3), *(() if crowded else ring(radius + 3 + 0.7 * size))]
        else:
            offsets = [
                (0, 0),
                (0, 0.8 * size),
                (0, -0.8 * size),
                *ring(4),
                *(() if crowded else (*ring(8), *ring(13))),
            ]
        offsets += [*ring(radius + 20), *ring(radius + 28)] if urgent else []
        labels = [Label(text, at[0] + dx, at[1] + dy, size) for dx, dy in offsets]
        # A spot further down the list has to be clearly better.
        costs = [self._cost(each) + (4 if rank < 8 else 12) * rank for rank, each in enumerate(labels)]
        for rank, each in enumerate(labels):
            if not radius and self._misleads(each, at):
                costs[rank] += 500 if urgent else np.inf
            if shapely.intersects(self.reserved, shapely.box(*_box(each))).any():
                costs[rank] += 500 if radius else np.inf
        return self._keep(labels[np.argmin(costs)], 1.6 * size * crowded) if min(costs) < np.inf else None

    def exactly(self, label: Label, distance: float) -> Label | None:
        """The label, if it would cover nothing at all. Later ones keep the distance from it."""
        return None if self._cost(label) else self._keep(label, distance)

    def _misleads(self, label: Label, at: np.ndarray) -> bool:
        """Whether the label has strayed so far that it would be read as another area's."""
        box, points = _box(label), np.vstack([at, self.unmarked])
        own, *others = np.hypot(*(np.clip(points, box[:2], box[2:]) - points).T)
        return bool(min(others, default=own) < own)

    def _cost(self, label: Label) -> float:
        left, bottom, right, top = _box(label)
        if min(left, bottom) < 2 or right > self._cells.shape[0] - 3 or top > self._cells.shape[1] - 3:
            return np.inf
        return float(self._cells[int(left) : int(right) + 1, int(bottom) : int(top) + 1].sum())

    def _keep(self, label: Label, distance: float) -> Label:
        self.take(_box(label) + (distance + 1) * np.array([-1, -1, 1, 1]))
        return label


def _box(label: Label) -> np.ndarray:
    half = np.array([text_width(label.text, label.size), label.size]) / 2
    return np.array([label.x, label.y] * 2) + np.concatenate([-half, half])
