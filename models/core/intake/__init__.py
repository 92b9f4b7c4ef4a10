"""From files or DataFrames to a validated case."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from ..case import DATA, Case
from ..problems import raise_if_any

if TYPE_CHECKING:
    from ..model import Model

Source = str | Path | Mapping[str, pd.DataFrame]


def load_case(model: "Model[Any]", data: Source) -> Case:
    if not isinstance(data, Mapping):
        paths = sorted(Path(data).glob("*.csv")) if Path(data).is_dir() else [Path(data)]
        data = {path.stem: pd.read_csv(path) for path in paths}
    complete = all(table.name in data for table in model.tables if table.required)
    tables, bundled = {}, set()
    for table in model.tables:
        path = DATA / "cases" / model.name / f"{table.name}.csv"
        if table.name in data:
            frame = data[table.name].reset_index(drop=True)
        elif not complete and path.exists():
            frame = pd.read_csv(path)
            bundled.add(table.name)
        else:
            continue
        for column in table.columns:
            whole = column.kind == "whole" and column.required
            dtype = "str" if column.kind == "text" else int if whole else float
            frame[column.name] = frame.get(column.name, pd.Series(index=frame.index)).astype(dtype)
        tables[table.name] = frame
    if model.case_problems:
        raise_if_any(model.case_problems({name: t.set_axis(t.index + 2) for name, t in tables.items()}))
    return Case(model.name, tables, frozenset(bundled))
