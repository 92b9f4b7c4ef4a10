"""Settles the unit of each column, from the user's answer, its header, a unit column or the title."""

from dataclasses import dataclass, replace

import pandas as pd

from ...messages import Message
from ...schema import Column
from ..files.grid import texts_of
from ..questions import Inquiry
from .cells import BLOCK
from .columns import Columns, is_unit_header
from .facets import days_in
from .headers import spellings
from .layout import Origin
from .units import (
    PERIODS,
    WORDS,
    Unit,
    adds_up,
    choices_for,
    declared,
    factor,
    fits,
    parse_unit,
    period_hinted,
    units_in,
)
from .vocabulary import PADDY, YEAR, goods_in, words
from .wide import Long

# The key of an answer that holds for all amounts of a file that name no unit.
ANY_UNIT = "unit"


@dataclass(frozen=True)
class Conversion:
    """`factors` turns each row into the column's own unit. `units` are those that the file names."""

    factors: pd.Series
    units: tuple[Unit, ...]
    per_head: pd.Series
    # Rows whose unit says paddy, as "ton GKG" does.
    paddy: pd.Series


class Converter:
    def __init__(self, found: Columns, long: Long, origin: Origin, inquiry: Inquiry) -> None:
        self.found, self.long, self.origin, self.inquiry = found, long, origin, inquiry
        self.columns = [c for c in found.table.columns if c.name in found.places and declared(c)]
        # The positions in `long.cells` of the columns that hold units.
        self.unit_columns: set[int] = set()

    def conversion(self, column: Column) -> Conversion:
        index = self.long.cells.index
        said = pd.DataFrame({"block": index // BLOCK, "cell": self._unit_cells(column)}, index)
        factors, per_head, units = pd.Series(1.0, index), pd.Series(False, index), []
        for (block, cell), rows in said.groupby(["block", "cell"], sort=False).indices.items():
            if (at := self.long.sources[column.name][block]) is None:
                continue
            unit = self._with_period(self._unit(column, at, cell), column, at)
            units += [unit] if unit else []
            factors.iloc[rows] = factor(unit, column) or 1
            per_head.iloc[rows] = "head" in unit.per
            if unit.period == "month" and self._is_monthly(at):
                factors.iloc[rows] *= (
                    WORDS["month"].size / days_in(self.long.facets["month"].iloc[rows]).to_numpy()
                )
        paddy = said["cell"].isin([cell for cell in said["cell"].unique() if PADDY in goods_in(cell)])
        return Conversion(factors, tuple(dict.fromkeys(units)), per_head, paddy)

    def _unit_cells(self, column: Column) -> pd.Series | str:
        """A plain "satuan" speaks of the amounts, or else of the only figure. "satuan harga" says which."""
        cells, amounts = self.long.cells, [each for each in self.columns if adds_up(each) and each.required]
        best = None
        for at in range(len(self.long.places), cells.shape[1]):
            if is_unit_header(header := str(cells.columns[at])):
                subject = words(header).partition(" ")[2]
                named = any(subject in spellings(each) for each in self.found.table.columns)
                meant = (
                    column in amounts or len(self.columns) == 1 or (not amounts and self._all_fit(at, column))
                )
                if subject in spellings(column) or (meant and not named and best is None):
                    best = at
        if best is None:
            return ""
        self.unit_columns.add(best)
        return texts_of(cells.iloc[:, best]).fillna("")

    def _all_fit(self, at: int, column: Column) -> bool:
        units = [parse_unit(text) for text in texts_of(self.long.cells.iloc[:, at]).dropna().unique()[:50]]
        return (
            all(unit and unit.of and fits(unit, column) for unit in units) and len(declared(column).per) < 2
        )

    def _unit(self, column: Column, at: int, cell: str) -> Unit:
        heading, header = self.found.headings[at], self.found.headers[at]
        in_cell = _as_meant(parse_unit(cell), column)
        if cell and (in_cell is None or factor(in_cell, column) is None):
            in_cell = self._ask(
                f"{column.name}.unit.{words(cell).replace(' ', '_')}", column, header, cell, Unit()
            )
        in_title = [
            unit
            for unit in units_in(self.origin.title)
            if fits(unit, column) or (at in self.found.bare and unit.of)
        ]
        unit = (in_cell or Unit()).over(heading.unit)
        clash = in_cell and heading.unit.of and in_cell.of and in_cell.of != heading.unit.of
        tops = {each.of for each in in_title if each.of}
        # A title that says "in thousands" over two amounts may mean either.
        amounts = [c for c in self.columns if adds_up(c) and declared(c).kind != declared(column).kind]
        vague = not unit.of and (
            len(tops) > 1 or (amounts and any(not u.of and u.times > 1 for u in in_title))
        )
        for each in in_title:
            unit = unit.over(each)
        key = f"{column.name}.unit"
        odd = heading.odd_unit if self.inquiry.file else ""
        if self.inquiry.given(key) or clash or vague or odd or factor(unit, column) is None:
            return self._ask(key, column, header, odd or unit.label, unit)
        if not unit and declared(column).kind == "mass" and adds_up(column) and self.inquiry.given(ANY_UNIT):
            return self._ask(ANY_UNIT, column, header, "", unit)
        return unit

    def _ask(self, key: str, column: Column, header: str, said: str, found: Unit) -> Unit:
        """Any answer that converts is taken, such as "25 kg/week" for sacks."""
        typed = self.inquiry.given(key)
        if typed and (unit := parse_unit(typed)) and factor(unit, column) is not None:
            return unit if adds_up(column) else unit.over(declared(column))
        own = declared(column)
        cause = Message(
            "It is not clear how to turn “{said}” into {unit}. Which unit are the figures in?",
            said=said or typed,
            unit=own.label,
        )
        options, likely = choices_for(column), None
        if own.kind == "count" and own.period and factor(Unit(per=found.per), column):
            likely = Unit(
                own.of, found.per or own.per, found.times
            ).spelt  # a plan in units works in any one unit
        self.inquiry.ask(
            key,
            cause,
            options,
            likely if likely in options else None,
            not typed,
            table=self.found.table.name,
            column=header,
        )
        return own

    def _with_period(self, unit: Unit, column: Column, at: int) -> Unit:
        """Tonnes are no rate until it is known over what time."""
        own, table, facets = declared(column), self.found.table, self.long.facets
        if unit.period or not own.period or own.kind == "time" or "day" in self.found.found:
            return unit
        likely = "month" if self._is_monthly(at) else period_hinted(f"{self.origin.title} {self.origin.name}")
        dated = (
            "year" in facets
            or self.found.headings[at].facets.get("year")
            or YEAR.search(f"{self.origin.title} {self.origin.name}")
        )
        header = self.found.headers[at]
        if not (unit.of or unit.per or self._is_monthly(at) or (likely and period_hinted(self.origin.title))):
            return unit
        if not self.inquiry.file and not likely and unit.of == own.of:
            return unit
        if likely == "month" and self._is_monthly(at) and not self.inquiry.given("period"):
            return replace(unit, per=(*unit.per, "month"))
        options = {period: Message("Per {each}", each=Message(WORDS[period].one)) for period in PERIODS}
        cause = Message("The figures do not say for how long they are. Per day, week, month or year?")
        likely = likely or ("year" if dated and adds_up(column) else "day")
        period = self.inquiry.ask("period", cause, options, likely, table=table.name, column=header)
        return replace(unit, per=(*unit.per, period or likely))

    def _is_monthly(self, at: int) -> bool:
        in_headers = any("month" in heading.facets for heading in self.found.headings.values())
        return "month" in self.long.facets and (not in_headers or "month" in self.found.headings[at].facets)


def _as_meant(unit: Unit | None, column: Column) -> Unit | None:
    """Beside a price, "kg" is what the price is for."""
    own = declared(column)
    if (
        unit
        and own.kind == "money"
        and unit.kind in {WORDS[word].kind for word in own.per}
        and unit.times == 1
    ):
        return Unit(own.of, (unit.of, *unit.per))
    return unit
