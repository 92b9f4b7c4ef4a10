"""One more red zone and the cost of withstanding it, random shocks, and the hubs that every plan needs."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd

from lumbung.models import Plan
from lumbung.models.hubs import HubSettings, analysis

from ...blocks import Axis, Block, Chart, Field, Heading, Prose, Row, Series, Table
from ...i18n import _, say
from ...theme import BLUE, ORANGE
from ...topic import Changes
from .shared import HubScene, hubs_text, is_large, zone_lists

MOST_BARS = 10
MOST_LISTS = 3


def risks(scene: HubScene) -> Iterator[Block]:
    yield from _harm(scene)
    yield from _safety(scene)
    yield from _shocks(scene)
    yield from _always_built(scene)


def harm_of(scene: HubScene, plan: Plan) -> pd.DataFrame | None:
    return scene.compute(analysis.harm_if_red, scene.case, scene.settings, plan)


def _ways() -> tuple[tuple[str, str, str], ...]:
    return ("as_built", _("With the hubs as built"), ORANGE), ("replanned", _("After planning again"), BLUE)


def harm_chart(scene: HubScene) -> Chart:
    series = []
    if (harm := harm_of(scene, scene.plan)) is not None:
        worst = harm[harm["as_built"] + harm["replanned"] > 0].head(MOST_BARS)
        series = [
            Series(label, worst["district"].tolist(), worst[way].tolist(), "bar", colour)
            for way, label, colour in _ways()
        ]
    title = _("Food not delivered if this one district turns red")
    return Chart("harm", title, Axis(), Axis(_("tonnes a day")), series, horizontal=True)


def _harm(scene: HubScene) -> Iterator[Block]:
    yield Heading(_("If one more district turns red"))
    if scene.settings.policy == "open":
        yield Prose(
            _(
                "While food moves freely a red zone does no harm, so on this tab a district that turns red "
                "is sealed off."
            ),
            "quiet",
        )
    if (harm := harm_of(scene, scene.plan)) is None:
        return
    if harm.empty or not harm[["as_built", "replanned"]].to_numpy().any():
        yield Prose(_("No further red zone on its own would cost any food."))
        return
    chart = harm_chart(scene)
    fields = [
        Field(_("District"), harm["district"]),
        *(Field(label, harm[way], ",.0f") for way, label, _c in _ways()),
    ]
    yield Row([chart, Table("harm-table", f"{chart.title} ({_('tonnes a day')})", fields)])


def _safety(scene: HubScene) -> Iterator[Block]:
    yield Heading(_("What it costs to withstand that"))
    asked = {False: _("no"), True: _("yes")}
    if is_large(scene) and not scene.choose("safety", _("Work it out (this takes a while)"), asked):
        return
    plain, safe = scene.solve(withstand=0), scene.solve(withstand=1)
    if not (plain and plain.found and safe):
        return
    if not safe.found:
        yield Prose(" ".join(map(say, safe.reasons)))
        return
    extra = (safe.objective or 0) - (plain.objective or 0)
    facts = {"hubs": hubs_text(safe.metrics["hubs"]), "capacity": safe.metrics["capacity"], "extra": extra}
    yield Prose(
        _(
            "To withstand any one more red zone takes {hubs} with room for {capacity:,.0f} t, and "
            "{extra:rp} a day more.",
            **facts,
        )
        if extra >= 1
        else _(
            "To withstand any one more red zone takes {hubs} with room for {capacity:,.0f} t, at "
            "no more cost.",
            **facts,
        )
    )
    labels, fields = HubSettings.control("withstand").choices or {}, []
    for label, plan in zip(labels.values(), (plain, safe), strict=True):
        harm = harm_of(scene, plan)
        needless = None if harm is None else max([0, *(harm["as_built"] - harm["replanned"])])
        values = [plan.metrics["hubs"], plan.metrics["capacity"], plan.objective, needless]
        fields.append(Field(_(label), values, ["", ",.0f", "rp", ",.0f"]))
    rows = [
        _("Hubs"),
        _("Hub capacity (t a day)"),
        _("Cost a day"),
        _("Worst loss that a fresh plan would avoid (t a day)"),
    ]
    yield Table("safety", _("Red zones to withstand"), [Field("", rows), *fields])
    yield Prose(
        _(
            "The safe plan delivers within 1% of a fresh one, whichever district turns red. Spare "
            "capacity has "
            "no price in this model. “Red zones to withstand” is under “More settings”."
        ),
        "quiet",
    )


def _shocks(scene: HubScene) -> Iterator[Block]:
    yield Heading(_("The hubs are built, and then things change"))
    swings = {x: f"±{say(x, '.0%')}" for x in (0.1, 0.2, 0.3)}
    swing = scene.choose("swing", _("Harvests and demand vary by"), swings, 0.2)
    chances = {x: say(x, ".0%") for x in (0, 0.05, 0.1, 0.2)}
    chance = scene.choose("outbreak", _("Chance that a district turns red"), chances, 0.05)
    cautious = scene.solve(demand_deviation=swing, production_deviation=swing, uncertainty="worst_case")
    plans = [(_("This plan"), scene.plan, BLUE)]
    if cautious and cautious.found and cautious is not scene.plan:
        plans.append((_("Plan for the worst case"), cautious, ORANGE))
    rows = [
        _("Hub capacity (t a day)"),
        _("Worst draw"),
        _("9 draws in 10 do at least as well as"),
        _("Typical draw"),
        _("Best draw"),
    ]
    series, fields = [], [Field("", rows)]
    for label, plan, colour in plans:
        shares = scene.compute(analysis.stress, scene.case, scene.settings, plan, swing, chance)
        if shares is not None:
            series.append(
                Series(label, np.linspace(0, 1, len(shares)).tolist(), sorted(shares), colour=colour)
            )
            values = [plan.metrics["capacity"], *np.quantile(shares, [0, 0.1, 0.5, 1])]
            fields.append(Field(label, values, [",.0f", *[".1%"] * 4]))
    title = _(
        "If harvests and demand vary by ±{swing:.0%}, and {chance:.0%} of districts turn red",
        swing=swing,
        chance=chance,
    )
    chart = Chart(
        "shocks", title, Axis(_("Draws, from worst to best"), "%"), Axis(_("Demand met"), "%"), series
    )
    yield Row([chart, Table("shocks-table", _("Demand met over random draws"), fields)])
    yield Prose(
        _(
            "Hubs and their capacities stay as planned, and food is re-routed. A hub sized for a poor "
            "harvest cannot pass on a good one, so the cautious plan does not always do better."
        ),
        "quiet",
    )


def _always_built(scene: HubScene) -> Iterator[Block]:
    listed = [] if is_large(scene) else [tuple(sorted(zones)) for zones in zone_lists(scene.case).values()]
    lists = [zones for zones in dict.fromkeys([scene.settings.red_zones, *listed]) if zones][:MOST_LISTS]
    if not lists:
        return
    yield Heading(_("Hubs that are built whatever comes"))
    # Where food moves freely and no trips are counted, the list makes no difference.
    free = [scene.settings.red_zones] if scene.settings.max_trips is None else lists
    changes: list[Changes] = [
        *({"policy": policy, "red_zones": zones} for zones in lists for policy in ("closed", "inbound")),
        *({"policy": "open", "red_zones": zones} for zones in free),
    ]
    solved = [scene.solve(**change) for change in changes]
    if not all(solved) or len(plans := [plan for plan in solved if plan and plan.found]) < 2:
        return
    counts = Counter(site for plan in plans for site in plan["hubs"]["district"].unique())
    always = sorted(site for site, count in counts.items() if count == len(plans))
    compared = _(
        "This compares {plans} plans, for the three rules and for the lists of red zones ({lists}).",
        plans=len(plans),
        lists=len(lists),
    )
    found = _("Safe to build first: {hubs}.", hubs=always) if always else _("No hub is built in all of them.")
    yield Prose(f"{compared} {found}")
    if ranked := sorted(counts, key=lambda site: (-counts[site], site)):
        fields = [Field(_("Hub"), ranked), Field(_("Plans that build it"), [counts[site] for site in ranked])]
        yield Table("always-built", _("How often each hub is built"), fields)
