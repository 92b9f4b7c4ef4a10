"""A case and its settings as the arrays that the formulation and the analyses work on."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..core.case import Case
from ..core.distance import road_km
from .inputs import MarketSettings


@dataclass(frozen=True, eq=False)
class MarketProblem:
    """Only the markets that take part, and the neighbourhoods that have households.

    Matrices have a row for each neighbourhood. `visit_cost` is infinite for a trip that is too long.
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
        markets = case["markets"].assign(capacity=daily_capacity(case["markets"], settings))
        markets = markets[(markets["capacity"] > 0) & ~markets["name"].isin(settings.closed)]
        homes = case["neighbourhoods"][case["neighbourhoods"]["households"] > 0]
        km = road_km(homes, markets, settings.detour, case.get("distances"))
        capacity, spread = markets["capacity"].to_numpy(), markets["spread_rate"].to_numpy()
        visit_cost = (
            settings.weight_distance * km
            + settings.weight_spread * spread
            + settings.weight_crowding / spread
        )
        if settings.max_km is not None:
            visit_cost = np.where(km <= settings.max_km, visit_cost, np.inf)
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


def daily_capacity(markets: pd.DataFrame, settings: MarketSettings) -> pd.Series:
    """η: the households that each market may admit in a day."""
    shoppers = markets["kiosks"] * markets["hours"].fillna(settings.hours) * 60 / settings.minutes_per_shopper
    # The nudge keeps a product such as 48960 x 0.3 from rounding down to one less.
    return (shoppers * settings.visitor_limit + 1e-6).astype("int64")


def measure(problem: MarketProblem, days: np.ndarray, sent: np.ndarray) -> dict[str, float]:
    """The metrics of a plan or of the baseline, from the days open and the households sent."""
    spread, shoppers = problem.markets["spread_rate"].to_numpy(), sent.sum(axis=0)
    is_open, distance = days > 0, float((problem.km * sent).sum())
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
        "busiest_share": float(
            (np.ceil(shoppers[is_open] / days[is_open]) / problem.capacity[is_open]).max()
        ),
        "idle_days": int(np.maximum(days - shoppers, 0).sum()),
    }
