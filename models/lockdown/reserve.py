"""The least stock with which all centres withstand the shock, and how it changes with the assignment."""

from dataclasses import dataclass
from math import log
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..core.watch import stop_if_cancelled
from .problem import LockdownProblem
from .shock import PLANNING, REPEATED_DAYS, draw

# Standard errors added to each count of failures, so that the confidence holds on other draws too.
CAUTION = 1.5
# The whole risk is dealt out among the centres in this many parts.
RISK_PARTS = 600


class Load(NamedTuple):
    """Something that the shock asks of a centre: its sorted draws, and what each community adds to it."""

    draws: np.ndarray
    slope: np.ndarray

    def at(self, risk: float) -> float:
        """What is exceeded only with this risk."""
        return float(self.draws[-1 - _failures_allowed(np.array(risk), len(self.draws))])


@dataclass(frozen=True, eq=False)
class Exposure:
    """What the shock asks of a centre that answers for `shares` of the communities, and rations.

    `stock` is needed beforehand, `storage` bridges its worst run of days, and `peak` goes out on its busiest.
    `enough` is the sorted stock again, but infinite where the storage or the delivery limit falls short.
    """

    shares: np.ndarray
    stock: Load
    storage: Load
    peak: Load
    enough: np.ndarray

    @property
    def least_risk(self) -> float:
        return float(np.isinf(self.enough).mean())


def expose(problem: LockdownProblem, centre: int, shares: np.ndarray) -> Exposure:
    stop_if_cancelled()
    settings, known = problem.settings, problem.outlook.demand
    draws = draw(problem, centre, shares, PLANNING)
    due = np.multiply(draws.demand, settings.min_share, out=draws.demand)
    days, count = due.shape
    # What has gone out beyond what came in, from day 0 on.
    used, lowest, storage = np.zeros((days + 1, count)), np.zeros(count), np.zeros(count)
    for day in range(days):
        used[day + 1] = used[day] + due[day] - draws.arriving[day]
        lowest = np.minimum(lowest, used[day + 1])
        storage = np.maximum(storage, used[day + 1] - lowest)
    stock, peak = used[1:].max(axis=0), due.max(axis=0)
    later = np.repeat(known[:, -REPEATED_DAYS:].mean(axis=1, keepdims=True), days - known.shape[1], axis=1)
    expected = settings.min_share * (1 + settings.demand_rise) * np.hstack([known, later])

    def worst(values: np.ndarray) -> np.ndarray:
        few = max(50, int(count * (1 - (settings.confidence or 0)) / len(problem.centres)))
        return np.argpartition(-values, min(few, count - 1))[:few]

    def load(values: np.ndarray, first: np.ndarray | int, last: np.ndarray) -> Load:
        """The slope is a community's demand on the days that make the worst draws so bad."""
        day_index = np.arange(days)[:, None]
        return Load(np.sort(values), expected @ ((first <= day_index) & (day_index <= last)).mean(axis=1))

    runs = used[:, worst(storage)]
    ends = (runs - np.minimum.accumulate(runs)).argmax(axis=0)
    starts = np.where(np.arange(days + 1)[:, None] <= ends, runs, np.inf).argmin(axis=0)
    busiest = due[:, worst(peak)].argmax(axis=0)
    limit = np.inf if settings.delivery_limit is None else settings.delivery_limit
    slack = 1e-7 + 1e-10 * due[:, 0].sum()
    fits = (storage <= problem.capacity[centre] + slack) & (peak <= limit + slack)
    return Exposure(
        shares,
        load(stock, 0, used[1:, worst(stock)].argmax(axis=0)),
        load(storage, starts, ends - 1),
        load(peak, busiest, busiest),
        np.sort(np.where(fits, stock.clip(0, problem.capacity[centre]), np.inf)),
    )


def least_stocks(
    exposures: list[Exposure], anyway: np.ndarray, confidence: float
) -> tuple[np.ndarray, np.ndarray] | None:
    """Each centre's stock and risk, for the least total that reaches the confidence. None if none does.

    The centres' chances multiply, so the risk is a budget to deal out. Each holds `anyway` at least.
    """
    risks = -np.expm1(log(confidence) * np.arange(RISK_PARTS + 1) / RISK_PARTS)
    options = [
        np.maximum(each.enough[-1 - _failures_allowed(risks, len(each.enough))], least)
        for each, least in zip(exposures, anyway, strict=True)
    ]
    # The least stock of the centres so far, by the parts of the risk that they have between them.
    totals, choices = np.zeros(RISK_PARTS + 1), []
    for option in options:
        padded = np.concatenate([np.full(RISK_PARTS, np.inf), totals])
        candidates = sliding_window_view(padded, RISK_PARTS + 1)[:, ::-1] + option
        choices.append(candidates.argmin(axis=1))
        totals = candidates.min(axis=1)
    if np.isinf(totals[-1]):
        return None
    parts: list[int] = []
    for choice in reversed(choices):
        parts.insert(0, choice[RISK_PARTS - sum(parts)])
    return np.array([option[part] for option, part in zip(options, parts, strict=True)]), risks[parts]


def risks_to_explore(
    exposures: list[Exposure], stocks: np.ndarray, risks: np.ndarray, equal: np.ndarray
) -> np.ndarray:
    """A plan's own risks, but a centre whose stock is ample may take on some risk with more communities."""
    ample = [each.stock.at(0) < held - 1e-6 for each, held in zip(exposures, stocks, strict=True)]
    return np.where(ample, np.maximum(risks, equal / 2), risks)


def _failures_allowed(risk: np.ndarray, count: int) -> np.ndarray:
    root = (np.sqrt(CAUTION**2 + 4 * risk * count) - CAUTION) / 2
    allowed: np.ndarray = np.minimum(root**2, count - 1).astype(int)
    return allowed
