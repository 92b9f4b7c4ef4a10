"""From a table as it came to one in its schema's columns and units."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from ...case import ColumnRead, Reading
from ...messages import Message
from ...schema import Column, Table
from ..files.grid import Sheet, texts_of
from ..questions import Inquiry, option_meant
from .cells import BLOCK, ROWS_LISTED, TableReader
from .columns import NONE, POSITION, Columns, facet_of, find_columns
from .converting import Conversion, Converter
from .facets import add_up, narrow
from .layout import Origin, cut_out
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
    rows_used: int = 0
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
        for column in (column for column in table.columns if column.name in self.reader.header):
            units = self.conversions[column.name].units if column.name in self.conversions else ()
            headers = list(dict.fromkeys(filter(None, self.reader.stacked.get(column.name, ()))))
            header = f"{headers[0]} … {headers[-1]}" if len(headers) > 1 else self.reader.header[column.name]
            unit = Message("{units}", units=[unit.label for unit in units]) if units else None
            total = float(self.frame[column.name].sum()) if adds_up(column) else None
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
            tuple(self.inquiry.notices),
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
    found = _columns(table, raw, origin, picked, inquiry)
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
    _report_shifted_rows(reader, raw)
    frame = reader.parse([name for name, each in conversions.items() if each.factors.ne(1).any()])
    frame = _share_merged(frame, reader, origin)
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
        frame = add_up(frame, table, long.facets.loc[frame.index, summed], inquiry)
    result.consumed = _consumed(long, converter)
    refused = {
        found.guesses.get(name) for name in found.guesses if inquiry.answers and _refused(name, inquiry)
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


def _columns(
    table: Table, raw: pd.DataFrame, origin: Origin, picked: Mapping[str, str], inquiry: Inquiry
) -> Columns:
    headers, chosen = [str(header) for header in raw.columns], {}
    for name in (column.name for column in table.columns):
        typed = inquiry.given(f"{name}.header") or picked.get(name)
        if header := typed and option_meant(typed, [*headers, NONE]):
            chosen[name] = header
    found = find_columns(table, raw.set_axis(headers, axis=1), origin, chosen, inquiry.given("values"))
    for column in table.columns:
        if not (column.name in chosen or column.required) and column.name in found.guesses:
            _doubt_ignored(found, column, inquiry)
    return found


def ask_for_header(
    found: Columns, column: Column, inquiry: Inquiry, cause: Message, or_none: str = ""
) -> None:
    """`or_none` is the label of the answer that no header is the column, if that will do."""
    spare = found.spare if column.kind == "text" else found.figures or found.spare
    options: dict[str, str] = {
        found.headers[at]: found.headers[at] for at in spare or range(len(found.headers))
    }
    likely = found.guesses.get(column.name, NONE if or_none else None)
    options |= {NONE: or_none} if or_none else {}
    inquiry.ask(
        f"{column.name}.header",
        cause,
        options,
        likely,
        ask="column",
        table=found.table.name,
        column=column.name,
    )


def _doubt_ignored(found: Columns, column: Column, inquiry: Inquiry) -> None:
    header = found.guesses[column.name]
    # A time without its unit, such as a router's "duration", would only lead to the next question.
    if (
        inquiry.file
        and column.kind != "text"
        and (declared(column).kind != "time" or "(" in header or column.name[:4] in header.casefold())
    ):
        cause = Message(
            "Is the column “{header:raw}” the {label}?", header=header, label=Message(column.label)
        )
        ask_for_header(found, column, inquiry, cause, Message("No, leave it out"))
    elif column.name not in POSITION:
        inquiry.note(
            Message(
                "The column “{header:raw}” was ignored. Did you mean “{name:raw}”?",
                header=header,
                name=column.name,
            )
        )


def _refused(column: str, inquiry: Inquiry) -> bool:
    return inquiry.given(f"{column}.header") == NONE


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


def _share_merged(frame: pd.DataFrame, reader: TableReader, origin: Origin) -> pd.DataFrame:
    """An amount in a cell that is merged over several rows may be theirs together."""
    for column in filter(adds_up, reader.table.columns if origin.merged else ()):
        values, headers = frame[column.name].copy(), reader.stacked.get(column.name, [])
        for header, first, last in (merge for merge in origin.merged if merge[0] in headers):
            start = BLOCK * headers.index(header)
            shared = values.loc[start + first : start + last]
            if len(shared) < 2 or shared.nunique(dropna=False) > 1 or not shared.iloc[0] > 0:
                continue
            options = {"share": Message("For all of them together: share it out")}
            options |= {} if column.kind == "whole" else {"each": Message("For each of them")}
            cause = Message("One cell is merged over several rows. What is its figure for?")
            place = reader.place(column.name, shared.index[0])
            if (
                reader.inquiry.ask(
                    f"{column.name}.merged", cause, options, "share", table=reader.table.name, **place
                )
                == "share"
            ):
                running = shared.cumsum() / len(shared)
                running = running.round() if column.kind == "whole" and shared.iloc[0] % 1 == 0 else running
                values.loc[shared.index] = running.diff().fillna(running)
                reader.inquiry.note(
                    Message("Merged cells in “{header:raw}” were shared out evenly.", header=header)
                )
        frame = frame.assign(**{column.name: values})
    return frame


def _goods(converter: Converter, origin: Origin) -> dict[str, Mapping[str, str]]:
    found = converter.found
    around = {} if found.found & set(KINDS) else goods_in(origin.title) or goods_in(origin.name)
    return {
        column.name: found.headings[found.places[column.name][0]].goods or around
        for column in converter.columns
        if found.spread not in KINDS
    }


def _left_out(rows: list[int], table: Table) -> Message:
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
