"""The market schedule, as it is put to people."""

from lumbung.models import Case
from lumbung.models.core.messages import N_
from lumbung.models.markets import MODEL, MarketSettings, analysis, study

from ...blocks import KeyFigure
from ...i18n import _, plural
from ...scene import Scene
from ...topic import Changes, PlaceScores, Section, Step, Topic
from ..parts import noting
from . import sections, trade_offs
from .map import draw
from .results import RESULT_LABELS


def presets(case: Case) -> dict[str, Changes]:
    once = {"min_open_days": 1}
    if not MODEL.is_home(case):
        return {_("Markets may stay shut"): {}, _("Every market opens"): once}
    return {
        _("Scenario 1: some stay shut"): {},
        _("Scenario 2: all open once"): once,
        _("Recommended for scenario 1"): {"weight_openings": 50_000},
        _("Recommended for scenario 2"): {**once, "weight_openings": 10_000},
        _("The 30% visitor decree"): {"visitor_limit": 0.3},
    }


def answer(scene: Scene[MarketSettings]) -> str:
    metrics = scene.plan.metrics
    return _(
        "Open {open} of {available} markets, for {days}. The average trip is {km:,.1f} km.",
        open=metrics["markets_open"],
        available=metrics["markets_available"],
        days=plural("{count} market-day", "{count} market-days", metrics["openings"]),
        km=metrics["mean_km"],
    )


def figures(scene: Scene[MarketSettings]) -> list[KeyFigure]:
    ours, base = scene.plan.metrics, analysis.baseline(scene.case, scene.settings)
    shown = (
        (_("Market-days"), "openings", ",.0f", "{}"),
        (_("Average trip"), "mean_km", ",.1f", "{} km"),
        (_("Longest trip"), "longest_km", ",.1f", "{} km"),
        (_("Average spread rate"), "mean_spread_rate", ".2f", "{}"),
        (_("Fullest market-day"), "busiest_share", ".0%", "{}"),
    )
    return [KeyFigure(label, ours[name], base[name], spec, unit) for label, name, spec, unit in shown]


def story(case: Case) -> list[Step]:
    return [
        Step(
            _("Open nearly everything"),
            {"weight_openings": 1000},
            noting(
                N_(
                    "With {openings} market-days, trips are short: {mean_km:.1f} km. But traders and "
                    "shoppers mix every day."
                )
            ),
        ),
        Step(
            _("Open far fewer days"),
            {},
            noting(
                N_(
                    "{openings} market-days feed the same households. The average trip grows only to "
                    "{mean_km:.1f} km."
                )
            ),
        ),
        Step(
            _("Admit only 30% of capacity"),
            {"visitor_limit": 0.3},
            noting(N_("Less room needs more days: {openings} market-days, at {markets_open} markets.")),
        ),
        Step(
            _("An outbreak shuts Sederhana"),
            {"visitor_limit": 0.3, "closed": ["Sederhana"]},
            noting(
                N_(
                    "Its shoppers move to other markets, where the average spread rate is "
                    "{mean_spread_rate:.2f}."
                )
            ),
        ),
    ]


TOPIC = Topic(
    MODEL,
    name=N_("Markets"),
    question=N_("Which markets open on which days?"),
    summary=N_("Cut the days on which crowds gather, while every household can still shop nearby."),
    place=N_("Bandung"),
    citation=study.CITATION,
    baseline=N_("every market opens daily, and everyone goes to the nearest"),
    main_settings=(
        "weight_openings",
        "weight_distance",
        "weight_spread",
        "weight_crowding",
        "visitor_limit",
        "min_open_days",
        "closed",
    ),
    presets=presets,
    answer=answer,
    figures=figures,
    map=draw,
    sections=(
        Section("plan", N_("Timetable"), sections.plan),
        Section("worst-off", N_("Who is worst off"), sections.worst_off),
        Section("trade-offs", N_("Trade-offs"), trade_offs.trade_offs),
        Section("risks", N_("If things go wrong"), sections.risks),
        Section("method", N_("Method"), sections.explain, technical=True),
    ),
    trade_off=trade_offs.days_against_trips,
    handout=sections.timetable,
    places=lambda scene: PlaceScores(_("Average trip (km)"), ",.1f", analysis.trips(scene.plan)["km"], False),
    story=story,
    result_labels=RESULT_LABELS,
    toggles="closed",
)
