"""A user's own tables as they came, faults and all, so that they can be mended."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from ..case import Case, Reading
from ..messages import Message
from ..problems import Problem
from .files.grid import Sheet
from .tables.layout import Origin
from .tables.numerals import Mark


@dataclass(frozen=True, eq=False)
class Layer:
    """A table as one file or one edit gave it. A later layer may update some of its columns."""

    rows: pd.DataFrame
    origin: Origin = field(default_factory=Origin)
    settled: bool = False


@dataclass(frozen=True, eq=False)
class Draft:
    """Each table keeps its own headers, and is indexed by the row numbers of its file.

    `columns` is the user's choice of a header, by table and column. `decimal` is their word on the decimal
    mark, by table and header, where "" stands for any. `answers` is their word on all else (see `Inquiry`).
    The tables named in `settled` have been part of a case, so nothing in them is converted or doubted again,
    and `readings` tells how they were first read.
    """

    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    boundaries: Mapping[str, Any] | None = None
    columns: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    decimal: Mapping[str, Mapping[str, Mark]] = field(default_factory=dict)
    notices: tuple[Message, ...] = ()
    # Files that could not be read into a table at all.
    problems: tuple[Problem, ...] = ()
    answers: Mapping[str, str] = field(default_factory=dict)
    settled: frozenset[str] = frozenset()
    roads: Mapping[str, Any] | None = None
    region: str = ""
    # An OpenStreetMap file that is still to be read.
    extract: Path | None = None
    origins: Mapping[str, Origin] = field(default_factory=dict)
    # What a table was before a file came with only some of its columns, oldest first.
    beneath: Mapping[str, tuple[Layer, ...]] = field(default_factory=dict)
    # Sheets that wait for the user to say which table they hold.
    unplaced: tuple[Sheet, ...] = ()
    readings: tuple[Reading, ...] = ()

    def layers(self, table: str) -> tuple[Layer, ...]:
        if table not in self.tables:
            return ()
        top = Layer(self.tables[table], self.origins.get(table, Origin()), table in self.settled)
        return (*self.beneath.get(table, ()), top)

    def with_layers(self, table: str, layers: Collection[Layer]) -> "Draft":
        tables, origins, beneath = (
            {name: each for name, each in mapping.items() if name != table}
            for mapping in (self.tables, self.origins, self.beneath)
        )
        settled = self.settled - {table}
        if layers:
            *lower, top = layers
            tables[table], origins[table], beneath[table] = top.rows, top.origin, tuple(lower)
            settled |= {table} if top.settled else set()
        return replace(self, tables=tables, origins=origins, beneath=beneath, settled=settled)  # type: ignore[arg-type]

    def with_tables(self, tables: Mapping[str, pd.DataFrame], settled: bool = False) -> "Draft":
        draft = self
        for name, frame in tables.items():
            draft = draft.with_layers(
                name, [Layer(frame.set_axis(range(2, len(frame) + 2)), settled=settled)]
            )
        return draft

    def mended(self, table: str, source: str, rows: pd.DataFrame) -> "Draft":
        """With these rows in place of those from that file."""
        layers = self.layers(table)
        return self.with_layers(
            table, [replace(x, rows=rows) if x.origin.source == source else x for x in layers]
        )

    def without(self, source: str) -> "Draft":
        """As if that file or sheet had not come."""
        draft = self.forgetting(source)
        for name in self.tables:
            draft = draft.with_layers(name, [x for x in self.layers(name) if x.origin.source != source])
        return draft

    def answering(self, answers: Mapping[str, Any]) -> "Draft":
        """An answer for any file takes the place of earlier ones for single files."""
        kept = {key: each for key, each in self.answers.items() if key.partition(":")[2] not in answers}
        return replace(self, answers={**kept, **{str(key): str(each) for key, each in answers.items()}})

    def forgetting(self, source: str) -> "Draft":
        """Without the answers about that file or sheet."""
        kept = {key: each for key, each in self.answers.items() if not key.startswith(f"{source}:")}
        return replace(self, answers=kept)


def draft_from(case: Case) -> Draft:
    """The draft that gives this case again."""
    draft = Draft(
        boundaries=case.boundaries,
        answers=case.answers,
        roads=case.roads,
        region=case.region,
        readings=case.readings,
    )
    return draft.with_tables(case.own_tables, settled=True)
