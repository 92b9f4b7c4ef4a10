"""A region's villages and kelurahan. Their households, and the markets, are the user's to give."""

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
from ..places.lookup import name_of
from ..places.regions import Region
from .inputs import MODEL


def start(region: Region) -> Tables:
    places = small_places(region).assign(households=float("nan"))
    if region.is_district:
        places["district"] = places["code"].str[:6].map(name_of)
    return {"markets": pd.DataFrame(), "neighbourhoods": places}


def figures(region: Region, tables: Tables) -> list[Figure]:
    bandung = MODEL.load()["markets"]
    same = Message("Starts from a typical market of Bandung. Each market's own can be set later, under Data.")
    return [
        *households_figure(region, tables["neighbourhoods"]),
        Figure("kiosks", Message("Kiosks at each market"), bandung["kiosks"].median(), same),
        Figure("spread_rate", Message("Spread rate at each market"), bandung["spread_rate"].median(), same),
    ]


def fill(region: Region, tables: Tables, values: Mapping[str, float]) -> Tables:
    places, markets = tables["neighbourhoods"], tables["markets"]
    if "households" in values:
        places = shared_out(region, places, "households", values["households"])
    for column in ("kiosks", "spread_rate"):
        markets = filled(markets, column, values.get(column))
    return {**tables, "neighbourhoods": places, "markets": markets}


STARTER = Starter(
    start,
    figures,
    fill,
    Message("The plan needs the households of each place, and the markets."),
    wanted={"neighbourhoods": "households"},
    sites=("markets",),
    notes={("neighbourhoods", "households"): HOUSEHOLDS_SHARED},
)
