"""Relief after an eruption, as it is put to people."""

from lumbung.models import Case
from lumbung.models.core.messages import N_
from lumbung.models.relief import MODEL, ReliefSettings, analysis, study
from lumbung.models.relief.inputs import days_of_data

from ...blocks import KeyFigure
from ...i18n import _, plural
from ...scene import Scene
from ...topic import Changes, PlaceScores, Section, Step, Topic
from ..parts import noting
from . import fleet, sections, trade_offs
from .map import draw
from .results import RESULT_LABELS


def presets(case: Case) -> dict[str, Changes]:
    return {
        _("Fair first, as in the study") if MODEL.is_home(case) else _("Fair first"): {},
        _("Cost first"): {"order": "cost_first"},
        _("Every item, every day"): {"daily_floor": 0.3},
        _("Longer working days"): {"hours": 12, "max_trips": 8},
    }


def answer(scene: Scene[ReliefSettings]) -> str:
    metrics, service = scene.plan.metrics, scene.plan["service"]
    trips = plural("{count} trip", "{count} trips", metrics["trips"])
    if not metrics["trips"]:
        return _(
            "Nothing is delivered: there is no vehicle, or a shelter cannot be served within the working day."
        )
    if metrics["service_gap"] < 5e-4:
        return _(
            "With {trips}, every shelter gets {share:.1%} of what it needs.",
            trips=trips,
            share=metrics["share"],
        )
    if without := service.query("share < 1e-6")["shelter"].tolist():
        return _(
            "With {trips}, {share:.1%} of demand is met, but nothing goes to {shelters}.",
            trips=trips,
            share=metrics["share"],
            shelters=without,
        )
    return _(
        "With {trips}, shelters get from {low:.1%} to {high:.1%} of what they need.",
        trips=trips,
        low=metrics["lowest_share"],
        high=metrics["highest_share"],
    )


def figures(scene: Scene[ReliefSettings]) -> list[KeyFigure]:
    ours, base = (
        {**scene.plan.metrics, "cost": scene.plan.objective or 0},
        analysis.baseline(scene.case, scene.settings),
    )
    shown = (
        (_("Demand met"), "share", ".1%"),
        (_("Worst-served shelter"), "lowest_share", ".1%"),
        (_("Service gap"), "service_gap", ".1%"),
        (_("Days without an item"), "days_without_item", ",.0f"),
        (_("Penalties and trip costs"), "cost", "rp"),
    )
    return [KeyFigure(label, ours[name], base[name], spec) for label, name, spec in shown]


def story(case: Case) -> list[Step]:
    return [
        Step(
            _("Take the cheapest plan"),
            {"order": "cost_first"},
            noting(
                N_(
                    "Full trucks go to the large shelters, and {shelters_without} small ones get nothing "
                    "at all."
                )
            ),
        ),
        Step(
            _("Put fairness first"),
            {},
            noting(
                N_(
                    "Everyone gets {share:.1%}. But {days_without_item} times, a shelter goes a whole day "
                    "without some item."
                )
            ),
        ),
        Step(
            _("Set a daily floor"),
            {"daily_floor": 0.3},
            noting(N_("Now every item reaches every shelter daily, and everyone still gets {share:.1%}.")),
        ),
        Step(
            _("Work two hours longer"),
            {"daily_floor": 0.3, "hours": 12, "max_trips": 8},
            noting(N_("The same trucks make {trips} trips, and meet {share:.1%} of demand.")),
        ),
    ]


TOPIC = Topic(
    MODEL,
    name=N_("Relief"),
    question=N_("Which truck takes what to which shelter?"),
    summary=N_(
        "Share too few trucks between shelters after a disaster, fairly or cheaply, down to the loading "
        "sheet."
    ),
    place=N_("Mount Semeru"),
    citation=study.CITATION,
    baseline=N_("trips are shared out in proportion to people, or else to demand"),
    main_settings=("order", "max_gap", "daily_floor", "hours", "max_trips", "days"),
    presets=presets,
    answer=answer,
    figures=figures,
    map=draw,
    sections=(
        Section("plan", N_("Trips and loads"), sections.plan),
        Section("worst-off", N_("Who is worst off"), sections.worst_off),
        Section("trade-offs", N_("Trade-offs"), trade_offs.trade_offs),
        Section("risks", N_("What would help most"), fleet.what_would_help),
        Section("method", N_("Method"), sections.explain, technical=True),
    ),
    trade_off=trade_offs.both_orders,
    handout=sections.shelter_table,
    places=lambda scene: PlaceScores(
        _("Demand met"), ".1%", scene.plan["service"].set_index("shelter")["share"], True
    ),
    story=story,
    result_labels=RESULT_LABELS,
    stops=lambda case: {"days": range(1, min(days_of_data(case) or 14, 60) + 1)},
)
