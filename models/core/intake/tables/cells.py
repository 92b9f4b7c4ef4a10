"""One table's cells as texts and numbers, checked against its schema."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...messages import Message
from ...names import name_key
from ...problems import Problem
from ...schema import Column, Table
from ..files.grid import UNCALCULATED, as_text, texts_of
from ..limits import MAX_TEXT
from ..questions import Inquiry
from .headers import match_columns
from .numerals import DASHES, Mark, Readings, is_ambiguous, marks_shown, readings, settle
from .units import adds_up
from .vocabulary import words

# No column has a use for more, and beyond it sums lose their units.
LARGEST = 1e15
# Beyond this many rows with one fault in one column, the rest are counted instead of listed.
ROWS_LISTED = 50
# A row of a wide table becomes several. Each is indexed by the file's row plus a multiple of this.
BLOCK = 10_000_000
_MARKS: dict[str, Mark] = {"point": ".", "comma": ","}
_ERROR = re.compile(r"#(N/A|REF!|DIV/0!|VALUE!|NAME\?|NUM!|NULL!|SPILL!|CALC!|UNCALCULATED!)|Err:\d+")


class TableReader:
    """After `read`, `problems` and `notices` say what was found. A faulty cell is left missing.

    `header` has the file's header for each column found, and `stacked` those of a wide table, by block.
    """

    def __init__(
        self,
        table: Table,
        raw: pd.DataFrame,
        picked: Mapping[str, str],
        decimal: Mapping[str, Mark],
        inquiry: Inquiry | None = None,
        places: Mapping[str, int] | None = None,
    ) -> None:
        self.table, self.raw, self._decimal, self.inquiry = table, raw, decimal, inquiry or Inquiry()
        if places is None:
            places = {name: at[0] for name, at in match_columns(table, list(raw.columns), picked).items()}
        self._places = places
        self.header = {name: str(raw.columns[at]) for name, at in places.items()}
        self.stacked: dict[str, list[str]] = {}
        self.problems, self.notices = self.inquiry.problems, self.inquiry.notices
        self._reported: dict[str, pd.Index] = {}

    def read(self) -> pd.DataFrame | None:
        """Takes the table as it stands. None if it is at fault as a whole."""
        if not self.has_rows(len(self.raw)):
            return None
        frame = self.in_range(self.parse())
        for column in (column for column in self.table.columns if column.required):
            self.report_gaps(column, frame)
        return frame

    def has_rows(self, count: int) -> bool:
        if count > self.table.max_rows:
            cause = Message(
                "It has {rows} rows and the limit is {most}. Merge or split them.",
                rows=count,
                most=self.table.max_rows,
            )
            self.complain(cause)
        elif not count:
            self.complain(Message("It has no rows. Fill in at least one."), ask="file")
        return 0 < count <= self.table.max_rows

    def parse(self, scaled: Collection[str] = ()) -> pd.DataFrame:
        """All the schema's columns, then the others as text. `scaled` ones are in another unit."""
        cells = {name: self.raw.iloc[:, at] for name, at in self._places.items()}
        numeric = {
            c.name: _readings(cells[c.name], c)
            for c in self.table.columns
            if c.kind != "text" and c.name in cells
        }
        in_file = marks_shown(cell for column in numeric.values() for cell in column.values())
        frame = pd.DataFrame(index=self.raw.index)
        for column in self.table.columns:
            name = column.name
            if name not in cells:
                frame[name] = pd.Series(index=frame.index, dtype="str" if column.kind == "text" else float)
            elif column.kind == "text":
                frame[name] = self._texts(column, cells[name])
            elif not numeric[name]:
                frame[name] = cells[name].astype(float)
            else:
                bounds = replace(column, kind="number", maximum=None) if name in scaled else column
                mark = self._mark(bounds, cells[name], numeric[name], in_file)
                frame[name] = self._numbers(column, cells[name], numeric[name], mark)
        return pd.concat([frame, self._other_columns()], axis=1)

    def complain(self, cause: Message, **place: Any) -> None:
        self.problems.append(Problem(cause, self.table.name, file=self.inquiry.file, **place))

    def place(self, column: str, row: int) -> dict[str, Any]:
        """Where a cell stands in the user's file, as in `Problem`."""
        known = column in self._places and row in self.raw.index
        value = as_text(self.raw.iloc[:, self._places[column]][row]) if known else None
        headers = self.stacked.get(column, [])[row // BLOCK :]
        header = headers[0] if headers else self.header.get(column, column)
        return {"row": int(row % BLOCK), "column": header, "value": value and value[:60]}

    def report(
        self, column: str, rows: pd.Series, cause: Message | Callable[[Any], Message], **more: Any
    ) -> None:
        """A problem for each row where `rows` is true. A callable `cause` gets the row's number."""
        faulty = rows.index[rows.to_numpy(bool)]
        self.pass_over(column, faulty)
        for row in faulty[:ROWS_LISTED]:
            said = cause if isinstance(cause, Message) else cause(row)
            self.complain(said, **self.place(column, row), **more)
        if len(faulty) > ROWS_LISTED:
            rest = Message("{count} more rows have the same fault.", count=len(faulty) - ROWS_LISTED)
            self.complain(rest, column=self.header.get(column, column))

    def faulty(self, column: str, frame: pd.DataFrame) -> pd.Series:
        """The rows that have a problem in this column already."""
        return pd.Series(frame.index.isin(self._reported.get(column, [])), frame.index)

    def report_gaps(self, column: Column, frame: pd.DataFrame) -> None:
        cause = (
            Message("This is empty. Give the distance, or write “no road”.")
            if column.closable
            else Message("This is empty. Fill it in, or remove the row.")
        )
        self.report(column.name, frame[column.name].isna() & ~self.faulty(column.name, frame), cause)

    def in_range(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Positions are judged later, in pairs."""
        columns = (c for c in self.table.columns if c.kind != "text" and c.name not in ("lat", "lon"))
        return frame.assign(**{column.name: self._in_range(column, frame[column.name]) for column in columns})

    def pass_over(self, column: str, rows: pd.Index) -> None:
        """These cells are spoken of already, and are not also reported as empty."""
        if len(rows):
            self._reported[column] = rows.union(self._reported.get(column, rows))

    def _texts(self, column: Column, cells: pd.Series) -> pd.Series:
        values = texts_of(cells)
        distinct, spelt = values.dropna().unique(), dict[str, str]()
        if not column.refers_to:  # one spelling for each name, the first
            values = values.map({t: spelt.setdefault(name_key(t), t) for t in distinct}).astype("str")
        broken = values.isin([text for text in distinct if _ERROR.fullmatch(text)])
        if self.inquiry.file:
            self.report(column.name, broken, lambda row: _why_no_number(values[row]))
        too_long = Message("This is longer than {most} characters. Shorten it.", most=MAX_TEXT)
        self.report(column.name, values.str.len() > MAX_TEXT, too_long)
        return values

    def _numbers(
        self, column: Column, cells: pd.Series, read: dict[Any, Readings], mark: Mark | None
    ) -> pd.Series:
        values = cells.map({cell: _value(each, mark) for cell, each in read.items()}).astype(float)
        unread = cells.isin([cell for cell, each in read.items() if not each])
        self.report(column.name, unread, lambda row: _why_no_number(str(cells[row])))
        if mark is None:
            self.pass_over(column.name, cells.index[cells.isin([c for c in read if is_ambiguous(read[c])])])
        dashes = cells.isin([cell for cell in read if isinstance(cell, str) and cell.strip() in DASHES])
        if dashes.any() and (meaning := self._dash(column, dashes, values.notna().any())) is not None:
            values = values.mask(dashes, meaning)
        return values

    def _dash(self, column: Column, dashes: pd.Series, beside_numbers: bool) -> float | None:
        """A dash is nil in an amount. As a distance or a limit it could as well be the opposite."""
        if column.closable:
            options = {"closed": Message("No road"), "0": Message("Nil")}
        elif adds_up(column) and column.required:
            self.inquiry.note(
                Message("A dash in “{header:raw}” was read as 0.", header=self.header[column.name])
            )
            return 0
        elif adds_up(column) and column.kind != "whole" and beside_numbers and self.inquiry.file:
            options = {"0": Message("Nil"), "empty": Message("Not given")}
        else:
            return None
        place = self.place(column.name, dashes.idxmax())
        cause = Message("What does a dash mean here?")
        answer = self.inquiry.ask(
            f"{column.name}.dash", cause, options, next(iter(options)), table=self.table.name, **place
        )
        return {"closed": np.inf, "0": 0.0}.get(answer or "")

    def _mark(
        self, column: Column, cells: pd.Series, read: dict[Any, Readings], in_file: set[Mark]
    ) -> Mark | None:
        doubtful = next((cell for cell, each in read.items() if is_ambiguous(each)), None)
        if doubtful is None:
            return None
        header, shown = self.header[column.name], marks_shown(read.values())
        mark = settle(read, column) or self._decimal.get(header) or self._decimal.get("")
        mark = mark or _MARKS.get(self.inquiry.given("decimal") or "")
        # The file's other columns are weaker evidence, so what they settle is said aloud.
        if mark is None and len(in_file) == 1 and not shown:
            (mark,) = in_file
        if mark is None:
            self._ask_mark(read[doubtful], self.place(column.name, cells.eq(doubtful).idxmax()))
        elif not shown and column.name not in ("lat", "lon"):
            notice = Message(
                "In the column “{header:raw}”, “{value:raw}” was read as {number:raw}.",
                header=header,
                value=doubtful,
                number=f"{read[doubtful][mark]:.10g}",
            )
            self.inquiry.note(notice)
        return mark

    def _ask_mark(self, cell: Readings, place: dict[str, Any]) -> None:
        small, large = sorted(cell.values(), key=abs)
        cause = Message(
            "This could be about {small:.0f} or {large:.0f}, and the rest of the column does not tell. "
            "Say which mark is the decimal one, or write it without thousands separators.",
            small=small,
            large=large,
        )
        options = {
            "point": Message("The point is the decimal mark"),
            "comma": Message("The comma is the decimal mark"),
        }
        likely = "point" if cell["."] == large else "comma"
        self.inquiry.ask("decimal", cause, options, likely, ask="decimal", table=self.table.name, **place)

    def _in_range(self, column: Column, values: pd.Series) -> pd.Series:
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
            if rows is not None and rows.any():
                self.report(column.name, rows & ~faulty, cause)
                faulty |= rows
        return values.mask(faulty)

    def _other_columns(self) -> pd.DataFrame:
        known, others = {column.name for column in self.table.columns}, {}
        for at, header in enumerate(map(str, self.raw.columns)):
            spare = at not in self._places.values() and header not in known
            if spare and (texts := texts_of(self.raw.iloc[:, at])).notna().any():
                others["basis" if words(header) == "basis" else header] = texts
        return pd.DataFrame(others, self.raw.index)


def _why_no_number(text: str) -> Message:
    if text == UNCALCULATED:
        return Message("This formula has no result yet. Open the workbook, let it calculate, and save it.")
    if _ERROR.fullmatch(text.strip().upper()):
        return Message("A formula failed here. Mend it, or empty the cell.")
    return Message("This is not a number. Write it like 1500 or 0.25.")


def _readings(cells: pd.Series, column: Column) -> dict[Any, Readings]:
    """For each distinct cell. Empty where the column holds finite numbers already."""
    if cells.dtype.kind in "iuf" and (column.closable or not np.isinf(cells.astype(float)).any()):
        return {}
    return {cell: readings(cell, column) for cell in cells.dropna().unique()} or {"": readings("", column)}


def _value(cell: Readings, mark: Mark | None) -> float:
    if is_ambiguous(cell):
        return cell[mark] if mark else np.nan
    return next(iter(cell.values()), np.nan)
