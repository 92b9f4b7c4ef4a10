"""Stock for a lockdown, as it is put to people."""

from collections.abc import Callable

from lumbung.models import Case, Plan
from lumbung.models.core.messages import N_
from lumbung.models.lockdown import MODEL, LockdownSettings, analysis, study
from lumbung.models.lockdown.inputs import days_of_data

from ...blocks import KeyFigure
from ...i18n import _, plural
from ...mapping.clicks import Placed
from ...scene import Scene
from ...topic import Changes, PlaceScores, Section, Step, Topic
from . import risks, sections, trade_offs
from .amounts import chance, owed_label, rounded, safety_stocks, stock_label, total_stock, unit_of
from .findings import FINDINGS
from .map import draw
from .results import RESULT_LABELS


def presets(case: Case) -> dict[str, Changes]:
    longer: dict[str, Changes] = {
        _("A lockdown of {days} days", days=days): {"days": days}
        for days in (21, 28)
        if days <= days_of_data(case)
    }
    if days_of_data(case) >= 42:
        longer[_("42 days, with no reserve")] = {"days": 42, "confidence": None}
    return {
        _("The study's 14 days") if MODEL.is_home(case) else _("Default settings"): {},
        **longer,
        _("Nobody waits"): {"min_share": 1, "confidence": None},
        _("Replenishment falls by a tenth"): {"replenishment_scale": 0.9},
    }


def answer(scene: Scene[LockdownSettings]) -> str:
    settings, metrics, unit = scene.settings, scene.plan.metrics, unit_of(scene)
    stocks = safety_stocks(scene.plan).sort_values(ascending=False)
    values = {
        "total": stocks.sum(),
        "unit": unit,
        "days": plural("{count} day", "{count} days", settings.days),
        "each": [_("{stock} at {centre}", stock=stock, centre=centre) for centre, stock in stocks.items()],
        "sure": 100 * (settings.confidence or 0),
        "owed": rounded(metrics["owed_at_end"]),
    }
    if stocks.any() and settings.confidence:
        text = _(
            "To be {sure}% sure, hold {total} {unit:raw} before a lockdown of {days}: {each}.",
            **values,
        )
    elif stocks.any():
        text = _("Hold {total} {unit:raw} before a lockdown of {days}: {each}.", **values)
    elif values["owed"]:
        text = _(
            "The guaranteed share needs no stock beforehand, but {owed} {unit:raw} are still owed "
            "after {days}.",
            **values,
        )
    elif metrics["days_with_backlog"]:
        text = _(
            "The guaranteed share needs no stock beforehand. The rest comes late, but within {days}.",
            **values,
        )
    else:
        text = _("No stock is needed beforehand: replenishment covers a lockdown of {days}.", **values)
    if refused := rounded(metrics["refused"]):
        text += " " + _("Full centres turn {amount} {unit:raw} away.", amount=refused, unit=unit)
    return text


def figures(scene: Scene[LockdownSettings]) -> list[KeyFigure]:
    ours, base = scene.plan.metrics, analysis.baseline(scene.case, scene.settings)
    return [
        KeyFigure(stock_label(scene), total_stock(scene.plan), 0, ""),
        KeyFigure(_("Sure in a shock, as measured"), ours["measured_confidence"], None, ".1%")
        if scene.settings.confidence
        else KeyFigure(_("Days with a backlog"), ours["days_with_backlog"], base["days_with_backlog"]),
        KeyFigure(_("Worst day's demand met"), ours["lowest_share"], base["lowest_share"], ".0%"),
        KeyFigure(owed_label(scene), rounded(ours["owed_at_end"]), rounded(base["owed_at_end"]), ""),
        KeyFigure(_("Average distance"), ours["mean_km"], base["mean_km"], ",.1f", "{} km"),
    ]


def rules_effect(scene: Scene[LockdownSettings], study: Plan, field: Plan) -> str:
    before, after = (
        scene.compute(analysis.confidence_of, scene.case, scene.settings, plan) for plan in (study, field)
    )
    if before is None or after is None:
        return ""
    return _(
        "Field rules: {after:.0%} sure in a shock with {field} held. The study: {before:.0%} with {study}.",
        before=chance(before),
        after=chance(after),
        study=total_stock(study),
        field=total_stock(field),
    )


def hidden_settings(case: Case, settings: LockdownSettings) -> list[str]:
    return [
        *(("ration", "panic_days", "panic_level") if "demand" in case.tables else ()),
        *(() if settings.confidence else ("extra_days", "demand_rise", "failure_chance")),
    ]


def _noting(template: str) -> Callable[[Scene[LockdownSettings]], str]:
    return lambda scene: _(template, stock=total_stock(scene.plan), **scene.plan.metrics)


def story(case: Case) -> list[Step]:
    return [
        Step(
            _("Two weeks"),
            {},
            _noting(
                N_("Panic buying outruns replenishment, so {stock} units must be in store before day 1.")
            ),
        ),
        Step(
            _("Two weeks, under the field rules"),
            {"rules": "field"},
            _noting(
                N_(
                    "The study knows demand to the unit, and nobody does. With {stock} units, all centres "
                    "withstand a longer, harder lockdown in {measured_confidence:.0%} of draws."
                )
            ),
            trade_offs.stock_against_confidence,
        ),
        Step(
            _("Six weeks, under the study's rules"),
            {"days": 42},
            _noting(N_("Storage runs short. With {stock} units, people wait on {days_with_backlog} days.")),
        ),
        Step(
            _("A tenth more replenishment"),
            {"days": 42, "replenishment_scale": 1.1},
            _noting(N_("Now {stock} units do, and people wait on only {days_with_backlog} days.")),
            trade_offs.stock_against_length,
        ),
    ]


TOPIC = Topic(
    MODEL,
    name=N_("Lockdown stock"),
    question=N_("How much stock is needed before a lockdown?"),
    summary=N_("Find what each supply centre must hold beforehand, and which communities it serves."),
    place=N_("Bandung"),
    citation=study.CITATION,
    baseline=N_("the nearest centre, and no stock"),
    # Exports always state these, and a confidence means nothing without the share that it is about.
    main_settings=("days", "confidence", "min_share"),
    presented_settings=("days", "confidence", "replenishment_scale"),
    presets=presets,
    answer=answer,
    figures=figures,
    map=draw,
    sections=(
        Section("plan", N_("The plan"), sections.plan),
        Section("worst-off", N_("Who is worst off"), sections.worst_off),
        Section("trade-offs", N_("Trade-offs"), trade_offs.trade_offs),
        Section("risks", N_("If things go wrong"), risks.risks),
        Section("method", N_("Method"), sections.explain, technical=True),
    ),
    trade_off=trade_offs.stock_against_length,
    handout=sections.centre_table,
    places=lambda scene: PlaceScores(
        _("Waiting (unit-days)"), ",.0f", scene.plan["waiting"].set_index("community")["backlog"], False
    ),
    story=story,
    result_labels=RESULT_LABELS,
    opening_rules="field",
    rules_effect=rules_effect,
    hidden_settings=hidden_settings,
    stops=lambda case: {
        "days": range(1, (days_of_data(case) if "demand" in case.tables else min(days_of_data(case), 60)) + 1)
    },
    placed=(Placed("centres", N_("centre")), Placed("communities", N_("community"))),
    findings=FINDINGS,
)
