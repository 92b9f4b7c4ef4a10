"""A case and its settings as the arrays that the formulation and the analyses work on."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..core.case import Case
from .inputs import MarketSettings
from .ordinary import households_a_day, km_to_markets, to_the_nearest


@dataclass(frozen=True, eq=False)
class MarketProblem:
    """Only the markets that take part, and the neighbourhoods that have households.

    Matrices have a row for each neighbourhood. `km` is infinite where there is no road, and `visit_cost`
    also for a trip that is too long.
    """

    settings: MarketSettings
    markets: pd.DataFrame
    neighbourhoods: pd.DataFrame
    households: np.ndarray
    capacity: np.ndarray
    km: np.ndarray
    day_cost: np.ndarray
    visit_cost: np.ndarray

    @classmethod
    def of(cls, case: Case, settings: MarketSettings) -> "MarketProblem":
        all_capacity = daily_capacity(case["markets"], settings).to_numpy()
        takes_part = (all_capacity > 0) & ~case["markets"]["name"].isin(settings.closed).to_numpy()
        shops = case["neighbourhoods"]["households"].to_numpy() > 0
        markets, homes = (
            case["markets"].assign(capacity=all_capacity)[takes_part],
            case["neighbourhoods"][shops],
        )
        km = km_to_markets(case, settings.detour)[np.ix_(shops, takes_part)]
        capacity, spread = all_capacity[takes_part], markets["spread_rate"].to_numpy()
        allowed = np.isfinite(km) if settings.max_km is None else km <= settings.max_km
        visit_cost = np.where(
            allowed,
            settings.weight_distance * np.where(allowed, km, 0)
            + settings.weight_spread * spread
            + settings.weight_crowding / spread,
            np.inf,
        )
        return cls(
            settings,
            markets.reset_index(drop=True),
            homes.reset_index(drop=True),
            homes["households"].to_numpy(),
            capacity,
            km,
            day_cost=settings.weight_openings - settings.weight_crowding * capacity / spread,
            visit_cost=visit_cost,
        )

    @property
    def room(self) -> np.ndarray:
        """The households that each market can take in a day. No market needs room for more than there are."""
        room: np.ndarray = np.minimum(
            self.capacity, min(self.households.sum(), self.settings.max_shoppers or 2**62)
        )
        return room

    def days_needed(self, shoppers: np.ndarray) -> np.ndarray:
        needed: np.ndarray = np.maximum(-(-shoppers // self.room), self.settings.min_open_days)
        return needed

    def cost(self, days: np.ndarray, sent: np.ndarray) -> float:
        return float(self.day_cost @ days + self.visit_cost[sent > 0] @ sent[sent > 0])

    def to_the_nearest(self) -> np.ndarray:
        return to_the_nearest(self.km, self.households)


def daily_capacity(markets: pd.DataFrame, settings: MarketSettings) -> pd.Series:
    """η: the households that each market may admit in a day."""
    return households_a_day(markets, settings.hours, settings.minutes_per_shopper, settings.visitor_limit)


def measure(problem: MarketProblem, days: np.ndarray, sent: np.ndarray) -> dict[str, float]:
    """The metrics of a plan or of the baseline, from the days open and the households sent."""
    spread, shoppers = problem.markets["spread_rate"].to_numpy(), sent.sum(axis=0)
    is_open, distance = days > 0, float(problem.km[sent > 0] @ sent[sent > 0])
    crowds = -(-shoppers[is_open] // days[is_open])
    return {
        "openings": int(days.sum()),
        "distance": distance,
        "spread": float(spread @ shoppers),
        "crowding": float(((shoppers - problem.capacity * days) / spread).sum()),
        "markets_open": int(is_open.sum()),
        "markets_available": len(days),
        "households": int(shoppers.sum()),
        "mean_km": distance / shoppers.sum(),
        "longest_km": float(problem.km[sent > 0].max()),
        "mean_spread_rate": float(spread @ shoppers / shoppers.sum()),
        "busiest_share": float((crowds / problem.capacity[is_open]).max()),
        "largest_crowd": int(crowds.max()),
        "idle_days": int(np.maximum(days - shoppers, 0).sum()),
    }
