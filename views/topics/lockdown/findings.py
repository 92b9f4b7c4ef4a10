"""What the deck and the brief say after the answer."""

from lumbung.models.lockdown.shock import Shock

from ...i18n import _, plural
from ...topic import Finding, Findings
from . import risks, sections, trade_offs
from .amounts import LockdownScene, chance, rounded, total_stock, unit_of


def worst_off(scene: LockdownScene) -> Finding:
    if waits := sections.longest_waits(scene):
        (bars,) = waits.series
        title = _("{place} waits most: {amount} unit-days", place=bars.x[0], amount=rounded(bars.y[0]))
        return Finding(title, waits)
    title = _(
        "Nobody waits, and the longest supply line is {km:,.1f} km", km=scene.plan["assignment"]["km"].max()
    )
    return Finding(title, sections.longest_lines(scene))


def trade_off(scene: LockdownScene) -> Finding | None:
    sure, waiting = scene.settings.confidence, len(scene.unfinished)
    swept = trade_offs.by_confidence(scene) if sure else trade_offs.by_length(scene)
    if len(scene.unfinished) > waiting or len(swept) < 2:
        return None
    (first, low), (last, high) = swept[0], swept[-1]
    amounts = {"low": total_stock(low), "high": total_stock(high), "unit": unit_of(scene)}
    if sure:
        title = _(
            "With {low} {unit:raw} the centres are {first:.0%} sure in a shock, and {last:.0%} with {high}",
            first=chance(low.metrics["measured_confidence"]),
            last=chance(high.metrics["measured_confidence"]),
            **amounts,
        )
        return Finding(title, trade_offs.stock_against_confidence(scene))
    title = _(
        "The best stock is {low} {unit:raw} for {first}, and {high} for {last}",
        first=plural("{count} day", "{count} days", first["days"]),
        last=plural("{count} day", "{count} days", last["days"]),
        **amounts,
    )
    return Finding(title, trade_offs.stock_against_length(scene))


def risk(scene: LockdownScene) -> Finding | None:
    shock = Shock.of(scene.settings)
    if shock == Shock() or (result := risks.stressed(scene, shock)) is None:
        return None
    centres, survival = result
    copes = chance(centres["survives"].prod())
    title = _(
        "If they ration from day 1, all centres withstand the shock in {copes:.0%} of draws", copes=copes
    )
    return Finding(title, risks.survival_chart(shock, survival))


FINDINGS = Findings(worst_off, trade_off, risk)
