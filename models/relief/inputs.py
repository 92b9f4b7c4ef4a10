"""The tables and settings of the relief model."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal

import numpy as np
import pandas as pd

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
from ..core.settings import Settings, detour_setting, setting, steps
from .travel import leg_hours, round_trip_hours

MAX_LOADS = 400_000

SHELTERS = Table(
    "shelters",
    N_("Shelters"),
    (
        name_column("shelter", "posko", "pengungsian", "lokasi"),
        Column(
            "travel_hours",
            N_("Travel time"),
            unit=N_("hours, there and back"),
            required=False,
            maximum=240,
            aliases=("waktu tempuh", "jam perjalanan"),
        ),
        Column(
            "trip_cost",
            N_("Trip cost"),
            unit=N_("Rp"),
            required=False,
            aliases=("biaya perjalanan", "ongkos"),
        ),
        Column(
            "people",
            N_("People"),
            "whole",
            required=False,
            aliases=("pengungsi", "jumlah pengungsi", "jiwa", "orang"),
        ),
        *position_columns(required=False),
    ),
    key=("name",),
    max_rows=500,
    aliases=("posko", "pengungsian"),
)
ITEMS = Table(
    "items",
    N_("Items"),
    (
        name_column("item", "barang", "nama barang"),
        Column("weight_kg", N_("Weight"), unit=N_("kg a unit"), aliases=("berat", "berat kg")),
        Column("volume_m3", N_("Volume"), unit=N_("m³ a unit")),
        Column(
            "penalty",
            N_("Penalty"),
            unit=N_("Rp a unit not delivered"),
            maximum=1e12,
            aliases=("penalti", "denda"),
        ),
        Column(
            "supply",
            N_("Supply at the depot"),
            unit=N_("units a day"),
            required=False,
            maximum=1e12,
            aliases=("pasokan", "persediaan", "available", "tersedia"),
        ),
    ),
    key=("name",),
    max_rows=200,
    aliases=("barang",),
)
DEMAND = Table(
    "demand",
    N_("Daily demand"),
    (
        Column(
            "shelter",
            N_("Shelter"),
            "text",
            refers_to=("shelters.name",),
            aliases=("posko", "pengungsian", "lokasi"),
        ),
        Column("item", N_("Item"), "text", refers_to=("items.name",), aliases=("barang", "nama barang")),
        quantity_column("demand", "permintaan", "kebutuhan"),
        day_column(required=False),
    ),
    key=("shelter", "item", "day"),
    max_rows=250_000,
    aliases=("permintaan", "kebutuhan"),
)
VEHICLES = Table(
    "vehicles",
    N_("Fleet"),
    (
        name_column("vehicle", "type", "kendaraan", "jenis"),
        Column("count", N_("Number"), "whole", maximum=1000, aliases=("jumlah", "unit")),
        Column(
            "max_kg",
            N_("Most weight"),
            unit=N_("kg"),
            positive=True,
            aliases=("kapasitas kg", "berat maksimum"),
        ),
        Column(
            "max_m3",
            N_("Most volume"),
            unit=N_("m³"),
            positive=True,
            aliases=("kapasitas m3", "volume maksimum"),
        ),
    ),
    key=("name",),
    max_rows=20,
    aliases=("kendaraan", "armada", "fleet"),
)
DEPOT = Table(
    "depot",
    N_("Depot"),
    (name_column("depot", "depo", "gudang"), *position_columns(required=False)),
    key=("name",),
    max_rows=1,
    required=False,
    aliases=("depo", "gudang"),
)
DISTANCES = distances_table(("depot.name", "shelters.name"), ("depot.name", "shelters.name"))


class ReliefSettings(Settings):
    order: Literal["fair_first", "cost_first"] = setting(
        "fair_first",
        N_("What comes first"),
        N_("The second goal only settles ties in the first."),
        choices={"fair_first": N_("Fair first"), "cost_first": N_("Cost first")},
    )
    max_gap: float = setting(
        0,
        N_("Accepted service gap"),
        N_(
            "With fairness first. Over the period: how far the best-served shelter may be ahead of the "
            "worst-served. Day by day: how far a shelter may fall below the even share, to save cost."
        ),
        ge=0,
        le=1,
        percent=True,
        stops=steps(0, 1, 0.05),
    )
    daily_floor: float = setting(
        0,
        N_("Daily floor"),
        N_("Every shelter gets at least this share of each day's demand, of every item."),
        ge=0,
        le=1,
        percent=True,
        stops=steps(0, 1, 0.05),
    )
    days: int = setting(
        7,
        N_("Length of the period"),
        N_("The days to plan for."),
        ge=1,
        le=60,
        unit=N_("days"),
        stops=steps(1, 14),
    )
    hours: float = setting(
        10,
        N_("Working hours"),
        N_("How long each vehicle can work."),
        gt=0,
        le=24,
        unit=N_("hours a day"),
        stops=steps(1, 24),
    )
    max_trips: int = setting(
        6,
        N_("Most trips per vehicle"),
        N_("A trip starts and ends at the depot."),
        ge=1,
        le=50,
        unit=N_("trips a day"),
        stops=steps(1, 12),
    )
    handling_hours: float = setting(
        1,
        N_("Loading and unloading"),
        N_("Added to the travel time of every trip."),
        ge=0,
        le=24,
        unit=N_("hours"),
        stops=steps(0, 3, 0.25),
    )
    max_stops: int = setting(
        1,
        N_("Most stops per trip"),
        N_("With more than one, a small shelter need not take a whole truck."),
        ge=1,
        le=3,
        field=2,
        unit=N_("shelters"),
        stops=steps(1, 3),
    )
    stop_hours: float = setting(
        0.25,
        N_("Time for a further stop"),
        N_("Added to a trip for each stop after the first."),
        ge=0,
        le=24,
        unit=N_("hours"),
        stops=steps(0, 2, 0.25),
    )
    fairness: Literal["period", "daily"] = setting(
        "period",
        N_("What is shared evenly"),
        N_(
            "Over the period, shelters get equal shares of all their units, even if trucks leave part empty. "
            "Day by day, each item is shared evenly, and then whatever still fits is loaded."
        ),
        field="daily",
        choices={"period": N_("All units, over the period"), "daily": N_("Each item, day by day")},
    )
    speed_kmh: float = setting(
        30,
        N_("Driving speed"),
        N_("Turns distances into hours, where no travel time or driving time is given."),
        gt=0,
        le=200,
        unit=N_("km/h"),
        stops=steps(5, 80, 5),
    )
    detour: float = detour_setting(1.3)


def days_of_data(case: Case) -> int | None:
    """None where all demand holds every day."""
    last = case["demand"]["day"].max()
    return None if pd.isna(last) else int(last)


def _travel_problems(tables: Mapping[str, pd.DataFrame]) -> Iterator[Problem]:
    shelters, depot = tables["shelters"], tables.get("depot")
    if depot is not None and (clashes := depot.index[depot["name"].isin(shelters["name"])].tolist()):
        cause = Message("A shelter has this name too. Give the depot a name of its own.")
        yield Problem(cause, "depot", clashes[0], "name")
        return
    for row in shelters.index[np.isnan(round_trip_hours(leg_hours(tables, 1, 1)))]:
        cause = Message(
            "Give this shelter a travel time. Or add a depot table, with the positions of both or the "
            "distance between them."
        )
        yield Problem(cause, "shelters", row, "travel_hours")


def _case_problems(tables: Mapping[str, pd.DataFrame]) -> Iterator[Problem]:
    yield from _travel_problems(tables)
    demand = tables["demand"]
    yield from missing_names(tables, "demand", "shelter", "shelters")
    if not demand["quantity"].any():
        yield Problem(
            Message("There is no demand at all. Fill in at least one."), "demand", column="quantity"
        )
    dated = demand["day"].notna()
    mixed = dated.groupby([demand["shelter"], demand["item"]]).transform("any") & ~dated
    for row in demand.index[mixed]:
        cause = Message(
            "Other rows for this shelter and item have a day. Give this one a day too, or remove it."
        )
        yield Problem(cause, "demand", row, "day")
    if dated.any():
        yield from missing_days(demand[dated], "demand", ["shelter", "item"])


def _settings_problems(case: Case, settings: ReliefSettings) -> Iterator[Problem]:
    if (days := days_of_data(case)) and settings.days > days:
        cause = Message("The data ends on day {days}. Use at most that, or add days to the data.", days=days)
        yield Problem(cause, setting="days", value=str(settings.days))
    size = len(case["shelters"]) * len(case["items"]) * len(case["vehicles"]) * settings.days
    if size > MAX_LOADS:
        cause = Message(
            "The limit is {most} shelters × items × vehicle types × days, and this case has {size}. Plan "
            "fewer days.",
            most=MAX_LOADS,
            size=size,
        )
        yield Problem(cause, setting="days", value=str(settings.days))


def _defaults_for(case: Case) -> dict[str, Any]:
    days = days_of_data(case)
    return {"days": days} if days and days < 7 else {}


def _complete_plan(case: Case, settings: ReliefSettings, plan: Plan) -> Plan:
    completed: Plan = MODEL.part("results").complete_plan(case, settings, plan)
    return completed


MODEL: Model[ReliefSettings] = Model(
    "relief",
    (SHELTERS, ITEMS, DEMAND, VEHICLES, DEPOT, DISTANCES),
    ReliefSettings,
    places="shelters",
    estimates={
        "shelters": Message("The study gives no trip costs, so they are taken as 0. The rest is published.")
    },
    case_problems=_case_problems,
    settings_problems=_settings_problems,
    defaults_for=_defaults_for,
    complete_plan=_complete_plan,
)
