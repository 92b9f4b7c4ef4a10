"""What each leg between two places takes: kilometres, hours and rupiah."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.case import Case
from ..core.distance import great_circle, listed_values, road_km
from .inputs import CitySettings

# No road is this long, so such a number stands for a closed one.
CLOSED_KM = 1e6


class Roads(NamedTuple):
    """Matrices with a row for each origin, infinite where there is no road. `hours` includes delay."""

    km: np.ndarray
    hours: np.ndarray
    cost: np.ndarray

    @classmethod
    def between(
        cls, places: pd.DataFrame, case: Case, settings: CitySettings, closed_km: float = CLOSED_KM
    ) -> "Roads":
        listed = case.get("distances")
        km = road_km(places, places, settings.detour, listed, both_ways=True)
        np.fill_diagonal(km, 0)
        closed = km >= closed_km
        km = np.where(closed, 0, km)

        def listed_or(column: str, otherwise: np.ndarray) -> np.ndarray:
            if listed is None or column not in listed or listed[column].isna().all():
                return otherwise
            given = listed_values(places, places, listed, column, both_ways=True)
            return np.where(np.isnan(given), otherwise, given)

        delay = listed_or("delay_hours", km * (settings.delay_minutes_per_km / 60))
        hours = listed_or("hours", km / settings.speed_kmh) + delay
        roads = cls(km, hours, km * settings.cost_per_km + delay * settings.cost_per_delay_hour)
        for matrix in roads:
            matrix[closed] = np.inf
            np.fill_diagonal(matrix, 0)
        return roads


def direct_trips(legs: np.ndarray, sites: int) -> np.ndarray:
    """From each site straight to each market and back. In `legs` the sites come first."""
    return np.asarray(legs[:sites, sites:] + legs[sites:, :sites].T)


def shortest_trips(legs: np.ndarray, sites: int) -> np.ndarray:
    """From each site to each market and back, past other markets where that is shorter."""
    return np.asarray(_shortest_from_sites(legs, sites) + _shortest_from_sites(legs.T, sites))


def _shortest_from_sites(legs: np.ndarray, sites: int) -> np.ndarray:
    shortest, between = legs[:sites, sites:].copy(), np.ascontiguousarray(legs[sites:, sites:])
    for known in shortest:
        improved = np.isfinite(known)
        while improved.any():
            onward = (known[improved, None] + between[improved]).min(axis=0)
            improved = onward < known * (1 - 1e-12)
            known[improved] = onward[improved]
    return shortest


def supplier_km(case: Case, settings: CitySettings) -> pd.Series:
    """From each supplier to the middle of the city, which is the markets' mean position by demand.

    A supplier without a position gets the mean of the others, so that leaving it out gains nothing.
    """
    markets, suppliers = case["markets"].set_index("name"), case["suppliers"]
    weights = case["demand"].groupby("market")["mean"].sum().reindex(markets.index, fill_value=0)
    middle = pd.DataFrame({axis: [np.average(markets[axis], weights=weights)] for axis in ("lat", "lon")})
    placed = suppliers.dropna(subset=["lat", "lon"]).drop_duplicates("supplier")
    km = pd.Series(great_circle(placed, middle)[:, 0] * settings.detour, placed["supplier"])
    return km.reindex(suppliers["supplier"].unique(), fill_value=km.mean() if len(km) else 0.0)
