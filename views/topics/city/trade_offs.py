"""Cost against the service level and against the cycle, and the availability that the plan really has."""

from collections.abc import Iterator

from lumbung.models import Plan
from lumbung.models.city import analysis

from ...blocks import Axis, Block, Chart, Prose, Row, Series
from ...i18n import _, say
from ...theme import BLUE, GREEN, GREY, ORANGE
from ..parts import click_hint, curve, this_plan
from .sections import CityScene

LEVELS = (0.7, 0.8, 0.85, 0.9, 0.92, 0.95, 0.97, 0.98, 0.99, 0.995, 0.999)


def _cost(plan: Plan) -> float:
    return plan.objective or 0


def cost_against_service(scene: CityScene) -> Chart:
    costs = [
        _cost(scene.plan) + extra
        for extra in analysis.cost_of_service(scene.case, scene.settings, scene.plan, LEVELS)
    ]
    series = [
        Series(
            _("With these routes and this cycle"),
            LEVELS,
            costs,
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


def trade_offs(scene: CityScene) -> Iterator[Block]:
    seconds = min(scene.settings.time_limit, 2 + len(scene.case["markets"]) / 250)
    swept = scene.sweep(
        {"cycle_days": days, "time_limit": seconds} for days in (0.2, 0.3, 0.4, 0.5, 0.7, 1, 1.5)
    )
    points = [({"cycle_days": change["cycle_days"]}, plan) for change, plan in swept]
    series = [
        curve(_("A short search for each cycle"), points, "cycle_days", _cost),
        this_plan(scene, "cycle_days", _cost),
    ]
    cycle = Chart(
        "cost-against-cycle",
        _("Cost against the cycle"),
        Axis(_("Cycle (days)")),
        Axis(_("Cost a day"), "rp"),
        series,
    )
    yield Row([cost_against_service(scene), cycle])
    yield click_hint()


def risks(scene: CityScene) -> Iterator[Block]:
    if (found := scene.compute(analysis.availability, scene.case, scene.settings, scene.plan)) is None:
        return
    yield Prose(
        _(
            "The safety stock assumes that a market can order at any moment. On fixed routes it must wait "
            "for the next "
            "run, so with random demand {on_schedule:.1%} of deliveries come before the shelf is empty. "
            "Of the kilograms asked for, {fill_rate:.1%} are in stock.",
            **found,
        )
    )
    bars = {
        _("Service level promised"): (scene.settings.service_level, GREY),
        _("No stock-out, ordering at any time"): (found["any_time"], BLUE),
        _("No stock-out, on the routes' timetable"): (found["on_schedule"], ORANGE),
        _("Kilograms in stock when asked for"): (found["fill_rate"], GREEN),
    }
    shares, fills = zip(*bars.values(), strict=True)
    series = Series("", list(bars), shares, "bar", fills=fills, texts=[say(share, ".1%") for share in shares])
    yield Chart(
        "availability",
        _("Availability under simulated demand"),
        Axis(),
        Axis(_("Share"), "%"),
        [series],
        horizontal=True,
    )
