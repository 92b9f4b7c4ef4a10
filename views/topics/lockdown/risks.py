"""The plan's stock against a longer lockdown, more demand and failing replenishment."""

from collections.abc import Iterator

import pandas as pd

from lumbung.models.lockdown import analysis
from lumbung.models.lockdown.shock import Shock, draw_count

from ...blocks import Axis, Block, Chart, Field, Prose, Series, Table
from ...i18n import _, say
from ...theme import INK, SERIES, series_colour
from .amounts import LockdownScene, chance, safety_stocks, stock_label, total_stock, unit_of
from .sections import shock_in_words

# A measured confidence this close below the aim is chance, and calls for no remedy.
NEAR_ENOUGH = 0.005


def stressed(
    scene: LockdownScene, shock: Shock, ration: bool = True
) -> tuple[pd.DataFrame, pd.DataFrame] | None:
    """On the draws that the plan's own confidence was measured on."""
    draws = draw_count(scene.settings.model_copy(update=vars(shock)), len(scene.case["centres"]))
    return scene.compute(analysis.stress, scene.case, scene.settings, scene.plan, shock, draws, ration)


def survival_chart(shock: Shock, survival: pd.DataFrame) -> Chart:
    days, order = survival.index.tolist(), survival.columns.tolist()
    series = [
        Series(name, days, survival[name].tolist(), colour=series_colour(order.index(name)))
        for name in survival.mean().nsmallest(len(SERIES)).index
    ]
    if len(order) > 1:
        series.append(Series(_("All centres"), days, survival.prod(axis=1).tolist(), "dashed", INK))
    title = _("Who still copes: {shock}", shock=shock_in_words(shock))
    return Chart("survival", title, Axis(_("Day"), "d"), Axis(_("Share of draws"), "%"), series)


def risks(scene: LockdownScene) -> Iterator[Block]:
    settings = scene.settings

    def pick(key: str, label: str, usual: tuple[float, ...], own: float, percent: bool = True) -> float:
        options = {x: f"{say(100 * x)}%" if percent else say(x) for x in sorted({*usual, own})}
        return scene.choose(key, label, options, own)

    shock = Shock(
        int(pick("longer", _("Days longer"), (0, 3, 7, 14), settings.extra_days, percent=False)),
        pick("rise", _("Demand is higher by"), (0, 0.05, 0.1, 0.2), settings.demand_rise),
        pick("failure", _("Chance that a replenishment fails"), (0, 0.05, 0.1, 0.2), settings.failure_chance),
    )
    ration = (
        scene.choose("ration", _("Rationing"), {"early": _("From day 1"), "late": _("When short")}) == "early"
    )
    if (result := stressed(scene, shock, ration)) is None:
        return
    centres, survival = result
    copes = float(centres["survives"].prod())
    values = {"copes": chance(copes), "share": 100 * settings.min_share}
    if ration and shock != Shock():
        rule = _(
            "If they ration to {share}% of demand from day 1, all centres cope in {copes:.0%} of draws.",
            **values,
        )
    else:
        rule = _(
            "If they deliver as planned while they can, all centres cope in {copes:.0%} of draws.", **values
        )
    yield Prose(f"{rule} {_('A centre copes if it gives the guaranteed share on every day.')}")
    yield survival_chart(shock, survival)
    fields = [
        Field(_("Centre"), centres["centre"]),
        Field(stock_label(scene), safety_stocks(scene.plan)[centres["centre"]]),
        Field(_("Copes to the end"), centres["survives"].map(chance), ".0%"),
        Field(_("Earliest day of failure"), centres["earliest_day"]),
        Field(_("Typical day of failure"), centres["median_day"]),
    ]
    yield Table("failures", _("When each centre fails, with the planned stock and assignment"), fields)
    aim = settings.confidence or analysis.SURVIVES
    if ration and copes < aim - NEAR_ENOUGH:
        yield from _remedy(scene, shock, aim)


def _remedy(scene: LockdownScene, shock: Shock, aim: float) -> Iterator[Block]:
    safer = scene.solve(confidence=aim, **vars(shock))
    if safer is None or safer is scene.plan:
        return
    if safer.found:
        yield Prose(
            _(
                "A plan that is {confidence}% sure to withstand this shock holds {amount} {unit:raw}.",
                confidence=100 * aim,
                amount=total_stock(safer),
                unit=unit_of(scene),
            )
        )
    else:
        yield Prose(" ".join(map(say, safer.reasons)), "alert")
