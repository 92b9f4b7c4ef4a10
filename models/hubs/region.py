"""A region's districts, with demand from their population. Production is the user's to give."""

from collections.abc import Mapping, Sequence
from functools import cache

import pandas as pd

from ..core.estimates import filled, is_estimated, mark_estimated
from ..core.messages import Message
from ..core.names import Names
from ..core.problems import InputError, Problem
from ..core.region import Figure, Starter, Tables, marked_positions, shared_out
from ..places.regions import Region
from .inputs import MODEL

MOST_PER_HEAD = 10
_IN_INDONESIAN = {"Beras": "Rice", "Telur": "Eggs", "Sayuran": "Vegetables", "Sayur": "Vegetables"}


@cache
def west_java() -> pd.DataFrame:
    """By commodity: the published demand as `kg` a head a day, and the bundled `price`."""
    case = MODEL.load()
    commodities = case["balance"].groupby("commodity", sort=False)
    kg = commodities["demand"].sum() * 1000 / case["districts"]["population"].sum()
    return pd.DataFrame({"kg": kg.round(4), "price": commodities["price"].median()})


def start(region: Region) -> Tables:
    """A regency or city is planned by its kecamatan, whose population the atlas does not have."""
    districts = (
        marked_positions(region.subdistricts()).assign(population=float("nan"))
        if region.is_district
        else region.districts()
    )
    prices = west_java()["price"].reset_index()
    balance = prices.merge(districts["name"].rename("district"), how="cross")
    balance = mark_estimated(balance.assign(demand=float("nan"), production=float("nan")), ["price"])
    return _with_demand({"districts": districts, "balance": balance}, west_java()["kg"])


def per_head(tables: Tables) -> dict[str, float]:
    """For the commodities whose demand is estimated."""
    balance, people = tables["balance"], _people(tables)
    rows = is_estimated(balance, "demand") & people.gt(0) & balance["demand"].notna()
    sums = balance.assign(people=people)[rows].groupby("commodity", sort=False)[["demand", "people"]].sum()
    return dict((sums["demand"] * 1000 / sums["people"]).round(4).items())


def with_per_head(tables: Tables, amounts: Mapping[str, float]) -> Tables:
    """Demand that the user gave stays. A commodity that the tables do not have yet is added."""
    balance = tables["balance"]
    known = Names([*balance["commodity"], *_IN_INDONESIAN])
    kg = {}
    for typed, amount in amounts.items():
        if not 0 <= amount <= MOST_PER_HEAD:
            cause = Message("Give kilograms a head a day, from 0 to {most}.", most=MOST_PER_HEAD)
            raise InputError([Problem(cause, setting="per_head", value=f"{typed}={amount:g}")])
        name = known.find(typed) or typed
        kg[name if name in set(balance["commodity"]) else _IN_INDONESIAN.get(name, name)] = amount
    if _people(tables).isna().all():
        cause = Message(
            "The atlas has no population below the regency. Give each kecamatan's demand instead."
        )
        raise InputError([Problem(cause, setting="per_head")])
    added = [
        pd.DataFrame({"district": tables["districts"]["name"], "commodity": name})
        for name in kg
        if name not in set(balance["commodity"])
    ]
    stale = is_estimated(balance, "demand") & balance["commodity"].isin(kg) & _people(tables).notna()
    balance = pd.concat([balance.assign(demand=balance["demand"].mask(stale)), *added], ignore_index=True)
    return _with_demand({**tables, "balance": balance}, kg)


def figures(region: Region, tables: Tables) -> list[Figure]:
    asked, balance = [], usable(tables)[0]["balance"]
    lacking = balance["demand"].isna()
    if (lacking & _people(tables).isna()).any():
        asked.append(
            Figure(
                "population",
                Message("People in all, to share out evenly"),
                region.population,
                Message(
                    "The atlas has no population below the regency. A file with each kecamatan's is better."
                ),
            )
        )
    asked += [
        Figure(name, Message("{commodity}, kg a head a day", commodity=name), west_java()["kg"].get(name))
        for name in balance["commodity"][lacking].dropna().unique()
    ]
    production = balance["production"]
    if production.notna().any() and production.isna().any():
        asked.append(Figure("production", Message("Production where it is still empty (tonnes a day)")))
    return asked


def fill(region: Region, tables: Tables, values: Mapping[str, float]) -> Tables:
    districts, balance = tables["districts"], tables["balance"]
    if "population" in values:
        districts = shared_out(
            region, filled(districts, "population", None), "population", values["population"]
        )
    if "production" in values:
        begun = balance["production"].notna().groupby(balance["commodity"]).transform("any")
        balance = filled(balance, "production", begun.map({True: values["production"]}))
    return _with_demand(
        {**tables, "districts": districts, "balance": balance}, {**west_java()["kg"], **values}
    )


def usable(tables: Tables) -> tuple[Tables, Sequence[Message]]:
    """Once one commodity has production, those that have none at all are left out."""
    balance = tables["balance"]
    begun = balance["production"].notna().groupby(balance["commodity"]).transform("any").astype(bool)
    waiting = ~begun & (is_estimated(balance, "demand") | is_estimated(balance, "price"))
    if not (begun.any() and waiting.any()):
        return tables, ()
    names = balance["commodity"][waiting].unique().tolist()
    notice = Message("Left out of the plan, for want of production figures: {names}.", names=names)
    return {**tables, "balance": balance[~waiting]}, [notice]


def _people(tables: Tables) -> pd.Series:
    districts = tables["districts"].drop_duplicates("name").set_index("name")
    return tables["balance"]["district"].map(districts.get("population", {})).astype(float)


def _with_demand(tables: Tables, kg: Mapping[str, float]) -> Tables:
    balance = tables["balance"]
    tonnes = (_people(tables) * balance["commodity"].map(kg) / 1000).round(3)
    return {**tables, "balance": filled(balance, "demand", tonnes)}


STARTER = Starter(
    start,
    figures,
    fill,
    Message(
        "The plan needs each district's production. A file with two columns, name and production, is enough."
    ),
    wanted={"balance": "production"},
    notes={
        ("balance", "demand"): Message("Demand is an estimate: population times an amount per head."),
        ("balance", "price"): Message("Prices are assumed."),
        ("districts", "population"): Message("Population is an estimate: a total, shared out evenly."),
    },
    usable=usable,
    per_head=per_head,
    with_per_head=with_per_head,
)
