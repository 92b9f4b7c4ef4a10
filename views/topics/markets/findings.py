"""What the deck and the brief say after the answer."""

from ...blocks import Table
from ...i18n import _
from ...topic import Finding, Findings
from . import sections, trade_offs
from .sections import MarketScene


def worst_off(scene: MarketScene) -> Finding:
    schedule = scene.plan["schedule"]
    day = schedule.loc[schedule["shoppers"].idxmax()]
    title = _(
        "The largest crowd is {count} households in one day, at {market}",
        count=day["shoppers"],
        market=day["market"],
    )
    return Finding(title, sections.largest_crowds(scene))


def trade_off(scene: MarketScene) -> Finding | None:
    waiting = len(scene.unfinished)
    swept = sorted(
        (plan.metrics["openings"], plan.metrics["mean_km"]) for _change, plan in trade_offs.by_openings(scene)
    )
    if len(scene.unfinished) > waiting or not swept or swept[0][0] == swept[-1][0]:
        return None
    (fewest, far), (most, near) = swept[0], swept[-1]
    title = _(
        "The average trip is {near:,.1f} km with {most} market-days, and {far:,.1f} km with {fewest}",
        near=near,
        most=most,
        far=far,
        fewest=fewest,
    )
    return Finding(title, trade_offs.days_against_trips(scene))


def risk(scene: MarketScene) -> Finding | None:
    waiting, ranked = len(scene.unfinished), sections.closures(scene)
    if len(scene.unfinished) > waiting or (worst := ranked.iloc[0])["status"] == "timeout":
        return None
    if worst["status"] == "infeasible":
        title = _("If {market} shuts, there is no plan within these limits", market=worst["market"])
    else:
        title = _(
            "If {market} shuts, {count} households must shop elsewhere, and the average trip is {km:,.1f} km",
            market=worst["market"],
            count=worst["households"],
            km=worst["mean_km"],
        )
    return Finding(
        title, Table("outbreaks", _("What each closure does"), sections.closure_fields(scene, ranked[:8])[:5])
    )


FINDINGS = Findings(worst_off, trade_off, risk)
