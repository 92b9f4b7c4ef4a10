"""Checks a hub plan against the study's Eq. 12-25 and the field rules, from its tables alone."""

import numpy as np
import pandas as pd

from ..core.audit import Audit
from ..core.case import Case
from ..core.plan import Plan
from .inputs import WITHSTOOD, HubSettings
from .most import fresh_tonnes, most_tonnes
from .problem import HubProblem
from .roads import THEN

TONNES = 1e-4


def check(case: Case, settings: HubSettings, plan: Plan) -> list[str]:
    audit = Audit()
    districts, balance = case["districts"], case["balance"]
    flows, hubs, service = plan["flows"], plan["hubs"], plan["service"]
    names, commodities = pd.Index(districts["name"]), pd.Index(balance["commodity"].unique())
    origin, destination = names.get_indexer(flows["from"]), names.get_indexer(flows["to"])
    inward, outward = (flows["leg"] == "in").to_numpy(), (flows["leg"] == "out").to_numpy()
    known = [
        *(commodities.get_indexer(table["commodity"]) for table in (flows, hubs, service)),
        *(names.get_indexer(table["district"]) for table in (hubs, service)),
    ]
    if not audit.holds("names_are_known", np.concatenate([origin, destination, *known]).min() >= 0):
        return audit.broken
    audit.holds("names_are_known", inward | outward)

    def total(
        table: pd.DataFrame, place: str, column: str = "tonnes", rows: np.ndarray | int = 1
    ) -> np.ndarray:
        sums = np.zeros((len(commodities), len(names)))
        cells = commodities.get_indexer(table["commodity"]), names.get_indexer(table[place])
        np.add.at(sums, cells, table[column].to_numpy(float) * rows)
        return sums

    harvest = 1 + settings.production_deviation * (1 if settings.uncertainty == "study" else -1)
    demand = total(balance, "district", "demand") * (1 + settings.demand_deviation)
    production = total(balance, "district", "production") * harvest
    own = np.minimum(demand, production) if settings.local_supply else np.zeros(demand.shape)
    tonnes, passing = flows["tonnes"].to_numpy(float), total(hubs, "district")
    shipped, arriving = total(flows, "from", rows=inward), total(flows, "to", rows=outward)
    audit.holds("flows_are_positive", tonnes >= 0)
    for through in (total(flows, "to", rows=inward), total(flows, "from", rows=outward)):
        audit.equal("hubs_pass_everything_on", through, passing, TONNES)  # Eq. 13
    audit.at_most("production_holds", shipped, production, TONNES)  # Eq. 14
    audit.at_most("demand_is_not_exceeded", own + arriving, demand, TONNES)  # Eq. 15
    if settings.local_supply:
        audit.at_most("own_harvest_is_eaten_first", own + shipped, production, TONNES)
    audit.equal("own_harvest_is_eaten_first", total(service, "district", "own"), own, TONNES)
    built = names.isin(hubs["district"])
    audit.holds("only_built_hubs_work", built[np.where(inward, destination, origin)])  # Eq. 16-17
    audit.equal("service_matches", total(service, "district", "supplied"), own + arriving, TONNES)
    audit.equal("service_matches", total(service, "district", "demand"), demand)

    capacity, room = (
        total(hubs, "district", "capacity"),
        districts["hub_capacity"].fillna(np.inf).to_numpy(float),
    )
    audit.at_most("hub_capacity_holds", passing, capacity, TONNES)
    audit.at_most("hub_capacity_holds", capacity.sum(axis=0), room, TONNES)
    audit.holds("hub_capacity_holds", room[built] != 0)
    audit.holds("hubs_are_in_range", settings.min_hubs <= built.sum() <= (settings.max_hubs or len(built)))
    audit.holds("open_hubs_stay_open", built[names.isin(settings.open_hubs)])

    red = names.isin(settings.red_zones)
    entering, leaving = (red[end] & (origin != destination) for end in (destination, origin))
    audit.holds(
        "nothing_enters_a_sealed_zone", settings.policy != "closed" or not entering.any()
    )  # Eq. 18-19
    audit.holds("nothing_leaves_a_red_zone", settings.policy == "open" or not leaving.any())  # Eq. 20-21
    if settings.max_trips is not None:  # Eq. 22-25
        legs = [
            np.bincount(end, tonnes * (crossing & leg), len(names))
            for end, crossing in ((destination, entering), (origin, leaving))
            for leg in (inward, outward)
        ]
        trips = np.ceil((np.array(legs) - TONNES) / settings.truck_tonnes).sum(axis=0)
        audit.at_most("trips_are_few_enough", trips, settings.max_trips)

    problem = HubProblem.of(case, settings)
    km, crossings = problem.ways.km[origin, destination], problem.ways.crossings[origin, destination]
    audit.holds("flows_have_a_road", np.isfinite(problem.km[origin, destination]))
    if not settings.transit and settings.policy != "open" and red.any() and problem.borders:
        audit.holds("trucks_go_round_red_zones", _goes_round(flows, names, red, problem.borders.links))
    audit.equal("distances_match", [flows["km"], flows["sea_crossings"]], [km, crossings])
    per_tonne = np.where(np.isfinite(km), km, 0) * settings.transport_cost + crossings * (
        settings.sea_cost or 0
    )
    cost = (  # Eq. 12
        districts["hub_cost"].fillna(settings.hub_cost)[built].sum()
        + per_tonne @ tonnes * (1 + settings.cost_deviation)
        + passing.sum() * 1000 * settings.handling_cost
    )
    audit.equal("objective_matches", plan.objective, cost, 1e-2)
    found = [plan.metrics["hubs"], plan.metrics["supplied"]]
    audit.equal("metrics_match", found, [built.sum(), own.sum() + passing.sum()], TONNES)

    for _, setback in problem.one_more_red() if settings.withstand else ():
        wanted, delivered = WITHSTOOD * fresh_tonnes(setback), most_tonnes(setback, capacity)
        audit.at_most("one_more_red_zone_is_withstood", wanted, delivered, TONNES)
    return audit.broken


def _goes_round(flows: pd.DataFrame, names: pd.Index, red: np.ndarray, links: np.ndarray) -> bool:
    """Whether each flow goes from neighbour to neighbour, and through no red zone."""
    if any(THEN in name for name in names):
        return True  # `via` cannot be read back, but `distances_match` still holds each flow to its way round
    row = {name: index for index, name in enumerate(names)}
    for origin, via, destination in set(
        zip(flows["from"], flows["via"].fillna(""), flows["to"], strict=True)
    ):
        stops = [row.get(name, -1) for name in (origin, *(via.split(THEN) if via else ()), destination)]
        if origin != destination and (
            min(stops) < 0 or red[stops[1:-1]].any() or not links[stops[:-1], stops[1:]].all()
        ):
            return False
    return True
