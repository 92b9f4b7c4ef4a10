"""A case and its settings as the arrays that the formulation and the analyses work on."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from ..core.case import Case
from ..core.distance import road_km
from .inputs import MarketSettings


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
        km = _km(case, settings.detour)[np.ix_(shops, takes_part)]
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
        """Everyone who has a road to a market goes to the nearest, however full it gets."""
        sent = np.zeros(self.km.shape, int)
        if sent.size:
            sent[np.arange(len(sent)), self.km.argmin(axis=1)] = self.households
        return np.where(np.isfinite(self.km), sent, 0)


@lru_cache(maxsize=2)
def _km(case: Case, detour: float) -> np.ndarray:
    """Kept, because a page and the search for a remedy look at one case under many settings."""
    return road_km(case["neighbourhoods"], case["markets"], detour, case.get("distances"))


def usual_crowd(case: Case, settings: MarketSettings) -> int:
    """The baseline's largest crowd: the busiest market's average day."""
    deciding = ("closed", "detour", "hours", "minutes_per_shopper", "visitor_limit")
    busiest = _busiest_market(case, MarketSettings(**{name: getattr(settings, name) for name in deciding}))
    return max(round(busiest / settings.days), min(busiest, 1))


@lru_cache(maxsize=8)
def _busiest_market(case: Case, settings: MarketSettings) -> int:
    return int(MarketProblem.of(case, settings).to_the_nearest().sum(axis=0).max(initial=0))


def daily_capacity(markets: pd.DataFrame, settings: MarketSettings) -> pd.Series:
    """η: the households that each market may admit in a day."""
    shoppers = markets["kiosks"] * markets["hours"].fillna(settings.hours) * 60 / settings.minutes_per_shopper
    # The nudge keeps a product such as 48960 x 0.3 from rounding down to one less.
    return (shoppers * settings.visitor_limit + 1e-6).astype("int64")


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
