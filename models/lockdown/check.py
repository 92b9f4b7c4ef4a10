"""Checks a lockdown plan against the study's Eq. 1-8, from its tables alone."""

import numpy as np
import pandas as pd

from ..core.audit import Audit
from ..core.case import Case
from ..core.distance import road_km
from ..core.plan import Plan
from .inputs import LockdownSettings, daily_table

UNITS = 1e-4


def check(case: Case, settings: LockdownSettings, plan: Plan) -> list[str]:
    audit = Audit()
    centres, communities = pd.Index(case["centres"]["name"]), pd.Index(case["communities"]["name"])
    links, deliveries, days = plan["assignment"], plan["deliveries"], range(1, settings.days + 1)
    pairs = pd.concat([links, deliveries])
    known = pairs["centre"].isin(centres).all() and pairs["community"].isin(communities).all()
    if not audit.holds("names_are_known", known and deliveries["day"].isin(days).all()):
        return audit.broken

    def by_day(table: pd.DataFrame, place: str, columns: range = days) -> np.ndarray:
        cells = pd.MultiIndex.from_product([centres if place == "centre" else communities, columns])
        totals = table.groupby([place, "day"])["quantity"].sum().reindex(cells, fill_value=0)
        return np.asarray(totals, float).reshape(-1, len(columns))

    count = links["community"].value_counts().reindex(communities, fill_value=0)
    audit.holds(
        "every_community_has_its_centre", count >= 1 if settings.shared_supply else count == 1
    )  # Eq. 2
    used, linked = (pd.MultiIndex.from_frame(table[["centre", "community"]]) for table in (deliveries, links))
    audit.holds(
        "deliveries_use_links", used.isin(linked).all() and (deliveries["quantity"] >= 0).all()
    )  # Eq. 3
    if (table := daily_table(case, "demand")) is None:
        levels = [settings.panic_level if day <= settings.panic_days else 1 for day in days]
        demand = case["communities"][["households"]].to_numpy(float) * settings.ration * levels
    else:
        demand = by_day(table, "community")
    demand, received = demand * settings.demand_scale, by_day(deliveries, "community")
    audit.at_most("guaranteed_share_is_met", settings.min_share * demand, received, UNITS)  # Eq. 4
    audit.at_most("nothing_comes_early", received.cumsum(axis=1), demand.cumsum(axis=1), UNITS)  # Eq. 5
    if settings.clear_backlog:
        audit.equal("backlog_is_cleared", received.sum(axis=1), demand.sum(axis=1), UNITS)

    stock, sent = by_day(plan["stock"], "centre", range(settings.days + 1)), by_day(deliveries, "centre")
    table = daily_table(case, "replenishment")
    offered = case["centres"][["replenishment"]].to_numpy(float) if table is None else by_day(table, "centre")
    arriving = offered * settings.replenishment_scale
    audit.equal("stock_adds_up", stock[:, 1:] + sent, stock[:, :-1] + arriving, UNITS)  # Eq. 6
    audit.holds("stock_is_never_negative", stock >= 0)  # Eq. 7
    audit.at_most(
        "storage_holds", stock, case["centres"][["capacity"]] * settings.storage_scale, UNITS
    )  # Eq. 8
    if settings.delivery_limit is not None:
        audit.at_most("delivery_limit_holds", sent, settings.delivery_limit, UNITS)

    km = road_km(case["centres"], case["communities"], settings.detour, case.get("distances"))
    parts = {
        "backlog": (demand - received).cumsum(axis=1).sum(),
        "safety_stock": stock[:, 0].sum(),
        "inventory": stock[:, 1:].sum(),
        "distance": km[
            centres.get_indexer(links["centre"]), communities.get_indexer(links["community"])
        ].sum(),
    }
    weights = [
        settings.weight_shortage,
        settings.weight_safety_stock,
        settings.weight_inventory,
        settings.weight_distance,
    ]
    slack = 1e-2 + 1e-9 * demand.sum()
    audit.equal("metrics_match", [plan.metrics[name] for name in parts], list(parts.values()), slack)
    audit.equal(
        "objective_matches", plan.objective, np.dot(weights, list(parts.values())), slack * max(weights)
    )  # Eq. 1
    return audit.broken
