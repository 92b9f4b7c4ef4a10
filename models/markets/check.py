"""Checks a market plan against the study's Eq. 1-9 and the field rules, from its tables alone."""

import numpy as np
import pandas as pd

from ..core.audit import Audit
from ..core.case import Case
from ..core.distance import road_km
from ..core.plan import Plan
from .inputs import MarketSettings


def check(case: Case, settings: MarketSettings, plan: Plan) -> list[str]:
    audit = Audit()
    markets, homes = case["markets"].set_index("name"), case["neighbourhoods"].set_index("name")
    schedule, visits = plan["schedule"], plan["visits"]
    named = pd.concat([schedule["market"], visits["market"]]).isin(markets.index).all()
    if not audit.holds("names_are_known", named and visits["neighbourhood"].isin(homes.index).all()):
        return audit.broken

    minutes = markets["hours"].fillna(settings.hours) * 60
    capacity = np.floor(
        markets["kiosks"] * minutes / settings.minutes_per_shopper * settings.visitor_limit + 1e-6
    )
    takes_part = (capacity > 0) & ~markets.index.isin(settings.closed)
    open_days = schedule["market"].value_counts().reindex(markets.index, fill_value=0)
    audit.holds("days_are_in_the_period", schedule["day"].isin(range(1, settings.days + 1)))
    audit.holds("a_market_opens_once_a_day", ~schedule.duplicated(["market", "day"]))
    audit.holds("closed_markets_stay_shut", open_days[~takes_part] == 0)
    audit.holds("every_market_opens_enough", open_days[takes_part] >= settings.min_open_days)  # Eq. 5, 9
    if settings.max_market_days is not None:
        audit.holds("market_days_are_few_enough", len(schedule) <= settings.max_market_days)

    sent = visits["households"]
    audit.holds("households_are_whole", (sent >= 0) & (sent % 1 == 0))
    shoppers = sent.groupby([visits["market"], visits["day"]]).sum()
    is_open = shoppers.index.isin(pd.MultiIndex.from_frame(schedule[["market", "day"]]))
    audit.holds("visits_go_to_open_markets", is_open)  # Eq. 6
    shopped = sent.groupby(visits["neighbourhood"]).sum().reindex(homes.index, fill_value=0)
    audit.holds("every_household_shops_once", shopped == homes["households"])  # Eq. 7
    audit.holds(
        "capacity_holds", shoppers <= capacity[shoppers.index.get_level_values(0)].to_numpy()
    )  # Eq. 8
    if settings.max_shoppers is not None:
        audit.holds("crowds_are_small_enough", shoppers <= settings.max_shoppers)
    if not settings.idle_days:
        audit.holds("no_day_is_idle", (shoppers[is_open] > 0).sum() == len(schedule))
    planned = schedule.set_index(["market", "day"])["shoppers"]
    audit.holds("the_timetable_matches_the_visits", planned == shoppers.reindex(planned.index, fill_value=0))

    all_km = road_km(case["neighbourhoods"], case["markets"], settings.detour, case.get("distances"))
    km = all_km[homes.index.get_indexer(visits["neighbourhood"]), markets.index.get_indexer(visits["market"])]
    if not audit.holds("trips_have_roads", np.isfinite(km)):
        return audit.broken
    if settings.max_km is not None:
        audit.at_most("trips_are_short_enough", km, settings.max_km)

    rate = visits["market"].map(markets["spread_rate"])
    objectives = {
        "openings": len(schedule),  # Eq. 1
        "distance": (km * sent).sum(),  # Eq. 2
        "spread": (rate * sent).sum(),  # Eq. 3
        "crowding": (sent / rate).sum() - (open_days * capacity / markets["spread_rate"]).sum(),  # Eq. 4
    }
    audit.equal("metrics_match", [plan.metrics[name] for name in objectives], list(objectives.values()), 1e-3)
    audit.holds("metrics_match", plan.metrics["largest_crowd"] == shoppers.max())
    terms = [getattr(settings, f"weight_{name}") * value for name, value in objectives.items()]
    audit.equal("objective_matches", plan.objective, sum(terms), 1e-6 + 1e-9 * np.abs(terms).sum())
    return audit.broken
