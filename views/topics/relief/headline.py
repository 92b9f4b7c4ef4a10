"""The answer in a sentence, the key figures, and what the field rules change."""

from math import floor
from typing import Any

from lumbung.models import Plan
from lumbung.models.relief import ReliefSettings, analysis

from ...blocks import KeyFigure
from ...i18n import _, plural, say
from ...scene import Scene

ReliefScene = Scene[ReliefSettings]


def at_least(share: float) -> float:
    """Rounded down to a whole percent, so that a promise stays true."""
    return floor(100 * share + 1e-4) / 100


def short_of_all(share: float) -> float:
    """Keeps a share that is not quite all from being rounded to 100.0%."""
    return share if share > 1 - 1e-7 else min(share, 0.999)


def without_anything(plan: Plan) -> list[str]:
    return list(plan["service"].query("share < 1e-6")["shelter"])


def answer(scene: ReliefScene) -> str:
    plan = scene.plan
    if not plan.metrics["trips"]:
        return " ".join([_("Nothing is delivered."), *map(say, plan.reasons)])
    far = analysis.out_of_reach(scene.case, scene.settings)[0] if plan.metrics["out_of_reach"] else []
    parts = [_within_reach(scene, far)]
    if far:
        parts.append(_("Out of reach: {shelters}.", shelters=far))
    if short := analysis.short_items(scene.case, plan):
        parts.append(_("The depot is short of {items}.", items=short))
    return " ".join(parts)


def _within_reach(scene: ReliefScene, far: list[str]) -> str:
    service, daily = (
        table[~table["shelter"].isin(far)] for table in (scene.plan["service"], scene.plan["daily"])
    )
    low, high = service["share"].min(), service["share"].max()
    facts: dict[str, Any] = {
        "trips": plural("{count} trip", "{count} trips", scene.plan.metrics["trips"]),
        "share": short_of_all(scene.plan.metrics["share"]),
        "low": short_of_all(low),
        "high": short_of_all(high),
        "least": at_least((daily["delivered"] / daily["demand"]).min()),
        "who": _("every shelter within reach") if far else _("every shelter"),
    }
    if without := [name for name in without_anything(scene.plan) if name not in far]:
        return _(
            "With {trips}, {share:.1%} of demand is met, but nothing goes to {shelters}.",
            **facts,
            shelters=without,
        )
    if scene.settings.fairness == "daily" and 0 < facts["least"] < 1:
        return _(
            "With {trips}, {share:.1%} of demand is met, and {who} gets at least {least:.0%} of every item, "
            "every day.",
            **facts,
        )
    if high - low < 5e-4:
        return _("With {trips}, {who} gets {low:.1%} of what it needs.", **facts)
    return _("With {trips}, {who} gets between {low:.1%} and {high:.1%} of what it needs.", **facts)


def figures(scene: ReliefScene) -> list[KeyFigure]:
    ours = {**scene.plan.metrics, "cost": scene.plan.objective or 0}
    base = analysis.baseline(scene.case, scene.settings)
    if scene.settings.fairness == "daily":
        fairness = [
            (_("Met by weight"), "weight_share", ".1%"),
            (_("Least of an item in a day"), "lowest_daily_share", ".1%"),
        ]
    else:
        fairness = [
            (_("Worst-served shelter"), "lowest_share", ".1%"),
            (
                _("Service gap within reach") if ours["out_of_reach"] else _("Service gap"),
                "service_gap",
                ".1%",
            ),
        ]
    shown = (
        (_("Demand met"), "share", ".1%"),
        *fairness,
        (_("Days without an item"), "days_without_item", ",.0f"),
        (_("Penalties and trip costs"), "cost", "rp"),
    )
    return [KeyFigure(label, ours[name], base[name], spec) for label, name, spec in shown]


def rules_effect(_scene: ReliefScene, study: Plan, field: Plan) -> str:
    return _(
        "The field rules meet {field:.1%} of demand, and the study's {study:.1%}.",
        field=short_of_all(field.metrics["share"]),
        study=short_of_all(study.metrics["share"]),
    )
