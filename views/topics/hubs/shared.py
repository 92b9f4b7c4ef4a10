"""What the hubs page's parts have in common."""

from datetime import date
from math import floor

import pandas as pd
from babel.dates import format_date

from lumbung.models import Case, Plan
from lumbung.models.hubs import HubSettings

from ...blocks import Field, Table
from ...i18n import _, language, plural
from ...scene import Scene

HubScene = Scene[HubSettings]
# With more districts a plan takes seconds, so the tabs ask for fewer of them.
QUICK_DISTRICTS = 60


def is_large(scene: HubScene) -> bool:
    return len(scene.case["districts"]) > QUICK_DISTRICTS


def zone_lists(case: Case) -> dict[str, list[str]]:
    lists = case.get("red_zones")
    return {} if lists is None else dict(lists.groupby("zone_set", sort=False)["district"].agg(list))


def list_name(name: str) -> str:
    try:
        return format_date(date.fromisoformat(name), "d MMM y", locale=language())
    except ValueError:
        return name


def hubs_text(count: float) -> str:
    return plural("{count} hub", "{count} hubs", int(count))


def at_least(share: float, digits: int) -> float:
    """Rounded down, for a share that a sentence promises, or sets beside a shortage."""
    return float(floor(round(share * 10**digits, 3)) / 10**digits)


def commodities(plan: Plan) -> list[str]:
    return list(plan["service"]["commodity"].unique())


def shares_by_district(service: pd.DataFrame) -> pd.Series:
    """Rounded, so that the solver's last digits cannot put exactly half into the class below."""
    totals = service.groupby("district")[["supplied", "demand"]].sum()
    return (totals["supplied"] / totals["demand"]).round(6)


def district_shares(plan: Plan) -> pd.Series:
    return shares_by_district(plan["service"])


def enclaves(plan: Plan) -> dict[str, list[str]]:
    """The districts that are cut off, each with the red zones whose opening would reach it."""
    found: dict[str, list[str]] = {}
    for district, zone in plan["cut_off"].itertuples(index=False):
        found.setdefault(district, []).append(zone)
    return found


def network_cost(plan: Plan) -> float:
    return plan.metrics["hub_cost"] + plan.metrics["transport_cost"]


def alternatives(scene: HubScene, setting: str) -> dict[str, Plan]:
    """The plan for each value of a setting, by that value's label."""
    labels = HubSettings.control(setting).choices or {}
    swept = scene.sweep({setting: value} for value in labels)
    return {_(labels[change[setting]]): plan for change, plan in swept}


def side_by_side(scene: HubScene, key: str, title: str, plans: dict[str, Plan]) -> Table:
    rows = [
        *(
            (_("{commodity}: demand met", commodity=name), f"share_{name}", ".2%")
            for name in commodities(scene.plan)
        ),
        (_("Lowest share met anywhere"), "lowest_share", ".0%"),
        (_("Hubs"), "hubs", ""),
        (_("Cost per kg"), "cost_per_kg", "rp"),
    ]
    if pd.notna(scene.plan.metrics["rations_short"]):
        rows.append((_("Daily rations short"), "rations_short", ",.0f"))
    labels, names, specs = zip(*rows, strict=True)
    fields = [Field(label, [plan.metrics[name] for name in names], specs) for label, plan in plans.items()]
    return Table(key, title, [Field("", labels), *fields])
