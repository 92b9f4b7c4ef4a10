"""Kilometres between places."""

import numpy as np
import pandas as pd

EARTH_RADIUS_KM = 6371.0088


def great_circle(origins: pd.DataFrame, destinations: pd.DataFrame) -> np.ndarray:
    """A matrix with a row for each origin, from the columns `lat` and `lon`."""
    lat1, lon1 = (np.radians(origins[axis].to_numpy(float))[:, None] for axis in ("lat", "lon"))
    lat2, lon2 = (np.radians(destinations[axis].to_numpy(float))[None, :] for axis in ("lat", "lon"))
    haversine = np.sin((lat2 - lat1) / 2) ** 2 + np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    km: np.ndarray = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
    return km


def road_km(
    origins: pd.DataFrame,
    destinations: pd.DataFrame,
    detour: float,
    listed: pd.DataFrame | None,
    both_ways: bool = False,
) -> np.ndarray:
    """Great-circle km times `detour`, but the `listed` km for the pairs that a distances table has."""
    km = great_circle(origins, destinations) * detour
    if listed is None:
        return km
    given = listed_values(origins, destinations, listed, "km", both_ways)
    return np.where(np.isnan(given), km, given)


def listed_values(
    origins: pd.DataFrame, destinations: pd.DataFrame, listed: pd.DataFrame, column: str, both_ways: bool
) -> np.ndarray:
    """One column of a distances table as a matrix, NaN where a pair is not listed."""
    if both_ways:
        back = listed.rename(columns={"from": "to", "to": "from"})
        listed = pd.concat([listed, back]).drop_duplicates(["from", "to"])
    matrix = listed.pivot(index="from", columns="to", values=column)
    values: np.ndarray = matrix.reindex(index=origins["name"], columns=destinations["name"]).to_numpy(float)
    return values
