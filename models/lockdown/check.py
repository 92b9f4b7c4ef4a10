"""Checks a lockdown plan against the study's Eq. 1-8 and the field rules, from its tables alone."""

import numpy as np
import pandas as pd

from ..core.audit import Audit
from ..core.case import Case
from ..core.distance import road_km
from ..core.plan import Plan
from .inputs import LockdownSettings
from .problem import LockdownProblem
from .shock import MEASURING, draw, draw_count

UNITS = 1e-4
# A confidence is measured on draws, so it may fall short by chance: by this many standard errors at most.
STANDARD_ERRORS = 4


def check(case: Case, settings: LockdownSettings, plan: Plan) -> list[str]:
    audit = Audit()
    centres, communities = pd.Index(case["centres"]["name"]), pd.Index(case["communities"]["name"])
    links, deliveries, days = plan["assignment"], plan["deliveries"], range(1, settings.days + 1)
    pairs = pd.concat([links, deliveries])
    known = pairs["centre"].isin(centres).all() and pairs["community"].isin(communities).all()
    if not audit.holds("names_are_known", known and deliveries["day"].isin(days).all()):
        return audit.broken

    def by_day(table: pd.DataFrame, place: str, columns: range = days, value: str = "quantity") -> np.ndarray:
        cells = pd.MultiIndex.from_product([centres if place == "centre" else communities, columns])
        totals = table.groupby([place, "day"])[value].sum().reindex(cells, fill_value=0)
        return np.asarray(totals, float).reshape(-1, len(columns))

    count = links["community"].value_counts().reindex(communities, fill_value=0)
    audit.holds(
        "every_community_has_its_centre", count >= 1 if settings.shared_supply else count == 1
    )  # Eq. 2
    used, linked = (pd.MultiIndex.from_frame(table[["centre", "community"]]) for table in (deliveries, links))
    audit.holds(
        "deliveries_use_links", used.isin(linked).all() and (deliveries["quantity"] >= 0).all()
    )  # Eq. 3
    if (table := case.get("demand")) is None:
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
    table = case.get("replenishment")
    offered = case["centres"][["replenishment"]].to_numpy(float) if table is None else by_day(table, "centre")
    arriving = offered * settings.replenishment_scale
    refused = by_day(plan["stock"], "centre", value="refused")
    capacity = case["centres"][["capacity"]].to_numpy(float) * settings.storage_scale
    audit.holds("replenishment_is_taken", (refused >= 0) if settings.refuse_surplus else (refused == 0))
    audit.at_most("only_a_full_centre_refuses", np.where(refused > 0, capacity, 0), stock[:, 1:], UNITS)
    audit.equal("stock_adds_up", stock[:, 1:] + sent + refused, stock[:, :-1] + arriving, UNITS)  # Eq. 6
    audit.holds("stock_is_never_negative", stock >= 0)  # Eq. 7
    audit.at_most("storage_holds", stock, capacity, UNITS)  # Eq. 8
    if settings.delivery_limit is not None:
        audit.at_most("delivery_limit_holds", sent, settings.delivery_limit, UNITS)

    km = road_km(case["centres"], case["communities"], settings.detour, case.get("distances"))
    linked_at = centres.get_indexer(links["centre"]), communities.get_indexer(links["community"])
    if not audit.holds("links_have_roads", np.isfinite(km[linked_at])):
        return audit.broken
    if settings.confidence:
        shares = np.zeros(km.shape)
        shares[linked_at] = links.get("share_in_shock", 1)
        audit.holds("every_community_is_answered_for", np.isclose(shares.sum(axis=0), 1) & (shares >= 0))
        measured = _confidence(case, settings, shares, stock[:, 0], capacity[:, 0])
        error = np.sqrt(2 * (1 - settings.confidence) / draw_count(settings, len(centres)))
        audit.at_most("confidence_is_reached", settings.confidence, measured, STANDARD_ERRORS * error)
        audit.equal("confidence_matches", plan.metrics.get("measured_confidence", np.nan), measured, 1e-3)

    parts = {
        "backlog": (demand - received).cumsum(axis=1).sum(),
        "safety_stock": stock[:, 0].sum(),
        "inventory": stock[:, 1:].sum(),
        "distance": km[linked_at].sum(),
        "refused": refused.sum(),
    }
    slack = 1e-2 + 1e-9 * demand.sum() * settings.days
    audit.equal("metrics_match", [plan.metrics[name] for name in parts], list(parts.values()), slack)
    terms = [
        (settings.weight_shortage, parts["backlog"]),
        (settings.weight_safety_stock, parts["safety_stock"]),
        (settings.weight_inventory, parts["inventory"] + refused.cumsum(axis=1).sum()),
        (settings.weight_distance, parts["distance"]),
    ]
    weights, amounts = np.array(terms).T
    audit.equal("objective_matches", plan.objective, weights @ amounts, slack * weights.max())  # Eq. 1
    return audit.broken


def _confidence(
    case: Case, settings: LockdownSettings, shares: np.ndarray, beforehand: np.ndarray, capacity: np.ndarray
) -> float:
    """Plays the shock through, day by day. The draws are input here, as the distances are."""
    problem, confidence = LockdownProblem.of(case, settings), 1.0
    limit = np.inf if settings.delivery_limit is None else settings.delivery_limit
    for centre, own in enumerate(shares):
        draws = draw(problem, centre, own, MEASURING)
        stock, copes, slack = beforehand[centre], np.True_, 1e-6 + 1e-9 * draws.demand[:, 0].sum()
        for demand, arriving in zip(*draws, strict=True):
            due = settings.min_share * demand
            stock = np.minimum(stock + arriving - due, capacity[centre])
            copes = copes & (stock >= -slack) & (due <= limit + slack)
        confidence *= float(np.mean(copes))
    return confidence
