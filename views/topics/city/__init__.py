"""City distribution, as it is put to people."""

from lumbung.models import Case
from lumbung.models.city import MODEL, CitySettings, analysis, study
from lumbung.models.city.inputs import has_pyvrp
from lumbung.models.core.messages import N_

from ...blocks import KeyFigure
from ...i18n import _, plural
from ...mapping.clicks import Placed
from ...topic import Changes, FileKind, PlaceScores, Section, Topic
from . import sections, trade_offs
from .findings import FINDINGS, rules_effect
from .map import draw
from .results import RESULT_LABELS
from .risks import risks
from .schedule import CityScene, how_often, rides, route_sheets, route_table
from .story import story


def presets(case: Case) -> dict[str, Changes]:
    every_site = case["centres"]["name"].unique().tolist()
    as_study = (
        {_("The study's sites and cycle"): {"rules": "study", "open_sites": every_site, "cycle_days": 0.4}}
        if MODEL.is_home(case)
        else {}
    )
    return {
        _("The cheapest plan"): {},
        **as_study,
        _("The study's annealing"): {"method": "annealing"},
        _("One delivery a day"): {"cycle_days": 1, "max_orders": 1, "vehicle_kg": 16_000},
        _("Heavy traffic"): {"delay_minutes_per_km": 6},
    }


def answer(scene: CityScene) -> str:
    sentence = _(
        "Open {sites}. Send {vehicles} {often}, for {cost:rp} a day.",
        sites=scene.plan["centres"]["name"].tolist(),
        vehicles=plural("{count} vehicle", "{count} vehicles", scene.plan.metrics["vehicles"]),
        often=how_often(scene),
        cost=scene.plan.objective,
    )
    if scene.settings.method == "annealing" and not has_pyvrp():
        return f"{sentence} {_('This is by annealing, as our search needs PyVRP, which is not installed.')}"
    return sentence


def figures(scene: CityScene) -> list[KeyFigure]:
    metrics, base = scene.plan.metrics, analysis.baseline(scene.case, scene.settings, scene.plan)

    def counted(label: str, name: str) -> KeyFigure:
        return KeyFigure(label, metrics[name], base[name], ",.0f" if metrics[name] >= 10 else "")

    return [
        counted(_("Vehicles a day"), "vehicles_per_day"),
        counted(_("Vehicle-km a day"), "vehicle_km_per_day"),
        KeyFigure(_("Driving cost a day"), metrics["cost_routes"], base["cost_routes"], "rp"),
        KeyFigure(_("Stock lasts until delivery"), metrics["availability"], None, ".1%"),
        KeyFigure(_("Total cost a day"), scene.plan.objective or 0, None, "rp"),
    ]


def hidden_settings(case: Case, _settings: CitySettings) -> list[str]:
    return ["gap", *(["supplier_cost_per_km"] if case["suppliers"]["lat"].isna().all() else [])]


TOPIC = Topic(
    MODEL,
    name=N_("City distribution"),
    question=N_("Which centres, how much stock, which routes?"),
    summary=N_(
        "Supply a city's markets with fewer vehicles, by choosing centres, stock and routes together."
    ),
    place=N_("Jakarta"),
    citation=study.CITATION,
    baseline=N_("each market has its own vehicles, once a day"),
    main_settings=(
        "service_level",
        "vehicle_kg",
        "shift_hours",
        "delay_minutes_per_km",
        "cycle_days",
        "closed_sites",
        "open_sites",
    ),
    presets=presets,
    answer=answer,
    figures=figures,
    map=draw,
    sections=(
        Section("plan", N_("Costs and routes"), sections.plan),
        Section("stock", N_("Stock"), sections.stock),
        Section("trade-offs", N_("Trade-offs"), trade_offs.trade_offs),
        Section("risks", N_("If things go wrong"), risks),
        Section("method", N_("Method"), sections.explain, technical=True),
    ),
    trade_off=trade_offs.cost_against_service,
    handout=route_table,
    places=lambda scene: PlaceScores(_("Km that its goods ride"), ",.1f", rides(scene.plan), False),
    story=story,
    result_labels=RESULT_LABELS,
    opening_rules="field",
    rules_effect=rules_effect,
    rules_search=lambda scene: {"time_limit": trade_offs.short_search(scene, 2)},
    hidden_settings=hidden_settings,
    toggles="closed_sites",
    placed=(Placed("centres", N_("site")), Placed("markets", N_("market"))),
    findings=FINDINGS,
    files={"route-sheets.pdf": FileKind(N_("Route sheets (PDF)"), route_sheets)},
    presented_settings=("service_level", "vehicle_kg", "shift_hours"),
)
