"""Cost against hubs, against the share met, and against protection."""

from collections.abc import Iterator

from lumbung.models import Plan

from ...blocks import Axis, Block, Chart, Prose, Row
from ...i18n import _
from ...theme import ORANGE
from ..parts import click_hint, curve, this_plan
from .sections import HubScene


def _network_cost(plan: Plan) -> float:
    return plan.metrics["hub_cost"] + plan.metrics["transport_cost"]


def trade_offs(scene: HubScene) -> Iterator[Block]:
    cost, met = Axis(_("Hubs and transport a day"), "rp"), Axis(_("Demand met"), "%")
    now, sites = int(scene.plan.metrics["hubs"]), len(scene.case["districts"])
    counts = sorted(
        {min(max(1, now + step * (1 + now // 20)), sites) for step in (-8, -5, -3, -2, -1, 0, 1, 2, 4, 7)}
    )
    by_hubs = scene.sweep({"min_hubs": count, "max_hubs": count} for count in counts)
    series = [
        curve(_("Cost"), by_hubs, "hubs", _network_cost),
        curve(_("Demand met"), by_hubs, "hubs", "share", ORANGE, kind="dashed", right=True),
        this_plan(scene, "hubs", _network_cost),
    ]
    hubs = Chart(
        "cost-against-hubs",
        _("Cost against the number of hubs"),
        Axis(_("Hubs"), "d"),
        cost,
        series,
        Axis(met.title, "%", zero=True),
    )
    by_effort = scene.sweep({"effort": effort} for effort in (0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 1))
    series = [curve(_("Cost"), by_effort, "share", _network_cost), this_plan(scene, "share", _network_cost)]
    yield Row([hubs, Chart("cost-against-share", _("Cost against the share met"), met, cost, series)])
    yield Prose(
        _("Handling is left out: it is the same for every kilogram, wherever the hubs stand."), "quiet"
    )

    kinds = {"demand": _("Demand"), "production": _("Harvests"), "cost": _("Transport cost")}
    kind = scene.choose("deviation", _("Protect against"), {"": _("All three"), **kinds})
    names = [f"{name}_deviation" for name in ([kind] if kind else kinds)]
    protected = scene.sweep(dict.fromkeys(names, size) for size in (0, 0.05, 0.1, 0.15, 0.2, 0.3))
    deviation = Axis(_("Deviation planned for"), "%")
    per_kg = curve(
        _("Cost per kg"),
        protected,
        names[0],
        lambda plan: _network_cost(plan) / max(1000 * plan.metrics["supplied"], 1),
    )
    promised = curve(_("Demand met"), protected, names[0], "share", ORANGE)
    yield Row(
        [
            Chart(
                "cost-of-protection",
                _("What protection costs"),
                deviation,
                Axis(_("Hubs and transport per kg"), "rp"),
                [per_kg],
            ),
            Chart("share-promised", _("What can still be promised"), deviation, met, [promised]),
        ]
    )
    yield click_hint()
