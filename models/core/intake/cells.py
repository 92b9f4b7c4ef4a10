"""One table's cells, checked against its schema and converted."""

import re
from collections.abc import Callable, Iterator, Mapping
from datetime import date, datetime
from typing import Any

import numpy as np
import pandas as pd

from ..messages import Message
from ..names import Names, name_key, tidy
from ..problems import Problem
from ..schema import Column, Table
from .headers import bracketed, match_columns, words
from .limits import MAX_TEXT
from .numerals import Mark, Readings, is_ambiguous, marks_shown, readings, settle

# No column has a use for more, and beyond it sums lose their units.
LARGEST = 1e15
# Beyond this many rows with one fault in one column, the rest are counted instead of listed.
ROWS_LISTED = 50


class TableReader:
    """After `read`, `problems` and `notices` say what was found. A faulty cell is left missing."""

    def __init__(
        self, table: Table, raw: pd.DataFrame, picked: Mapping[str, str], decimal: Mapping[str, Mark]
    ) -> None:
        self.table, self.raw, self._decimal = table, raw, decimal
        self._places = match_columns(table, list(raw.columns), picked)
        self.header = {name: str(raw.columns[places[0]]) for name, places in self._places.items()}
        self.problems: list[Problem] = []
        self.notices: list[Message] = []

    def read(self) -> pd.DataFrame | None:
        """None if the table as a whole is at fault."""
        self.problems += self._shape_problems()
        if len(self.raw) > self.table.max_rows or self.raw.empty:
            return None
        cells = {name: self.raw.iloc[:, places[0]] for name, places in self._places.items()}
        numeric = {
            c.name: _readings(cells[c.name], c)
            for c in self.table.columns
            if c.kind != "text" and c.name in cells
        }
        in_file = marks_shown(cell for column in numeric.values() for cell in column.values())
        frame = pd.DataFrame(index=self.raw.index)
        for column in self.table.columns:
            if column.name not in cells:
                frame[column.name] = pd.Series(
                    index=frame.index, dtype="str" if column.kind == "text" else float
                )
            elif column.kind == "text":
                frame[column.name] = self._texts(column, cells[column.name])
            else:
                frame[column.name] = self._numbers(column, cells[column.name], numeric[column.name], in_file)
        return pd.concat([frame, self._other_columns()], axis=1)

    def report(
        self, column: str, rows: pd.Series, cause: Message | Callable[[Any], Message], **more: Any
    ) -> None:
        """A problem for each row where `rows` is true. A callable `cause` gets the row's number."""
        faulty = rows.index[rows.to_numpy(bool)]
        header = self.header.get(column, column)
        for row in faulty[:ROWS_LISTED]:
            value = (
                as_text(self.raw.iloc[:, self._places[column][0]][row]) if column in self._places else None
            )
            said = cause if isinstance(cause, Message) else cause(row)
            self.problems.append(
                Problem(said, self.table.name, int(row), header, value and value[:60], **more)
            )
        if len(faulty) > ROWS_LISTED:
            rest = Message("{count} more rows have the same fault.", count=len(faulty) - ROWS_LISTED)
            self.problems.append(Problem(rest, self.table.name, column=header))

    def _shape_problems(self) -> Iterator[Problem]:
        table, raw = self.table, self.raw
        if len(raw) > table.max_rows:
            yield Problem(
                Message(
                    "It has {rows} rows and the limit is {most}. Merge or split them.",
                    rows=len(raw),
                    most=table.max_rows,
                ),
                table.name,
            )
        elif raw.empty:
            yield Problem(Message("It has no rows. Fill in at least one."), table.name)
        headers = [str(header) for header in raw.columns]
        for column in table.columns:
            places = self._places.get(column.name, [])
            if len(places) > 1:
                cause = Message(
                    "The headers {headers} both fit. Remove one, or pick the right one.",
                    headers=[headers[at] for at in places],
                )
                yield Problem(cause, table.name, column=column.name, ask="column")
            elif column.required and not places:
                cause = Message(
                    "This column is missing. Give it this header, or pick it from: {headers:raw}.",
                    headers=", ".join(headers[:20]),
                )
                yield Problem(cause, table.name, column=column.name, ask="column")
            elif (
                places
                and column.unit
                and (unit := bracketed(headers[places[0]]))
                and words(unit) != words(column.unit)
            ):
                notice = Message(
                    "The column “{header:raw}” was read in {unit}.",
                    header=headers[places[0]],
                    unit=Message(column.unit),
                )
                self.notices += [notice] if unit != "°" else []
        # Cells to the right of the last header come from a delimiter inside a value, and shift the row.
        beyond = [
            header
            for header in headers
            if re.fullmatch(r"\[\d+\]", header) and all(h[0] == "[" for h in headers[headers.index(header) :])
        ]
        for row in raw.index[raw[beyond].map(as_text).notna().any(axis=1)][:ROWS_LISTED] if beyond else ():
            cause = Message(
                "This row has more cells than the header. Put quotes around values with a comma, or add a "
                "header."
            )
            yield Problem(cause, table.name, int(row))

    def _texts(self, column: Column, cells: pd.Series) -> pd.Series:
        spelt: dict[str, str] = {}
        texts = {cell: as_text(cell) for cell in cells.dropna().unique()}
        if not column.refers_to:  # one spelling for each name, the first
            texts = {cell: text and spelt.setdefault(name_key(text), text) for cell, text in texts.items()}
        values = cells.map(texts).astype("str")
        self._report_gaps(column, values.isna())
        self.report(
            column.name,
            values.str.len() > MAX_TEXT,
            Message("This is longer than {most} characters. Shorten it.", most=MAX_TEXT),
        )
        return values

    def _numbers(
        self, column: Column, cells: pd.Series, read: dict[Any, Readings], in_file: set[Mark]
    ) -> pd.Series:
        unread = pd.Series(False, cells.index)
        if read:
            mark = self._mark(column, read, in_file)
            values = cells.map({cell: _value(each, mark) for cell, each in read.items()}).astype(float)
            unread = cells.map({cell: not each for cell, each in read.items()}).eq(True)
            self.report(column.name, unread, Message("This is not a number. Write it like 1500 or 0.25."))
            doubtful = cells.map({cell: is_ambiguous(each) and not mark for cell, each in read.items()}).eq(
                True
            )
            if doubtful.any():
                small, large = sorted(read[cells[doubtful].iloc[0]].values(), key=abs)
                cause = Message(
                    "This could be about {small:.0f} or {large:.0f}, and the rest of the column does not "
                    "tell. "
                    "Say which mark is the decimal one, or write it without thousands separators.",
                    small=small,
                    large=large,
                )
                self.report(column.name, doubtful & (doubtful.cumsum() == 1), cause, ask="decimal")
            unread |= doubtful
        else:
            values = cells.astype(float)
        self._report_gaps(column, values.isna() & ~unread)
        return values.mask(self._out_of_range(column, values))

    def _mark(self, column: Column, read: dict[Any, Readings], in_file: set[Mark]) -> Mark | None:
        doubtful = next((cell for cell, each in read.items() if is_ambiguous(each)), None)
        if doubtful is None:
            return None
        header = self.header[column.name]
        mark = settle(read, column) or self._decimal.get(header) or self._decimal.get("")
        # The file's other columns are weaker evidence, so what they settle is said aloud.
        if mark is None and len(in_file) == 1 and not marks_shown(read.values()):
            (mark,) = in_file
        if mark and not marks_shown(read.values()) and column.name not in ("lat", "lon"):
            plain = f"{read[doubtful][mark]:.10g}"
            self.notices.append(
                Message(
                    "In the column “{header:raw}”, “{value:raw}” was read as {number:raw}.",
                    header=header,
                    value=doubtful,
                    number=plain,
                )
            )
        return mark

    def _out_of_range(self, column: Column, values: pd.Series) -> pd.Series:
        if column.name in ("lat", "lon"):
            return pd.Series(False, values.index)  # positions are judged in pairs
        low, high = column.minimum or 0, LARGEST if column.maximum is None else column.maximum
        faults = (
            (values <= 0 if column.positive else None, Message("This must be above 0.")),
            (values < low, Message("This must be at least {least}.", least=low)),
            ((values > high) & ~np.isinf(values), Message("This must be at most {most}.", most=high)),
            (
                values % 1 > 0 if column.kind == "whole" else None,
                Message("This must be a whole number. Round it."),
            ),
        )
        faulty = pd.Series(False, values.index)
        for rows, cause in faults:
            if rows is not None:
                self.report(column.name, rows & ~faulty, cause)
                faulty |= rows
        return faulty

    def _report_gaps(self, column: Column, empty: pd.Series) -> None:
        if column.closable:
            self.report(column.name, empty, Message("This is empty. Give the distance, or write “no road”."))
        elif column.required:
            self.report(column.name, empty, Message("This is empty. Fill it in, or remove the row."))

    def _other_columns(self) -> pd.DataFrame:
        """Unknown columns are kept as text. One that looks like a misspelt optional column is pointed out."""
        used = {at for places in self._places.values() for at in places}
        known = {column.name for column in self.table.columns}
        absent, others = Names(known - set(self._places)), {}
        for at, header in enumerate(map(str, self.raw.columns)):
            if (
                at in used
                or header in known
                or (texts := self.raw.iloc[:, at].map(as_text).astype("str")).isna().all()
            ):
                continue
            others["basis" if words(header) == "basis" else header] = texts
            if close := absent.nearest(header, 0.8):
                self.notices.append(
                    Message(
                        "The column “{header:raw}” was ignored. Did you mean “{name:raw}”?",
                        header=header,
                        name=close,
                    )
                )
        return pd.DataFrame(others, self.raw.index)


def as_text(cell: Any) -> str | None:
    """None for an empty cell. Spreadsheets turn codes into floats and dates into times, which is undone."""
    if isinstance(cell, str):
        return tidy(cell) or None
    if pd.isna(cell) is True:
        return None
    if isinstance(cell, datetime | date):
        return cell.isoformat().removesuffix("T00:00:00")
    return str(cell).removesuffix(".0") if isinstance(cell, float) else tidy(str(cell))


def _readings(cells: pd.Series, column: Column) -> dict[Any, Readings]:
    """For each distinct cell. Empty where the column holds finite numbers already."""
    if cells.dtype.kind in "iuf" and not np.isinf(cells.astype(float)).any():
        return {}
    return {cell: readings(cell, column) for cell in cells.dropna().unique()} or {"": readings("", column)}


def _value(cell: Readings, mark: Mark | None) -> float:
    if is_ambiguous(cell):
        return cell[mark] if mark else np.nan
    return next(iter(cell.values()), np.nan)
