"""The guided story. Each remark is filled from the live plan."""

from lumbung.models import Case
from lumbung.models.hubs import MODEL

from ...i18n import _, say
from ...topic import Step
from .headline import ways_note
from .risks import harm_chart
from .shared import HubScene, at_least, district_shares, hubs_text, zone_lists
from .shortage import opening_chart, opening_sentence


def story(case: Case) -> list[Step]:
    zones = zone_lists(MODEL.load())["2020-03-21"]
    sealed, inbound = ({"policy": policy, "red_zones": zones} for policy in ("closed", "inbound"))
    field = {**sealed, "rules": "field"}
    return [
        Step(_("Food moves freely"), {}, _freely),
        Step(_("Seal eight districts"), sealed, _sealed),
        Step(_("Let food in"), inbound, _let_in),
        Step(_("Share the shortage fairly"), {**inbound, "priority": "fair"}, _fairly),
        Step(_("Seal them, by the field rules"), field, _in_the_field),
        Step(_("Open one red zone"), field, opening_sentence, opening_chart),
        Step(_("Withstand one more red zone"), {**field, "withstand": 1}, _withstanding, harm_chart),
    ]


def _freely(scene: HubScene) -> str:
    metrics = scene.plan.metrics
    return _(
        "With {hubs}, {share:.1%} of demand is met.", hubs=hubs_text(metrics["hubs"]), share=metrics["share"]
    )


def _sealed(scene: HubScene) -> str:
    shares = district_shares(scene.plan).nsmallest(3)
    return _(
        "A sealed district lives on what it grows, through a hub of its own. The least is met in {worst}.",
        worst=[f"{say(name)} ({say(share, '.0%')})" for name, share in shares.items()],
    )


def _let_in(scene: HubScene) -> str:
    return _(
        "With {trips} truck trips a day into the red zones, {share:.1%} of demand is met.",
        **scene.plan.metrics,
    )


def _fairly(scene: HubScene) -> str:
    return _(
        "The same tonnes are delivered, and no district gets under {lowest_share:.0%} of any food.",
        lowest_share=at_least(scene.plan.metrics["lowest_share"], 2),
    )


def _in_the_field(scene: HubScene) -> str:
    remark = _(
        "Districts eat their own harvest first, so the plan has {hubs}. Trucks go round the red zones.",
        hubs=hubs_text(scene.plan.metrics["hubs"]),
    )
    return f"{remark} {ways_note(scene)}".strip()


def _withstanding(scene: HubScene) -> str:
    return _(
        "With {hubs}, whichever district turns red next, deliveries stay within 1% of a fresh plan's.",
        hubs=hubs_text(scene.plan.metrics["hubs"]),
    )
