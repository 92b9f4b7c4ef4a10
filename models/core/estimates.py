"""Marks the cells of a table that hold estimates, so that pages and exports can say so wherever it goes."""

from collections.abc import Callable, Iterable
from typing import Any

import pandas as pd

# The column that lists, in each row, the columns whose values are estimates: "demand, price".
ESTIMATED = "estimated"


def filled(frame: pd.DataFrame, column: str, values: Any) -> pd.DataFrame:
    """The column's empty cells get the values, and are marked as estimates."""
    old = frame[column].astype(float) if column in frame else pd.Series(float("nan"), frame.index)
    new = old if values is None else old.fillna(values)
    return mark_estimated(frame.assign(**{column: new}), [column], old.isna() & new.notna())


def mark_estimated(frame: pd.DataFrame, columns: Iterable[str], rows: Any = True) -> pd.DataFrame:
    more = list(columns)
    return _remarked(frame, rows, lambda marks: [*marks, *(name for name in more if name not in marks)])


def mark_given(frame: pd.DataFrame, columns: Iterable[str], rows: Any = True) -> pd.DataFrame:
    """These cells now hold the user's own values."""
    given = set(columns)
    if ESTIMATED not in frame:
        return frame
    return _remarked(frame, rows, lambda marks: [name for name in marks if name not in given])


def is_estimated(frame: pd.DataFrame, column: str) -> pd.Series:
    return pd.Series([column in marks for marks in _marks(frame)], frame.index, bool)


def _marks(frame: pd.DataFrame) -> list[list[str]]:
    cells = frame[ESTIMATED] if ESTIMATED in frame else [None] * len(frame)
    return [cell.replace(",", " ").split() if isinstance(cell, str) else [] for cell in cells]


def _remarked(frame: pd.DataFrame, rows: Any, change: Callable[[list[str]], list[str]]) -> pd.DataFrame:
    chosen = pd.Series(rows, frame.index)
    marks = [change(own) if hit else own for own, hit in zip(_marks(frame), chosen, strict=True)]
    return frame.assign(
        **{ESTIMATED: pd.Series([", ".join(own) or None for own in marks], frame.index, "str")}
    )
