"""The market schedule, as it is put to people."""

from functools import partial

from lumbung.models import Case, Plan
from lumbung.models.core.messages import N_
from lumbung.models.markets import MODEL, MarketSettings, analysis, study

from ...blocks import KeyFigure
from ...i18n import _, plural
from ...mapping.clicks import Placed
from ...scene import Scene
from ...topic import Changes, FileKind, PlaceScores, Section, Step, Topic
from ..parts import noting
from . import sections, trade_offs
from .findings import FINDINGS
from .map import draw
from .results import RESULT_LABELS


def presets(case: Case) -> dict[str, Changes]:
    once = {"min_open_days": 1}
    if not MODEL.is_home(case):
        return {_("Markets may stay shut"): {}, _("Every market opens"): once}
    return {
        _("Scenario 1: some may stay shut"): {},
        _("Scenario 2: every market opens"): once,
        _("The study's weights, scenario 1"): {"weight_openings": study.RECOMMENDED[0]},
        _("The study's weights, scenario 2"): {**once, "weight_openings": study.RECOMMENDED[1]},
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
        (_("Largest crowd"), "largest_crowd", ",.0f", "{}"),
    )
    return [KeyFigure(label, ours[name], base[name], spec, unit) for label, name, spec, unit in shown]


def rules_effect(_scene: Scene[MarketSettings], study: Plan, field: Plan) -> str:
    return _(
        "Field rules: crowds up to {crowd} on {days} market-days. The study: {before} on {days_before}.",
        crowd=field.metrics["largest_crowd"],
        days=field.metrics["openings"],
        before=study.metrics["largest_crowd"],
        days_before=study.metrics["openings"],
    )


def _notices(kind: str, scene: Scene[MarketSettings]) -> bytes:
    from ...export import notices  # late, so that the page need not load the PDF library

    return notices.market_notices(scene) if kind == "markets" else notices.neighbourhood_notices(scene)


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
                    "{openings} market-days feed the same households, with trips of {mean_km:.1f} km. But "
                    "{largest_crowd} of them meet at one market on one day."
                )
            ),
        ),
        Step(
            _("Cap the crowd, under the field rules"),
            {"rules": "field"},
            noting(
                N_(
                    "No crowd may be more than twice that of an ordinary week. The largest is now "
                    "{largest_crowd}, and that takes {openings} market-days."
                )
            ),
            trade_offs.crowd_against_days,
        ),
        Step(
            _("An outbreak shuts Sederhana"),
            {"rules": "field", "closed": ["Sederhana"]},
            noting(
                N_(
                    "Its shoppers move to other markets. Over the whole city, the average spread rate is "
                    "now {mean_spread_rate:.2f}."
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
    main_settings=("weight_openings", "weight_crowding", "max_shoppers", "visitor_limit", "closed"),
    presented_settings=("weight_openings", "max_shoppers", "visitor_limit"),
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
    rules_effect=rules_effect,
    toggles="closed",
    placed=(Placed("markets", N_("market")),),
    findings=FINDINGS,
    files={
        "market-notices.pdf": FileKind(N_("A notice for each market (PDF)"), partial(_notices, "markets")),
        "neighbourhood-notices.pdf": FileKind(
            N_("A notice for each neighbourhood (PDF)"), partial(_notices, "neighbourhoods")
        ),
    },
)
