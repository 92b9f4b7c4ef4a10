"""Checks a relief plan against the study's Eq. 1-17 and the field rules, from its tables alone."""

import numpy as np
import pandas as pd

from ..core.audit import Audit
from ..core.case import Case
from ..core.plan import Plan
from .inputs import ReliefSettings
from .travel import DEPOT, leg_hours

UNITS = 1e-4
TRIP = ["day", "vehicle", "trip"]
CELL = ["day", "shelter", "item"]
LIMITS = (("weight_holds", "weight_kg", "max_kg"), ("volume_holds", "volume_m3", "max_m3"))


def check(case: Case, settings: ReliefSettings, plan: Plan) -> list[str]:
    audit = Audit()
    shelters, items = case["shelters"].set_index("name"), case["items"].set_index("name")
    fleet = case["vehicles"].loc[case["vehicles"].index.repeat(case["vehicles"]["count"])]
    fleet.index = [
        f"{name} #{n + 1}" for name, n in zip(fleet["name"], fleet.groupby("name").cumcount(), strict=True)
    ]
    loads, sheets, stops, days = plan["loads"], plan["sheets"], plan["stops"], range(1, settings.days + 1)
    known = {"day": days, "vehicle": fleet.index, "shelter": shelters.index, "item": items.index}
    named = all(
        table[column].isin(names).all()
        for column, names in known.items()
        for table in (loads, sheets, stops)
        if column in table
    )
    if not audit.holds("names_are_known", named):
        return audit.broken
    cells = pd.MultiIndex.from_product([days, shelters.index, items.index], names=CELL)
    rows = case["demand"]
    rows = pd.concat([rows[rows["day"].isna() | (rows["day"] == day)].assign(day=day) for day in days])
    demand, delivered, on_sheets = (
        table.groupby(CELL)["quantity"]
        .sum()
        .reindex(cells, fill_value=0)
        .to_numpy(float)
        .reshape(cells.levshape)
        for table in (rows, loads, sheets)
    )
    supply, floor = items["supply"].fillna(np.inf).to_numpy(float), settings.daily_floor * demand

    audit.holds("loads_are_positive", loads["quantity"] >= 0)  # Eq. 16
    audit.at_most("demand_is_not_exceeded", delivered, demand, UNITS)  # Eq. 5
    audit.at_most("daily_floor_is_met", floor, delivered, UNITS)
    audit.holds("sheets_are_whole", sheets["quantity"] % 1 == 0)
    audit.at_most("sheets_follow_the_plan", on_sheets, np.maximum(delivered, np.ceil(floor)), UNITS)
    audit.at_most("sheets_keep_the_floor", floor - on_sheets, plan.metrics["floor_missed_by"], UNITS)
    for table, units in ((loads, delivered), (sheets, on_sheets)):
        audit.at_most("supply_is_not_exceeded", units.sum(axis=1), supply, UNITS)
        for rule, size, limit in LIMITS:  # Eq. 8, 9
            carried = _carried(table, items[size])
            audit.at_most(rule, carried, fleet[limit].reindex(carried.index.get_level_values("vehicle")))
    legs = leg_hours(case.tables, settings.speed_kmh, settings.detour)
    _check_trips(audit, plan, settings, legs, shelters.index)

    needed = demand.sum(axis=(0, 2))
    share = pd.Series(
        delivered.sum(axis=(0, 2)) / np.where(needed > 0, needed, np.nan), shelters.index
    )  # Eq. 4
    reported = plan["service"].set_index("shelter")["share"]
    audit.equal("service_matches", reported.reindex(share.dropna().index), share.dropna())
    in_reach = legs[DEPOT, :DEPOT] + legs[:DEPOT, DEPOT] + settings.handling_hours <= settings.hours + 1e-9
    gap = np.nan_to_num(share[in_reach].max() - share[in_reach].min())
    audit.equal("metrics_match", plan.metrics["service_gap"], gap)
    if settings.fairness == "daily":
        even = plan["by_item"].pivot(index="day", columns="item", values="even_share")
        even = even.reindex(index=days, columns=items.index).fillna(0).to_numpy(float)
        served = delivered.any(axis=2, keepdims=True)
        audit.at_most("items_are_shared_evenly", even[:, None] * demand * served, delivered, UNITS)
        lacking = np.minimum(demand - delivered, (supply - delivered.sum(axis=1))[:, None])
        fits = _room_at_stops(plan, items, fleet)
        at = stops["day"].to_numpy(int) - 1, shelters.index.get_indexer(stops["shelter"])
        audit.at_most("nothing_is_held_back", np.minimum(lacking[at], fits), 1e-6 * demand[at], 10 * UNITS)
    elif settings.order == "fair_first":
        audit.at_most("service_gap_is_accepted", gap, settings.max_gap)  # Eq. 3, 14
    penalty = items["penalty"].to_numpy(float)
    trip_costs = stops["shelter"].map(shelters["trip_cost"].fillna(0)).sum()
    cost = ((demand - delivered) @ penalty).sum() + trip_costs  # Eq. 1
    audit.equal("objective_matches", plan.objective, cost, 1e-3 + 1e-9 * (demand @ penalty).sum())
    return audit.broken


def _check_trips(
    audit: Audit, plan: Plan, settings: ReliefSettings, legs: np.ndarray, names: pd.Index
) -> None:
    stops, visit = plan["stops"].sort_values([*TRIP, "stop"]), [*TRIP, "shelter"]
    visits = pd.concat([table[visit] for table in (stops, plan["loads"], plan["sheets"])]).drop_duplicates()
    audit.holds("loads_have_a_stop", len(visits) == len(stops))
    rule = "a_trip_serves_one_shelter" if settings.max_stops == 1 else "stops_are_few_enough"
    audit.at_most(rule, visits.groupby(TRIP).size(), settings.max_stops)  # Eq. 10
    here = names.get_indexer(stops["shelter"])
    first, last = (~stops.duplicated(TRIP, keep=end).to_numpy() for end in ("first", "last"))
    driving = legs[np.where(first, DEPOT, np.roll(here, 1)), here] + np.where(last, legs[here, DEPOT], 0)
    audit.holds("trips_keep_to_roads", np.isfinite(driving))
    hours = stops.assign(hours=driving + np.where(first, settings.handling_hours, settings.stop_hours))
    audit.at_most("hours_hold", hours.groupby(["day", "vehicle"])["hours"].sum(), settings.hours)  # Eq. 7
    audit.at_most("trips_are_few_enough", stops[first].groupby(["day", "vehicle"]).size(), settings.max_trips)


def _carried(loads: pd.DataFrame, size: pd.Series) -> pd.Series:
    return loads.assign(size=loads["quantity"] * loads["item"].map(size)).groupby(TRIP)["size"].sum()


def _room_at_stops(plan: Plan, items: pd.DataFrame, fleet: pd.DataFrame) -> np.ndarray:
    """By stop and item: how many more units its trip could have carried."""
    stops = plan["stops"]
    fits = np.full((len(stops), len(items)), np.inf)
    for _, size, limit in LIMITS:
        carried = _carried(plan["loads"], items[size]).reindex(
            pd.MultiIndex.from_frame(stops[TRIP]), fill_value=0
        )
        room = (1 - 1e-6) * fleet[limit].reindex(stops["vehicle"]).to_numpy(float) - carried.to_numpy(float)
        bulky = items[size].to_numpy(float) > 0
        fits[:, bulky] = np.minimum(fits[:, bulky], room[:, None] / items[size].to_numpy(float)[bulky])
    return fits
