"""Relief after an eruption, as it is put to people."""

from lumbung.models import Case
from lumbung.models.core.messages import N_
from lumbung.models.relief import MODEL, ReliefSettings, study
from lumbung.models.relief.inputs import days_of_data

from ...i18n import _
from ...mapping.clicks import Placed
from ...topic import Changes, Findings, PlaceScores, Section, Topic
from . import fleet, sections, service, trade_offs
from .headline import answer, figures, rules_effect
from .map import draw
from .results import RESULT_LABELS
from .steps import story


def presets(case: Case) -> dict[str, Changes]:
    return {
        _("Fair first"): {},
        _("Cost first"): {"order": "cost_first"},
        _("A daily floor of 30%"): {"daily_floor": 0.3},
        _("Longer working days"): {"hours": 12, "max_trips": 8},
    }


def hidden_settings(case: Case, settings: ReliefSettings) -> set[str]:
    placed = case["shelters"]["lat"].notna().any()
    idle = {
        "max_gap": settings.order == "cost_first",
        "stop_hours": settings.max_stops == 1,
        "detour": not placed,
        "speed_kmh": not placed and case.get("distances") is None,
    }
    return {name for name, has_no_effect in idle.items() if has_no_effect}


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
    baseline=N_("one-stop trips are shared out in proportion to people, or else to demand"),
    main_settings=("order", "max_stops", "hours", "max_trips"),
    presets=presets,
    answer=answer,
    figures=figures,
    map=draw,
    sections=(
        Section("plan", N_("Trips and loads"), sections.plan),
        Section("worst-off", N_("Who is worst off"), service.worst_off),
        Section("trade-offs", N_("Trade-offs"), trade_offs.trade_offs),
        Section("risks", N_("What would help most"), fleet.what_would_help),
        Section("method", N_("Method"), sections.explain, technical=True),
    ),
    trade_off=trade_offs.both_orders,
    handout=service.shelter_table,
    places=lambda scene: PlaceScores(
        _("Demand met"), ".1%", scene.plan["service"].set_index("shelter")["share"], True
    ),
    story=story,
    result_labels=RESULT_LABELS,
    opening_rules="field",
    rules_effect=rules_effect,
    hidden_settings=hidden_settings,
    placed=(
        Placed("shelters", N_("shelter"), outdates=("shelters.travel_hours",), near="3508"),
        Placed("depot", N_("depot"), outdates=("shelters.travel_hours",)),
    ),
    findings=Findings(service.finding, trade_offs.finding, fleet.finding),
    presented_settings=("order", "max_stops", "hours"),
    stops=lambda case: {"days": range(1, min(days_of_data(case) or 14, 60) + 1)},
)
