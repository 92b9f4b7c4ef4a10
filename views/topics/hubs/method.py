"""How the plan is found, and the study's tables beside ours."""

from collections.abc import Iterator

from lumbung.models import Plan
from lumbung.models.hubs import MODEL, HubSettings, analysis, study

from ...blocks import Block, Field, Heading, Prose, Table
from ...i18n import _, say
from ..parts import as_published, method
from .shared import HubScene, list_name, zone_lists

Published = tuple[str, str]


def explain(scene: HubScene) -> Iterator[Block]:
    paragraphs = [
        _(
            "In the study all food goes from a producer to a hub, and from there to consumers. The solver "
            "first finds the most that can be delivered under the rule for red zones, then the cheapest hubs "
            "and flows that deliver it."
        ),
        _(
            "Under the field rules a district eats its own harvest first, and only the surplus passes a hub. "
            "Trucks go from neighbour to neighbour round the red zones, islands are joined at their shortest "
            "sea gaps, and a shortage is shared fairly."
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
        yield from _beside_the_study(scene)


def _beside_the_study(scene: HubScene) -> Iterator[Block]:
    zones, rules = zone_lists(MODEL.load()), HubSettings.control("policy").choices or {}
    names = {(policy, day): f"{list_name(day)}: {_(rules[policy]).lower()}" for policy, day in study.TABLE_19}
    solved = {case: as_published(scene, policy=case[0], red_zones=zones[case[1]]) for case in names}
    plans = {case: plan for case, plan in solved.items() if plan and plan.found}
    yield _table_19(names, plans)
    yield Prose(
        _(
            "Production was fitted to the study's totals, so the shares agree by construction. That is "
            "no validation."
        ),
        "quiet",
    )
    yield Heading(_("The study's hubs and districts beside ours"))
    cases = {"/".join(case): case for case in names}
    chosen = cases[scene.choose("published", _("Case"), {key: names[case] for key, case in cases.items()})]
    if ours := plans.get(chosen):
        yield hubs_beside(chosen, ours)
        yield districts_beside(chosen, ours)
        yield Prose(
            _(
                "Both meet all demand in the other districts. Our harvests and costs are mostly "
                "estimates, and they decide where hubs stand and which open districts go short."
            ),
            "quiet",
        )


def _table_19(names: dict[Published, str], plans: dict[Published, Plan]) -> Table:
    rows = []
    for case, ours in plans.items():
        shares, hubs, cost = study.TABLE_19[case]
        pairs = [
            (share, ours.metrics[f"share_{name}"], ".2%")
            for name, share in zip(study.COMMODITIES, shares, strict=True)
        ]
        pairs += [(hubs, ours.metrics["hubs"], ""), (cost, ours.metrics["cost_per_kg"], ",.0f")]
        rows.append([names[case], *(f"{say(a, spec)} / {say(b, spec)}" for a, b, spec in pairs)])
    labels = [_("Case"), *study.COMMODITIES, _("Hubs"), _("Rp per kg")]
    fields = [Field(label, [row[at] for row in rows]) for at, label in enumerate(labels)]
    return Table("beside-the-study", _("The study's Table 19 / ours, on the bundled case"), fields)


def _pair(commodity: str, theirs: list[float | None], ours: list[float | None], spec: str) -> list[Field]:
    return [
        Field(_("{commodity}, study", commodity=commodity), theirs, spec),
        Field(_("{commodity}, ours", commodity=commodity), ours, spec),
    ]


def hubs_beside(case: Published, plan: Plan) -> Table:
    theirs, ours = study.HUBS[case], plan["hubs"].set_index(["district", "commodity"])["capacity"].to_dict()
    built = set(plan["hubs"]["district"])
    sites = sorted({*theirs, *built}, key=lambda site: (site not in theirs, site not in built, site))
    fields = [Field(_("Hub"), sites)]
    for at, name in enumerate(study.COMMODITIES):
        published = [theirs[site][at] if site in theirs else None for site in sites]
        fields += _pair(name, published, [ours.get((site, name)) for site in sites], ",.0f")
    number = study.TABLE_NUMBERS[case[0]][case[1] != "2020-03-21"]
    return Table(
        "study-hubs", _("Hubs in the study's Table {number} and ours (tonnes a day)", number=number), fields
    )


def districts_beside(case: Published, plan: Plan) -> Table:
    theirs, ours = study.SHORT_SUPPLY[case], plan["service"].set_index(["district", "commodity"])
    short = ours.index[ours["share"] < 1 - analysis.SHORT].get_level_values("district")
    districts = sorted({*short, *(district for each in theirs.values() for district in each)})
    fields = [Field(_("District"), districts)]
    for name in study.COMMODITIES:
        rows = ours.xs(name, level="commodity").loc[districts]
        published = [
            theirs.get(name, {}).get(district, asked) / asked for district, asked in rows["demand"].items()
        ]
        fields += _pair(name, published, rows["share"].tolist(), ".0%")
    first, last = study.TABLE_NUMBERS[case[0]][2:]
    title = _("Demand met in the study's Tables {first} to {last} and ours", first=first, last=last)
    return Table("study-districts", title, fields)
