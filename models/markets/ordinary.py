"""An ordinary week: the distances, what markets hold, and the crowd if all shop at the nearest.

A default of the field rules comes from it, so it takes plain values and not the settings.
"""

from functools import lru_cache

import numpy as np
import pandas as pd

from ..core.case import Case
from ..core.distance import road_km


@lru_cache(maxsize=2)
def km_to_markets(case: Case, detour: float) -> np.ndarray:
    """Kept, because a page and the search for a remedy look at one case under many settings."""
    return road_km(case["neighbourhoods"], case["markets"], detour, case.get("distances"))


def households_a_day(
    markets: pd.DataFrame, hours: float, minutes_per_shopper: float, limit: float
) -> pd.Series:
    shoppers = markets["kiosks"] * markets["hours"].fillna(hours) * 60 / minutes_per_shopper
    # The nudge keeps a product such as 48960 x 0.3 from rounding down to one less.
    return (shoppers * limit + 1e-6).astype("int64")


def to_the_nearest(km: np.ndarray, households: np.ndarray) -> np.ndarray:
    """Everyone who has a road to a market goes to the nearest, however full it gets."""
    sent = np.zeros(km.shape, int)
    if sent.size:
        sent[np.arange(len(sent)), km.argmin(axis=1)] = households
    return np.where(np.isfinite(km), sent, 0)


@lru_cache(maxsize=8)
def busiest_market(
    case: Case, closed: tuple[str, ...], detour: float, hours: float, minutes_per_shopper: float, limit: float
) -> int:
    """The most households that have one market as their nearest."""
    markets = case["markets"]
    takes_part = (households_a_day(markets, hours, minutes_per_shopper, limit) > 0) & ~markets["name"].isin(
        closed
    )
    km = km_to_markets(case, detour)[:, takes_part.to_numpy()]
    return int(to_the_nearest(km, case["neighbourhoods"]["households"].to_numpy()).sum(axis=0).max(initial=0))
