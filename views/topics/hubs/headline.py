"""The answer, the key figures, and the line on what the field rules change."""

from math import isnan

from lumbung.models import Plan
from lumbung.models.hubs import analysis
from lumbung.models.hubs.inputs import NO_OUTLINES
from lumbung.models.hubs.roads import borders_of

from ...blocks import KeyFigure
from ...i18n import _, plural, say
from .shared import HubScene, enclaves, hubs_text


def answer(scene: HubScene) -> str:
    metrics, service, settings = scene.plan.metrics, scene.plan["service"], scene.settings
    short = service[service["share"] < 1 - analysis.SHORT]
    kept, new = len(settings.open_hubs), metrics["hubs"] - len(settings.open_hubs)
    if kept and new:
        action = _("Keep {kept} and build {new} more", kept=hubs_text(kept), new=new)
    else:
        action = _("Keep {hubs}", hubs=hubs_text(kept)) if kept else _("Build {hubs}", hubs=hubs_text(new))
    if len(short):
        share = min(metrics["share"], 0.999)
        sentences = [
            _("{action:raw} to meet {share:.1%} of demand.", action=action, share=share)
            if metrics["hubs"]
            else _("No hub can add to the {share:.1%} of demand that is met without one.", share=share),
            _(
                "Food runs short in {districts}.",
                districts=plural("{count} district", "{count} districts", short["district"].nunique()),
            ),
        ]
    elif metrics["hubs"]:
        sentences = [_("{action:raw}. Every district gets all the food that it needs.", action=action)]
    else:
        sentences = [_("No hub is needed. Every district grows all the food that it needs.")]
    return " ".join([*sentences, *filter(None, [ways_note(scene)])])


def ways_note(scene: HubScene) -> str:
    """Who is cut off, or that nobody can tell."""
    settings, lost = scene.settings, enclaves(scene.plan)
    if len(lost) == 1:
        ((district, zones),) = lost.items()
        return _("{district} is cut off: opening {zones} would reach it.", district=district, zones=zones)
    if lost:
        few = list(lost) if len(lost) <= 4 else plural("{count} district", "{count} districts", len(lost))
        return _("Red zones cut off {districts}.", districts=few)
    is_asked = not settings.transit and settings.policy != "open" and settings.red_zones
    return say(NO_OUTLINES) if is_asked and borders_of(scene.case) is None else ""


def figures(scene: HubScene) -> list[KeyFigure]:
    metrics, alone = scene.plan.metrics, analysis.baseline(scene.case, scene.settings)
    totals = alone.groupby("commodity", sort=False)[["supplied", "demand"]].sum()
    supplied, demand = totals.sum()
    shares = [
        KeyFigure(_("{commodity}: demand met", commodity=name), metrics[f"share_{name}"], got / asked, ".1%")
        for name, got, asked in totals.itertuples()
    ]
    if len(shares) > 3:
        shares = [KeyFigure(_("Demand met"), metrics["share"], supplied / demand, ".1%")]
    now, before = metrics["rations_short"], analysis.rations(scene.case, alone, demand - supplied)
    if isnan(now):
        lacking = KeyFigure(
            _("Short (t a day)"), max(0, metrics["demand"] - metrics["supplied"]), demand - supplied
        )
    elif min(now, before) >= 1e6:
        lacking = KeyFigure(_("Daily rations short"), now / 1e6, before / 1e6, ",.1f", _("{} million"))
    else:
        lacking = KeyFigure(_("Daily rations short"), now, before)
    return [*shares, lacking, KeyFigure(_("Cost per kg"), metrics["cost_per_kg"], None, "rp")]


def rules_effect(_scene: HubScene, study: Plan, field: Plan) -> str:
    theirs, ours = study.metrics, field.metrics
    line = _(
        "Field rules: {hubs}, not {study_hubs}, at {cost:rp} a kg, not {study_cost:rp}.",
        hubs=hubs_text(ours["hubs"]),
        cost=ours["cost_per_kg"],
        study_hubs=theirs["hubs"],
        study_cost=theirs["cost_per_kg"],
    )
    if abs(more := ours["supplied"] - theirs["supplied"]) < 0.5:
        return line
    if more > 0:
        return f"{line} {_('They deliver {tonnes:,.0f} t a day more.', tonnes=more)}"
    return f"{line} {_('They deliver {tonnes:,.0f} t a day less.', tonnes=-more)}"
