"""The tables and settings of the city model."""

from collections.abc import Iterator, Mapping
from importlib.util import find_spec
from typing import Any, Literal

import pandas as pd

from ..core.case import Case
from ..core.gaps import missing_names
from ..core.messages import N_, Message
from ..core.model import Model
from ..core.plan import Plan
from ..core.problems import Problem
from ..core.schema import Column, Table, distances_table, name_column, position_columns
from ..core.settings import Settings, detour_setting, setting, steps, time_limit_setting

SHORTEST_CYCLE, LONGEST_CYCLE = 0.05, 7.0
EXACT_MARKETS, EXACT_ASSIGNMENTS = 7, 20_000
# The hours between deliveries that bring them at the same times of day.
CLOCK_HOURS = (6, 8, 12, *range(24, 24 * 7 + 1, 24))
# On the clock, a cycle that is set may be this far off, so that 0.33 days means 8 hours.
CLOCK_SLACK_DAYS = 0.005

_KG, _PER_ORDER, _HOLDING, _PER_KG = N_("kg a day"), N_("Rp an order"), N_("Rp per kg a day"), N_("Rp per kg")
_PRODUCT = Column(
    "product", N_("Product"), "text", refers_to=("products.name",), aliases=("produk", "komoditas")
)

MARKETS = Table(
    "markets",
    N_("Markets"),
    (name_column("market", "pasar", "nama pasar"), *position_columns()),
    key=("name",),
    max_rows=3000,
    aliases=("pasar",),
)
CENTRES = Table(
    "centres",
    N_("Sites and their sizes"),
    (
        name_column("centre", "center", "site", "pusat", "lokasi"),
        *position_columns(),
        Column("capacity", N_("Capacity"), unit=_KG, positive=True, aliases=("kapasitas",)),
        Column("fixed_cost", N_("Fixed cost"), unit=N_("Rp a day"), aliases=("biaya tetap",)),
    ),
    key=("name", "capacity"),
    max_rows=300,
    aliases=("centers", "pusat", "sites"),
)
DEMAND = Table(
    "demand",
    N_("Daily demand"),
    (
        Column("market", N_("Market"), "text", refers_to=("markets.name",), aliases=("pasar", "nama pasar")),
        _PRODUCT,
        Column("mean", N_("Mean"), unit=_KG, maximum=1e9, aliases=("rata rata", "rerata", "average")),
        Column("sd", N_("Standard deviation"), unit=_KG, maximum=1e9, aliases=("simpangan baku", "std")),
        Column("order_cost", N_("Order cost"), unit=_PER_ORDER, required=False, aliases=("biaya pesan",)),
        Column("holding_cost", N_("Holding cost"), unit=_HOLDING, required=False, aliases=("biaya simpan",)),
        Column(
            "shortage_cost", N_("Shortage cost"), unit=_PER_KG, required=False, aliases=("biaya kekurangan",)
        ),
        Column("lead_days", N_("Lead time"), unit=N_("days"), required=False, aliases=("waktu tunggu",)),
    ),
    key=("market", "product"),
    max_rows=150_000,
    aliases=("permintaan", "kebutuhan"),
    basis_of=("mean",),
)
SUPPLIERS = Table(
    "suppliers",
    N_("Suppliers"),
    (
        Column("supplier", N_("Supplier"), "text", aliases=("pemasok", "name", "nama")),
        _PRODUCT,
        Column("capacity", N_("Capacity"), unit=_KG, aliases=("kapasitas",)),
        *position_columns(required=False),
        Column("province", N_("Province"), "text", required=False, aliases=("provinsi",)),
    ),
    key=("supplier", "product"),
    max_rows=2000,
    aliases=("pemasok",),
)
PRODUCTS = Table(
    "products",
    N_("Products"),
    (
        name_column("product", "produk", "komoditas"),
        Column("market_order_cost", N_("Order cost at a market"), unit=_PER_ORDER),
        Column("centre_order_cost", N_("Order cost at a centre"), unit=_PER_ORDER),
        Column("supplier_order_cost", N_("Order cost at a supplier"), unit=_PER_ORDER),
        Column("market_holding_cost", N_("Holding cost at a market"), unit=_HOLDING),
        Column("centre_holding_cost", N_("Holding cost at a centre"), unit=_HOLDING),
        Column("supplier_holding_cost", N_("Holding cost at a supplier"), unit=_HOLDING),
        Column("shortage_cost", N_("Shortage cost"), unit=_PER_KG, aliases=("biaya kekurangan",)),
    ),
    key=("name",),
    max_rows=200,
    aliases=("produk",),
)
_STOPS = ("markets.name", "centres.name")
DISTANCES = distances_table(
    _STOPS, _STOPS, Column("delay_hours", N_("Delay"), unit=N_("hours"), required=False, aliases=("tundaan",))
)


def _lead(label: str) -> Any:
    explained = N_("The time from an order to its arrival.")
    return setting(0.25, label, explained, ge=0, le=365, unit=N_("days"), stops=steps(0, 2, 0.05))


def _price(default: float, label: str, help: str, unit: str, top: float, step: float, **more: Any) -> Any:
    return setting(default, label, help, ge=0, le=1e12, unit=unit, stops=steps(0, top, step), **more)


class CitySettings(Settings):
    service_level: float = setting(
        0.95,
        N_("Service level (α)"),
        N_("The chance that a market's stock of a product lasts until its order arrives."),
        ge=0.5,
        lt=1,
        percent=True,
        stops=(*steps(0.5, 0.9, 0.05), 0.92, 0.95, 0.97, 0.98, 0.99, 0.995, 0.999),
    )
    vehicle_kg: float = setting(
        8000,
        N_("Vehicle size"),
        N_("What one delivery vehicle carries."),
        gt=0,
        le=1e9,
        unit=N_("kg"),
        stops=steps(1000, 16_000, 1000),
    )
    delay_minutes_per_km: float = _price(
        2, N_("Congestion"), N_("The time lost in traffic on each kilometre."), N_("minutes per km"), 10, 0.5
    )
    cost_per_delay_hour: float = _price(
        90_000,
        N_("Value of time"),
        N_("What an hour lost in traffic costs."),
        N_("Rp an hour"),
        300_000,
        10_000,
    )
    cycle_days: float | None = setting(
        None,
        N_("Cycle (T)"),
        N_(
            "The time between the suppliers' orders. Centres and markets order a whole number of times in it."
        ),
        ge=SHORTEST_CYCLE,
        le=LONGEST_CYCLE,
        unit=N_("days"),
        stops=(
            None,
            0.05,
            0.1,
            0.2,
            0.25,
            0.3,
            0.33,
            0.4,
            0.5,
            0.6,
            0.67,
            0.75,
            0.8,
            0.9,
            1,
            1.5,
            2,
            3,
            5,
            7,
        ),
        unset_label=N_("optimised"),
    )
    open_sites: tuple[str, ...] = setting(
        (),
        N_("Sites that must open"),
        N_("These are paid for even if no route uses them."),
        names_from="centres.name",
    )
    closed_sites: tuple[str, ...] = setting(
        (),
        N_("Sites that stay shut"),
        N_("A click on the map shuts or frees a site too."),
        names_from="centres.name",
    )
    method: Literal["best", "annealing", "exact"] = setting(
        "best",
        N_("Method"),
        N_("Only the exact method proves that its plan is the cheapest, and it takes very small cases only."),
        choices={"best": N_("Our search"), "annealing": N_("The study's annealing"), "exact": N_("Exact")},
    )
    time_limit: float = time_limit_setting(10)
    cost_per_km: float = _price(
        4000, N_("Driving cost"), N_("What a delivery vehicle costs to drive."), N_("Rp per km"), 12_000, 500
    )
    route_cost: float = _price(
        0, N_("Cost per route"), N_("Paid each time that a vehicle sets out."), N_("Rp"), 1_000_000, 50_000
    )
    truck_kg: float = setting(
        20_000,
        N_("Truck size"),
        N_("What one truck carries to a supplier or a centre."),
        gt=0,
        le=1e9,
        unit=N_("kg"),
        stops=steps(5000, 40_000, 5000),
    )
    truck_cost: float = _price(
        500_000, N_("Truck cost"), N_("Paid for each truck, full or not."), N_("Rp"), 2_000_000, 100_000
    )
    market_lead_days: float = _lead(N_("Lead time of markets"))
    centre_lead_days: float = _lead(N_("Lead time of centres"))
    supplier_lead_days: float = _lead(N_("Lead time of suppliers"))
    max_orders: int = setting(
        4,
        N_("Most orders (Z and E)"),
        N_("The most that a centre orders in a cycle, and a market for each centre order."),
        ge=1,
        le=12,
        stops=steps(1, 8),
    )
    detour: float = detour_setting(1.3)
    review: Literal["continuous", "scheduled"] = setting(
        "continuous",
        N_("Markets order"),
        N_("A market that can order only for the route's next run needs safety stock for that wait too."),
        choices={"continuous": N_("At any moment"), "scheduled": N_("For the next run")},
        field="scheduled",
    )
    on_the_clock: bool = setting(
        False,
        N_("Deliver at fixed times of day"),
        N_("Deliveries are then 6, 8, 12 or 24 hours apart, or whole days."),
        field=True,
    )
    shift_hours: float | None = setting(
        None,
        N_("Longest route"),
        N_("Driving, delay and unloading. With a limit, a vehicle is also back before its next run."),
        gt=0,
        le=168,
        unit=N_("hours"),
        stops=(*steps(2, 12), None),
        field=8,
    )
    speed_kmh: float = setting(
        30,
        N_("Driving speed"),
        N_("Without congestion. It counts where the road distances give no driving time."),
        ge=1,
        le=200,
        unit=N_("km an hour"),
        stops=steps(10, 80, 5),
    )
    unload_minutes: float = setting(
        15,
        N_("Unloading time"),
        N_("The time that a vehicle spends at each market."),
        ge=0,
        le=1440,
        unit=N_("minutes"),
        stops=steps(0, 60, 5),
    )
    first_departure: float = setting(
        4,
        N_("First departure"),
        N_("The hour of the day at which the first run leaves. It only sets the times on the route sheets."),
        ge=0,
        lt=24,
        stops=steps(0, 23.5, 0.5),
    )
    supplier_cost_per_km: float = _price(
        0,
        N_("Haulage from suppliers"),
        N_(
            "What a truck costs for each kilometre from its supplier to the city, where suppliers have "
            "positions. The field rules' figure is an estimate."
        ),
        N_("Rp per km"),
        15_000,
        1000,
        field=6000,
    )


def _case_problems(tables: Mapping[str, pd.DataFrame]) -> Iterator[Problem]:
    centres = tables["centres"]
    yield from missing_names(tables, "demand", "market", "markets")
    if not tables["demand"]["mean"].any():
        yield Problem(Message("There is no demand at all. Fill in at least one."), "demand", column="mean")
    for axis in ("lat", "lon"):
        moved = centres[axis] != centres.groupby("name")[axis].transform("first")
        for row, value in centres.loc[moved, axis].items():
            cause = Message("An earlier row puts this site elsewhere. Give all its sizes the same position.")
            yield Problem(cause, "centres", row, axis, str(value))


def has_pyvrp() -> bool:
    """PyVRP, which `method="best"` needs, has no build for some computers."""
    try:
        return find_spec("pyvrp") is not None
    except (ImportError, ValueError):
        return False


def markets_with_demand(case: Case) -> int:
    return int(case["demand"].loc[case["demand"]["mean"] > 0, "market"].nunique())


def exact_can_take(case: Case) -> bool:
    markets = markets_with_demand(case)
    return markets <= EXACT_MARKETS and case["centres"]["name"].nunique() ** markets <= EXACT_ASSIGNMENTS


def _settings_problems(case: Case, settings: CitySettings) -> Iterator[Problem]:
    for site in sorted(set(settings.open_sites) & set(settings.closed_sites)):
        cause = Message("This site is also set to open. Take it off one of the two lists.")
        yield Problem(cause, setting="closed_sites", value=site)
    if settings.method == "exact" and not exact_can_take(case):
        cause = Message(
            "The exact method takes at most {most} markets and {ways} ways to assign them to sites. "
            "This case has {markets} markets and {sites} sites. Choose another method.",
            most=EXACT_MARKETS,
            ways=EXACT_ASSIGNMENTS,
            markets=markets_with_demand(case),
            sites=case["centres"]["name"].nunique(),
        )
        yield Problem(cause, setting="method", value="exact")


def _complete_plan(case: Case, settings: CitySettings, plan: Plan) -> Plan:
    completed: Plan = MODEL.part("results").completed(case, settings, plan)
    return completed


_COSTS = Message("All costs and capacities are assumed.")

MODEL: Model[CitySettings] = Model(
    "city",
    (MARKETS, CENTRES, DEMAND, SUPPLIERS, PRODUCTS, DISTANCES),
    CitySettings,
    places="markets",
    estimates={
        "markets": Message("Neighbourhood centres stand in for the markets."),
        "demand": Message("Demand is estimated, except for avocado and tomato at 45 markets."),
        "centres": _COSTS,
        "suppliers": _COSTS,
        "products": _COSTS,
    },
    case_problems=_case_problems,
    settings_problems=_settings_problems,
    defaults_for=lambda _: {} if has_pyvrp() else {"method": "annealing"},
    complete_plan=_complete_plan,
)
