"""What the deck and the brief say after the answer, and what the field rules change."""

from lumbung.models import Plan
from lumbung.models.city import analysis

from ...blocks import Field, Table
from ...i18n import _
from ...topic import Finding, Findings
from .risks import availability_chart, simulated
from .schedule import CityScene, rides
from .trade_offs import cost_against_service


def worst_off(scene: CityScene) -> Finding:
    stops = scene.plan["routes"].assign(ride=rides(scene.plan).to_numpy()).nlargest(8, "hours")
    fields = [
        Field(_("Market"), stops["market"]),
        Field(_("Centre"), stops["centre"]),
        Field(_("Route"), stops["route"]),
        Field(_("Hours after leaving"), stops["hours"], ",.1f"),
        Field(_("km"), stops["ride"], ",.1f"),
    ]
    title = _(
        "Goods for {market} are longest on the way: {hours:,.1f} hours from the centre", **stops.iloc[0]
    )
    return Finding(title, Table("longest-rides", _("The markets that are reached last"), fields))


def trade_off(scene: CityScene) -> Finding:
    now = scene.settings.service_level
    other = 0.99 if now < 0.985 else 0.95
    (extra,) = analysis.cost_of_service(scene.case, scene.settings, scene.plan, [other])
    values = {"other": other, "now": 100 * now, "amount": abs(extra)}
    if abs(extra) < 0.5:
        title = _("A service level of {other:.0%} would cost the same as {now}%", **values)
    elif extra > 0:
        title = _(
            "A service level of {other:.0%} instead of {now}% would cost {amount:rp} a day more", **values
        )
    else:
        title = _("A service level of {other:.0%} instead of {now}% would save {amount:rp} a day", **values)
    return Finding(title, cost_against_service(scene))


def risk(scene: CityScene) -> Finding | None:
    if (found := simulated(scene)) is None:
        return None
    title = _(
        "With random demand, stock lasts until {share:.1%} of deliveries, where {promised}% is promised",
        share=found["on_schedule"],
        promised=100 * scene.settings.service_level,
    )
    return Finding(title, availability_chart(scene, found))


def rules_effect(_scene: CityScene, study: Plan, field: Plan) -> str:
    """Both plans are charged their real shortages, and neither its haulage, which the study leaves out."""
    before, after = (analysis.real_cost(plan) - plan.metrics["cost_haulage"] for plan in (study, field))
    return _(
        "Field rules: stock lasts until {field:.0%} of deliveries (study: {study:.0%}). With real shortages "
        "and before haulage, they cost {after:rp} a day (study: {before:rp}).",
        field=field.metrics["availability"],
        study=study.metrics["availability"],
        after=after,
        before=before,
    )


FINDINGS = Findings(worst_off, trade_off, risk)
