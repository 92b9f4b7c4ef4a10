"""The guided story: from the cheapest plan, by way of the study's, to the field rules.

A remark states only what it reads from the plan on the screen, since a story runs on any data.
"""

from lumbung.models import Case

from ...i18n import _
from ...topic import Step
from .headline import ReliefScene, at_least, short_of_all
from .sections import timeline


def story(case: Case) -> list[Step]:
    return [
        Step(_("Take the cheapest plan"), {"order": "cost_first"}, _who_pays),
        Step(_("Give equal shares, as the study does"), {}, _what_equality_hides, timeline),
        Step(_("Share each item, each day"), {"fairness": "daily"}, _each_day),
        Step(_("Add a second stop: the field rules"), {"rules": "field"}, _second_stops, timeline),
    ]


def _facts(scene: ReliefScene) -> dict[str, float]:
    metrics, trips = scene.plan.metrics, scene.plan["trips"]
    return {
        **metrics,
        "share": short_of_all(metrics["share"]),
        "least": at_least(metrics["lowest_daily_share"]),
        "emptiest": trips[["weight_fill", "volume_fill"]].max(axis=1).min(),
    }


def _who_pays(scene: ReliefScene) -> str:
    return _(
        "Trucks go where they save most penalty. That meets {share:.1%} of demand, and the worst-served "
        "shelter gets {lowest_share:.0%}.",
        **_facts(scene),
    )


def _what_equality_hides(scene: ReliefScene) -> str:
    if not scene.plan.metrics["trips"]:
        return _("Nothing is delivered.")
    return _(
        "Only the totals over the period count. The emptiest truck leaves {emptiest:.0%} full, and days on "
        "which a shelter lacks some item come to {days_without_item}.",
        **_facts(scene),
    )


def _each_day(scene: ReliefScene) -> str:
    return _(
        "Nothing is held back to keep shares equal. Every shelter gets at least {least:.0%} of every item "
        "daily, and {share:.1%} of demand is met.",
        **_facts(scene),
    )


def _second_stops(scene: ReliefScene) -> str:
    return _(
        "A truck with room left may go on to another shelter: {shared_trips} of {trips} trips do. The same "
        "fleet meets {share:.1%} of demand.",
        **_facts(scene),
    )
