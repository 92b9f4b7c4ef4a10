"""The tables and settings of the lockdown model."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from ..core.case import Case
from ..core.gaps import missing_days, missing_names
from ..core.messages import N_, Message
from ..core.model import Model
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

CENTRES = Table(
    "centres",
    N_("Supply centres"),
    (
        name_column("centre", "center", "pusat", "gudang"),
        *position_columns(),
        Column("capacity", N_("Storage capacity"), unit=N_("units"), aliases=("kapasitas", "storage")),
    ),
    key=("name",),
    max_rows=50,
    aliases=("centers", "pusat", "gudang"),
)
COMMUNITIES = Table(
    "communities",
    N_("Communities"),
    (name_column("community", "komunitas", "kelurahan", "desa"), *position_columns()),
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
    aliases=("permintaan", "kebutuhan"),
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
    aliases=("pasokan",),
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
        le=366,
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
    demand_scale: float = _level(N_("Demand level"), N_("All demand is multiplied by this."))
    replenishment_scale: float = _level(
        N_("Replenishment level"), N_("All replenishment is multiplied by this. A centre cannot refuse any.")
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
        stops=log_steps(-1, 3),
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
    detour: float = detour_setting(1)


def days_of_data(case: Case) -> int:
    return int(min(case["demand"]["day"].max(), case["replenishment"]["day"].max()))


def _case_problems(tables: Mapping[str, pd.DataFrame]) -> Iterator[Problem]:
    for table, column, places in (
        ("demand", "community", "communities"),
        ("replenishment", "centre", "centres"),
    ):
        yield from missing_names(tables, table, column, places)
        yield from missing_days(tables[table], table, [column])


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
    defaults_for=lambda case: {"days": days_of_data(case)} if days_of_data(case) < 14 else {},
)
