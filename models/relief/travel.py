"""Driving times between the shelters and the depot, from the best source that a case has."""

from collections.abc import Mapping
from functools import reduce

import numpy as np
import pandas as pd

from ..core.distance import great_circle, listed_values

DEPOT = -1


def leg_hours(tables: Mapping[str, pd.DataFrame], speed_kmh: float, detour: float) -> np.ndarray:
    """One-way hours from row to column, with the depot last. Infinite for no road, NaN where unknown.

    A pair with no road has none, whatever else is given. Then the first of these counts: the distances
    table's hours, half of a shelter's `travel_hours` (to and from the depot), the table's km, the positions.
    Two shelters with none of them are joined by way of the depot.
    """
    shelters, listed = tables["shelters"], tables.get("distances")
    depot = tables.get("depot")
    if depot is None or depot.empty:
        depot = pd.DataFrame({"name": [""], "lat": np.nan, "lon": np.nan})
    places = pd.concat([table[["name", "lat", "lon"]] for table in (shelters, depot)])
    direct = great_circle(places, places) * detour / speed_kmh
    km = hours = np.full(direct.shape, np.nan)
    if listed is not None and len(listed):
        km, hours = (listed_values(places, places, listed, column, True) for column in ("km", "hours"))
    halves = np.full(direct.shape, np.nan)
    halves[DEPOT, :DEPOT] = halves[:DEPOT, DEPOT] = shelters["travel_hours"].to_numpy(float) / 2
    given = _first_known(np.where(np.isinf(km), km, hours), halves, km / speed_kmh)
    legs = _first_known(given, direct)
    out, back = legs[DEPOT, :DEPOT], legs[:DEPOT, DEPOT]
    # A straight line must not become a short cut to a shelter that is known to be slow to reach.
    with np.errstate(invalid="ignore"):
        least = np.fmax(out[None, :] - out[:, None], back[:, None] - back[None, :])
    guessed = np.fmin(np.maximum(direct[:DEPOT, :DEPOT], least), back[:, None] + out[None, :])
    legs[:DEPOT, :DEPOT] = _first_known(given[:DEPOT, :DEPOT], guessed)
    np.fill_diagonal(legs, 0)
    return legs


def round_trip_hours(legs: np.ndarray) -> np.ndarray:
    """From the depot to each shelter and back."""
    return np.asarray(legs[DEPOT, :DEPOT] + legs[:DEPOT, DEPOT])


def _first_known(*sources: np.ndarray) -> np.ndarray:
    return reduce(lambda known, other: np.where(np.isnan(known), other, known), sources)
