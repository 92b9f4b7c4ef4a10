"""Random shocks on fixed hubs, the districts that matter most, and the hubs that every rule needs."""

from collections.abc import Iterator

import numpy as np

from lumbung.models import Plan
from lumbung.models.hubs import analysis

from ...blocks import Axis, Block, Chart, Field, Heading, Prose, Row, Series, Table
from ...i18n import _, say
from ...theme import BLUE, ORANGE
from .sections import HubScene, alternatives


def risks(scene: HubScene) -> Iterator[Block]:
    yield from _shocks(scene)
    yield from _harm(scene)
    yield Heading(_("Hubs that are built under every rule"))
    if len(plans := alternatives(scene, "policy")) == 3:
        always = sorted(set.intersection(*(set(plan["hubs"]["district"]) for plan in plans.values())))
        yield Prose(
            _("Safe to build first: {hubs}.", hubs=", ".join(map(say, always)))
            if always
            else _("No hub is built under all three.")
        )


def _shocks(scene: HubScene) -> Iterator[Block]:
    yield Heading(_("The hubs are built, and then things change"))
    swing = scene.choose(
        "swing", _("Harvests and demand vary by"), {x: f"±{say(x, '.0%')}" for x in (0.1, 0.2, 0.3)}, 0.2
    )
    chance = scene.choose(
        "outbreak",
        _("Chance that a district turns red"),
        {x: say(x, ".0%") for x in (0, 0.05, 0.1, 0.2)},
        0.05,
    )
    kinds = (
        (_("Plan for a normal year"), 0, BLUE),
        (_("Plan for the worst case"), swing, ORANGE),
    )
    drawn: list[tuple[str, str, Plan, np.ndarray]] = []
    for label, deviation, colour in kinds:
        plan = scene.solve(
            demand_deviation=deviation, production_deviation=deviation, uncertainty="worst_case"
        )
        if (
            plan
            and plan.found
            and (shares := scene.compute(analysis.stress, scene.case, scene.settings, plan, swing, chance))
            is not None
        ):
            drawn.append((label, colour, plan, shares))
    series = [
        Series(label, np.linspace(0, 1, len(shares)).tolist(), sorted(shares), colour=colour)
        for label, colour, _plan, shares in drawn
    ]
    rows = [
        _("Hub capacity (t a day)"),
        _("Worst draw"),
        _("9 draws in 10 do better than"),
        _("Typical draw"),
        _("Best draw"),
    ]
    specs = [",.0f", *[".1%"] * 4]
    fields = [
        Field(label, [plan.metrics["supplied"], *np.quantile(shares, [0, 0.1, 0.5, 1])], specs)
        for label, _colour, plan, shares in drawn
    ]
    title = _("Demand met over random draws")
    shocks = _(
        "If harvests and demand vary by ±{swing:.0%}, and {chance:.0%} of districts turn red",
        swing=swing,
        chance=chance,
    )
    chart = Chart(
        "shocks", shocks, Axis(_("Draws, from worst to best"), "%"), Axis(_("Demand met"), "%"), series
    )
    yield Row([chart, Table("shocks-table", title, [Field("", rows), *fields])])
    yield Prose(
        _(
            "Hubs and their capacities stay as planned, and food is re-routed. A hub sized for a poor "
            "harvest cannot "
            "pass on a good one, so the cautious plan does not always do better."
        ),
        "quiet",
    )


def _harm(scene: HubScene) -> Iterator[Block]:
    yield Heading(_("If one more district turns red"))
    settings = scene.settings
    if settings.policy == "open":
        yield Prose(
            _(
                "While food moves freely a red zone does no harm, so here they are all taken to be sealed "
                "off."
            ),
            "quiet",
        )
        settings = settings.model_copy(update={"policy": "closed"})
    if (harm := scene.compute(analysis.harm_if_red, scene.case, settings, scene.plan)) is not None and len(
        harm
    ):
        worst = harm.head(12)
        ways = (
            ("as_built", _("With the hubs as built"), ORANGE),
            ("replanned", _("After planning again"), BLUE),
        )
        series = [
            Series(label, worst["district"].tolist(), worst[way].tolist(), "bar", colour)
            for way, label, colour in ways
        ]
        title = _("Food not delivered if this one district turns red")
        fields = [
            Field(_("District"), harm["district"]),
            *(Field(label, harm[way], ",.0f") for way, label, _colour in ways),
        ]
        chart = Chart("harm", title, Axis(), Axis(_("tonnes a day")), series, horizontal=True)
        yield Row([chart, Table("harm-table", f"{title} ({_('tonnes a day')})", fields)])
