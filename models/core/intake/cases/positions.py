"""Finds latitudes and longitudes that are impossible, swapped, or far from all the others."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...messages import Message
from ..tables.cells import TableReader

# Suppliers may be anywhere. The places of any other table belong to one region.
ANYWHERE = {"suppliers"}
FAR_DEGREES = 3.0


def check_positions(frames: Mapping[str, pd.DataFrame], readers: Mapping[str, TableReader]) -> None:
    """`readers` has the user's own tables, and gets their problems."""
    placed = {
        name: frames[name][["lat", "lon"]]
        for name in readers
        if name in frames and "lat" in readers[name].header
    }
    region = [each[_possible(each)] for name, each in placed.items() if name not in ANYWHERE]
    everyone = pd.concat(region) if region else pd.DataFrame({"lat": [], "lon": []})
    middle = everyone.median()
    reach = max(FAR_DEGREES, 8 * (everyone - middle).abs().max(axis=1).median())

    def near(lat: pd.Series, lon: pd.Series) -> pd.Series:
        return np.maximum((lat - middle["lat"]).abs(), (lon - middle["lon"]).abs()) <= reach

    for name, positions in placed.items():
        reader, lat, lon = readers[name], positions["lat"], positions["lon"]
        far = ~near(lat, lon) & _possible(positions) & (name not in ANYWHERE and len(everyone) > 2)
        swapped = ((lat.abs() > 90) & (lat.abs() <= 180) & (lon.abs() <= 90)) | (far & near(lon, lat))
        reader.report("lat", swapped, Message("Latitude and longitude look swapped. Swap them back."))
        reader.report(
            "lat", (lat.abs() > 90) & ~swapped, Message("A latitude lies between -90 and 90 degrees.")
        )
        reader.report("lon", lon.abs() > 180, Message("A longitude lies between -180 and 180 degrees."))
        flipped = Message(
            "This is far from the other places, but not with the opposite sign. Check the minus sign."
        )
        reader.report("lat", far & ~swapped & near(-lat, lon), flipped)
        reader.report("lon", far & ~swapped & near(lat, -lon), flipped)
        reader.report(
            "lat", far & (lat == 0) & (lon == 0), Message("0, 0 is in the ocean. Fill in the real position.")
        )
        if not next(column for column in reader.table.columns if column.name == "lat").required:
            for axis, other in (("lat", "lon"), ("lon", "lat")):
                half = positions[axis].isna() & positions[other].notna()
                reader.report(
                    axis,
                    half,
                    Message("A position needs both latitude and longitude. Fill in both or neither."),
                )


def in_another_region(own: pd.DataFrame, bundled: pd.DataFrame) -> bool:
    ours, theirs = own.loc[_possible(own), ["lat", "lon"]], bundled[["lat", "lon"]]
    return bool(((ours.median() - theirs.median()).abs() > FAR_DEGREES).any())


def _possible(positions: pd.DataFrame) -> pd.Series:
    return (positions["lat"].abs() <= 90) & (positions["lon"].abs() <= 180)
