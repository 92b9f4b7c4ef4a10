"""What the deck and the brief say after the answer."""

from lumbung.models.hubs import analysis

from ...blocks import Field, Table
from ...i18n import _
from ...theme import share_colour
from ...topic import Finding, Findings
from .risks import harm_chart, harm_of
from .shared import HubScene, hubs_text, network_cost
from .shortage import gains, opening_chart, opening_sentence
from .trade_offs import by_hubs, hubs_chart


def worst_off(scene: HubScene) -> Finding | None:
    service = scene.plan["service"]
    short = service.assign(short=service["demand"] - service["supplied"])[
        service["share"] < 1 - analysis.SHORT
    ]
    if short.empty:
        return None
    short = short.sort_values(["share", "short"], ascending=[True, False]).head(10)
    worst = short.iloc[0]
    title = _(
        "{commodity} in {district} has the lowest share met: {share:.1%}",
        commodity=worst["commodity"],
        district=worst["district"],
        share=min(worst["share"], 0.999),
    )
    fields = [
        Field(_("District"), short["district"]),
        Field(_("Commodity"), short["commodity"]),
        Field(_("Demand met"), short["share"], ".1%", map(share_colour, short["share"])),
        Field(_("Short (t a day)"), short["short"], ",.1f"),
    ]
    return Finding(title, Table("worst-off", _("Who is worst off"), fields))


def trade_off(scene: HubScene) -> Finding | None:
    if scene.settings.red_zones:
        if (ranked := gains(scene)) is None:
            return None
        if ranked["tonnes"].max() >= 0.5:
            return Finding(opening_sentence(scene).removesuffix("."), opening_chart(scene))
    others = [plan for _change, plan in by_hubs(scene)[1:]]
    if not others:
        return None
    title = _(
        "With {hubs} instead of {now}, {share:.1%} is met, and hubs and transport cost {cost:rp} a day",
        hubs=hubs_text(others[0].metrics["hubs"]),
        now=scene.plan.metrics["hubs"],
        share=others[0].metrics["share"],
        cost=network_cost(others[0]),
    )
    return Finding(title, hubs_chart(scene))


def risk(scene: HubScene) -> Finding | None:
    if (harm := harm_of(scene, scene.plan)) is None or harm.empty or harm["as_built"].max() < 0.5:
        return None
    title = (
        _(
            "Sealing {district} would cost {as_built:,.0f} t a day, or {replanned:,.0f} t after "
            "planning again",
            **harm.iloc[0],
        )
        if scene.settings.policy != "inbound"
        else _(
            "A red zone in {district} would cost {as_built:,.0f} t a day, or {replanned:,.0f} t after "
            "planning again",
            **harm.iloc[0],
        )
    )
    return Finding(title, harm_chart(scene))


FINDINGS = Findings(worst_off, trade_off, risk)
