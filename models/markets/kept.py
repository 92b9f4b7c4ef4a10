"""Compiled models that a process keeps. A new weight, cap or closure changes only costs and bounds."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.solver import Compiled, Outcome, values_of
from .formulation import build, days_worth_trying
from .problem import MarketProblem

MOST_KEPT = 3


class Kept:
    """The model with every pair, for any problem with the same households and room, or fewer markets."""

    def __init__(self, whole: MarketProblem) -> None:
        blank = replace(
            whole,
            settings=whole.settings.model_copy(
                update={"min_open_days": 0, "max_market_days": 0, "idle_days": False}
            ),
            visit_cost=np.ones(whole.km.shape),
        )
        self._model = build(blank, np.ones(whole.km.shape, bool))
        self._program, self._whole = Compiled(self._model), whole
        self._columns = np.ones(len(whole.markets), bool)

    def pose(self, problem: MarketProblem, days: np.ndarray | None = None) -> None:
        """With `days`, the days open are given and only flows are left."""
        model, program = self._model, self._program
        self._columns = self._whole.markets["name"].isin(problem.markets["name"]).to_numpy()
        allowed = np.isfinite(problem.visit_cost)
        program.set_costs(model.sent, self._widened(np.where(allowed, problem.visit_cost, 0)))
        program.set_bounds(model.sent, 0, self._widened(allowed * problem.households[:, None]))
        program.set_costs(model.days_open, self._widened(problem.day_cost))
        fewest, most = days_worth_trying(problem) if days is None else (days, days)
        program.set_bounds(model.days_open, self._widened(fewest), self._widened(most))
        cap = problem.settings.max_market_days
        program.set_limits(model.market_days_are_few_enough, upper=np.inf if cap is None else cap)
        for row in model.no_day_is_idle.values():
            program.set_limits(row, lower=-np.inf if problem.settings.idle_days else 0)

    def solve(self, seconds: float, start: np.ndarray | None = None, **how: Any) -> Outcome:
        if start is not None:
            self._model.sent.set_values(dict.fromkeys(self._model.sent))
            self._model.days_open.set_values(dict(enumerate(self._widened(start).astype(int).tolist())))
        return self._program.solve(seconds, warm_start=start is not None, **how)

    @property
    def days(self) -> np.ndarray:
        return values_of(self._model.days_open)[self._columns].round().astype(int)

    @property
    def sent(self) -> np.ndarray:
        return values_of(self._model.sent).reshape(self._whole.km.shape)[:, self._columns].round().astype(int)

    def _widened(self, values: np.ndarray) -> np.ndarray:
        wide = np.zeros((*values.shape[:-1], len(self._columns)))
        wide[..., self._columns] = values
        return wide


_kept: dict[tuple[Any, ...], Kept] = {}


@contextmanager
def kept_for(whole: MarketProblem) -> Iterator[Kept]:
    """It is taken out while in use, so that two threads never share one."""
    key = (*whole.markets["name"], whole.households.tobytes(), whole.room.tobytes())
    kept = _kept.pop(key, None) or Kept(whole)
    yield kept
    _kept[key] = kept
    for oldest in list(_kept)[:-MOST_KEPT]:
        _kept.pop(oldest, None)
