"""The plan's stock against a longer lockdown, more demand and failing replenishment."""

from collections.abc import Iterator

from lumbung.models.lockdown import analysis

from ...blocks import Axis, Block, Chart, Field, Prose, Series, Table
from ...i18n import _, say
from ...theme import SERIES, series_colour
from .sections import LockdownScene


def risks(scene: LockdownScene) -> Iterator[Block]:
    yield Prose(
        _(
            "The stock and the assignment stay as planned. When can a centre no longer give the guaranteed "
            "share?"
        )
    )
    shares = {share: say(share, ".0%") for share in (0, 0.05, 0.1, 0.2)}
    shock = analysis.Shock(
        scene.choose("longer", _("Days longer"), {days: say(days) for days in (0, 3, 7, 14)}, 7),
        scene.choose("rise", _("Demand is higher by"), shares, 0.05),
        scene.choose("failure", _("Chance that a replenishment fails"), shares, 0.05),
    )
    if (result := scene.compute(analysis.stress, scene.case, scene.settings, scene.plan, shock)) is None:
        return
    centres, survival = result
    weakest = survival[survival.mean().nsmallest(len(SERIES)).index]
    order = centres["centre"].tolist()
    series = [
        Series(name, weakest.index.tolist(), weakest[name].tolist(), colour=series_colour(order.index(name)))
        for name in weakest
    ]
    yield Chart(
        "survival",
        _(
            "Who still copes with {extra_days} more days, {demand_rise:.0%} more demand and "
            "{failure_chance:.0%} of replenishment lost",
            **vars(shock),
        ),
        Axis(_("Day"), "d"),
        Axis(_("Share of draws"), "%", zero=True),
        series,
    )
    fields = [
        Field(_("Centre"), centres["centre"]),
        Field(_("Units held beforehand"), centres["stock"], ",.0f"),
        Field(_("Copes to the end"), centres["survives"], ".0%"),
        Field(_("Earliest day of failure"), centres["earliest_day"]),
        Field(_("Typical day of failure"), centres["median_day"]),
        Field(_("Stock for 95% of draws"), centres["safe_stock"], ",.0f"),
        Field(_("Storage capacity"), centres["capacity"], ",.0f"),
    ]
    yield Table("failures", _("When each centre fails, and the stock that would do"), fields)
    if cramped := centres.query("safe_stock > capacity")["centre"].tolist():
        yield Prose(_("That stock needs more storage at {centres}.", centres=cramped), "alert")
