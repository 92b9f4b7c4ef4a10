"""Each truck's day, loading sheets, service day by day, and the method."""

from collections.abc import Iterator

import pandas as pd

from lumbung.models.relief import ReliefSettings, analysis, study

from ...blocks import Axis, Block, Chart, Field, Prose, Series, Table
from ...i18n import _, say
from ...scene import Scene
from ...theme import SERIES, series_colour, share_colour
from ..parts import as_published, beside_the_study, method

ReliefScene = Scene[ReliefSettings]


def _shares(daily: pd.DataFrame, rows: list[str], column: str) -> pd.DataFrame:
    totals = daily.groupby([*rows, column], sort=False)[["delivered", "demand"]].sum()
    return (totals["delivered"] / totals["demand"]).unstack(sort=False)


def _shaded(label: str, shares: pd.Series) -> Field:
    return Field(label, shares, ".0%", [None if pd.isna(share) else share_colour(share) for share in shares])


def shelter_table(scene: ReliefScene) -> Table:
    by_item, service = (
        _shares(scene.plan["daily"], ["shelter"], "item"),
        scene.plan["service"].set_index("shelter"),
    )
    fields = [
        Field(_("Shelter"), by_item.index),
        Field(_("Trips"), scene.plan["trips"]["shelter"].value_counts().reindex(by_item.index, fill_value=0)),
        _shaded(_("All items"), service["share"][by_item.index]),
        *(_shaded(item, by_item[item]) for item in by_item),
    ]
    return Table("service", _("Demand met, by shelter and item"), fields)


def plan(scene: ReliefScene) -> Iterator[Block]:
    day = scene.choose(
        "day", _("Day"), {day: _("Day {day}", day=day) for day in range(1, scene.settings.days + 1)}
    )
    trips = scene.plan["trips"].query("day == @day")
    if trips.empty:
        yield Prose(_("There are no trips on this day."))
        return
    yield _timeline(scene, trips, day)
    vehicle = scene.choose("vehicle", _("Vehicle"), {name: say(name) for name in trips["vehicle"].unique()})
    own = trips.query("vehicle == @vehicle").set_index("trip")
    units = (
        scene.plan["sheets"]
        .query("day == @day and vehicle == @vehicle")
        .pivot(index="trip", columns="item", values="quantity")
    )
    items = scene.case["items"].set_index("name")
    units = units.reindex(index=own.index, columns=[item for item in items.index if item in units]).fillna(0)
    fields = [
        Field(_("Trip"), own.index),
        Field(_("Shelter"), own["shelter"]),
        *(Field(item, units[item], ",.0f") for item in units),
        Field(_("kg"), units @ items["weight_kg"][units.columns], ",.0f"),
        Field(_("m³"), units @ items["volume_m3"][units.columns], ",.1f"),
    ]
    yield Table(
        "loading-sheet", _("Loading sheet for {vehicle}, day {day}", vehicle=vehicle, day=day), fields
    )
    rounding = _(
        "Rounding to whole units leaves out {rounding_units:,.0f} units over the period, worth "
        "{rounding_cost:rp} in "
        "penalties. The workbook has every sheet.",
        **scene.plan.metrics,
    )
    yield Prose(rounding, "quiet")


def _timeline(scene: ReliefScene, trips: pd.DataFrame, day: int) -> Chart:
    shelters = scene.case["shelters"]["name"].tolist()
    series = []
    for shelter, own in trips.groupby("shelter", sort=False):
        fills = [f"{say(row.weight_fill, '.0%')} / {say(row.volume_fill, '.0%')}" for row in own.itertuples()]
        series.append(
            Series(
                shelter if len(shelters) <= len(SERIES) else "",
                own["vehicle"].tolist(),
                (own["end"] - own["start"]).tolist(),
                "bar",
                series_colour(shelters.index(shelter), pale=True),
                tips=[f"{shelter}: {fill}" for fill in fills],
                starts=own["start"].tolist(),
                texts=fills,
            )
        )
    title, hours = (
        _("Each vehicle's trips on day {day}, and how full by weight / by volume", day=day),
        Axis(_("Hours from the start of work")),
    )
    return Chart(
        "timeline",
        title,
        Axis(),
        hours,
        series,
        horizontal=True,
        overlaid=True,
        order=trips["vehicle"].unique().tolist(),
    )


def worst_off(scene: ReliefScene) -> Iterator[Block]:
    yield shelter_table(scene)
    daily = scene.plan["daily"]
    if len(missed := analysis.days_without(scene.plan)):
        shelters = missed["shelter"].unique().tolist()
        yield Prose(
            _(
                "A whole day goes by without some item at {shelters}. A daily floor prevents that.",
                shelters=shelters,
            ),
            "alert",
        )
        days = [", ".join(map(str, days)) for days in missed["days"]]
        yield Table(
            "days-without",
            _("Days without an item"),
            [
                Field(_("Shelter"), missed["shelter"]),
                Field(_("Item"), missed["item"]),
                Field(_("Days"), days),
            ],
        )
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


def explain(scene: ReliefScene) -> Iterator[Block]:
    paragraphs = [
        _(
            "A trip serves one shelter, within the vehicle's weight, volume and working hours. What is not "
            "delivered "
            "on its day is lost, and costs a penalty. A shelter's service is its units delivered over its "
            "units needed."
        ),
        _(
            "Fair first finds the cheapest plan within the accepted service gap. Cost first finds the "
            "cheapest plan of all, and the smallest gap at that cost."
        ),
    ]
    maths = [
        (_("Cost"), r"\sum_{i,j,t}P_i\Big(D_{ijt}-\sum_v x_{ijvt}\Big)+\sum_{j,v,t}C_j\,n_{jvt}"),
        (_("Service gap"), r"\max_j s_j-\min_j s_j,\quad s_j=\sum_{i,v,t}x_{ijvt}\Big/\sum_{i,t}D_{ijt}"),
        (
            _("Loads fit the n trips of each type of vehicle"),
            r"\sum_i a_i x_{ijvt}\le W_v n_{jvt},\quad\sum_i b_i x_{ijvt}\le V_v n_{jvt}",
        ),
    ]
    yield from method(scene, paragraphs, maths, study.CITATION)
    if scene.at_home and (ours := as_published(scene)):
        yield beside_the_study(
            [
                (_("Demand met"), study.SERVICE_LEVEL, ours.metrics["share"], ".3%"),
                (_("Service gap"), 0, ours.metrics["service_gap"], ".1%"),
                (_("Cost (Rp)"), study.COST, ours.objective, ",.0f"),
            ]
        )
