"""Stock and waiting against the lockdown's length and against the weights."""

from collections.abc import Iterator

from lumbung.models.lockdown import study
from lumbung.models.lockdown.inputs import days_of_data

from ...blocks import Axis, Block, Chart, Field, Row, Series, Table
from ...i18n import _
from ...theme import GREY, RED
from ..parts import Swept, click_hint, curve, this_plan
from .sections import LockdownScene


def _lengths(scene: LockdownScene, every_day: bool) -> Swept:
    last = min(days_of_data(scene.case), max(42, scene.settings.days))
    days = {*range(last, 0, -max(1, last // 6)), 1, scene.settings.days}
    return scene.sweep(
        {"days": length} for length in sorted(days | {d for d in study.DELAY if every_day and d <= last})
    )


def stock_against_length(scene: LockdownScene, every_day: bool = False) -> Chart:
    label = _("Units held beforehand")
    series = [
        curve(label, _lengths(scene, every_day), "days", "safety_stock"),
        this_plan(scene, "days", "safety_stock"),
    ]
    return Chart(
        "stock-against-length",
        _("A longer lockdown needs more stock"),
        Axis(_("Days of lockdown"), "d"),
        Axis(label, zero=True),
        series,
    )


def trade_offs(scene: LockdownScene) -> Iterator[Block]:
    swept, waiting = _lengths(scene, every_day=True), Axis(_("Waiting (unit-days)"), zero=True)
    # Waiting soars once storage is full, which would flatten the rest of the curve.
    near = [point for point in swept if point[0]["days"] <= max(*study.DELAY, scene.settings.days)]
    series = [curve(_("Waiting"), near, "days", "backlog", RED), this_plan(scene, "days", "backlog")]
    if scene.at_home:
        series.insert(
            0, Series(_("The study's draw"), list(study.DELAY), list(study.DELAY.values()), "dashed", GREY)
        )
    delay = Chart(
        "waiting-against-length",
        _("Waiting against the length"),
        Axis(_("Days of lockdown"), "d"),
        waiting,
        series,
    )
    yield Row([stock_against_length(scene, every_day=True), delay])
    by_weight = scene.sweep(
        {"weight_shortage": weight} for weight in (0.05, 0.1, 0.15, 0.2, 0.3, 0.5, 0.7, 1, 2, 5)
    )
    series = [
        curve(_("Best plans as α moves"), by_weight, "safety_stock", "backlog"),
        this_plan(scene, "safety_stock", "backlog"),
    ]
    fields = [
        Field(_("Days"), [change["days"] for change, _plan in swept]),
        Field(_("Units held beforehand"), [plan.metrics["safety_stock"] for _change, plan in swept], ",.0f"),
        Field(waiting.title, [plan.metrics["backlog"] for _change, plan in swept], ",.0f"),
        Field(_("Days with a backlog"), [plan.metrics["days_with_backlog"] for _change, plan in swept]),
    ]
    chart = Chart(
        "stock-against-waiting",
        _("More stock, less waiting"),
        Axis(_("Units held beforehand")),
        waiting,
        series,
    )
    yield Row([chart, Table("lengths", _("Stock and waiting for each length"), fields)])
    yield click_hint()
