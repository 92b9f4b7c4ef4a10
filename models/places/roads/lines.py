"""Many lines in two arrays, and arrays as text. A million points as objects would not fit in memory."""

import base64
import io
import zlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

# OpenStreetMap's own unit, so that positions are kept exactly.
UNITS_PER_DEGREE = 1e7
METRES_PER_DEGREE = 111_195.08
# The coordinates of a node that the file does not have.
NOWHERE = 2**31 - 1
# West, south, east and north, in degrees.
Box = tuple[float, float, float, float]
_MOST_BYTES = 200 * 2**20


@dataclass(frozen=True, eq=False)
class Lines:
    """Line i has the next `counts[i]` rows of `points`, each a longitude and a latitude in whole units."""

    points: np.ndarray
    counts: np.ndarray

    @cached_property
    def starts(self) -> np.ndarray:
        return np.concatenate([[0], np.cumsum(self.counts)])

    @cached_property
    def owner(self) -> np.ndarray:
        """The line of each point."""
        return np.repeat(np.arange(len(self.counts), dtype=np.int32), self.counts)

    @cached_property
    def along(self) -> np.ndarray:
        """The metres from the start of its line to each point."""
        east, north = (np.diff(self.points[:, axis] / UNITS_PER_DEGREE) for axis in (0, 1))
        middle = np.radians(self.points[1:, 1] / UNITS_PER_DEGREE - north / 2)
        steps = METRES_PER_DEGREE * np.hypot(((east + 180) % 360 - 180) * np.cos(middle), north)
        total = np.concatenate([[0], np.cumsum(np.where(np.diff(self.owner) == 0, steps, 0))])
        metres: np.ndarray = total[: len(self.owner)] - total[self.starts[self.owner]]
        return metres

    @property
    def metres(self) -> np.ndarray:
        return self.along[self.starts[1:] - 1]

    @property
    def positions(self) -> np.ndarray:
        return self.points / UNITS_PER_DEGREE

    def touching(self, area: Box) -> np.ndarray:
        """For each line, whether its own box meets the area: it has a point past each of the four sides."""
        low, high = np.reshape(area, (2, 2)) * UNITS_PER_DEGREE
        sides = np.column_stack([self.points >= low, self.points <= high]) & (self.points[:, :1] != NOWHERE)
        meets: np.ndarray = np.all(
            [np.bincount(self.owner, side, len(self.counts)) for side in sides.T], axis=0
        )
        return meets

    def degrees(self, line: int) -> np.ndarray:
        return self.points[self.starts[line] : self.starts[line + 1]] / UNITS_PER_DEGREE

    def stretch(self, line: int, start: float, end: float) -> np.ndarray:
        """The positions between two distances along a line, in that order."""
        along, points = self.along[self.starts[line] : self.starts[line + 1]], self.degrees(line)
        inner = along[(along > min(start, end)) & (along < max(start, end))]
        marks = np.concatenate([[start], inner if start < end else inner[::-1], [end]])
        return np.column_stack([np.interp(marks, along, points[:, axis]) for axis in (0, 1)])

    def only(self, wanted: np.ndarray) -> "Lines":
        return Lines(self.points[wanted[self.owner]], self.counts[wanted])

    def packed(self) -> dict[str, str]:
        steps = np.diff(self.points, axis=0, prepend=np.zeros((1, 2), np.int32))
        return {"steps": as_text(steps.T), "counts": as_text(self.counts)}

    @classmethod
    def unpacked(cls, packed: dict[str, str]) -> "Lines":
        lines = cls(
            np.cumsum(from_text(packed["steps"]).T, axis=0, dtype=np.int32), from_text(packed["counts"])
        )
        if lines.points.shape != (lines.counts.sum(), 2) or (lines.counts < 2).any():
            raise ValueError("the lines are damaged")
        return lines


def as_text(values: np.ndarray) -> str:
    file = io.BytesIO()
    np.save(file, np.ascontiguousarray(values), allow_pickle=False)
    return base64.b64encode(zlib.compress(file.getvalue(), 3)).decode()


def from_text(text: str) -> np.ndarray:
    """Raises `ValueError` for text that `as_text` did not write."""
    try:
        content = zlib.decompressobj().decompress(base64.b64decode(text), _MOST_BYTES)
        values: np.ndarray = np.load(io.BytesIO(content), allow_pickle=False)
    except (zlib.error, EOFError, MemoryError) as error:
        raise ValueError("the array is damaged") from error
    return values
