"""What each shelter gets, of each item and on each day."""

from collections.abc import Iterator

import pandas as pd

from lumbung.models.core.messages import N_
from lumbung.models.relief import analysis

from ...blocks import Block, Field, Prose, Table
from ...i18n import _, say
from ...theme import share_colour
from ...topic import Finding
from .headline import ReliefScene, at_least, short_of_all

FINDING_ROWS = 8


def _shares(daily: pd.DataFrame, rows: list[str], column: str) -> pd.DataFrame:
    totals = daily.groupby([*rows, column], sort=False)[["delivered", "demand"]].sum()
    return (totals["delivered"] / totals["demand"]).unstack(sort=False)


def _shaded(label: str, shares: pd.Series) -> Field:
    return Field(label, shares, ".0%", [None if pd.isna(share) else share_colour(share) for share in shares])


def shelter_table(scene: ReliefScene) -> Table:
    by_item = _shares(scene.plan["daily"], ["shelter"], "item")
    service = scene.plan["service"].set_index("shelter").loc[by_item.index]
    fields = [
        Field(_("Shelter"), by_item.index),
        Field(_("Stops"), scene.plan["stops"]["shelter"].value_counts().reindex(by_item.index, fill_value=0)),
        Field(_("Tonnes"), service["tonnes"], ",.1f"),
        _shaded(_("All items"), service["share"]),
        _shaded(_("By weight"), service["weight_share"]),
        *(_shaded(item, by_item[item]) for item in by_item),
    ]
    return Table("service", _("Demand met, by shelter and item"), fields)


def _item_table(scene: ReliefScene) -> Table:
    totals = scene.plan["by_item"].groupby("item", sort=False)[["demand", "delivered", "tonnes"]].sum()
    daily = scene.plan["daily"]
    least = (daily["delivered"] / daily["demand"]).groupby(daily["item"]).min()
    fields = [
        Field(_("Item"), totals.index),
        Field(_("Demand"), totals["demand"], ",.0f"),
        Field(_("Units delivered"), totals["delivered"], ",.0f"),
        Field(_("Tonnes"), totals["tonnes"], ",.1f"),
        _shaded(_("Demand met"), totals["delivered"] / totals["demand"]),
        _shaded(_("Least at a shelter in a day"), least[totals.index]),
    ]
    return Table("items", _("Demand met, by item"), fields)


def finding(scene: ReliefScene) -> Finding | None:
    service = scene.plan["service"].nsmallest(FINDING_ROWS, "share").set_index("shelter")
    daily, metrics = scene.plan["daily"], scene.plan.metrics
    if daily.empty:
        return None
    shares = daily["delivered"] / daily["demand"]
    without = daily[daily["delivered"] < 1e-6].groupby("shelter")["day"].nunique()
    fields = [
        Field(_("Shelter"), service.index),
        _shaded(_("All items"), service["share"]),
        _shaded(_("Least of an item in a day"), shares.groupby(daily["shelter"]).min()[service.index]),
        Field(_("Days without an item"), without.reindex(service.index, fill_value=0)),
    ]
    if metrics["lowest_daily_share"] > 1 - 1e-6:
        title = _("Every shelter gets all that it needs")
    elif metrics["days_without_item"]:
        title = _(
            "{shelter} goes without some item on {count} of {days} days",
            shelter=without.idxmax(),
            count=without.max(),
            days=scene.settings.days,
        )
    else:
        title = _(
            "The scarcest item is {item}: every shelter gets at least {share:.0%} of it daily",
            item=daily["item"][shares.idxmin()],
            share=at_least(shares.min()),
        )
    return Finding(title, Table("worst-off", _("The worst-served shelters"), fields))


def _days_without(scene: ReliefScene) -> Iterator[Block]:
    missed = analysis.days_without(scene.plan)
    if missed.empty:
        return
    text = _(
        "A whole day goes by without some item at {shelters}.", shelters=list(missed["shelter"].unique())
    )
    remedies = (
        ({"fairness": "daily"}, N_("Sharing each item day by day prevents that, and meets {share:.1%}.")),
        ({"daily_floor": 0.1}, N_("A daily floor of 10% prevents that, and meets {share:.1%}.")),
    )
    for changes, remedy in remedies if not scene.plan.metrics["out_of_reach"] else ():
        if (tried := scene.solve(**changes)) is None:
            break
        if tried.found and not tried.metrics["days_without_item"]:
            text += " " + _(remedy, share=short_of_all(tried.metrics["share"]))
            break
    yield Prose(text, "alert")
    days = [", ".join(map(str, days)) for days in missed["days"]]
    fields = [
        Field(_("Shelter"), missed["shelter"]),
        Field(_("Item"), missed["item"]),
        Field(_("Days"), days),
    ]
    yield Table("days-without", _("Days without an item"), fields)


def worst_off(scene: ReliefScene) -> Iterator[Block]:
    daily = scene.plan["daily"]
    if daily.empty:
        return
    for cause in analysis.out_of_reach(scene.case, scene.settings)[1]:
        yield Prose(say(cause), "alert")
    yield shelter_table(scene)
    yield _item_table(scene)
    yield from _days_without(scene)
    shown = scene.choose(
        "amounts", _("Show"), {"delivered": _("Units delivered"), "unmet": _("Units not delivered")}
    )
    shares = _shares(daily, ["item", "shelter"], "day").sort_index(axis=1).sort_index()
    units = (
        daily.assign(unmet=daily["demand"] - daily["delivered"])
        .pivot(index=["item", "shelter"], columns="day", values=shown)
        .reindex(shares.index)
    )
    names = [
        Field(label, shares.index.get_level_values(level))
        for level, label in enumerate((_("Item"), _("Shelter")))
    ]
    amounts = [
        Field(_("Day {day}", day=day), units[day], ",.0f", _shaded("", shares[day]).fills) for day in shares
    ]
    yield Table(
        "day-by-day", _("Each item at each shelter, day by day (shaded by demand met)"), [*names, *amounts]
    )
