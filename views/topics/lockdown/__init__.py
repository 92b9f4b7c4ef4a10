"""Stock for a lockdown, as it is put to people."""

from math import ceil

from lumbung.models import Case
from lumbung.models.core.messages import N_
from lumbung.models.lockdown import MODEL, LockdownSettings, analysis, study
from lumbung.models.lockdown.inputs import days_of_data

from ...blocks import KeyFigure
from ...i18n import _, plural
from ...scene import Scene
from ...topic import Changes, PlaceScores, Section, Step, Topic
from ..parts import noting
from . import risks, sections, trade_offs
from .map import draw, safety_stocks
from .results import RESULT_LABELS


def presets(case: Case) -> dict[str, Changes]:
    longer = {
        _("A lockdown of {days} days", days=days): {"days": days}
        for days in (21, 28, 42)
        if days <= days_of_data(case)
    }
    return {
        _("The study's 14 days") if MODEL.is_home(case) else _("Default settings"): {},
        **longer,
        _("Nobody waits"): {"min_share": 1},
        _("Replenishment falls by a fifth"): {"replenishment_scale": 0.8},
    }


def answer(scene: Scene[LockdownSettings]) -> str:
    stocks = safety_stocks(scene.plan).sort_values(ascending=False)
    each = [
        _("{stock} at {centre}", stock=ceil(stock - 1e-6), centre=centre) for centre, stock in stocks.items()
    ]
    days = plural("{count} day", "{count} days", scene.settings.days)
    if stocks.sum() < 1e-6:
        return _("No stock is needed beforehand: replenishment covers a lockdown of {days}.", days=days)
    return _(
        "Hold {total:,.0f} units before a lockdown of {days}: {each}.",
        total=stocks.sum(),
        days=days,
        each=each,
    )


def figures(scene: Scene[LockdownSettings]) -> list[KeyFigure]:
    ours, base = scene.plan.metrics, analysis.baseline(scene.case, scene.settings)
    shown = (
        (_("Units held beforehand"), "safety_stock", ",.0f", "{}"),
        (_("Worst day's demand met"), "lowest_share", ".0%", "{}"),
        (_("Days with a backlog"), "days_with_backlog", ",.0f", "{}"),
        (_("Units owed at the end"), "owed_at_end", ",.0f", "{}"),
        (_("Average distance"), "mean_km", ",.1f", "{} km"),
    )
    return [KeyFigure(label, ours[name], base[name], spec, unit) for label, name, spec, unit in shown]


def story(case: Case) -> list[Step]:
    return [
        Step(
            _("Two weeks"),
            {},
            noting(
                N_(
                    "Panic buying outruns replenishment, so {safety_stock:,.0f} units must be in store "
                    "before day 1."
                )
            ),
        ),
        Step(
            _("Twice as long"),
            {"days": 28},
            noting(N_("The stock grows to {safety_stock:,.0f} units: far less than double.")),
        ),
        Step(
            _("Six weeks"),
            {"days": 42},
            noting(
                N_(
                    "Storage is full at {safety_stock:,.0f} units, so people wait on {days_with_backlog} "
                    "days."
                )
            ),
        ),
        Step(
            _("A tenth more replenishment"),
            {"days": 42, "replenishment_scale": 1.1},
            noting(N_("Now {safety_stock:,.0f} units do, and people wait on only {days_with_backlog} days.")),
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
    main_settings=(
        "days",
        "min_share",
        "demand_scale",
        "replenishment_scale",
        "clear_backlog",
        "shared_supply",
    ),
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
    stops=lambda case: {"days": range(1, days_of_data(case) + 1)},
)
