"""Adding, moving and removing a place, as changes to all the tables that name it."""

from collections.abc import Iterator, Mapping
from itertools import count
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lumbung.models import Model
from lumbung.models.core.estimates import mark_estimated
from lumbung.models.core.schema import Column, Table

from ..i18n import _
from ..mapping.clicks import Placed
from ..maps import Position

Tables = dict[str, pd.DataFrame]


class Proposal(NamedTuple):
    """The rows of a new place by table, without its name and position. Their figures are those of `like`."""

    rows: Tables
    like: str = ""


class Sites:
    """One table of places among a case's tables. Each change gives the tables that it touches."""

    def __init__(self, model: Model[Any], placed: Placed, tables: Mapping[str, pd.DataFrame]) -> None:
        self.model, self.placed, self._tables = model, placed, tables
        self.table = model.table(placed.table)
        columns = [column.name for column in self.table.columns]
        self.rows = tables.get(placed.table, pd.DataFrame())
        self.rows = self.rows.reindex(columns=list(dict.fromkeys([*columns, *self.rows])))

    @property
    def unplaced(self) -> list[str]:
        rows = zip(*(self.rows[column].tolist() for column in ("name", "lat", "lon")), strict=True)
        return list(
            dict.fromkeys(n for n, lat, lon in rows if pd.notna(n) and (pd.isna(lat) or pd.isna(lon)))
        )

    @property
    def removable(self) -> list[str]:
        """Where new places are bare, one with figures is more than a site: it is a district, say."""
        details = self._details() if self.placed.bare else ()
        kept = {name for table, column in details for name in self._tables[table.name][column]}
        return [name for name in self.rows["name"].unique() if name not in kept]

    @property
    def is_full(self) -> bool:
        return len(self.rows) >= self.table.max_rows

    def free_name(self) -> str:
        noun, taken = _(self.placed.noun), set(self.rows["name"])
        if self.table.max_rows == 1:
            return noun.capitalize()
        names = (_("New {noun:raw} {number}", noun=noun, number=number) for number in count(1))
        return next(name for each in names if (name := each[0].upper() + each[1:]) not in taken)

    def proposal(self, bare: bool = False) -> Proposal:
        """The figures of the place in the middle by size, so that they belong together.

        The first place of a table has none to go by, and its figures are left empty.
        """
        if bare or self.placed.bare:
            return Proposal({self.table.name: pd.DataFrame(index=[0])})
        if self.rows["name"].isna().all():
            needed = [column.name for column in figures_of(self.table) if column.required]
            return Proposal({self.table.name: pd.DataFrame(index=[0], columns=needed, dtype=float)})
        like = self._typical()
        figures = [c.name for c in figures_of(self.table) if c.required or self.rows[c.name].notna().all()]
        rows = {self.table.name: self.rows.loc[self.rows["name"] == like, figures]}
        for table, column in self._details():
            theirs = self._tables[table.name]
            others = [each.name for each in table.columns if each.name != column and each.name in theirs]
            if len(theirs := theirs.loc[theirs[column] == like, others]):
                rows[table.name] = theirs.dropna(axis=1, how="all")
        return Proposal({name: each.reset_index(drop=True) for name, each in rows.items()}, like)

    def added(self, name: str, at: Position, proposal: Proposal, rows: Tables) -> Tables:
        """With `rows` as the user left the proposal's. A figure that was not changed is an estimate."""
        naming: dict[str, dict[str, Any]] = {table.name: {column: name} for table, column in self._details()}
        naming[self.table.name] = {"name": name, "lon": at[0], "lat": at[1]}
        changed = {}
        for table, new in rows.items():
            for figure in (each.name for each in figures_of(self.model.table(table)) if each.name in new):
                new = mark_estimated(new, [figure], new[figure] == proposal.rows[table][figure])
            old = self.rows if table == self.table.name else self._tables[table]
            both = (each.astype(object) for each in (old, new.assign(**naming[table])))
            changed[table] = pd.concat(both, ignore_index=True).infer_objects()
        return changed

    def moved(self, name: str, at: Position) -> Tables:
        rows = self.rows.astype({"lon": float, "lat": float})
        rows.loc[rows["name"] == name, ["lon", "lat"]] = at
        return {self.table.name: rows}

    def without_outdated(self, name: str, changed: Tables) -> Tables:
        """The change, with the figures emptied that the position of this place now has to give."""
        changed = dict(changed)
        for table, column in (each.split(".") for each in self.placed.outdates):
            rows = changed.get(table, self._tables.get(table))
            if rows is not None and column in rows:
                stale = rows["name"] == name if table == self.table.name else rows["lat"].notna()
                if rows[column][stale].notna().any():
                    changed[table] = rows.assign(**{column: rows[column].mask(stale)})
        return changed

    def without_distances(self, name: str) -> Tables:
        return {table: rows for table, rows in self._without(name).items() if table == "distances"}

    def removed(self, name: str) -> Tables:
        details = {table.name: self._tables[table.name] for table, _column in self._details()}
        return {self.table.name: self.rows[self.rows["name"] != name], **details, **self._without(name)}

    def _without(self, name: str) -> Tables:
        changed: Tables = {}
        for table, column in self._references():
            rows = changed.get(table.name, self._tables[table.name])
            if (named := rows[column] == name).any():
                changed[table.name] = rows[~named]
        return changed

    def _references(self) -> Iterator[tuple[Table, str]]:
        for table in (table for table in self.model.tables if table.name in self._tables):
            for column in table.columns:
                if f"{self.table.name}.name" in column.refers_to and column.name in self._tables[table.name]:
                    yield table, column.name

    def _details(self) -> Iterator[tuple[Table, str]]:
        """The tables that say more about these places, such as their demand."""
        for table, column in self._references():
            names = self._tables[table.name][column]
            if table.name != "distances" and names.isin(self.rows["name"]).any():
                yield table, column

    def _typical(self) -> str:
        names = self.rows["name"].dropna().unique()
        ranks = pd.Series(0.0, names)
        for table, column in [(self.table, "name"), *self._details()]:
            rows = self.rows if table is self.table else self._tables[table.name]
            figures = rows.reindex(columns=[each.name for each in figures_of(table)]).apply(_numbers)
            sizes = figures.groupby(rows[column]).sum().reindex(names, fill_value=0)
            ranks += (sizes.rank(pct=True) - 0.5).abs().sum(axis=1)
        return str(ranks.idxmin())


def figures_of(table: Table) -> list[Column]:
    return [each for each in table.columns if each.kind != "text" and each.name not in ("lat", "lon", "day")]


def _numbers(column: pd.Series) -> pd.Series:
    return pd.to_numeric(column, errors="coerce").astype(np.float64)
