"""City distribution, as it is put to people."""

from lumbung.models import Case
from lumbung.models.city import MODEL, CitySettings, analysis, study
from lumbung.models.core.messages import N_

from ...blocks import KeyFigure
from ...i18n import _, plural
from ...scene import Scene
from ...topic import Changes, PlaceScores, Section, Step, Topic
from ..parts import noting
from . import sections, trade_offs
from .map import draw
from .results import RESULT_LABELS


def presets(case: Case) -> dict[str, Changes]:
    every_site = case["centres"]["name"].unique().tolist()
    as_study = (
        {_("The study's sites and cycle"): {"open_sites": every_site, "cycle_days": 0.4}}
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


def answer(scene: Scene[CitySettings]) -> str:
    metrics = scene.plan.metrics
    return _(
        "Open {sites}. Send {vehicles} every {hours:,.1f} hours, for {cost:rp} a day.",
        sites=scene.plan["centres"]["name"].tolist(),
        vehicles=plural("{count} vehicle", "{count} vehicles", metrics["vehicles"]),
        hours=24 * metrics["delivery_days"],
        cost=scene.plan.objective,
    )


def figures(scene: Scene[CitySettings]) -> list[KeyFigure]:
    metrics, base = scene.plan.metrics, analysis.baseline(scene.case, scene.settings, scene.plan)
    return [
        KeyFigure(_("Vehicles a day"), metrics["vehicles_per_day"], base["vehicles_per_day"]),
        KeyFigure(_("Vehicle-km a day"), metrics["vehicle_km_per_day"], base["vehicle_km_per_day"]),
        KeyFigure(_("Driving cost a day"), metrics["cost_routes"], base["cost_routes"], "rp"),
        KeyFigure(_("Hours between deliveries"), 24 * metrics["delivery_days"], 24, ",.1f"),
        KeyFigure(_("Total cost a day"), scene.plan.objective or 0, None, "rp"),
    ]


def story(case: Case) -> list[Step]:
    return [
        Step(
            _("Share the vehicles"),
            {},
            noting(
                N_(
                    "Instead of one vehicle for each market, {vehicles_per_day:,.0f} a day drive "
                    "{vehicle_km_per_day:,.0f} km in all."
                )
            ),
        ),
        Step(
            _("Use smaller vehicles"),
            {"vehicle_kg": 4000},
            noting(
                N_(
                    "They suit narrow streets, but it takes {vehicles_per_day:,.0f} a day, driving "
                    "{vehicle_km_per_day:,.0f} km."
                )
            ),
        ),
        Step(
            _("The port is shut"),
            {"closed_sites": ["Tanjung Priok"]},
            noting(N_("The other sites take over. Driving now costs {cost_routes:rp} a day.")),
        ),
        Step(
            _("Promise 99% service"),
            {"service_level": 0.99},
            noting(
                N_(
                    "Markets hold {safety_stock:,.0f} kg of safety stock, and shortages cost only "
                    "{cost_shortage:rp} a day."
                )
            ),
        ),
    ]


TOPIC = Topic(
    MODEL,
    name=N_("City distribution"),
    question=N_("Which centres, how much stock, which routes?"),
    summary=N_(
        "Supply a city's markets with fewer vehicles, by choosing centres, stock and routes together."
    ),
    place=N_("Jakarta"),
    citation=study.CITATION,
    baseline=N_("each market has its own vehicle each day"),
    main_settings=(
        "service_level",
        "vehicle_kg",
        "delay_minutes_per_km",
        "cost_per_delay_hour",
        "cycle_days",
        "closed_sites",
        "open_sites",
        "method",
        "time_limit",
    ),
    presets=presets,
    answer=answer,
    figures=figures,
    map=draw,
    sections=(
        Section("plan", N_("Costs and routes"), sections.plan),
        Section("stock", N_("Stock"), sections.stock),
        Section("trade-offs", N_("Trade-offs"), trade_offs.trade_offs),
        Section("risks", N_("If things go wrong"), trade_offs.risks),
        Section("method", N_("Method"), sections.explain, technical=True),
    ),
    trade_off=trade_offs.cost_against_service,
    handout=sections.route_table,
    places=lambda scene: PlaceScores(_("Km that its goods ride"), ",.1f", sections.rides(scene.plan), False),
    story=story,
    result_labels=RESULT_LABELS,
    toggles="closed_sites",
)
