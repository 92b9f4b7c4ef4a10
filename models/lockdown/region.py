"""A region's villages and kelurahan. Their households, and the centres, are the user's to give."""

from collections.abc import Mapping

import pandas as pd

from ..core.estimates import filled
from ..core.messages import Message
from ..core.region import (
    HOUSEHOLDS_SHARED,
    Figure,
    Starter,
    Tables,
    households_figure,
    shared_out,
    small_places,
)
from ..places.regions import Region
from .inputs import LockdownSettings


def start(region: Region) -> Tables:
    return {
        "centres": pd.DataFrame(columns=["replenishment"], dtype=float),
        "communities": small_places(region).assign(households=float("nan")),
    }


def figures(region: Region, tables: Tables) -> list[Figure]:
    even = Message("Shared evenly among the centres. Each centre's own can be set later, under Data.")
    return [
        *households_figure(region, tables["communities"]),
        Figure("storage", Message("Storage, in days of usual demand"), 12, even),
        Figure("supply", Message("Daily supply, in % of usual demand"), 85, even),
    ]


def fill(region: Region, tables: Tables, values: Mapping[str, float]) -> Tables:
    places, centres = tables["communities"], tables["centres"]
    if "households" in values:
        places = shared_out(region, places, "households", values["households"])
    if len(centres) and places["households"].notna().all():
        share = places["households"].sum() * LockdownSettings.model_fields["ration"].default / len(centres)
        for column, key, unit in (("capacity", "storage", 1), ("replenishment", "supply", 0.01)):
            centres = filled(centres, column, round(share * values[key] * unit) if key in values else None)
    return {**tables, "communities": places, "centres": centres}


STARTER = Starter(
    start,
    figures,
    fill,
    Message("The plan needs the households of each place, and the centres that supply them."),
    wanted={"communities": "households"},
    sites=("centres",),
    notes={("communities", "households"): HOUSEHOLDS_SHARED},
)
