"""Fresh food for a region's markets. The markets and the sites for centres are the user's to give."""

from collections.abc import Mapping

import pandas as pd

from ..core.estimates import filled, mark_estimated
from ..core.messages import Message
from ..core.region import Figure, Starter, Tables
from ..places.regions import Region
from .inputs import MODEL, PRODUCTS

_COSTS = [column.name for column in PRODUCTS.columns if column.kind != "text"]
# The stand-in for the suppliers offers this many times the demand, so that it limits no plan.
_AMPLE = 100


def start(region: Region) -> Tables:
    empty = {name: pd.DataFrame() for name in ("markets", "centres", "demand", "suppliers")}
    return {**empty, "products": mark_estimated(MODEL.load()["products"], _COSTS)}


def figures(region: Region, tables: Tables) -> list[Figure]:
    jakarta = MODEL.load()
    return [
        Figure(
            "demand",
            Message("Demand at each market (kg a day)"),
            round(jakarta["demand"]["mean"].sum() / len(jakarta["markets"]), -2),
            Message("Split among ten fruits and vegetables as in the Jakarta case."),
        ),
        Figure(
            "capacity", Message("Capacity of each centre (kg a day)"), jakarta["centres"]["capacity"].min()
        ),
        Figure(
            "fixed_cost", Message("Cost of each centre (Rp a day)"), jakarta["centres"]["fixed_cost"].min()
        ),
    ]


def fill(region: Region, tables: Tables, values: Mapping[str, float]) -> Tables:
    centres, demand, suppliers = tables["centres"], tables["demand"], tables["suppliers"]
    for column in ("capacity", "fixed_cost"):
        centres = filled(centres, column, values.get(column))
    if "demand" in values:
        demand = demand[demand["mean"].notna()]
        demand = pd.concat(
            [demand, _demand_of_new_markets(tables, demand, values["demand"])], ignore_index=True
        )
    if suppliers.empty and len(demand):
        ample = (demand.groupby("product", sort=False)["mean"].sum() * _AMPLE).round().rename("capacity")
        suppliers = mark_estimated(ample.reset_index().assign(supplier=region.name), ["capacity"])
    return {**tables, "centres": centres, "demand": demand, "suppliers": suppliers}


def _demand_of_new_markets(tables: Tables, demand: pd.DataFrame, kg: float) -> pd.DataFrame:
    mix = MODEL.load()["demand"].groupby("product", sort=False)[["mean", "sd"]].sum()
    mix = mix[mix.index.isin(tables["products"]["name"])]
    markets = tables["markets"]["name"].rename("market")
    new = markets[~markets.isin(demand["market"])].to_frame()
    return mark_estimated(
        new.merge((mix * kg / mix["mean"].sum()).round(1).reset_index(), how="cross"), ["mean", "sd"]
    )


_DEMAND = Message("Demand is an estimate: one amount for each market, split as in the Jakarta case.")
_ASSUMED = Message("The costs of ordering, holding and shortage are assumed.")

STARTER = Starter(
    start,
    figures,
    fill,
    Message("The plan needs the markets, and the sites where a centre could stand."),
    sites=("markets", "centres"),
    notes={
        ("demand", "mean"): _DEMAND,
        ("demand", "sd"): _DEMAND,
        ("suppliers", "capacity"): Message("Supply is assumed to be ample."),
        **{("products", column): _ASSUMED for column in _COSTS},
    },
)
