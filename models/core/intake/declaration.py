"""All that intake needs to know of a model."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from types import ModuleType
from typing import Protocol

import pandas as pd

from ..case import DATA
from ..problems import Problem
from ..schema import Table
from .tables.cells import TableReader


class Declaration(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def tables(self) -> tuple[Table, ...]: ...

    @property
    def places(self) -> str: ...

    @property
    def case_problems(self) -> Callable[[Mapping[str, pd.DataFrame]], Iterable[Problem]] | None: ...

    def table(self, name: str) -> Table: ...

    def part(self, name: str) -> ModuleType: ...


@cache
def bundled_table(model: str, table: Table) -> pd.DataFrame | None:
    """Shared, so never to be changed."""
    path = DATA / "cases" / model / f"{table.name}.csv"
    if not path.exists():
        return None
    raw = pd.read_csv(path)
    return TableReader(table, raw.set_axis(raw.index + 2), {}, {}).read()
