"""Cost against hubs, against the share met, and against protection."""

from collections.abc import Iterator

from ...blocks import Axis, Block, Chart, Prose, Row
from ...i18n import _
from ...theme import ORANGE
from ..parts import Swept, click_hint, curve, this_plan
from .shared import HubScene, is_large, network_cost


def trade_offs(scene: HubScene) -> Iterator[Block]:
    cost, met = Axis(_("Hubs and transport a day"), "rp"), Axis(_("Demand met"), "%")
    hubs = hubs_chart(scene)
    efforts = (0.6, 0.8, 1) if _is_slow(scene) else (0.5, 0.7, 0.8, 0.9, 1)
    by_effort = scene.sweep({"effort": effort} for effort in efforts)
    series = [curve(_("Cost"), by_effort, "share", network_cost), this_plan(scene, "share", network_cost)]
    yield Row([hubs, Chart("cost-against-share", _("Cost against the share met"), met, cost, series)])
    yield Prose(
        _("Handling is left out: it is the same for every kilogram, wherever the hubs stand."), "quiet"
    )

    kinds = {"demand": _("Demand"), "production": _("Harvests"), "cost": _("Transport cost")}
    kind = scene.choose("deviation", _("Protect against"), {"": _("All three"), **kinds})
    names = [f"{name}_deviation" for name in ([kind] if kind else kinds)]
    # Planning for the best harvest, as the study does, protects against nothing.
    worst = {"uncertainty": "worst_case"} if scene.settings.uncertainty == "study" else {}
    sizes = (0, 0.15, 0.3) if _is_slow(scene) else (0, 0.1, 0.2, 0.3)
    protected = scene.sweep({**dict.fromkeys(names, size), **worst} for size in sizes)
    deviation = Axis(_("Deviation planned for"), "%")
    per_kg = curve(
        _("Cost per kg"),
        protected,
        names[0],
        lambda plan: network_cost(plan) / max(1000 * plan.metrics["supplied"], 1),
    )
    promised = curve(_("Demand met"), protected, names[0], "share", ORANGE)
    dearer = Axis(_("Hubs and transport per kg"), "rp")
    yield Row(
        [
            Chart("cost-of-protection", _("What protection costs"), deviation, dearer, [per_kg]),
            Chart("share-promised", _("What can still be promised"), deviation, met, [promised]),
        ]
    )
    yield click_hint()


def by_hubs(scene: HubScene) -> Swept:
    """Plans with fewer and more hubs, the nearest first. This plan is the one for its own number."""
    now, sites = int(scene.plan.metrics["hubs"]), len(scene.case["districts"])
    steps = (-2, 2, -5) if _is_slow(scene) else (-1, 1, -2, 2, -4, 4, -7)
    counts = dict.fromkeys(min(max(1, now + step * (1 + now // 20)), sites) for step in steps)
    others = scene.sweep({"min_hubs": count, "max_hubs": count} for count in counts if count != now)
    return [({"min_hubs": now, "max_hubs": now or None}, scene.plan), *others]


def hubs_chart(scene: HubScene) -> Chart:
    swept = by_hubs(scene)
    series = [
        curve(_("Cost"), swept, "hubs", network_cost),
        curve(_("Demand met"), swept, "hubs", "share", ORANGE, kind="dashed", right=True),
        this_plan(scene, "hubs", network_cost),
    ]
    return Chart(
        "cost-against-hubs",
        _("Cost against the number of hubs"),
        Axis(_("Hubs"), "d"),
        Axis(_("Hubs and transport a day"), "rp"),
        series,
        Axis(_("Demand met"), "%", zero=True),
    )


def _is_slow(scene: HubScene) -> bool:
    return is_large(scene) or bool(scene.settings.withstand)
