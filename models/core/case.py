"""A validated set of input tables."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from .messages import Message

DATA = Path(__file__).resolve().parents[2] / "data"


@dataclass(frozen=True)
class ColumnRead:
    """`header` is empty for a column that stood in a wide table's headers.

    `unit` is the file's, if it names one. An amount has its sum in that unit and in the column's own.
    """

    header: str
    column: str
    unit: Message | None = None
    total_as_read: float | None = None
    total: float | None = None


@dataclass(frozen=True)
class Reading:
    """What became of one file or sheet. `onto` tells whose table it updated, if it was not a whole one."""

    source: str
    table: str
    rows_used: int
    left_out: tuple[Message, ...]
    columns: tuple[ColumnRead, ...]
    ignored: tuple[str, ...]
    onto: Literal["", "own", "bundled"]
    notes: tuple[Message, ...]
    digest: str


@dataclass(frozen=True, eq=False)
class Case:
    """Treat the tables as read-only: cases are shared and cached.

    `bundled` names the tables that were taken from the bundled case. `boundaries` is the user's
    GeoJSON FeatureCollection in WGS 84; a feature's `name` is the place that it was joined to, or None.
    `notices` tell what reading the user's files had to assume or leave out. `roads` is the road
    network that the `distances` table was worked out on, as plain JSON values. `region` names the
    part of the atlas that the places came from. `answers` are the user's, to questions about their files.
    """

    model: str
    tables: Mapping[str, pd.DataFrame]
    bundled: frozenset[str] = frozenset()
    boundaries: Mapping[str, Any] | None = None
    notices: tuple[Message, ...] = ()
    roads: Mapping[str, Any] | None = None
    region: str = ""
    answers: Mapping[str, str] = field(default_factory=dict)
    readings: tuple[Reading, ...] = ()

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self.tables[name]

    def get(self, name: str) -> pd.DataFrame | None:
        return self.tables.get(name)

    @property
    def own_tables(self) -> dict[str, pd.DataFrame]:
        return {name: table for name, table in self.tables.items() if name not in self.bundled}

    @property
    def is_bundled(self) -> bool:
        return not self.own_tables and self.boundaries is None

    def with_tables(self, **tables: pd.DataFrame) -> "Case":
        """A what-if copy. The new tables are not validated."""
        return replace(self, tables={**self.tables, **tables}, bundled=self.bundled - set(tables))

    @cached_property
    def fingerprint(self) -> str:
        shapes = [
            [each["properties"], each["geometry"]] for each in (self.boundaries or {}).get("features", ())
        ]
        more = [shapes, self.region] if shapes or self.region else []
        return fingerprint_of(self.tables, self.model, sorted(self.bundled), *more)


def fingerprint_of(tables: Mapping[str, pd.DataFrame], *more: Any) -> str:
    """The same for equal content, in any process."""
    digest = hashlib.sha256(json.dumps(more).encode())
    for name, table in sorted(tables.items()):
        digest.update(repr((name, list(table.columns))).encode())
        digest.update(pd.util.hash_pandas_object(table, index=False).to_numpy().tobytes())
    return digest.hexdigest()
