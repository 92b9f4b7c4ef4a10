"""Cost first beside fair first, what fairness costs, and what further stops gain."""

from collections.abc import Iterator

from lumbung.models import Plan

from ...blocks import Axis, Block, Chart, Prose, Row, Series
from ...i18n import _, say
from ...theme import BLUE, ORANGE
from ...topic import Finding
from ..parts import click_hint, curve, this_plan
from .headline import ReliefScene, without_anything

SHELTERS_SHOWN = 12
GAPS = (0, 0.1, 0.2, 0.4, 0.6)


def _cost(plan: Plan) -> float:
    return plan.objective or 0


def both_orders(scene: ReliefScene) -> Chart:
    plans = [
        (scene.solve(order="fair_first"), _("Fair first"), BLUE),
        (scene.solve(order="cost_first"), _("Cost first"), ORANGE),
    ]
    found = [
        (plan["service"].set_index("shelter")["share"], f"{label}: {say(plan.objective, 'rp')}", colour)
        for plan, label, colour in plans
        if plan and plan.found
    ]
    shelters = found[-1][0].nsmallest(SHELTERS_SHOWN).index.tolist()[::-1] if found else []
    series = [
        Series(
            label,
            shelters,
            shares[shelters].tolist(),
            "bar",
            colour,
            texts=[say(share, ".0%") for share in shares[shelters]],
        )
        for shares, label, colour in found
    ]
    return Chart(
        "both-orders",
        _("Fair first beside cost first"),
        Axis(),
        Axis(_("Demand met"), "%"),
        series,
        horizontal=True,
    )


def _price_of_fairness(scene: ReliefScene) -> str | None:
    fair, cheap = scene.solve(order="fair_first"), scene.solve(order="cost_first")
    if not (fair and cheap and fair.found and cheap.found):
        return None
    if (saving := _saving(fair, cheap)) == 0:
        return _("Fairness costs nothing here: putting cost first gives no cheaper plan")
    starved = set(without_anything(cheap)) - set(without_anything(fair))
    if shelters := [name for name in without_anything(cheap) if name in starved]:
        return _(
            "Cost first saves {saving:rp}, and leaves {shelters} with nothing",
            saving=saving,
            shelters=shelters,
        )
    return _(
        "Cost first saves {saving:rp}, and its worst-served shelter gets {low:.0%}, against {fair:.0%}",
        saving=saving,
        low=cheap.metrics["lowest_share"],
        fair=fair.metrics["lowest_share"],
    )


def _saving(fair: Plan, cheap: Plan) -> float:
    saving = _cost(fair) - _cost(cheap)
    return saving if saving > 1e-6 * _cost(fair) + 0.5 else 0


def finding(scene: ReliefScene) -> Finding | None:
    title = _price_of_fairness(scene)
    return Finding(title, both_orders(scene)) if title else None


def _cost_against_gap(scene: ReliefScene, cheap: Plan) -> Chart:
    """No gap beyond the cheapest plan's own is solved for, since it would give that plan again."""
    daily = scene.settings.fairness == "daily"
    widest = 1 if daily else cheap.metrics["service_gap"]
    swept = scene.sweep({"order": "fair_first", "max_gap": gap} for gap in GAPS if gap < widest)
    swept.append(({"order": "cost_first"}, cheap))
    measure = "lowest_share" if daily else "service_gap"
    return Chart(
        "cost-against-gap",
        _("What fairness costs"),
        Axis(_("Worst-served shelter") if daily else _("Service gap"), "%"),
        Axis(_("Penalties and trip costs"), "rp"),
        [curve(_("Cheapest plan within each gap"), swept, measure, _cost), this_plan(scene, measure, _cost)],
    )


def _share_against_stops(scene: ReliefScene) -> Chart:
    swept = scene.sweep({"max_stops": stops} for stops in (1, 2, 3))
    return Chart(
        "service-against-stops",
        _("What further stops gain"),
        Axis(_("Most stops per trip"), "d"),
        Axis(_("Demand met"), "%"),
        [curve(_("Demand met"), swept, "max_stops", "share"), this_plan(scene, "max_stops", "share")],
    )


def trade_offs(scene: ReliefScene) -> Iterator[Block]:
    if price := _price_of_fairness(scene):
        yield Prose(f"{price}.")
    fair, cheap = scene.solve(order="fair_first"), scene.solve(order="cost_first")
    charts: list[Block] = [both_orders(scene)]
    if fair and cheap and fair.found and cheap.found and _saving(fair, cheap):
        charts.append(_cost_against_gap(scene, cheap))
    if scene.settings.max_stops > 1 or scene.settings.fairness == "daily":
        charts.append(_share_against_stops(scene))
    yield Row(charts[:2])
    yield from charts[2:]
    if len(charts) > 1:
        yield click_hint()
