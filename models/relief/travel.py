"""Driving times between the shelters and the depot, from the best source that a case has."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..core.distance import great_circle, listed_values

DEPOT = -1


def leg_hours(tables: Mapping[str, pd.DataFrame], speed_kmh: float, detour: float) -> np.ndarray:
    """One-way hours from row to column, with the depot last. Infinite for no road, NaN where unknown.

    A pair with no road has none, whatever else is given. Then the first of these counts: half of a
    shelter's `travel_hours` (to and from the depot), the distances table's hours, its km, the positions.
    Two shelters with none of them are joined by way of the depot.
    """
    shelters, listed = tables["shelters"], tables.get("distances")
    depot = tables.get("depot")
    if depot is None or depot.empty:
        depot = pd.DataFrame({"name": [""], "lat": np.nan, "lon": np.nan})
    places = pd.concat([table[["name", "lat", "lon"]] for table in (shelters, depot)])
    direct = great_circle(places, places) * detour / speed_kmh
    given = np.full(direct.shape, np.nan)
    if listed is not None and len(listed):
        km, hours = (listed_values(places, places, listed, column, True) for column in ("km", "hours"))
        given = np.where(np.isinf(km) | np.isnan(hours), km / speed_kmh, hours)
    legs = np.where(np.isnan(given), direct, given)
    half = shelters["travel_hours"].to_numpy(float) / 2
    for way in (legs[DEPOT, :DEPOT], legs[:DEPOT, DEPOT]):
        way[:] = np.where(np.isnan(half) | np.isinf(way), way, half)
    out, back = legs[DEPOT, :DEPOT], legs[:DEPOT, DEPOT]
    # A straight line must not become a short cut to a shelter that is known to be slow to reach.
    with np.errstate(invalid="ignore"):
        least = np.fmax(out[None, :] - out[:, None], back[:, None] - back[None, :])
    guessed = np.fmin(np.maximum(direct[:DEPOT, :DEPOT], least), back[:, None] + out[None, :])
    legs[:DEPOT, :DEPOT] = np.where(np.isnan(given[:DEPOT, :DEPOT]), guessed, given[:DEPOT, :DEPOT])
    np.fill_diagonal(legs, 0)
    return legs


def round_trip_hours(legs: np.ndarray) -> np.ndarray:
    """From the depot to each shelter and back."""
    return np.asarray(legs[DEPOT, :DEPOT] + legs[:DEPOT, DEPOT])
