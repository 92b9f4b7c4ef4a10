"""Checks a relief plan against the study's Eq. 1-17, from its tables alone."""

import pandas as pd

from ..core.audit import Audit
from ..core.case import Case
from ..core.plan import Plan
from .inputs import ReliefSettings
from .travel import leg_hours, round_trip_hours

UNITS = 1e-4
TRIP = ["day", "vehicle", "trip"]
CELL = ["day", "shelter", "item"]


def check(case: Case, settings: ReliefSettings, plan: Plan) -> list[str]:
    audit = Audit()
    shelters, items = case["shelters"].set_index("name"), case["items"].set_index("name")
    fleet = case["vehicles"].loc[case["vehicles"].index.repeat(case["vehicles"]["count"])]
    fleet.index = [
        f"{name} #{n + 1}" for name, n in zip(fleet["name"], fleet.groupby("name").cumcount(), strict=True)
    ]
    loads, sheets, days = plan["loads"], plan["sheets"], range(1, settings.days + 1)
    known = {"day": days, "vehicle": fleet.index, "shelter": shelters.index, "item": items.index}
    named = all(
        table[column].isin(names).all() for column, names in known.items() for table in (loads, sheets)
    )
    if not audit.holds("names_are_known", named):
        return audit.broken
    cells = pd.MultiIndex.from_product([days, shelters.index, items.index], names=CELL)
    rows = case["demand"]
    rows = pd.concat([rows[rows["day"].isna() | (rows["day"] == day)].assign(day=day) for day in days])
    demand, delivered, on_sheets = (
        table.groupby(CELL)["quantity"].sum().reindex(cells, fill_value=0).astype(float)
        for table in (rows, loads, sheets)
    )

    audit.holds("loads_are_positive", loads["quantity"] >= 0)  # Eq. 16
    audit.at_most("demand_is_not_exceeded", delivered, demand, UNITS)  # Eq. 5
    audit.at_most("daily_floor_is_met", settings.daily_floor * demand, delivered, UNITS)
    audit.holds("sheets_are_whole", sheets["quantity"] % 1 == 0)
    audit.at_most("sheets_follow_the_plan", on_sheets, delivered, UNITS)
    for table in (loads, sheets):
        for rule, size, limit in (
            ("weight_holds", "weight_kg", "max_kg"),
            ("volume_holds", "volume_m3", "max_m3"),
        ):  # Eq. 8, 9
            carried = (
                table.assign(size=table["quantity"] * table["item"].map(items[size]))
                .groupby(TRIP)["size"]
                .sum()
            )
            audit.at_most(rule, carried, fleet[limit].reindex(carried.index.get_level_values("vehicle")))
    trips = loads.drop_duplicates([*TRIP, "shelter"])
    audit.holds("a_trip_serves_one_shelter", ~trips.duplicated(TRIP))  # Eq. 10
    travel = pd.Series(
        round_trip_hours(leg_hours(case.tables, settings.speed_kmh, settings.detour)), shelters.index
    )
    shifts = trips.assign(hours=trips["shelter"].map(travel) + settings.handling_hours)
    audit.at_most("hours_hold", shifts.groupby(["day", "vehicle"])["hours"].sum(), settings.hours)  # Eq. 7
    audit.at_most("trips_are_few_enough", shifts.groupby(["day", "vehicle"]).size(), settings.max_trips)

    share = (delivered.groupby("shelter").sum() / demand.groupby("shelter").sum()).dropna()  # Eq. 4
    audit.equal("service_matches", plan["service"].set_index("shelter")["share"].reindex(share.index), share)
    audit.equal("metrics_match", plan.metrics["service_gap"], share.max() - share.min())
    if settings.order == "fair_first":
        audit.at_most("service_gap_is_accepted", share.max() - share.min(), settings.max_gap)  # Eq. 3, 14
    penalty = items["penalty"].reindex(cells.get_level_values("item")).to_numpy()
    cost = ((demand - delivered) * penalty).sum() + trips["shelter"].map(
        shelters["trip_cost"].fillna(0)
    ).sum()  # Eq. 1
    audit.equal("objective_matches", plan.objective, cost, 1e-3 + 1e-9 * (demand * penalty).sum())
    return audit.broken
