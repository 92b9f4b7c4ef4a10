"""The result of a solve."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from math import isfinite
from typing import Any, Literal

import pandas as pd

from .case import fingerprint_of
from .messages import Message

Status = Literal["optimal", "feasible", "infeasible", "timeout"]
JSON_FORMAT = 1


@dataclass(frozen=True, eq=False)
class Plan:
    """`optimal` is proven within the gap asked for; `gap` is None where no bound is known.

    `reasons` say why there is no plan. A model fills in the first six fields, `Model.solve` the rest.
    """

    status: Status
    objective: float | None = None
    gap: float | None = None
    metrics: Mapping[str, float] = field(default_factory=dict)
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    reasons: tuple[str, ...] = ()
    model: str = ""
    settings: Mapping[str, Any] = field(default_factory=dict)
    seconds: float = 0.0
    bundled_tables: tuple[str, ...] = ()
    estimates: tuple[str, ...] = ()

    @classmethod
    def infeasible(cls, *reasons: Message) -> "Plan":
        return cls("infeasible", reasons=reasons)

    @classmethod
    def timeout(cls) -> "Plan":
        return cls("timeout", reasons=(Message("No plan was found in the time allowed. Allow more time."),))

    @property
    def found(self) -> bool:
        return self.status in ("optimal", "feasible")

    def __getitem__(self, table: str) -> pd.DataFrame:
        return self.tables[table]

    @cached_property
    def fingerprint(self) -> str:
        return fingerprint_of(self.tables, self.model, self.status, dict(self.settings))

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            "format": JSON_FORMAT,
            "model": self.model,
            "status": self.status,
            "gap": _number(self.gap),
            "seconds": round(self.seconds, 3),
            "settings": dict(self.settings),
            "objective": _number(self.objective),
            "metrics": {name: _number(value) for name, value in self.metrics.items()},
            "tables": {name: rows_of(table) for name, table in self.tables.items()},
            "reasons": [str(reason) for reason in self.reasons],
            "bundled_tables": list(self.bundled_tables),
            "estimates": [str(note) for note in self.estimates],
        }


def rows_of(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Rows of plain Python values, with None for what is missing."""
    rows: list[dict[str, Any]] = table.astype(object).where(table.notna(), None).to_dict("records")
    return rows


def _number(value: float | None) -> float | None:
    if value is None or not isfinite(value):
        return None
    return int(value) if float(value).is_integer() and abs(value) < 2**53 else float(value)
