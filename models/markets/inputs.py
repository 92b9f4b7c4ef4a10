"""The tables and settings of the markets model."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import pandas as pd

from ..core.case import Case
from ..core.messages import N_, Message
from ..core.model import Model
from ..core.plan import Plan
from ..core.problems import Problem
from ..core.schema import Column, Table, distances_table, name_column, position_columns
from ..core.settings import Settings, detour_setting, log_steps, setting, steps
from .ordinary import busiest_market

MAX_WEIGHT = 1e9
MAX_HOUSEHOLDS = 2_000_000_000

MARKETS = Table(
    "markets",
    N_("Markets"),
    (
        name_column("market", "pasar", "nama pasar"),
        *position_columns(),
        Column("kiosks", N_("Kiosks"), "whole", maximum=1e6, aliases=("kios", "jumlah kios", "stalls")),
        Column(
            "spread_rate",
            N_("Spread rate"),
            unit=N_("new cases per recovery"),
            positive=True,
            maximum=1000,
            aliases=("laju penularan", "tingkat penyebaran", "r0"),
        ),
        Column(
            "hours", N_("Opening hours"), unit=N_("hours a day"), required=False, maximum=24, aliases=("jam",)
        ),
    ),
    key=("name",),
    max_rows=600,
    aliases=("pasar",),
    basis_of=("kiosks", "spread_rate"),
)
NEIGHBOURHOODS = Table(
    "neighbourhoods",
    N_("Neighbourhoods"),
    (
        name_column("neighbourhood", "neighborhood", "kelurahan", "nama kelurahan", "desa"),
        *position_columns(),
        Column(
            "households", N_("Households"), "whole", maximum=1e8, aliases=("jumlah kk", "kk", "rumah tangga")
        ),
        Column("district", N_("District"), "text", required=False, aliases=("kecamatan",)),
    ),
    key=("name",),
    max_rows=8000,
    aliases=("neighborhoods", "kelurahan"),
    basis_of=("households",),
)
DISTANCES = distances_table(("neighbourhoods.name",), ("markets.name",))


def usual_crowd(case: Case, settings: "MarketSettings") -> int:
    """The baseline's largest crowd: the busiest market's average day."""
    admitting = settings.hours, settings.minutes_per_shopper, settings.visitor_limit
    busiest = busiest_market(case, tuple(settings.closed), settings.detour, *admitting)
    return max(round(busiest / settings.days), min(busiest, 1))


def _twice_the_usual_crowd(case: Case, settings: "MarketSettings") -> int | None:
    return 2 * usual_crowd(case, settings) or None


class MarketSettings(Settings):
    weight_openings: float = setting(
        100_000,
        N_("Fewer market-days (ω1)"),
        N_("How much it counts against a plan to open one market for one day."),
        ge=0,
        le=MAX_WEIGHT,
        stops=log_steps(2, 7, (1, 1.5, 2, 3, 5, 7)),
    )
    weight_distance: float = setting(
        1,
        N_("Shorter trips (ω2)"),
        N_("How much each kilometre that a household travels counts."),
        ge=0,
        le=MAX_WEIGHT,
        stops=log_steps(-2, 2),
    )
    weight_spread: float = setting(
        1,
        N_("Less spread of disease (ω3)"),
        N_("How much it counts to send a household to a market where the disease spreads fast."),
        ge=0,
        le=MAX_WEIGHT,
        stops=log_steps(-2, 2),
    )
    weight_crowding: float = setting(
        1,
        N_("More room to spare (ω4)"),
        N_("The reward for unused room in open markets. A high reward opens markets that few are sent to."),
        ge=0,
        le=MAX_WEIGHT,
        stops=log_steps(-2, 2),
    )
    min_open_days: int = setting(
        0,
        N_("Every market opens at least"),
        N_("Gives every trader some business. The study's scenario 2 opens every market at least once."),
        ge=0,
        le=28,
        unit=N_("days"),
        stops=steps(0, 7),
    )
    visitor_limit: float = setting(
        1,
        N_("Visitor limit"),
        N_("The share of its capacity that a market may admit."),
        gt=0,
        le=1,
        percent=True,
        stops=steps(0.05, 1, 0.05),
    )
    max_shoppers: int | None = setting(
        None,
        N_("Largest crowd allowed"),
        N_(
            "The most households at one market on one day. The field rules allow twice the largest crowd "
            "of the baseline."
        ),
        ge=1,
        le=10**12,
        field=_twice_the_usual_crowd,
        unit=N_("households"),
        stops=(*log_steps(2, 6, (1, 1.5, 2, 3, 5, 7))[1:], None),
    )
    idle_days: bool = setting(
        True,
        N_("Allow idle days"),
        N_("A market may open on a day on which nobody is sent to it."),
        field=False,
    )
    closed: tuple[str, ...] = setting(
        (),
        N_("Closed markets"),
        N_("These stay shut all the time. A click on the map closes or reopens a market too."),
        names_from="markets.name",
    )
    days: int = setting(
        7,
        N_("Length of the period"),
        N_("Every household shops once in this period."),
        ge=1,
        le=28,
        unit=N_("days"),
        stops=steps(1, 14),
    )
    hours: float = setting(
        6,
        N_("Opening hours"),
        N_("For markets that have no hours of their own in the data."),
        gt=0,
        le=24,
        unit=N_("hours a day"),
        stops=steps(1, 24),
    )
    minutes_per_shopper: float = setting(
        5,
        N_("Time per shopper"),
        N_("A kiosk serves one shopper at a time, for this long."),
        ge=0.1,
        le=240,
        unit=N_("minutes"),
        stops=(*steps(1, 10), 12, 15, 20, 30, 45, 60),
    )
    max_km: float | None = setting(
        None,
        N_("Longest trip"),
        N_("No household is sent further than this."),
        ge=0,
        unit=N_("km"),
        stops=(*steps(1, 6, 0.5), 7, 8, 10, 15, 20, None),
    )
    max_market_days: int | None = setting(
        None,
        N_("Most market-days"),
        N_("A ceiling on the days open, summed over all markets."),
        ge=0,
        le=100_000,
        stops=(*steps(1, 20), *steps(25, 50, 5), *steps(60, 200, 20), None),
    )
    detour: float = detour_setting(1)


def _case_problems(tables: Mapping[str, pd.DataFrame]) -> Iterator[Problem]:
    if not 0 < tables["neighbourhoods"]["households"].sum() <= MAX_HOUSEHOLDS:
        cause = Message("The households must add up to between 1 and {most}.", most=MAX_HOUSEHOLDS)
        yield Problem(cause, "neighbourhoods", column="households")


def _settings_problems(case: Case, settings: MarketSettings) -> Iterator[Problem]:
    if settings.min_open_days > settings.days:
        cause = Message(
            "A market cannot open on more days than the period has. Use at most {days}.", days=settings.days
        )
        yield Problem(cause, setting="min_open_days", value=str(settings.min_open_days))


def _complete_plan(_case: Case, _settings: MarketSettings, plan: Plan) -> Plan:
    return replace(
        plan, metrics={"largest_crowd": int(plan["schedule"]["shoppers"].max())} | dict(plan.metrics)
    )


MODEL = Model(
    "markets",
    (MARKETS, NEIGHBOURHOODS, DISTANCES),
    MarketSettings,
    places="neighbourhoods",
    estimates={
        "markets": Message("Kiosks and spread rates of 15 of the 28 markets are estimates."),
        "neighbourhoods": Message("Households of 141 of the 151 neighbourhoods are estimates."),
    },
    case_problems=_case_problems,
    settings_problems=_settings_problems,
    complete_plan=_complete_plan,
)
