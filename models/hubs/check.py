"""Checks a hub plan against the study's Eq. 12-25, from its tables alone."""

import numpy as np
import pandas as pd

from ..core.audit import Audit
from ..core.case import Case
from ..core.distance import road_km
from ..core.plan import Plan
from .inputs import HubSettings

TONNES = 1e-4


def check(case: Case, settings: HubSettings, plan: Plan) -> list[str]:
    audit = Audit()
    districts, flows, hubs = case["districts"].set_index("name"), plan["flows"], plan["hubs"]
    commodities = case["balance"]["commodity"].unique()
    places = pd.concat([flows["from"], flows["to"], hubs["district"]])
    known = places.isin(districts.index).all() and flows["commodity"].isin(commodities).all()
    if not audit.holds("names_are_known", known and flows["leg"].isin(["in", "out"]).all()):
        return audit.broken
    cells = pd.MultiIndex.from_product([districts.index, commodities])

    def total(table: pd.DataFrame, place: str, column: str = "tonnes") -> pd.Series:
        return table.groupby([place, "commodity"])[column].sum().reindex(cells, fill_value=0)

    inward, outward = flows[flows["leg"] == "in"], flows[flows["leg"] == "out"]
    harvest = (
        1 + settings.production_deviation
        if settings.uncertainty == "study"
        else 1 - settings.production_deviation
    )
    demand = total(case["balance"], "district", "demand") * (1 + settings.demand_deviation)
    audit.holds("flows_are_positive", flows["tonnes"] >= 0)
    for passing in (total(inward, "to"), total(outward, "from")):
        audit.equal("hubs_pass_everything_on", passing, total(hubs, "district"), TONNES)  # Eq. 13
    production = total(case["balance"], "district", "production") * harvest
    audit.at_most("production_holds", total(inward, "from"), production, TONNES)  # Eq. 14
    audit.at_most("demand_is_not_exceeded", total(outward, "to"), demand, TONNES)  # Eq. 15
    audit.holds(
        "only_built_hubs_work", pd.concat([inward["to"], outward["from"]]).isin(hubs["district"])
    )  # Eq. 16-17
    audit.equal(
        "service_matches", total(plan["service"], "district", "supplied"), total(outward, "to"), TONNES
    )
    audit.equal("service_matches", total(plan["service"], "district", "demand"), demand)

    sizes = hubs.groupby("district")["tonnes"].sum()
    built = districts.loc[sizes.index]
    audit.at_most("hub_capacity_holds", sizes, built["hub_capacity"].fillna(np.inf), TONNES)
    audit.holds("hub_capacity_holds", built["hub_capacity"] != 0)
    audit.holds("hubs_are_in_range", settings.min_hubs <= len(built) <= (settings.max_hubs or len(built)))

    crossing = flows[flows["from"] != flows["to"]]
    entering, leaving = (crossing[crossing[end].isin(settings.red_zones)] for end in ("to", "from"))
    audit.holds("nothing_enters_a_sealed_zone", settings.policy != "closed" or entering.empty)  # Eq. 18-19
    audit.holds("nothing_leaves_a_red_zone", settings.policy == "open" or leaving.empty)  # Eq. 20-21
    if settings.max_trips is not None:  # Eq. 22-25
        legs = pd.concat(
            [
                entering.groupby(["to", "leg"])["tonnes"].sum(),
                leaving.groupby(["from", "leg"])["tonnes"].sum(),
            ]
        )
        trips = np.ceil((legs - TONNES) / settings.truck_tonnes).groupby(level=0).sum()
        audit.at_most("trips_are_few_enough", trips, settings.max_trips)

    all_km = road_km(
        case["districts"], case["districts"], settings.detour, case.get("distances"), both_ways=True
    )
    km = all_km[districts.index.get_indexer(flows["from"]), districts.index.get_indexer(flows["to"])]
    cost = (  # Eq. 12
        built["hub_cost"].fillna(settings.hub_cost).sum()
        + (km * flows["tonnes"]).sum() * settings.transport_cost * (1 + settings.cost_deviation)
        + sizes.sum() * 1000 * settings.handling_cost
    )
    audit.equal("objective_matches", plan.objective, cost, 1e-2)
    audit.equal(
        "metrics_match", [plan.metrics["hubs"], plan.metrics["supplied"]], [len(built), sizes.sum()], TONNES
    )
    return audit.broken
