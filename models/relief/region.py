"""Relief in a region. The depot, the shelters and their people are the user's to give."""

from collections.abc import Mapping

import pandas as pd

from ..core.estimates import mark_estimated
from ..core.messages import Message
from ..core.region import Figure, Starter, Tables
from ..places.regions import Region
from .inputs import MODEL

# With more shelters than this, their people are quicker given in the table.
MOST_ASKED = 30
_PEOPLE = "people in "


def start(region: Region) -> Tables:
    semeru, placed = MODEL.load(), pd.DataFrame(columns=["lat", "lon"], dtype=float)
    return {
        "shelters": placed.assign(people=float("nan")),
        "items": mark_estimated(
            semeru["items"].dropna(axis=1, how="all"), ["weight_kg", "volume_m3", "penalty"]
        ),
        "demand": pd.DataFrame(),
        "vehicles": mark_estimated(semeru["vehicles"].assign(count=float("nan")), ["max_kg", "max_m3"]),
        "depot": placed,
    }


def figures(region: Region, tables: Tables) -> list[Figure]:
    shelters = tables["shelters"]
    unknown = shelters["name"][
        shelters["people"].isna() & ~shelters["name"].isin(tables["demand"]["shelter"])
    ]
    return [
        Figure("count", Message("Trucks"), MODEL.load()["vehicles"]["count"].sum()),
        *(
            Figure(_PEOPLE + name, Message("People in {shelter}", shelter=name))
            for name in unknown.dropna()[:MOST_ASKED]
        ),
    ]


def fill(region: Region, tables: Tables, values: Mapping[str, float]) -> Tables:
    """A shelter with people and no demand needs as much a head as the shelters at Semeru did."""
    semeru, shelters, demand = MODEL.load(), tables["shelters"], tables["demand"]
    per_head = (
        semeru["demand"].groupby("item", sort=False)["quantity"].sum() / semeru["shelters"]["people"].sum()
    )
    shelters = shelters.fillna({"people": (_PEOPLE + shelters["name"]).map(values)})
    demand = demand[demand["quantity"].notna()]
    new = shelters[shelters["people"].notna() & ~shelters["name"].isin(demand["shelter"])]
    rows = (
        new[["name", "people"]].rename(columns={"name": "shelter"}).merge(per_head.reset_index(), how="cross")
    )
    rows = rows[rows["item"].isin(tables["items"]["name"])]
    rows = rows.assign(quantity=-(-rows["quantity"] * rows["people"] // 1)).drop(columns="people")
    vehicles = tables["vehicles"]
    return {
        **tables,
        "shelters": shelters,
        "demand": pd.concat([demand, mark_estimated(rows, ["quantity"])], ignore_index=True),
        "vehicles": vehicles.fillna({"count": values["count"]}) if "count" in values else vehicles,
    }


_AS_AT_SEMERU = Message("Items and trucks are taken to be as at Semeru.")

STARTER = Starter(
    start,
    figures,
    fill,
    Message("The plan needs the depot, the shelters, and the number of people in each."),
    wanted={"shelters": "people"},
    sites=("depot", "shelters"),
    notes={
        ("demand", "quantity"): Message("Demand is an estimate: people times the need per head at Semeru."),
        **{("items", column): _AS_AT_SEMERU for column in ("weight_kg", "volume_m3", "penalty")},
        **{("vehicles", column): _AS_AT_SEMERU for column in ("max_kg", "max_m3")},
    },
)
