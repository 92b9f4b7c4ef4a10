"""From a draft to a case, with every problem in one list."""

from collections.abc import Iterator
from functools import cache, partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from ..case import DATA, Case
from ..messages import Message
from ..names import Names
from ..problems import Problem, raise_if_any
from ..schema import Table
from .boundaries import join_boundaries
from .cells import TableReader
from .draft import Draft
from .positions import ANYWHERE, check_positions, in_another_region

if TYPE_CHECKING:
    from ..model import Model


def case_of(model: "Model[Any]", draft: Draft) -> Case:
    """Raises `InputError`. Unless the draft has every required table, the bundled case fills in the rest."""
    needed = {t.name for t in model.tables if t.required or (t.stand_in and not _stood_in(model, t, draft))}
    complete = needed <= set(draft.tables)
    frames: dict[str, pd.DataFrame] = {}
    readers: dict[str, TableReader] = {}
    for table in model.tables:
        if table.name in draft.tables:
            decimal = {**draft.decimal.get("", {}), **draft.decimal.get(table.name, {})}
            readers[table.name] = TableReader(
                table, draft.tables[table.name], draft.columns.get(table.name, {}), decimal
            )
            frame = readers[table.name].read()
        else:
            frame = (
                None
                if complete or (table.stand_in and table.name not in needed)
                else _bundled(model.name, table)
            )
        if frame is not None:
            frames[table.name] = frame.copy()

    misfits = [
        problem
        for table in model.tables
        if table.name in frames
        for problem in _resolve(table, frames, readers)
    ]
    for name, reader in readers.items():
        if name in frames:
            _report_duplicates(reader, frames[name])
    check_positions(frames, readers)
    problems = [
        *draft.problems,
        *(p for r in readers.values() for p in sorted(r.problems, key=lambda p: p.row or 0)),
        *misfits,
    ]
    problems += _region_problems(frames, set(readers))
    if model.case_problems and not misfits and _whole_rows(model, frames, problems):
        problems += model.case_problems(frames)
    raise_if_any(problems)

    tables = {name: _typed(model.table(name), frame) for name, frame in frames.items()}
    boundaries, unjoined = (
        join_boundaries(draft.boundaries, tables[model.places]) if draft.boundaries else (None, [])
    )
    notices = (
        *draft.notices,
        *(notice for reader in readers.values() for notice in reader.notices),
        *unjoined,
    )
    return Case(
        model.name,
        tables,
        frozenset(tables) - set(readers),
        boundaries,
        notices,
        draft.roads,
        draft.region,
        draft.answers,
    )


def tables_of(model: "Model[Any]", draft: Draft) -> dict[str, pd.DataFrame]:
    """The draft's tables as far as they can be read. A faulty cell is missing."""
    frames = {}
    for table in model.tables:
        raw = draft.tables.get(table.name)
        frame = _bundled(model.name, table) if raw is None else TableReader(table, raw, {}, {}).read()
        if (frame := raw if frame is None else frame) is not None:
            frames[table.name] = frame.reset_index(drop=True)
    return frames


def _stood_in(model: "Model[Any]", table: Table, draft: Draft) -> bool:
    name, column = table.stand_in.split(".")
    own = TableReader(model.table(name), draft.tables[name], {}, {}).read() if name in draft.tables else None
    return own is not None and bool(own[column].notna().any())


@cache
def _bundled(model: str, table: Table) -> pd.DataFrame | None:
    path = DATA / "cases" / model / f"{table.name}.csv"
    if not path.exists():
        return None
    raw = pd.read_csv(path)
    return TableReader(table, raw.set_axis(raw.index + 2), {}, {}).read()


def _resolve(
    table: Table, frames: dict[str, pd.DataFrame], readers: dict[str, TableReader]
) -> Iterator[Problem]:
    """Spells each name as the table that defines it does.

    A bundled table that does not fit is one problem.
    """
    frame = frames[table.name]
    for column in table.columns:
        sources = [source.split(".") for source in column.refers_to]
        if not sources or not all(
            name in frames and frames[name][key].notna().any() for name, key in sources
        ):
            continue
        names, typed = (
            Names(pd.concat([frames[name][key] for name, key in sources]).dropna()),
            frame[column.name],
        )
        found = typed.map({name: names.find(name) for name in typed.dropna().unique()}).astype("str")
        unknown, frame[column.name] = typed.notna() & found.isna(), found.fillna(typed)
        if table.name in readers:
            readers[table.name].report(column.name, unknown, partial(_mend, names, typed))
        elif unknown.any() and not table.required and not table.stand_in:
            frames[table.name] = frame[~unknown]
            if unknown.mean() > 0.5:
                del frames[table.name]
        elif unknown.any():
            cause = Message(
                "This table is missing, and the bundled one is about {names}, which your table {other:raw} "
                "does not have. "
                "Add your own, with the columns {columns:raw}.",
                names=typed[unknown].unique().tolist(),
                other=sources[0][0],
                columns=", ".join(column.name for column in table.columns if column.required),
            )
            yield Problem(cause, table.name)


def _report_duplicates(reader: TableReader, frame: pd.DataFrame) -> None:
    table = reader.table
    keyed = frame.dropna(
        subset=[column.name for column in table.columns if column.required and column.name in table.key]
    )
    repeated = keyed.duplicated(list(table.key))
    if repeated.any():
        first = (
            keyed.index.to_series()
            .groupby([keyed[name] for name in table.key], dropna=False)
            .transform("first")
        )
        key = ", ".join(name for name in table.key if name in reader.header)

        def cause(row: int) -> Message:
            return Message(
                "Row {row:raw} has the same {key:raw}. Rename, merge or remove one.",
                row=int(first[row]),
                key=key,
            )

        reader.report(table.key[0], repeated, cause)


def _region_problems(frames: dict[str, pd.DataFrame], own: set[str]) -> Iterator[Problem]:
    placed = [name for name, frame in frames.items() if "lat" in frame and name not in ANYWHERE]
    for name in (name for name in placed if name not in own):
        if other := next(
            (mine for mine in placed if mine in own and in_another_region(frames[mine], frames[name])), None
        ):
            cause = Message(
                "This table is missing, and the bundled one is far from your {other:raw}. Add your own.",
                other=other,
            )
            yield Problem(cause, name)


def _whole_rows(model: "Model[Any]", frames: dict[str, pd.DataFrame], problems: list[Problem]) -> bool:
    """Whether the model's own checks can run: they need every table, and names and days in each row."""
    if not problems:
        return True
    keys = {
        table.name: [c.name for c in table.columns if c.required and c.name in table.key]
        for table in model.tables
        if table.required
    }
    present = all(name in frames and frames[name][key].notna().all(axis=None) for name, key in keys.items())
    return present and not any(problem.ask for problem in problems)


def _typed(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    whole = {column.name: "int64" for column in table.columns if column.kind == "whole" and column.required}
    return frame.astype(whole).reset_index(drop=True)


def _mend(names: Names, typed: pd.Series, row: int) -> Message:
    return names.mend(typed[row])
