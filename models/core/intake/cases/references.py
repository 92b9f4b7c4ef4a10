"""Names that stand in one table and are defined in another, and rows that repeat a key."""

from collections.abc import Iterator, Mapping
from functools import partial

import pandas as pd

from ...distance import great_circle
from ...messages import Message
from ...names import Names, join_names
from ...problems import Problem
from ...schema import Column, Table
from ..tables.cells import BLOCK, TableReader
from ..tables.tidy import Tidy

_SAME_SPOT_KM = 0.5


def resolve(table: Table, frames: dict[str, pd.DataFrame], own: Tidy | None) -> Iterator[Problem]:
    """Spells each name as the table that defines it does. A bundled table's misfits are one problem."""
    if own and own.found and own.found.spread == table.key[-1] == "to":
        _turn_matrix(table, frames)
    for column in table.columns:
        if table.name not in frames or (known := _defined(column, frames)) is None:
            continue
        frame, names = frames[table.name], Names(known)
        typed = frame[column.name]
        found = typed.map({name: names.find(name) for name in typed.dropna().unique()}).astype("str")
        if own and own.inquiry.file and column.name == table.key[0] and table.key[-1] != "to":
            found = _with_namesakes(table, frame, found, known)
        unknown, frame[column.name] = typed.notna() & found.isna(), found.fillna(typed)
        if own:
            # While its figures are still sought, a file that is about other places need not hear of each.
            if not (own.found and own.missing and unknown.mean() > 0.5):
                own.reader.report(column.name, unknown, partial(_mend, names, typed))
            _report_shared_names(own, column, frames)
        elif unknown.any() and not (table.required or table.stand_in):
            frames[table.name] = frame[~unknown]
            if unknown.mean() > 0.5:
                del frames[table.name]
        elif unknown.any():
            cause = Message(
                "This table is missing, and the bundled one is about {names}, which your table {other:raw} "
                "does not have. Add your own, with the columns {columns:raw}.",
                names=typed[unknown].unique().tolist(),
                other=column.refers_to[0].split(".")[0],
                columns=", ".join(column.name for column in table.columns if column.required),
            )
            instead = Message("{cause} Or fill in {column:raw}.", cause=cause, column=table.stand_in)
            yield Problem(instead if table.stand_in else cause, table.name)


def _defined(column: Column, frames: Mapping[str, pd.DataFrame]) -> pd.Series | None:
    """None while the names cannot be told. A table that may be absent, such as a depot, counts as empty."""
    sources = [
        frames[name][key] for name, key in (each.split(".") for each in column.refers_to) if name in frames
    ]
    return pd.concat(sources).dropna() if sources and all(each.notna().any() for each in sources) else None


def _with_namesakes(table: Table, frame: pd.DataFrame, found: pd.Series, known: pd.Series) -> pd.Series:
    """Official lists name a regency and its city alike, and leave it to the order or a code to tell."""
    first = table.key[0]
    if not frame.assign(**{first: found}).duplicated(list(table.key)).any() or frame[first].isna().any():
        return found
    extras = frame.drop(columns=[column.name for column in table.columns])
    groups = [frame[name] for name in table.key[1:]] or [pd.Series(0, frame.index)]
    for _, rows in list(frame.groupby(groups))[:50]:
        found[rows.index] = join_names(rows[first].tolist(), known.tolist(), extras.loc[rows.index])
    return found


def _turn_matrix(table: Table, frames: dict[str, pd.DataFrame]) -> None:
    """Where origins and destinations are different kinds of place, a matrix may have either in its rows."""
    frame, known = frames[table.name], _defined(table.columns[0], frames)
    if known is not None and table.columns[0].refers_to != table.columns[1].refers_to:
        names = Names(known)
        ahead, back = (
            pd.Series(frame[end].dropna().unique()).map(names.find).notna().mean() for end in table.key
        )
        if back > ahead:
            frame[list(table.key)] = frame[list(table.key[::-1])].to_numpy()


def _report_shared_names(own: Tidy, column: Column, frames: Mapping[str, pd.DataFrame]) -> None:
    tables = [name for each in column.refers_to if (name := each.split(".")[0]) in frames]
    if len(tables) != 2 or not all("lat" in frames[name] for name in tables):
        return
    one, other = (
        frames[name].dropna(subset="name").drop_duplicates("name").set_index("name") for name in tables
    )
    used = frames[own.reader.table.name][column.name]
    for name in one.index.intersection(other.index).intersection(used.unique()):
        if (km := great_circle(one.loc[[name]], other.loc[[name]])[0, 0]) > _SAME_SPOT_KM:
            cause = Message(
                "“{name:raw}” stands in both {one:raw} and {other:raw}, {km:.1f} km apart, so a distance "
                "could be meant for either. Rename one.",
                name=name,
                one=tables[0],
                other=tables[1],
                km=km,
            )
            # A saved scenario must still open.
            if not own.found:
                own.inquiry.note(cause)
            elif all(problem.cause != cause for problem in own.reader.problems):
                own.reader.report(column.name, used.eq(name) & used.eq(name).cumsum().eq(1), cause)


def report_duplicates(reader: TableReader, frame: pd.DataFrame) -> None:
    table = reader.table
    key = [name for name in table.key if frame[name].notna().any()]
    needed = [column.name for column in table.columns if column.required and column.name in key]
    keyed = frame.dropna(subset=needed)
    lacks_a_name = any(
        c.required and c.name in table.key and c.name not in key and c.name != "capacity"
        for c in table.columns
    )
    if lacks_a_name or not key or not (repeated := keyed.duplicated(key)).any():
        return
    first = keyed.index.to_series().groupby([keyed[name] for name in key], dropna=False).transform("first")

    def cause(row: int) -> Message:
        return Message(
            "Row {row:raw} has the same {key:raw}. Rename, merge or remove one.",
            row=int(first[row] % BLOCK),
            key=", ".join(key),
        )

    reader.report(table.key[0], repeated, cause)


def _mend(names: Names, typed: pd.Series, row: int) -> Message:
    return names.mend(typed[row])
