"""Settles the unit of each column, from the user's answer, its header, a unit column or the title."""

import re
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
    tokens_of,
    units_in,
)
from .vocabulary import MONTHS, PADDY, YEAR, goods_in, words
from .wide import Long

# The key of an answer that holds for all amounts of a file that name no unit.
ANY_UNIT = "unit"
_ONE_WAY = re.compile(r"one.way|sekali jalan|satu arah", re.IGNORECASE)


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
        has_units = said["cell"].ne("").any()
        factors, per_head, units = pd.Series(1.0, index), pd.Series(False, index), []
        for (block, cell), rows in said.groupby(["block", "cell"], sort=False).indices.items():
            if (at := self.long.sources[column.name][block]) is None:
                continue
            unit = self._with_period(self._unit(column, at, cell if has_units else None), column, at)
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

    def _unit(self, column: Column, at: int, cell: str | None) -> Unit:
        """`cell` is the row's entry in the unit column, if there is such a column."""
        heading, header, key = self.found.headings[at], self.found.headers[at], f"{column.name}.unit"
        in_header, odd = heading.unit, heading.odd_unit if self.inquiry.file else ""
        if "there and back" in column.unit and _ONE_WAY.search(odd):
            once = parse_unit(_ONE_WAY.sub("", odd))
            in_header, odd = (
                (replace(once, times=2 * once.times), "") if once is not None else (in_header, odd)
            )
        in_cell = _as_meant(parse_unit(cell or ""), column)
        if in_cell is None or factor(in_cell, column) is None or (cell == "" and not in_header):
            said = words(cell).replace(" ", "_") or "empty"
            in_cell = self._ask(f"{key}.{said}", column, header, cell or "")
        unit = in_cell.over(in_header)
        in_title, vague = self._in_title(column, at)
        clash = in_cell.of and in_header.of and (in_cell.of, in_cell.times) != (in_header.of, in_header.times)
        if self.inquiry.given(key) or clash or odd or (vague and not unit.of):
            return self._ask(key, column, header, odd or (unit.label if unit else vague), unit)
        for each in in_title:
            unit = unit.over(each)
        if factor(unit, column) is None:
            return self._ask(key, column, header, unit.label, unit)
        if not unit and declared(column).kind == "mass" and adds_up(column) and self.inquiry.given(ANY_UNIT):
            return self._ask(ANY_UNIT, column, header, "")
        if not unit and (beside := self._beside(column, at)):
            return self._ask(key, column, header, "", beside)
        return unit

    def _in_title(self, column: Column, at: int) -> tuple[list[Unit], str]:
        """The title's units that are meant for the column, and one that leaves it in doubt."""
        every = units_in(self.origin.title)
        meant = [unit for unit in every if fits(unit, column) or (at in self.found.bare and unit.of)]
        unused = [unit for unit in every if unit.of and not any(fits(unit, each) for each in self.columns)]
        # "In thousands" over amounts of two kinds may mean either.
        mixed = len({declared(each).kind for each in self.columns if adds_up(each)}) > 1
        doubts = [
            *(unit for unit in meant if mixed and not unit.of and unit.times > 1),
            *list({(unit.of, unit.times): unit for unit in meant if unit.of}.values())[1:],
            *(unused if adds_up(column) and not meant else ()),
        ]
        return meant, doubts[0].label if doubts else ""

    def _beside(self, column: Column, at: int) -> Unit | None:
        """The unit of a like amount in the same file, if it is not the usual one. This one may share it."""
        own = declared(column)
        alike = [c for c in self.columns if c != column and adds_up(c) and declared(c) == own and own.period]
        units = (self.found.headings[self.found.places[each.name][0]].unit for each in alike)
        unit = next((unit for unit in units if unit and unit != own and factor(unit, column)), None)
        cells = self.long.cells.iloc[:, self.long.places[column.name]]
        return unit if unit and texts_of(cells).str.contains("[1-9]").any() else None

    def _ask(self, key: str, column: Column, header: str, said: str, found: Unit | None = None) -> Unit:
        """Any answer that converts is taken, such as "25 kg/week" for sacks."""
        own, typed = declared(column), self.inquiry.given(key)
        if typed and (unit := parse_unit(typed)) and factor(unit, column) is not None:
            return unit if adds_up(column) else unit.over(own)
        cause = Message("The file names no unit. Which is it in?")
        if said := typed or said:
            cause = Message(
                "It is not clear how to turn “{said}” into {unit}. Which unit are the figures in?",
                said=said,
                unit=own.label,
            )
        likely = None
        if found and not said:
            likely = found
        elif found and own.kind == "count" and own.period:  # a plan in units works in any one unit
            likely = Unit(own.of, (found.period or own.period,), found.times)
        options = ({likely.spelt: likely.label} if likely else {}) | choices_for(column)
        place = {"table": self.found.table.name, "column": header}
        self.inquiry.ask(key, cause, options, likely.spelt if likely else None, not typed, **place)
        return likely or own

    def _with_period(self, unit: Unit, column: Column, at: int) -> Unit:
        """Tonnes are no rate until it is known over what time."""
        own, header, around = (
            declared(column),
            self.found.headers[at],
            f"{self.origin.title} {self.origin.name}",
        )
        if unit.period or not own.period or own.kind == "time" or "day" in self.found.found:
            return unit
        if self._is_monthly(at) and not self.inquiry.given("period"):
            return replace(unit, per=(*unit.per, "month"))
        if not (unit.of or unit.per or self._is_monthly(at) or period_hinted(self.origin.title)):
            return unit
        if not self.inquiry.file and unit.of == own.of:  # a program cannot answer
            return unit
        options = {period: Message("Per {each}", each=Message(WORDS[period].one)) for period in PERIODS}
        options |= {f"{count} months": Message("For {count} months", count=count) for count in range(2, 12)}
        yearly = (
            "year" in self.long.facets or YEAR.search(f"{header} {around}") or column.name == "production"
        )
        likely = _months_named(header) or _months_named(self.origin.title, 2) or period_hinted(around)
        likely = likely or ("year" if yearly and adds_up(column) else "day")
        cause = Message("The figures do not say for how long they are. Per day, week, month or year?")
        answer = self.inquiry.ask(
            "period", cause, options, likely, table=self.found.table.name, column=header
        )
        count, _, period = (answer or likely).rpartition(" ")
        return replace(unit, per=(*unit.per, period.removesuffix("s")), periods=int(count or 1))

    def _is_monthly(self, at: int) -> bool:
        in_headers = any("month" in heading.facets for heading in self.found.headings.values())
        return "month" in self.long.facets and (not in_headers or "month" in self.found.headings[at].facets)


def _months_named(text: str, least: int = 1) -> str:
    """The period of "Januari", or of "Januari-April"."""
    months = [MONTHS[word] for word in tokens_of(text) if word in MONTHS]
    if not least <= len(months) <= 2:
        return ""
    count = (months[-1] - months[0]) % 12 + 1
    return {1: "month", 12: "year"}.get(count, f"{count} months")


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
