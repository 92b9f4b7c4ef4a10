"""The plan's own tables, and the three policies side by side."""

from collections.abc import Iterator

import pandas as pd

from lumbung.models.core.messages import N_

from ...blocks import Axis, Block, Chart, Field, Prose, Row, Series, Table
from ...i18n import _, say
from ...theme import series_colour, share_colour
from .method import explain
from .results import RESULT_LABELS
from .routes import districts_passed
from .shared import HubScene, alternatives, commodities, district_shares, list_name, side_by_side, zone_lists
from .shortage import worst_off

__all__ = [
    "HubScene",
    "alternatives",
    "district_shares",
    "explain",
    "hub_table",
    "list_name",
    "plan",
    "policy_chart",
    "worst_off",
    "zone_lists",
]


def plan(scene: HubScene) -> Iterator[Block]:
    if scene.settings.red_zones:
        title = _("The three rules for these red zones")
        yield Row(
            [side_by_side(scene, "policies-table", title, alternatives(scene, "policy")), policy_chart(scene)]
        )
    notes = [_("Cost per kg is the whole cost over all the food that is eaten.")]
    if pd.notna(scene.plan.metrics["rations_short"]):
        notes.append(_("A daily ration is one person's share of the region's demand, by weight."))
    yield Prose(" ".join(notes), "quiet")
    met = _district_table(scene)
    yield Row([hub_table(scene), met]) if scene.plan.metrics["hubs"] else met
    if len(flows := flow_table(scene)):
        yield flows
    if scene.settings.red_zones:
        yield from _trips(scene)


def policy_chart(scene: HubScene) -> Chart:
    foods, series = commodities(scene.plan)[:6], []
    for index, (label, each) in enumerate(alternatives(scene, "policy").items()):
        shares = [each.metrics[f"share_{name}"] for name in foods]
        texts = [say(share, ".0%") for share in shares]
        series.append(Series(label, foods, shares, "bar", series_colour(index), texts=texts))
    return Chart("policies", _("Demand met under each rule"), Axis(), Axis(_("Demand met"), "%"), series)


def hub_table(scene: HubScene) -> Table:
    hubs = scene.plan["hubs"]
    sizes = hubs.pivot(index="district", columns="commodity", values="capacity")
    sizes = sizes.reindex(columns=commodities(scene.plan))
    sizes = sizes.loc[sizes.sum(axis=1).sort_values(ascending=False).index]
    fields = [Field(_("Hub"), sizes.index), *(Field(name, sizes[name], ",.0f") for name in sizes)]
    if len(sizes.columns) > 1:
        fields.append(Field(_("Total"), sizes.sum(axis=1), ",.0f"))
    if scene.settings.withstand:
        fields.append(Field(_("In use today"), hubs.groupby("district")["tonnes"].sum()[sizes.index], ",.0f"))
    if existing := scene.settings.open_hubs:
        fields.append(Field(_("Exists"), [_("yes") if name in existing else _("no") for name in sizes.index]))
    return Table("hubs", _("Hub capacities (tonnes a day)"), fields)


def _district_table(scene: HubScene) -> Table:
    order, foods = district_shares(scene.plan).sort_values(kind="stable").index, commodities(scene.plan)
    wide = scene.plan["service"].pivot(index="district", columns="commodity").loc[order]
    fields = [Field(_("District"), order)]
    for name in foods:
        shares = wide["share"][name]
        fields.append(Field(name, shares, ".0%", [None if pd.isna(s) else share_colour(s) for s in shares]))
        fields.append(Field(_("of (t)"), wide["demand"][name], ",.0f"))
    return Table("fulfilment", _("Demand met in each district"), fields)


def flow_table(scene: HubScene) -> Table:
    flows = scene.plan["flows"]
    flows = flows[flows["from"] != flows["to"]].sort_values("tonnes", ascending=False, kind="stable")
    legs = {code: _(words) for code, words in RESULT_LABELS.codes["leg"].items()}
    fields = [
        Field(_("From"), flows["from"]),
        Field(_("To"), flows["to"]),
        Field(_("Commodity"), flows["commodity"]),
        Field(_("Leg"), flows["leg"].map(legs)),
        Field(_("tonnes a day"), flows["tonnes"], ",.1f"),
        Field(_("km"), flows["km"], ",.0f"),
    ]
    if flows["sea_crossings"].any():
        fields.append(Field(_("Sea crossings"), flows["sea_crossings"]))
    if flows["via"].ne("").any():
        fields.append(Field(_("By way of"), [_shortened(districts_passed(via)) for via in flows["via"]]))
    return Table("flows", _("Flows between districts"), fields)


def _shortened(names: list[str]) -> str:
    said = [say(name) for name in names]
    return ", ".join(said if len(said) <= 5 else [*said[:2], "…", *said[-2:]])


def _trips(scene: HubScene) -> Iterator[Block]:
    trips, settings = scene.plan["trips"], scene.settings
    if trips["trips"].any():
        labels = {**RESULT_LABELS.columns, "trips": N_("Total")}
        fields = [Field(_(labels[way]), trips[way]) for way in trips.columns[1:]]
        title = _("Truck trips a day that start or end in each red zone")
        yield Table("trips", title, [Field(_("Red zone"), trips["district"]), *fields])
    else:
        yield Prose(_("No truck brings food to a red zone, or fetches any from one."), "quiet")
    if settings.transit and settings.policy != "open":
        yield Prose(
            _("Trucks may drive through red zones on their way. The field rules send them round."), "quiet"
        )
