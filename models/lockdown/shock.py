"""Seeded draws of a lockdown that goes worse than planned, and how a centre fares in them."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .inputs import LockdownSettings
from .problem import LockdownProblem

# The stock is sized on one stream of draws, and its confidence is measured on another.
PLANNING, MEASURING = 0, 1
# Days beyond the data repeat days from this many at its end.
REPEATED_DAYS = 7
_TOP = 2**16 - 1


@dataclass(frozen=True)
class Shock:
    """More days, more demand (each day's varies around the rise), and a chance that a replenishment fails."""

    extra_days: int = 0
    demand_rise: float = 0.0
    failure_chance: float = 0.0

    @classmethod
    def of(cls, settings: LockdownSettings) -> "Shock":
        return cls(settings.extra_days, settings.demand_rise, settings.failure_chance)


class Draws(NamedTuple):
    """One centre's days: a row for each day, and a column for each draw."""

    demand: np.ndarray
    arriving: np.ndarray


def draw_count(settings: LockdownSettings, centres: int) -> int:
    """As many as a fraction of a second allows."""
    return int(np.clip(3e6 // (centres * (settings.days + settings.extra_days)), 10_000, 40_000))


def draw(problem: LockdownProblem, centre: int, shares: np.ndarray, stream: int, count: int = 0) -> Draws:
    """The settings' shock, for a centre that answers for these shares of the communities.

    `shares` may have a column for each day. Centres are independent of each other.
    """
    settings, outlook = problem.settings, problem.outlook
    bits = np.random.PCG64([settings.seed, stream, int(outlook.ranks[centre])])
    days, count = settings.days + settings.extra_days, count or draw_count(settings, len(problem.centres))
    asked = (shares.reshape(len(shares), -1) * outlook.demand).sum(axis=0)
    demand, arriving = np.empty((2, days, count))
    for day in range(days):
        # Sixteen bits are fine enough for each of the three, and several times quicker than three floats.
        rise, luck, pick, _ = bits.random_raw(count).view("<u2").reshape(4, count)
        repeated = min(REPEATED_DAYS, len(asked))
        source = day if day < len(asked) else (pick % repeated).astype(np.intp) + (len(asked) - repeated)
        np.multiply(rise, asked[source] * (2 * settings.demand_rise / _TOP), out=demand[day])
        demand[day] += asked[source]
        np.multiply(
            luck >= round(settings.failure_chance * (_TOP + 1)),
            outlook.replenishment[centre, source],
            out=arriving[day],
        )
    return Draws(demand, arriving)


def live_through(
    problem: LockdownProblem, centre: int, draws: Draws, stock: float, wanted: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """For each draw, the first day without the guaranteed share (infinite if none), and the last stock.

    The centre rations to that share, unless `wanted` has more for the day.
    It keeps to its storage and its delivery limit.
    """
    settings, (days, count) = problem.settings, draws.demand.shape
    held, failed = np.full(count, stock), np.full(count, np.inf)
    slack = 1e-6 + 1e-9 * draws.demand[:, 0].sum()
    for day in range(days):
        due, at_hand = settings.min_share * draws.demand[day], held + draws.arriving[day]
        most = at_hand if settings.delivery_limit is None else np.minimum(at_hand, settings.delivery_limit)
        short = np.flatnonzero(most < due - slack)
        failed[short] = np.minimum(failed[short], day + 1)
        sent = np.minimum(due if wanted is None else np.maximum(due, wanted[day]), most)
        held = np.minimum(at_hand - sent, problem.capacity[centre])
    return failed, held


def measure_confidence(problem: LockdownProblem, shares: np.ndarray, stocks: np.ndarray) -> float:
    """The chance that all centres cope when they ration, on draws that no plan was made for."""
    confidence = 1.0
    for centre, (own, stock) in enumerate(zip(shares, stocks, strict=True)):
        failed, _ = live_through(problem, centre, draw(problem, centre, own, MEASURING), stock)
        confidence *= float(np.isinf(failed).mean())
    return confidence
