"""The tables and settings of the lockdown model."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Annotated, Any

import pandas as pd
from pydantic import StringConstraints

from ..core.case import Case
from ..core.gaps import missing_days, missing_names
from ..core.messages import N_, Message
from ..core.model import Model
from ..core.plan import Plan
from ..core.problems import Problem
from ..core.schema import (
    Column,
    Table,
    day_column,
    distances_table,
    name_column,
    position_columns,
    quantity_column,
)
from ..core.settings import Settings, detour_setting, log_steps, setting, steps

MAX_SHARED_DELIVERIES = 300_000
MAX_DAYS = 366
CONFIDENCES = (0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98, 0.99)
RICE = N_("kg of rice")
# For each daily table: its column of names, the table of those places, and the stand-in column there.
DAILY = {
    "demand": ("community", "communities", "households"),
    "replenishment": ("centre", "centres", "replenishment"),
}

CENTRES = Table(
    "centres",
    N_("Supply centres"),
    (
        name_column("centre", "center", "pusat", "gudang"),
        *position_columns(),
        Column("capacity", N_("Storage capacity"), unit=N_("units"), aliases=("kapasitas", "storage")),
        Column(
            "replenishment",
            N_("Replenishment"),
            unit=N_("units a day"),
            required=False,
            maximum=1e9,
            aliases=("pasokan", "pasokan harian", "daily supply"),
        ),
    ),
    key=("name",),
    max_rows=50,
    aliases=("centers", "pusat", "gudang"),
)
COMMUNITIES = Table(
    "communities",
    N_("Communities"),
    (
        name_column("community", "komunitas", "kelurahan", "desa"),
        *position_columns(),
        Column(
            "households",
            N_("Households"),
            required=False,
            maximum=1e8,
            aliases=("kk", "jumlah kk", "kepala keluarga", "rumah tangga"),
        ),
    ),
    key=("name",),
    max_rows=2000,
    aliases=("komunitas", "kelurahan"),
)
DEMAND = Table(
    "demand",
    N_("Daily demand"),
    (
        Column(
            "community",
            N_("Community"),
            "text",
            refers_to=("communities.name",),
            aliases=("komunitas", "kelurahan", "desa", "name", "nama"),
        ),
        day_column(),
        quantity_column("demand", "permintaan", "kebutuhan"),
    ),
    key=("community", "day"),
    max_rows=250_000,
    required=False,
    aliases=("permintaan", "kebutuhan"),
    stand_in="communities.households",
)
REPLENISHMENT = Table(
    "replenishment",
    N_("Daily replenishment"),
    (
        Column(
            "centre",
            N_("Centre"),
            "text",
            refers_to=("centres.name",),
            aliases=("center", "pusat", "gudang", "name", "nama"),
        ),
        day_column(),
        quantity_column("replenishment", "pasokan"),
    ),
    key=("centre", "day"),
    max_rows=20_000,
    required=False,
    aliases=("pasokan",),
    stand_in="centres.replenishment",
)
DISTANCES = distances_table(("centres.name",), ("communities.name",))


def _weight(default: float, label: str, help: str) -> Any:
    return setting(
        default, label, help, ge=0, le=1e6, stops=(0, 0.01, 0.02, 0.05, *steps(0.1, 1, 0.1), 2, 5, 10)
    )


def _level(label: str, help: str) -> Any:
    return setting(1, label, help, ge=0, le=100, percent=True, stops=steps(0, 2, 0.05))


class LockdownSettings(Settings):
    days: int = setting(
        14,
        N_("Length of the lockdown"),
        N_("At most as many days as the data has."),
        ge=1,
        le=MAX_DAYS,
        unit=N_("days"),
        stops=steps(1, 42),
    )
    min_share: float = setting(
        0.8,
        N_("Guaranteed share (θ)"),
        N_("Every community gets at least this share of each day's demand on that day. The rest may wait."),
        ge=0,
        le=1,
        percent=True,
        stops=steps(0, 1, 0.05),
    )
    confidence: float | None = setting(
        None,
        N_("Confidence"),
        N_("The chance that all centres can give the guaranteed share throughout the shock, by rationing."),
        gt=0,
        le=0.999,
        field=0.95,
        percent=True,
        stops=(None, *CONFIDENCES),
        unset_label=N_("no reserve"),
    )
    extra_days: int = setting(
        7,
        N_("Shock: days longer"),
        N_("The reserve allows for a lockdown that lasts this much longer."),
        ge=0,
        le=60,
        stops=steps(0, 21),
    )
    demand_rise: float = setting(
        0.05,
        N_("Shock: more demand"),
        N_("The average rise. At each centre on each day it lies between nothing and twice this."),
        ge=0,
        le=5,
        percent=True,
        stops=steps(0, 0.5, 0.05),
    )
    failure_chance: float = setting(
        0.05,
        N_("Shock: replenishment fails"),
        N_("The chance that a centre gets nothing on a day."),
        ge=0,
        le=1,
        percent=True,
        stops=(0, 0.01, 0.02, *steps(0.05, 0.5, 0.05)),
    )
    refuse_surplus: bool = setting(
        False,
        N_("Turn surplus away"),
        N_("A full centre turns replenishment away. Otherwise all of it must be stored."),
        field=True,
    )
    demand_scale: float = _level(N_("Demand level"), N_("All demand is multiplied by this."))
    replenishment_scale: float = _level(
        N_("Replenishment level"), N_("All replenishment is multiplied by this.")
    )
    storage_scale: float = setting(
        1,
        N_("Storage level"),
        N_("Every centre's storage is multiplied by this."),
        ge=0,
        le=100,
        percent=True,
        stops=steps(0.5, 3, 0.05),
    )
    weight_shortage: float = _weight(
        0.7, N_("Less waiting (α)"), N_("How much it counts that one unit is a day late.")
    )
    weight_safety_stock: float = _weight(
        0.2, N_("Less stock beforehand (β0)"), N_("How much each unit that is held beforehand counts.")
    )
    weight_inventory: float = _weight(
        0.1, N_("Less stock in store (β1)"), N_("How much it counts to keep one unit in store for a day.")
    )
    weight_distance: float = setting(
        5,
        N_("Nearer centres (γ)"),
        N_("How much each kilometre between a community and its centre counts."),
        ge=0,
        le=1e6,
        stops=log_steps(-1, 4),
    )
    clear_backlog: bool = setting(
        False, N_("Clear the backlog"), N_("Nothing may still be owed after the last day.")
    )
    shared_supply: bool = setting(
        False, N_("Shared supply"), N_("A community may be supplied by several centres.")
    )
    delivery_limit: float | None = setting(
        None,
        N_("Delivery limit per centre"),
        N_("The most that one centre can send out in a day."),
        ge=0,
        unit=N_("units a day"),
        stops=(*steps(500, 1500, 50), 2000, 5000, None),
    )
    ration: float = setting(
        1.2,
        N_("Daily ration of a household"),
        N_("Without a table of daily demand, a community needs its households times this."),
        ge=0,
        le=1e6,
        unit=N_("units a day"),
        stops=(*steps(0.1, 2, 0.1), 2.5, 3, 4, 5, 10, 20, 60),
    )
    panic_days: int = setting(
        5,
        N_("Days of panic buying"),
        N_("Without a table of daily demand, people buy more on this many first days."),
        ge=0,
        le=MAX_DAYS,
        stops=steps(0, 14),
    )
    panic_level: float = setting(
        1.55,
        N_("Height of panic buying"),
        N_("On the days of panic buying, the ration is multiplied by this."),
        ge=1,
        le=100,
        percent=True,
        stops=steps(1, 3, 0.05),
    )
    unit: Annotated[str, StringConstraints(max_length=30)] = setting(
        "", N_("Name of the unit"), N_("What all quantities are counted in, such as “kg of rice”.")
    )
    detour: float = detour_setting(1)


def days_of_data(case: Case) -> int:
    return min(
        (int(case[name]["day"].to_numpy().max()) for name in DAILY if name in case.tables), default=MAX_DAYS
    )


def _defaults_for(case: Case) -> dict[str, Any]:
    defaults: dict[str, Any] = {"days": days_of_data(case)} if days_of_data(case) < 14 else {}
    if "demand" not in case.tables:
        # The study's γ suits communities that need about 100 units a day. Distance must count as much here.
        weight = 5 * float(case["communities"]["households"].mean()) / 100
        defaults |= {"unit": RICE, "weight_distance": min(float(f"{weight:.1g}") or 5, 1e6)}
    return defaults


def _complete_plan(_case: Case, _settings: LockdownSettings, plan: Plan) -> Plan:
    if "refused" in plan.metrics:
        return plan
    tables = {name: plan[name].assign(refused=0.0) for name in ("stock", "daily")}
    return replace(plan, metrics={**plan.metrics, "refused": 0.0}, tables={**plan.tables, **tables})


def _case_problems(tables: Mapping[str, pd.DataFrame]) -> Iterator[Problem]:
    for table, (column, places, stand_in) in DAILY.items():
        if table in tables:
            yield from missing_names(tables, table, column, places)
            yield from missing_days(tables[table], table, [column])
        elif blank := tables[places]["name"][tables[places][stand_in].isna()].tolist():
            cause = Message(
                "There is no number for {names}. Fill in this column, or add the table {table:raw}.",
                names=blank,
                table=table,
            )
            yield Problem(cause, places, column=stand_in)


def _settings_problems(case: Case, settings: LockdownSettings) -> Iterator[Problem]:
    if settings.days > (days := days_of_data(case)):
        cause = Message("The data ends on day {days}. Use at most that, or add days to the data.", days=days)
        yield Problem(cause, setting="days", value=str(settings.days))
    size = len(case["centres"]) * len(case["communities"]) * settings.days
    if settings.shared_supply and size > MAX_SHARED_DELIVERIES:
        cause = Message(
            "Shared supply takes at most {most} centres × communities × days, and this case has {size}.",
            most=MAX_SHARED_DELIVERIES,
            size=size,
        )
        yield Problem(cause, setting="shared_supply")


_DRAWN = Message("Demand and replenishment are random draws from the study's distributions, not records.")
_STAND_INS = Message("The study names no city: Bandung's markets and neighbourhoods stand in.")

MODEL = Model(
    "lockdown",
    (CENTRES, COMMUNITIES, DEMAND, REPLENISHMENT, DISTANCES),
    LockdownSettings,
    places="communities",
    estimates={"demand": _DRAWN, "replenishment": _DRAWN, "communities": _STAND_INS},
    case_problems=_case_problems,
    settings_problems=_settings_problems,
    defaults_for=_defaults_for,
    complete_plan=_complete_plan,
)
