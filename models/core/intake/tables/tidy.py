"""From a table as it came to one in its schema's columns and units."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import pandas as pd

from ...case import ColumnRead, Reading
from ...messages import Message
from ...schema import Column, Table
from ..files.grid import Sheet, texts_of
from ..questions import Inquiry
from .cells import BLOCK, ROWS_LISTED, TableReader
from .choosing import chosen_columns, is_refused
from .columns import Columns, facet_of
from .converting import ANY_UNIT, Conversion, Converter
from .facets import add_up, narrow
from .layout import Origin, cut_out
from .matching import find_columns
from .merged import share_merged
from .numerals import Mark
from .totals import Known, totals_by_sums, totals_by_words
from .units import Unit, adds_up, declared
from .vocabulary import KINDS, goods_in, words
from .wide import Long, lengthen

# From a file, a distance this long stands for a closed road: the Earth is 40,075 km round.
NO_ROAD_KM = 99_999


@dataclass
class Tidy:
    """`frame` has all the schema's columns, of which the file gave those in `given`.

    `found` is None for a table that is taken as it stands. `goods` has, by column, the
    goods that its header or the title names. `totals` are in the file's own units.
    """

    reader: TableReader
    frame: pd.DataFrame
    given: set[str]
    found: Columns | None = None
    origin: Origin = field(default_factory=Origin)
    conversions: dict[str, Conversion] = field(default_factory=dict)
    goods: dict[str, Mapping[str, str]] = field(default_factory=dict)
    totals: dict[str, float] = field(default_factory=dict)
    left_out: list[Message] = field(default_factory=list)
    # For the account alone, and no notice of the case.
    remarks: list[Message] = field(default_factory=list)
    rows_used: int = 0
    months: int = 0
    consumed: set[str] = field(default_factory=set)

    @property
    def inquiry(self) -> Inquiry:
        return self.reader.inquiry

    @property
    def missing(self) -> list[Column]:
        return [c for c in self.reader.table.columns if c.required and c.name not in self.given]

    def states_unit(self, column: str) -> bool:
        return column in self.conversions and bool(self.conversions[column].units)

    def leave_out(self, rows: pd.Series, notice: Message) -> None:
        gone = self.frame.index[rows.to_numpy(bool)]
        self.frame = self.frame.drop(gone)
        self.left_out.append(notice)
        self.inquiry.note(notice)
        self.rows_used -= len(set(gone % BLOCK) - set(self.frame.index % BLOCK))

    def reading(self, onto: Literal["", "own", "bundled"]) -> Reading:
        table, columns = self.reader.table, []
        open_keys = {problem.question.key for problem in self.reader.problems if problem.question}
        for column in (column for column in table.columns if column.name in self.reader.header):
            units = self.conversions[column.name].units if column.name in self.conversions else ()
            header = self.reader.header[column.name]
            unit = Message("{units}", units=[unit.label for unit in units]) if units else None
            if self.months > 1 and len(units) == 1 and units[0].period == "month":
                unit = Message(
                    "{unit} in {count} months", unit=replace(units[0], per=()).label, count=self.months
                )
            in_doubt = not open_keys.isdisjoint((ANY_UNIT, f"{column.name}.unit"))
            total = float(self.frame[column.name].sum()) if adds_up(column) and not in_doubt else None
            spread = self.found and column.name == self.found.spread
            as_read = self.totals.get(column.name) if len(units) < 2 else None
            columns.append(ColumnRead("" if spread else header, column.name, unit, as_read, total))
        ignored = [self.found.headers[at] for at in self.found.spare] if self.found else []
        return Reading(
            self.origin.source,
            table.name,
            self.rows_used,
            tuple(self.left_out),
            tuple(columns),
            tuple(header for header in ignored if header not in self.consumed),
            onto,
            (*self.inquiry.notices, *self.remarks),
            self.origin.digest,
        )


def as_it_stands(table: Table, raw: pd.DataFrame, inquiry: Inquiry) -> Tidy:
    """For a table that has been part of a case."""
    reader = TableReader(table, raw, {}, {}, inquiry)
    return Tidy(reader, reader.in_range(reader.parse()), set(reader.header))


def tidy(
    table: Table,
    raw: pd.DataFrame,
    origin: Origin,
    picked: Mapping[str, str],
    decimal: Mapping[str, Mark],
    known: Known,
    inquiry: Inquiry,
) -> Tidy:
    inquiry.notices.extend(origin.notices)
    found = chosen_columns(table, raw, origin, picked, inquiry)
    long = lengthen(found, raw, inquiry)
    everything = set(long.cells.index % BLOCK)
    long.keep(~totals_by_words(long, table))
    totals = everything - set(long.cells.index % BLOCK)
    summed = narrow(long, table, inquiry)
    others = len(everything) - len(totals) - len(set(long.cells.index % BLOCK))

    converter = Converter(found, long, origin, inquiry)
    conversions = {column.name: converter.conversion(column) for column in converter.columns}
    reader = TableReader(table, long.cells, {}, decimal, inquiry, long.places)
    reader.stacked = {
        name: ["" if at is None else found.headers[at] for at in sources]
        for name, sources in long.sources.items()
    }
    blocks = sorted(set(long.cells.index // BLOCK))
    kept = {name: [each[at] for at in blocks if each[at]] for name, each in reader.stacked.items()}
    reader.header |= {name: _from_to(headers) for name, headers in kept.items() if headers}
    _report_shifted_rows(reader, raw)
    frame = reader.parse([name for name, each in conversions.items() if each.factors.ne(1).any()])
    frame = share_merged(frame, reader, origin)
    around = words(f"{origin.title} {' '.join(found.headers)}")
    by_sums = totals_by_sums(frame, table, long.facets[summed], around, known, inquiry)
    totals |= set(frame.index[by_sums] % BLOCK)
    frame = frame[~by_sums]

    result = Tidy(reader, frame, found.found, found, origin, conversions, _goods(converter, origin))
    result.rows_used = len(set(frame.index % BLOCK))
    result.totals = {c.name: float(frame[c.name].sum()) for c in converter.columns if adds_up(c)}
    _note_left_out(result, sorted({*origin.left_out, *totals}), others)
    for column in converter.columns:
        frame = frame.assign(**{column.name: _converted(result, column, frame[column.name])})
    if summed:
        result.months = long.facets["month"].nunique() if "month" in summed else 0
        frame = add_up(frame, table, long.facets.loc[frame.index, summed], inquiry)
    result.consumed = _consumed(long, converter)
    refused = {
        found.guesses.get(name) for name in found.guesses if inquiry.answers and is_refused(name, inquiry)
    }
    own = {column.name for column in table.columns}
    frame = frame.drop(columns=[h for h in frame if h not in own and h in result.consumed | refused])
    result.frame = reader.in_range(frame)
    return result


def data_rows(table: Table, sheet: Sheet) -> tuple[pd.DataFrame, list[Message]]:
    """The rows under the header, indexed by their number in the file, and a notice of those left out."""
    raw, origin = cut_out(table, sheet)
    long = lengthen(find_columns(table, raw, origin, {}), raw, Inquiry())
    totals = sorted(set(long.cells.index[totals_by_words(long, table)] % BLOCK))
    rows = sorted({*origin.left_out, *totals})
    return raw.drop(totals), [_left_out(rows, table)] if rows else []


def _from_to(headers: list[str]) -> str:
    return headers[0] if len(set(headers)) == 1 else f"{headers[0]} … {headers[-1]}"


def _consumed(long: Long, converter: Converter) -> set[str]:
    """Columns that have done their work, and would do it again if the table were handed back in."""
    headers = [str(header) for header in long.cells.columns]
    facets = {h for h in headers if facet_of(h) in long.facets or words(h).replace(" ", "_") in long.facets}
    return facets | {headers[at] for at in converter.unit_columns}


def _report_shifted_rows(reader: TableReader, raw: pd.DataFrame) -> None:
    """Cells to the right of the last header come from a delimiter inside a value, and shift the row."""
    named = [at for at, header in enumerate(raw.columns) if not re.fullmatch(r"\[\d+\]", str(header))]
    if named and named[-1] + 1 < raw.shape[1]:
        shifted = raw.iloc[:, named[-1] + 1 :].apply(texts_of).notna().any(axis=1)
        cause = Message(
            "This row has more cells than the header. Put quotes around values with a comma, or add a header."
        )
        for row in raw.index[shifted][:ROWS_LISTED]:
            reader.complain(cause, row=int(row))


def _goods(converter: Converter, origin: Origin) -> dict[str, Mapping[str, str]]:
    found = converter.found
    around = {} if found.found & set(KINDS) else goods_in(origin.title) or goods_in(origin.name)
    return {
        column.name: found.headings[found.places[column.name][0]].goods or around
        for column in converter.columns
        if found.spread not in KINDS
    }


def _left_out(rows: list[int], table: Table) -> Message:
    if len(rows) == 1:
        return Message(
            "Row {row:raw} of {sheet:raw} was left out as a total or a note.", row=rows[0], sheet=table.name
        )
    listed = ", ".join(map(str, rows[:20])) + (", …" if len(rows) > 20 else "")
    return Message(
        "Rows {rows:raw} of {sheet:raw} were left out as totals or notes.", rows=listed, sheet=table.name
    )


def _note_left_out(result: Tidy, rows: list[int], others: int) -> None:
    result.left_out += [_left_out(rows, result.reader.table)] if rows else []
    result.left_out += (
        [Message("Rows of other years or groups, left out: {count}.", count=others)] if others else []
    )
    result.inquiry.notices.extend(result.left_out)


def _converted(result: Tidy, column: Column, values: pd.Series) -> pd.Series:
    conversion, header = result.conversions[column.name], result.reader.header[column.name]
    factors = conversion.factors[values.index]
    if factors.ne(1).any():
        values = (values * factors).round() if column.kind == "whole" else _without_noise(values * factors)
        units = [unit.over(Unit(declared(column).of)).label for unit in conversion.units]
        notice = Message(
            "“{header:raw}” was converted from {units} to {unit}.",
            header=header,
            units=units,
            unit=declared(column).label,
        )
        result.inquiry.note(notice)
    closed = (
        values.between(NO_ROAD_KM, float("inf"), "left") if column.closable and result.inquiry.file else None
    )
    if (
        closed is not None
        and closed.any()
        and re.fullmatch(r"9{5,}|10{6,}", f"{(values / factors)[closed].min():.0f}")
    ):
        result.inquiry.note(
            Message("Distances of {km} km or more were read as no road.", km=values[closed].min())
        )
        return values.mask(closed, float("inf"))
    return values


def _without_noise(values: pd.Series) -> pd.Series:
    """90 minutes are 1.5 hours, and not 1.5000000000000002."""
    return values.map("{:.14g}".format).astype(float)
