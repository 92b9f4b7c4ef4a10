"""The availability that the plan really has, and what its shortages really cost."""

from collections.abc import Iterator, Mapping

from lumbung.models.city import analysis

from ...blocks import Axis, Block, Chart, Prose, Series
from ...i18n import _, say
from ...theme import BLUE, GREEN, GREY, ORANGE
from .schedule import CityScene


def simulated(scene: CityScene) -> dict[str, float] | None:
    return scene.compute(analysis.availability, scene.case, scene.settings, scene.plan)


def availability_chart(scene: CityScene, found: Mapping[str, float]) -> Chart:
    bars = {_("Service level promised"): (scene.settings.service_level, GREY)}
    if scene.settings.review == "continuous":
        bars[_("No stock-out, ordering at any time")] = (found["any_time"], BLUE)
    bars[_("No stock-out, on the routes' timetable")] = (found["on_schedule"], ORANGE)
    bars[_("Kilograms in stock when asked for")] = (found["fill_rate"], GREEN)
    shares, fills = zip(*bars.values(), strict=True)
    series = Series("", list(bars), shares, "bar", fills=fills, texts=[say(share, ".1%") for share in shares])
    title = _("Availability under simulated demand")
    return Chart("availability", title, Axis(), Axis(_("Share"), "%"), [series], horizontal=True)


def shortage_chart(scene: CityScene) -> Chart:
    costs = [scene.plan.metrics[name] for name in ("cost_shortage", "real_shortage_cost")]
    labels = [_("Counted in the plan"), _("To expect on the routes' timetable")]
    series = Series("", labels, costs, "bar", fills=(GREY, ORANGE), texts=[say(cost, "rp") for cost in costs])
    title = _("What shortages cost")
    return Chart("shortage-cost", title, Axis(), Axis(_("Cost a day"), "rp"), [series], horizontal=True)


def risks(scene: CityScene) -> Iterator[Block]:
    if (found := simulated(scene)) is None:
        return
    premise = (
        _("The safety stock covers the wait for the route's next run.")
        if scene.settings.review == "scheduled"
        else _(
            "The safety stock assumes that a market can order at any moment, but it must wait for the "
            "next run."
        )
    )
    outcome = _(
        "With random demand, a product lasts until {on_schedule:.1%} of its deliveries, and {fill_rate:.1%} "
        "of the kilograms asked for are in stock. Shortages then cost {shortage_cost:rp} a day; the plan "
        "counts {booked:rp}.",
        **found,
        booked=scene.plan.metrics["cost_shortage"],
    )
    yield Prose(f"{premise} {outcome}")
    yield availability_chart(scene, found)
