"""A user's own tables as they came, faults and all, so that they can be mended."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from ..case import Case
from ..messages import Message
from ..names import Names
from ..problems import InputError, Problem
from ..schema import Table
from .boundaries import SUFFIXES, is_boundaries, read_boundaries
from .headers import data_rows, tables_for, words
from .limits import check_size, refusal
from .numerals import Mark
from .sheets import Sheet, read_sheets

if TYPE_CHECKING:
    from ..model import Model

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")
GUIDE_SHEETS = ("guide", "panduan")


class Upload(NamedTuple):
    """`table` is the user's word on which table the file holds."""

    name: str
    content: bytes
    table: str | None = None


@dataclass(frozen=True, eq=False)
class Draft:
    """Each table keeps its own headers, and is indexed by the row numbers of its file.

    `columns` is the user's choice of a header, by table and column. `decimal` is their word on the decimal
    mark, by table and header, where "" stands for any. `answers` is their word on all else (see `Inquiry`).
    The tables named in `settled` have been part of a case, so nothing in them is converted or doubted again.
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

    def with_tables(self, tables: Mapping[str, pd.DataFrame], settled: bool = False) -> "Draft":
        numbered = {name: frame.set_axis(range(2, len(frame) + 2)) for name, frame in tables.items()}
        names = self.settled | set(tables) if settled else self.settled - set(tables)
        return replace(self, tables={**self.tables, **numbered}, settled=names)

    def answering(self, answers: Mapping[str, Any]) -> "Draft":
        return replace(self, answers={**self.answers, **{key: str(each) for key, each in answers.items()}})


def draft_from(case: Case) -> Draft:
    """The draft that gives this case again."""
    draft = Draft(boundaries=case.boundaries, answers=case.answers, roads=case.roads, region=case.region)
    return draft.with_tables(case.own_tables, settled=True)


Source = str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | Mapping[str, pd.DataFrame] | Draft


def draft_of(model: "Model[Any]", data: Source, onto: Draft | None = None) -> Draft:
    if isinstance(data, Draft):
        return data
    onto = onto or Draft()
    if isinstance(data, Mapping):
        known = Names(table.name for table in model.tables)
        unknown = tuple(
            Problem(known.mend(str(name)), str(name)) for name in data if known.find(str(name)) != name
        )
        frames = {
            name: frame.reset_index() if frame.index.name not in (None, *frame) else frame
            for name, frame in data.items()
        }
        return replace(onto.with_tables(frames), problems=unknown)
    paths = [data] if isinstance(data, str | os.PathLike) else data
    return add_uploads(model, onto, [upload for path in paths for upload in _uploads_at(Path(path))])


def add_uploads(model: "Model[Any]", draft: Draft, uploads: Iterable[Upload]) -> Draft:
    """The draft with these files' tables in place of its own."""
    found: dict[str, list[tuple[bool, Sheet]]] = {}
    problems: list[Problem] = []
    notices: list[Message] = []
    strays: list[tuple[str, Sheet, list[Table]]] = []
    boundaries = draft.boundaries
    for upload in uploads:
        try:
            check_size(upload.name, len(upload.content))
            if is_boundaries(upload.name):
                boundaries = read_boundaries(upload.name, upload.content)
                continue
            if not (sheets := [sheet for sheet in read_sheets(upload.name, upload.content) if sheet.rows]):
                raise refusal(upload.name, Message("The file is empty."))
        except InputError as error:
            problems += error.problems
            continue
        for sheet in (sheet for sheet in sheets if words(sheet.name) not in GUIDE_SHEETS):
            tables, by_name = (
                ([model.table(upload.table)], True) if upload.table else tables_for(model.tables, sheet)
            )
            if len(tables) == 1:
                found.setdefault(tables[0].name, []).append((by_name, sheet))
            else:
                strays.append((upload.name, sheet, tables))

    frames = {}
    for name, candidates in found.items():
        first, *rivals = [sheet for by_name, sheet in candidates if by_name] or [
            sheet for _, sheet in candidates
        ]
        if rivals:
            cause = Message(
                "Both “{one:raw}” and “{other:raw}” hold this table. Keep one.",
                one=first.name,
                other=rivals[0].name,
            )
            problems.append(Problem(cause, name))
        strays += [("", sheet, []) for _, sheet in candidates if sheet is not first and not rivals]
        frames[name], left_out = data_rows(model.table(name), first)
        notices += [*first.notices, *left_out]
    for file, sheet, tables in strays:
        if frames and not tables:
            notices.append(
                Message("“{sheet:raw}” is none of this model's tables, and was left out.", sheet=sheet.name)
            )
        else:
            names = ", ".join(table.name for table in tables or model.tables)
            cause = Message(
                "It is not clear which table {file:raw} holds. Name the file or sheet one of: {names:raw}.",
                file=file,
                names=names,
            )
            problems.append(Problem(cause, ask="table"))
    # An optional table with nothing but its header, as in a template, is no table.
    tables_now = {
        name: rows
        for name, rows in {**draft.tables, **frames}.items()
        if len(rows) or model.table(name).required
    }
    columns = {table: picked for table, picked in draft.columns.items() if table not in frames}
    decimal = {table: marks for table, marks in draft.decimal.items() if table not in frames}
    return replace(
        draft,
        tables=tables_now,
        boundaries=boundaries,
        columns=columns,
        decimal=decimal,
        notices=tuple(notices),
        problems=tuple(problems),
        settled=draft.settled - set(frames),
    )


def read_file(path: Path) -> bytes:
    try:
        check_size(path.name, path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise refusal(str(path), Message("This cannot be opened. Check the path.")) from error


def _uploads_at(path: Path) -> list[Upload]:
    files = [path]
    if path.is_dir():
        readable = {*TABLE_SUFFIXES, *SUFFIXES, ".xls"} - {".json", ".txt"}
        files = [
            file
            for file in sorted(path.iterdir())
            if file.suffix.lower() in readable and file.name[0] not in ".~"
        ]
        if not files:
            raise refusal(str(path), Message("This folder has no CSV or xlsx file."))
    return [Upload(file.name, read_file(file)) for file in files]
