"""Stock and waiting against the confidence, the lockdown's length and the weights."""

from collections.abc import Iterable, Iterator

from lumbung.models import InputError, Plan
from lumbung.models.lockdown import analysis, study
from lumbung.models.lockdown.inputs import CONFIDENCES, days_of_data

from ...blocks import Axis, Block, Chart, Field, Prose, Row, Series, Table
from ...i18n import _
from ...scene import QUICKER, SLOW_SECONDS
from ...theme import GREY, INK, RED
from ...topic import Changes
from ..parts import Swept, click_hint, curve, this_plan
from .amounts import LockdownScene, rounded, stock_label, total_stock

LONGEST_SHOWN = 42
# Storage soon cannot hold a reserve as well, and proving that is slow.
LONGEST_WITH_RESERVE = 28


def _plan_if_any(scene: LockdownScene, change: Changes) -> Plan | None:
    """For a change that may well have no plan, and then needs no remedies."""
    try:
        settings = scene.model.adjust(scene.case, scene.settings, change)
    except InputError:
        return None
    if settings == scene.settings:
        return scene.plan
    if scene.plan.seconds > SLOW_SECONDS:
        settings = settings.model_copy(update=QUICKER)
    return scene.compute(analysis.plan_if_any, scene.case, settings)


def _sweep(scene: LockdownScene, changes: Iterable[Changes]) -> Swept:
    return [(change, plan) for change in changes if (plan := _plan_if_any(scene, change))]


def by_confidence(scene: LockdownScene) -> Swept:
    levels = sorted({*CONFIDENCES, scene.settings.confidence or CONFIDENCES[0]})
    return _sweep(scene, ({"confidence": level} for level in levels))


def by_length(scene: LockdownScene) -> Swept:
    longest = LONGEST_WITH_RESERVE if scene.settings.confidence else LONGEST_SHOWN
    last = min(days_of_data(scene.case), max(longest, scene.settings.days))
    days = {*range(last, 0, -max(1, last // 6)), 1, scene.settings.days}
    return _sweep(scene, ({"days": length} for length in sorted(days)))


def stock_against_confidence(scene: LockdownScene) -> Chart:
    series = [curve(_("Best plans"), by_confidence(scene), "confidence", total_stock)]
    sure = scene.settings.confidence or scene.compute(
        analysis.confidence_of, scene.case, scene.settings, scene.plan
    )
    if sure is not None:
        series.append(Series(_("This plan"), [sure], [total_stock(scene.plan)], "ring", INK))
    x = Axis(_("Confidence"), "%")
    return Chart(
        "stock-against-confidence", _("Stock against confidence"), x, Axis(stock_label(scene)), series
    )


def stock_against_length(scene: LockdownScene, every_day: bool = False) -> Chart:
    swept = by_length(scene)
    if every_day:
        swept = _sweep(
            scene, ({"days": days} for days in sorted({*study.DELAY, *(c["days"] for c, _p in swept)}))
        )
    series = [curve(_("Best plans"), swept, "days", total_stock), this_plan(scene, "days", total_stock)]
    x, y = Axis(_("Days of lockdown"), "d"), Axis(stock_label(scene), zero=True)
    return Chart("stock-against-length", _("Stock against the length"), x, y, series)


def trade_offs(scene: LockdownScene) -> Iterator[Block]:
    yield Row([stock_against_confidence(scene), stock_against_length(scene)])
    yield Prose(f"{click_hint().text} {_('Settings with no plan have no point.')}", "quiet")
    # Waiting soars once storage is full, so the study's range is the one that shows anything.
    lengths = [days for days in study.DELAY if days <= days_of_data(scene.case)]
    lengths = lengths or list(range(1, days_of_data(scene.case) + 1))
    swept = _sweep(scene, ({"rules": "study", "days": days} for days in lengths))
    yield Row([_waiting_against_length(scene, swept), _stock_against_waiting(scene)])
    fields = [
        Field(_("Days"), [change["days"] for change, _plan in swept]),
        Field(stock_label(scene), [total_stock(plan) for _change, plan in swept]),
        Field(_("Waiting (unit-days)"), [rounded(plan.metrics["backlog"]) for _change, plan in swept]),
        Field(_("Days with a backlog"), [plan.metrics["days_with_backlog"] for _change, plan in swept]),
    ]
    yield Table("lengths", _("Stock and waiting for each length, under the study's rules"), fields)


def _waiting_against_length(scene: LockdownScene, swept: Swept) -> Chart:
    series = [curve(_("Waiting"), swept, "days", "backlog", RED)]
    if any(plan is scene.plan for _change, plan in swept):
        series.append(this_plan(scene, "days", "backlog"))
    if scene.at_home:
        series.insert(
            0, Series(_("The study's draw"), list(study.DELAY), list(study.DELAY.values()), "dashed", GREY)
        )
    return Chart(
        "waiting-against-length",
        _("Waiting against the length, under the study's rules"),
        Axis(_("Days of lockdown"), "d"),
        Axis(_("Waiting (unit-days)"), zero=True),
        series,
    )


def _stock_against_waiting(scene: LockdownScene) -> Chart:
    """A reserve can leave nobody waiting at any weight, so the curve is for plans without one."""
    bare = {"confidence": None} if scene.settings.confidence else {}
    swept = scene.sweep({"weight_shortage": weight, **bare} for weight in (0.05, 0.1, 0.2, 0.3, 0.7, 2, 5))
    label = _("Best plans with no reserve, as α moves") if bare else _("Best plans as α moves")
    series = [curve(label, swept, total_stock, "backlog"), this_plan(scene, total_stock, "backlog")]
    x, y = Axis(stock_label(scene)), Axis(_("Waiting (unit-days)"), zero=True)
    return Chart("stock-against-waiting", _("Stock against waiting"), x, y, series)
