"""The three policies, the plan's tables, who is short and why, and the method."""

from collections.abc import Iterator
from datetime import date

import pandas as pd
from babel.dates import format_date

from lumbung.models import Case, Plan
from lumbung.models.hubs import MODEL, HubSettings, analysis, study

from ...blocks import Axis, Block, Chart, Field, Heading, Prose, Row, Series, Table
from ...i18n import _, language, say
from ...scene import Scene
from ...theme import series_colour, share_colour
from ..parts import as_published, method

HubScene = Scene[HubSettings]


def zone_lists(case: Case) -> dict[str, list[str]]:
    lists = case.get("red_zones")
    return {} if lists is None else dict(lists.groupby("zone_set", sort=False)["district"].agg(list))


def list_name(name: str) -> str:
    try:
        return format_date(date.fromisoformat(name), "d MMM y", locale=language())
    except ValueError:
        return name


def district_shares(plan: Plan) -> pd.Series:
    totals = plan["service"].groupby("district")[["supplied", "demand"]].sum()
    return totals["supplied"] / totals["demand"]


def alternatives(scene: HubScene, setting: str) -> dict[str, Plan]:
    """The plan for each value of a setting, by that value's label."""
    labels = HubSettings.control(setting).choices or {}
    return {
        _(labels[change[setting]]): plan for change, plan in scene.sweep({setting: value} for value in labels)
    }


def _commodities(scene: HubScene) -> list[str]:
    return list(scene.plan["service"]["commodity"].unique())


def _side_by_side(scene: HubScene, key: str, title: str, plans: dict[str, Plan]) -> Table:
    rows = [
        *(
            (_("{commodity}: demand met", commodity=name), f"share_{name}", ".2%")
            for name in _commodities(scene)
        ),
        (_("Lowest share met anywhere"), "lowest_share", ".0%"),
        (_("Hubs"), "hubs", ""),
        (_("Cost per kg"), "cost_per_kg", "rp"),
        (_("People short of food"), "people_short", ",.0f"),
    ]
    labels, names, specs = zip(*rows, strict=True)
    return Table(
        key,
        title,
        [
            Field("", labels),
            *(Field(label, [plan.metrics[name] for name in names], specs) for label, plan in plans.items()),
        ],
    )


def policy_chart(scene: HubScene) -> Chart:
    foods, series = _commodities(scene)[:6], []
    for index, (label, plan) in enumerate(alternatives(scene, "policy").items()):
        shares = [plan.metrics[f"share_{name}"] for name in foods]
        series.append(
            Series(
                label,
                foods,
                shares,
                "bar",
                series_colour(index),
                texts=[say(share, ".0%") for share in shares],
            )
        )
    return Chart("policies", _("Demand met under each rule"), Axis(), Axis(_("Demand met"), "%"), series)


def hub_table(scene: HubScene) -> Table:
    sizes = (
        scene.plan["hubs"]
        .pivot(index="district", columns="commodity", values="tonnes")
        .reindex(columns=_commodities(scene))
    )
    sizes = sizes.loc[sizes.sum(axis=1).sort_values(ascending=False).index]
    fields = [
        Field(_("Hub"), sizes.index),
        *(Field(name, sizes[name], ",.0f") for name in sizes),
        Field(_("Total"), sizes.sum(axis=1), ",.0f"),
    ]
    return Table("hubs", _("Hub capacities (tonnes a day)"), fields)


def plan(scene: HubScene) -> Iterator[Block]:
    policies = _side_by_side(
        scene, "policies-table", _("The three rules for these red zones"), alternatives(scene, "policy")
    )
    yield Row([policies, policy_chart(scene)])
    yield Prose(
        _("People short of food: each district's population times its largest unmet share of any commodity."),
        "quiet",
    )
    shares = scene.plan["service"].pivot(index="district", columns="commodity", values="share")[
        _commodities(scene)
    ]
    shares = shares.loc[district_shares(scene.plan).sort_values(kind="stable").index]
    met = [
        Field(name, shares[name], ".0%", [None if pd.isna(s) else share_colour(s) for s in shares[name]])
        for name in shares
    ]
    yield Row(
        [
            hub_table(scene),
            Table("fulfilment", _("Demand met in each district"), [Field(_("District"), shares.index), *met]),
        ]
    )
    if (trips := scene.plan["trips"])["trips"].sum() == 0:
        yield Prose(_("No truck crosses the border of a red zone."), "quiet")
    else:
        ways = {
            "district": _("Red zone"),
            "in_to_hub": _("In, to its hub"),
            "in_to_consumers": _("In, to consumers"),
            "out_from_producers": _("Out, from producers"),
            "out_from_hub": _("Out, from its hub"),
            "trips": _("Total"),
        }
        yield Table(
            "trips",
            _("Truck trips a day across each red zone's border"),
            [Field(label, trips[way]) for way, label in ways.items()],
        )


def worst_off(scene: HubScene) -> Iterator[Block]:
    short = analysis.shortages(scene.case, scene.settings, scene.plan)
    if short.empty:
        yield Prose(_("No district is short of anything."))
    else:
        fields = [
            Field(_("District"), short["district"]),
            Field(_("Commodity"), short["commodity"]),
            Field(_("Demand met"), short["share"], ".0%", map(share_colour, short["share"])),
            Field(_("Short (t a day)"), short["short"], ",.1f"),
            Field(_("Why"), [" ".join(map(say, causes)) for causes in short["causes"]]),
        ]
        yield Table("shortages", _("Who is short, and why"), fields)
    yield Heading(_("Who gains and who loses with another priority"))
    plans = alternatives(scene, "priority")
    yield _side_by_side(scene, "priorities", _("The three priorities"), plans)
    now = scene.plan["service"].set_index(["district", "commodity"])["share"]
    shares = pd.DataFrame(
        {
            label: plan["service"].set_index(["district", "commodity"])["share"]
            for label, plan in plans.items()
        }
    )
    moved = shares[shares.sub(now, axis=0).abs().max(axis=1) > 0.005]
    if len(moved):
        names = [
            Field(label, moved.index.get_level_values(level))
            for level, label in enumerate((_("District"), _("Commodity")))
        ]
        met = [Field(label, moved[label], ".0%", map(share_colour, moved[label])) for label in moved]
        yield Table("priority-changes", _("Demand met where the priority matters"), [*names, *met])
    elif len(plans) == 3:
        yield Prose(
            _("Here the priority changes nothing: what is short cannot be moved between districts."), "quiet"
        )


def explain(scene: HubScene) -> Iterator[Block]:
    paragraphs = [
        _(
            "All food goes from a producer to a hub, and from there to consumers. The solver first finds "
            "the most "
            "that can be delivered under the rule for red zones, then the cheapest hubs and flows that "
            "deliver it."
        ),
        _(
            "With deviations, the plan is made for the worst case: more demand, smaller harvests and dearer "
            "transport. The study adds the deviation to the harvest instead, which plans for the best one."
        ),
    ]
    maths = [
        (_("First maximise fulfilment"), r"\sum_{c,i} v_{ci}\sum_j w_{cji}"),
        (
            _("Then minimise cost"),
            r"\sum_j h_j x_j+\sum_{c,k,j} b_{kj}\,y_{ckj}+\sum_{c,j,i}(b_{ji}+q)\,w_{cji}",
        ),
        (
            _("A hub passes on what it gets, within production and demand"),
            r"\sum_k y_{ckj}=\sum_i w_{cji},\quad\sum_j y_{ckj}\le f_{ck},\quad\sum_j w_{cji}\le d_{ci}",
        ),
        (_("Only built hubs work"), r"y_{ckj}\le f_{ck}x_j,\quad w_{cji}\le d_{ci}x_j"),
    ]
    yield from method(scene, paragraphs, maths, study.CITATION)
    if scene.at_home:
        yield _table_19(scene)
        yield Prose(
            _(
                "Production was fitted to the study's totals, so the shares agree by construction. That is "
                "no validation."
            ),
            "quiet",
        )


def _table_19(scene: HubScene) -> Table:
    zones, rules, rows = zone_lists(MODEL.load()), HubSettings.control("policy").choices or {}, []
    for (policy, day), (shares, hubs, cost) in study.TABLE_19.items():
        if ours := as_published(scene, policy=policy, red_zones=zones[day]):
            pairs = [
                (share, ours.metrics[f"share_{name}"], ".2%")
                for name, share in zip(study.COMMODITIES, shares, strict=True)
            ]
            pairs += [(hubs, ours.metrics["hubs"], ""), (cost, ours.metrics["cost_per_kg"], ",.0f")]
            rows.append(
                [
                    f"{list_name(day)}: {_(rules[policy]).lower()}",
                    *(f"{say(a, spec)} / {say(b, spec)}" for a, b, spec in pairs),
                ]
            )
    labels = [_("Case"), *study.COMMODITIES, _("Hubs"), _("Rp per kg")]
    fields = [Field(label, [row[at] for row in rows]) for at, label in enumerate(labels)]
    return Table("beside-the-study", _("The study's Table 19 / ours, on the bundled case"), fields)
