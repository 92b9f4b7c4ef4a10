"""The tables and settings of the hubs model."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal

import pandas as pd

from ..core.case import Case
from ..core.messages import N_, Message
from ..core.model import Model
from ..core.plan import Plan
from ..core.problems import Problem
from ..core.schema import Column, Table, distances_table, name_column, position_columns
from ..core.settings import Settings, detour_setting, log_steps, setting, steps

MAX_FLOWS = 3_000_000
MANY_DISTRICTS = 150
# With `withstand`, the hubs as built deliver at least this share of what a fresh plan would.
WITHSTOOD = 0.99
NO_OUTLINES = Message("Without the districts' outlines, trucks cannot be sent round the red zones.")
_TONNES = N_("tonnes a day")
_DISTRICT = Column(
    "district",
    N_("District"),
    "text",
    refers_to=("districts.name",),
    aliases=("kabupaten", "kabupaten kota", "wilayah", "daerah", "name", "nama"),
)

DISTRICTS = Table(
    "districts",
    N_("Districts"),
    (
        name_column("district", "kabupaten", "kabupaten kota", "wilayah", "daerah"),
        *position_columns(),
        Column("code", N_("Code"), "text", required=False, aliases=("kode", "kode wilayah")),
        Column(
            "population", N_("Population"), "whole", required=False, aliases=("penduduk", "jumlah penduduk")
        ),
        Column("hub_cost", N_("Hub cost"), unit=N_("Rp a day"), required=False, aliases=("biaya hub",)),
        Column("hub_capacity", N_("Hub capacity"), unit=_TONNES, required=False, aliases=("kapasitas hub",)),
    ),
    key=("name",),
    max_rows=600,
    aliases=("kabupaten", "wilayah"),
)
BALANCE = Table(
    "balance",
    N_("Demand and production"),
    (
        _DISTRICT,
        Column("commodity", N_("Commodity"), "text", aliases=("komoditas", "komoditi")),
        Column("demand", N_("Demand"), unit=_TONNES, maximum=1e8, aliases=("permintaan", "kebutuhan")),
        Column("production", N_("Production"), unit=_TONNES, maximum=1e8, aliases=("produksi",)),
        Column("price", N_("Price"), unit=N_("Rp per kg"), required=False, aliases=("harga",)),
    ),
    key=("district", "commodity"),
    max_rows=20_000,
    aliases=("neraca",),
    basis_of=("production",),
)
RED_ZONES = Table(
    "red_zones",
    N_("Lists of red zones"),
    (Column("zone_set", N_("List"), "text", aliases=("daftar", "tanggal", "date")), _DISTRICT),
    key=("zone_set", "district"),
    max_rows=20_000,
    required=False,
    aliases=("zona merah",),
)
DISTANCES = distances_table(("districts.name",), ("districts.name",))


def _deviation(label: str, help: str) -> Any:
    return setting(0, label, help, ge=0, le=1, percent=True, stops=steps(0, 0.5, 0.05))


class HubSettings(Settings):
    policy: Literal["closed", "inbound", "open"] = setting(
        "open",
        N_("Rule for red zones"),
        N_("What food may cross the border of a red zone. These are the study's scenarios 1, 2 and 3."),
        choices={
            "closed": N_("Sealed off"),
            "inbound": N_("Food may enter"),
            "open": N_("Food moves freely"),
        },
    )
    red_zones: tuple[str, ...] = setting(
        (),
        N_("Red zones"),
        N_("Districts under the rule. A click on the map turns one on or off too."),
        names_from="districts.name",
    )
    priority: Literal["tonnes", "study", "fair"] = setting(
        "tonnes",
        N_("Priority when food is short"),
        N_("The study counts price times the share met, which gives up the largest districts first."),
        choices={"tonnes": N_("Most tonnes"), "fair": N_("Fair shares"), "study": N_("As in the study")},
        field="fair",
    )
    local_supply: bool = setting(
        False,
        N_("Districts eat their own harvest first"),
        N_("That food needs no hub and no handling, and only the surplus moves."),
        field=True,
    )
    transit: bool = setting(
        True,
        N_("Trucks may drive through red zones"),
        N_(
            "If not, they go round each district that food may not leave. This needs the districts' outlines."
        ),
        field=False,
    )
    open_hubs: tuple[str, ...] = setting(
        (),
        N_("Hubs that exist"),
        N_("These stay open, at their daily cost, and the plan adds others where they pay."),
        names_from="districts.name",
    )
    withstand: int = setting(
        0,
        N_("Red zones to withstand"),
        N_(
            "With one more, the plan has the fewest hubs and the least capacity that still deliver within 1% "
            "of a fresh plan, whichever district turns red."
        ),
        ge=0,
        le=1,
        choices={0: N_("Those of today"), 1: N_("Any one more")},
    )
    demand_deviation: float = _deviation(
        N_("Demand may rise by"), N_("The plan allows for this much more demand.")
    )
    production_deviation: float = _deviation(
        N_("Harvests may fall by"), N_("The plan allows for this much less production.")
    )
    cost_deviation: float = _deviation(
        N_("Transport cost may rise by"), N_("The plan allows for this much dearer transport.")
    )
    uncertainty: Literal["worst_case", "study"] = setting(
        "worst_case",
        N_("Harvest to plan for"),
        N_("The study's Eq. 41 adds the deviation to production, so it plans for the best harvest."),
        choices={"worst_case": N_("The worst harvest"), "study": N_("The best harvest, as in the study")},
    )
    hub_cost: float = setting(
        2e8,
        N_("Hub cost"),
        N_("For districts that have no hub cost of their own in the data."),
        ge=0,
        le=1e13,
        unit=N_("Rp a day"),
        stops=log_steps(7, 10),
    )
    transport_cost: float = setting(
        1500,
        N_("Transport cost"),
        N_("The cost of moving one tonne one kilometre."),
        ge=0,
        le=1e8,
        unit=N_("Rp per tonne-km"),
        stops=steps(0, 5000, 250),
    )
    sea_cost: float | None = setting(
        None,
        N_("Cost of a sea crossing"),
        N_(
            "Islands are then joined at their shortest sea gaps, and each crossing costs this on top of its "
            "distance. The field rules' figure is an estimate."
        ),
        ge=0,
        le=1e10,
        unit=N_("Rp per tonne"),
        stops=(None, *steps(0, 500_000, 50_000)),
        unset_label=N_("the sea counts as road"),
        field=150_000.0,
    )
    handling_cost: float = setting(
        5000,
        N_("Handling cost"),
        N_("The cost of passing food through a hub."),
        ge=0,
        le=1e7,
        unit=N_("Rp per kg"),
        stops=steps(0, 10_000, 500),
    )
    max_hubs: int | None = setting(
        None,
        N_("Most hubs"),
        N_("No more hubs than this are built."),
        ge=1,
        le=1000,
        stops=(*steps(1, 27), None),
    )
    min_hubs: int = setting(
        0, N_("Fewest hubs"), N_("At least this many hubs are built."), ge=0, le=1000, stops=steps(0, 27)
    )
    max_trips: int | None = setting(
        None,
        N_("Most truck trips per red zone"),
        N_("Trips in and out, before and after the hub, added up."),
        ge=0,
        le=10**7,
        unit=N_("trips a day"),
        stops=(0, 5, 10, 20, 30, 50, 75, 100, 150, 200, 300, 500, None),
    )
    truck_tonnes: float = setting(
        8,
        N_("Truck load"),
        N_("What one truck carries."),
        ge=0.01,
        le=1000,
        unit=N_("tonnes"),
        stops=steps(1, 30),
    )
    effort: float = setting(
        1,
        N_("Share of the possible to deliver"),
        N_("Below 100%, the plan saves money by sending less through its hubs than it could."),
        gt=0,
        le=1,
        percent=True,
        stops=steps(0.5, 1, 0.05),
    )
    detour: float = detour_setting(1.3)


def _case_problems(tables: Mapping[str, pd.DataFrame]) -> Iterator[Problem]:
    balance = tables["balance"]
    if not balance["demand"].any():
        yield Problem(Message("There is no demand at all. Fill in at least one."), "balance", column="demand")
    flows = len(tables["districts"]) * int((balance[["demand", "production"]] > 0).to_numpy().sum())
    if (pairs := len(tables["districts"]) * balance["commodity"].nunique()) > BALANCE.max_rows:
        cause = Message(
            "Districts times commodities is {pairs} and the limit is {most}. Merge districts or commodities.",
            pairs=pairs,
            most=BALANCE.max_rows,
        )
        yield Problem(cause, "balance")
    elif flows > MAX_FLOWS:
        cause = Message(
            "The case has {flows} possible flows and the limit is {most}. Merge districts or commodities.",
            flows=flows,
            most=MAX_FLOWS,
        )
        yield Problem(cause, "balance")


def _settings_problems(case: Case, settings: HubSettings) -> Iterator[Problem]:
    is_site = case["districts"]["hub_capacity"].to_numpy() != 0
    sites = int(is_site.sum())
    if settings.min_hubs > (most := min(sites, settings.max_hubs or sites)):
        cause = Message("No more than {most} hubs can be built. Use at most that.", most=most)
        yield Problem(cause, setting="min_hubs", value=str(settings.min_hubs))
    if settings.max_hubs is not None and len(settings.open_hubs) > settings.max_hubs:
        cause = Message("{count} hubs exist already. Allow at least as many.", count=len(settings.open_hubs))
        yield Problem(cause, setting="max_hubs", value=str(settings.max_hubs))
    for name in case["districts"]["name"][~is_site] if settings.open_hubs else ():
        if name in settings.open_hubs:
            cause = Message("Its hub capacity is 0, which rules out a hub. Change that in the data.")
            yield Problem(cause, setting="open_hubs", value=name)


def _defaults_for(case: Case) -> dict[str, Any]:
    """For a very large case a closer proof would take all the time allowed, and hardly change the plan."""
    return {"gap": 0.01} if len(case["districts"]) > MANY_DISTRICTS else {}


def _complete_plan(case: Case, settings: HubSettings, plan: Plan) -> Plan:
    complete: Plan = MODEL.part("tables").completed(case, settings, plan)
    return complete


MODEL: Model[HubSettings] = Model(
    "hubs",
    (DISTRICTS, BALANCE, RED_ZONES, DISTANCES),
    HubSettings,
    places="districts",
    estimates={
        "balance": Message(
            "Most production figures, and all prices and costs, are estimates. Demand is published."
        )
    },
    case_problems=_case_problems,
    settings_problems=_settings_problems,
    defaults_for=_defaults_for,
    complete_plan=_complete_plan,
)
