"""Each truck's day, loading sheets, and the method."""

from collections.abc import Iterator
from math import ceil

from lumbung.models.relief import analysis, study

from ...blocks import Axis, Block, Chart, Field, Prose, Series, Table
from ...i18n import _, say
from ...theme import SERIES, series_colour
from ..parts import as_published, beside_the_study, method
from .headline import ReliefScene
from .service import shelter_table, worst_off

__all__ = ["ReliefScene", "explain", "plan", "route_name", "shelter_table", "timeline", "worst_off"]


def plan(scene: ReliefScene) -> Iterator[Block]:
    day = scene.choose(
        "day", _("Day"), {day: _("Day {day}", day=day) for day in range(1, scene.settings.days + 1)}
    )
    vehicles = scene.plan["trips"].query("day == @day")["vehicle"].unique()
    if not len(vehicles):
        yield Prose(_("There are no trips on this day."))
        return
    yield timeline(scene, day)
    yield _loading_sheet(scene, day, scene.choose("vehicle", _("Vehicle"), {v: say(v) for v in vehicles}))
    yield Prose(_rounding(scene), "quiet")
    routes = analysis.routes_driven(scene.plan)
    fields = [Field(_("Route"), map(route_name, routes.index)), Field(_("Trips"), routes)]
    yield Table("routes", _("Trips on each route, over the period"), fields)


def route_name(route: tuple[str, ...]) -> str:
    return " – ".join(map(say, route))


def _loading_sheet(scene: ReliefScene, day: int, vehicle: str) -> Table:
    stops, sheets = (
        table[(table["day"] == day) & (table["vehicle"] == vehicle)]
        for table in (scene.plan["stops"], scene.plan["sheets"])
    )
    stops, items = stops.set_index(["trip", "shelter"], drop=False), scene.case["items"].set_index("name")
    units = sheets.pivot(index=["trip", "shelter"], columns="item", values="quantity")
    units = units.reindex(index=stops.index, columns=[item for item in items.index if item in units]).fillna(
        0
    )
    fields = [
        Field(_("Trip"), stops["trip"]),
        *([Field(_("Stop"), stops["stop"])] if scene.plan.metrics["shared_trips"] else []),
        Field(_("Shelter"), stops["shelter"]),
        *(Field(item, units[item], ",.0f") for item in units),
        Field(_("kg"), units @ items["weight_kg"][units.columns], ",.0f"),
        Field(_("m³"), units @ items["volume_m3"][units.columns], ",.1f"),
    ]
    return Table(
        "loading-sheet", _("Loading sheet for {vehicle}, day {day}", vehicle=vehicle, day=day), fields
    )


def _rounding(scene: ReliefScene) -> str:
    metrics, parts = scene.plan.metrics, []
    if metrics["rounding_units"] >= 0.5 and metrics["rounding_cost"] >= 0:
        parts.append(
            _(
                "Rounding to whole units leaves out {rounding_units:,.0f} units over the period, worth "
                "{rounding_cost:rp} in penalties.",
                **metrics,
            )
        )
    if missed := metrics["floor_missed_by"]:
        parts.append(
            _(
                "The sheets miss the daily floor by at most {units} units of an item at a shelter.",
                units=ceil(100 * missed - 1e-6) / 100,
            )
        )
    elif scene.settings.daily_floor:
        parts.append(_("The sheets keep the daily floor."))
    return " ".join([*parts, _("The workbook has every sheet.")])


def timeline(scene: ReliefScene, day: int = 1) -> Chart:
    """A bar for each stop. The first takes in the loading, and the last the way back."""
    shelters, trip = scene.case["shelters"]["name"].tolist(), ["day", "vehicle", "trip"]
    stops = (
        scene.plan["stops"].query("day == @day").merge(scene.plan["trips"].drop(columns="shelter"), on=trip)
    )
    stops["end"] = stops["leave"].where(stops.duplicated(trip, keep="last"), stops["end"])
    stops["start"] = stops["start"].where(stops["stop"] == 1, stops["end"].shift())
    series = []
    for shelter, own in stops.groupby("shelter", sort=False):
        fills = [
            f"{say(row.weight_fill, '.0%')} / {say(row.volume_fill, '.0%')}"
            if row.stop == 1
            else _("stop {number}", number=row.stop)
            for row in own.itertuples()
        ]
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
    return Chart(
        "timeline",
        _("Each vehicle's trips on day {day}, and how full by weight / by volume", day=day),
        Axis(),
        Axis(_("Hours from the start of work")),
        series,
        horizontal=True,
        overlaid=True,
        order=stops["vehicle"].unique().tolist(),
    )


def explain(scene: ReliefScene) -> Iterator[Block]:
    paragraphs = [
        _(
            "A trip keeps within the vehicle's weight, volume and working hours. What is not delivered on "
            "its day is lost, and costs a penalty. A shelter's service is its units delivered over its "
            "units needed."
        ),
        _(
            "In the study a trip serves one shelter, and shares are equal over the whole period. Fair first "
            "finds the cheapest plan within the accepted service gap. Cost first finds the cheapest plan of "
            "all, and the smallest gap at that cost."
        ),
        _(
            "The field rules let a trip make a second stop, and share each item evenly on each day. Scarce "
            "room goes to the items that save most penalty, and then whatever still fits is loaded. If the "
            "fleet cannot stop everywhere, the shelters that have had least go first."
        ),
    ]
    maths = [
        (_("Cost"), r"\sum_{i,j,t}P_i\Big(D_{ijt}-\sum_v x_{ijvt}\Big)+\sum_{j,v,t}C_j\,n_{jvt}"),
        (_("Service gap"), r"\max_j s_j-\min_j s_j,\quad s_j=\sum_{i,v,t}x_{ijvt}\Big/\sum_{i,t}D_{ijt}"),
        (
            _("Even shares, day by day"),
            r"\min\sum_{i,j}P_iD_{ijt}(1-e_{it})+\sum_{j,v}C_j\,n_{jvt},"
            r"\quad\sum_v x_{ijvt}\ge e_{it}D_{ijt}",
        ),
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
