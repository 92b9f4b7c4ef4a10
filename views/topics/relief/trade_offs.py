"""Cost first beside fair first, and cost against the service gap."""

from collections.abc import Iterator

from lumbung.models import Plan

from ...blocks import Axis, Block, Chart, Prose, Row, Series
from ...i18n import _, say
from ...theme import BLUE, ORANGE
from ..parts import click_hint, curve, this_plan
from .sections import ReliefScene

SHELTERS_SHOWN = 12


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


def trade_offs(scene: ReliefScene) -> Iterator[Block]:
    fair, cheap = scene.solve(order="fair_first"), scene.solve(order="cost_first")
    if (
        fair
        and cheap
        and fair.found
        and cheap.found
        and (without := cheap["service"].query("share < 1e-6")["shelter"].tolist())
    ):
        yield Prose(
            _(
                "Cost first saves {saving:rp}, and leaves {shelters} with nothing.",
                saving=_cost(fair) - _cost(cheap),
                shelters=without,
            ),
            "alert",
        )
    swept = scene.sweep(
        {"order": "fair_first", "max_gap": gap} for gap in (0, 0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 1)
    )
    series = [
        curve(_("Cheapest plan within each gap"), swept, "service_gap", _cost),
        this_plan(scene, "service_gap", _cost),
    ]
    price = Chart(
        "cost-against-gap",
        _("What fairness costs"),
        Axis(_("Service gap"), "%"),
        Axis(_("Penalties and trip costs"), "rp"),
        series,
    )
    yield Row([both_orders(scene), price])
    yield click_hint()
