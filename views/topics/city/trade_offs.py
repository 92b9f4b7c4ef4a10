"""Cost against the service level and against the cycle."""

from collections.abc import Iterator
from math import log

from lumbung.models import Plan
from lumbung.models.city import analysis

from ...blocks import Axis, Block, Chart, Row, Series
from ...i18n import _
from ..parts import click_hint, curve, this_plan
from .risks import risks
from .schedule import CityScene

__all__ = ["cost_against_service", "risks", "short_search", "trade_offs"]

LEVELS = (0.7, 0.8, 0.85, 0.9, 0.92, 0.95, 0.97, 0.98, 0.99, 0.995, 0.999)
ANY_CYCLES = (0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.75, 1, 1.5, 2, 3, 5, 7)
CLOCK_CYCLES = (0.25, 0.33, 0.5, 0.75, 1, 1.5, 2, 3, 5, 7)
OTHER_CYCLES = 5


def _cost(plan: Plan) -> float:
    return plan.objective or 0


def short_search(scene: CityScene, effort: float = 1) -> float:
    """Seconds for a plan that is only compared with. A search uses all its time, and holds a core for it."""
    return round(min(scene.settings.time_limit, effort * (0.8 + len(scene.case["markets"]) / 400)), 1) or 0.1


def cost_against_service(scene: CityScene) -> Chart:
    extras = analysis.cost_of_service(scene.case, scene.settings, scene.plan, LEVELS)
    series = [
        Series(
            _("With these routes and this cycle"),
            LEVELS,
            [_cost(scene.plan) + extra for extra in extras],
            applies=[{"service_level": level} for level in LEVELS],
        ),
        this_plan(scene, "service_level", _cost),
    ]
    return Chart(
        "cost-against-service",
        _("Cost against the service level"),
        Axis(_("Service level"), "%"),
        Axis(_("Cost a day"), "rp"),
        series,
    )


def cost_against_cycle(scene: CityScene) -> Chart:
    now = scene.plan.metrics["cycle_days"]
    cycles = CLOCK_CYCLES if scene.settings.on_the_clock else ANY_CYCLES
    others = sorted(
        (days for days in cycles if abs(days / now - 1) > 0.03), key=lambda days: abs(log(days / now))
    )
    swept = scene.sweep(
        {"cycle_days": days, "time_limit": short_search(scene)} for days in others[:OTHER_CYCLES]
    )
    points = [({"cycle_days": change["cycle_days"]}, plan) for change, plan in swept]
    points.append(({"cycle_days": scene.settings.cycle_days}, scene.plan))
    series = [
        curve(_("A short search for each cycle"), points, "cycle_days", _cost),
        this_plan(scene, "cycle_days", _cost),
    ]
    return Chart(
        "cost-against-cycle",
        _("Cost against the cycle"),
        Axis(_("Cycle (days)")),
        Axis(_("Cost a day"), "rp"),
        series,
    )


def trade_offs(scene: CityScene) -> Iterator[Block]:
    yield Row([cost_against_service(scene), cost_against_cycle(scene)])
    yield click_hint()
