"""Food hubs under red zones, as they are put to people."""

from math import isnan

from lumbung.models import Case
from lumbung.models.core.messages import N_
from lumbung.models.hubs import MODEL, HubSettings, analysis, study

from ...blocks import KeyFigure
from ...i18n import _, plural, say
from ...scene import Scene
from ...topic import Changes, PlaceScores, Section, Step, Topic
from ..parts import noting
from . import risks, sections, trade_offs
from .map import draw
from .results import RESULT_LABELS


def presets(case: Case) -> dict[str, Changes]:
    policies = HubSettings.control("policy").choices or {}
    listed = {
        f"{sections.list_name(name)}: {_(label).lower()}": {"policy": policy, "red_zones": zones}
        for name, zones in sections.zone_lists(case).items()
        for policy, label in policies.items()
    }
    return {**listed, _("No red zones"): {"policy": "closed"}}


def answer(scene: Scene[HubSettings]) -> str:
    metrics, service = scene.plan.metrics, scene.plan["service"]
    hubs = plural("{count} hub", "{count} hubs", metrics["hubs"])
    if short := service.loc[service["share"] < 1 - analysis.SHORT, "district"].nunique():
        districts = plural("{count} district", "{count} districts", short)
        return _(
            "Build {hubs} to meet {share:.1%} of demand. Food runs short in {districts}.",
            hubs=hubs,
            share=metrics["share"],
            districts=districts,
        )
    return _("Build {hubs}. Every district gets all the food that it needs.", hubs=hubs)


def figures(scene: Scene[HubSettings]) -> list[KeyFigure]:
    metrics, alone = scene.plan.metrics, analysis.baseline(scene.case, scene.settings)
    totals = alone.groupby("commodity", sort=False)[["supplied", "demand"]].sum()
    shares = [
        KeyFigure(
            _("{commodity}: demand met", commodity=name),
            metrics[f"share_{name}"],
            row.supplied / row.demand,
            ".1%",
        )
        for name, row in totals.iterrows()
    ]
    if len(shares) > 3:
        shares = [
            KeyFigure(
                _("Demand met"), metrics["share"], totals["supplied"].sum() / totals["demand"].sum(), ".1%"
            )
        ]
    people = KeyFigure(
        _("People short of food"), metrics["people_short"], analysis.people_short(scene.case, alone)
    )
    if min(people.value, people.baseline or 0) >= 1e6:
        people = KeyFigure(
            people.label, people.value / 1e6, (people.baseline or 0) / 1e6, ",.1f", _("{} million")
        )
    cost = KeyFigure(_("Cost per kg"), metrics["cost_per_kg"], None, "rp")
    return [*shares, *([] if isnan(people.value) else [people]), cost]


def places(scene: Scene[HubSettings]) -> PlaceScores:
    return PlaceScores(_("Demand met"), ".1%", sections.district_shares(scene.plan), True)


def story(case: Case) -> list[Step]:
    zones = sections.zone_lists(MODEL.load())["2020-03-21"]

    def who_goes_short(scene: Scene[HubSettings]) -> str:
        shares = sections.district_shares(scene.plan).nsmallest(3)
        worst = [f"{say(name)} ({say(share, '.0%')})" for name, share in shares.items()]
        return _(
            "Cities grow little, so they go short: {worst}. Each sealed district needs its own hub.",
            worst=worst,
        )

    return [
        Step(
            _("Food moves freely"),
            {},
            noting(N_("{hubs} hubs serve the province, and meet {share:.1%} of demand.")),
        ),
        Step(_("Seal eight districts"), {"policy": "closed", "red_zones": zones}, who_goes_short),
        Step(
            _("Let food in"),
            {"policy": "inbound", "red_zones": zones},
            noting(
                N_("{trips} truck trips a day into the red zones bring the share met back to {share:.1%}.")
            ),
        ),
        Step(
            _("Share the shortage fairly"),
            {"policy": "inbound", "red_zones": zones, "priority": "fair"},
            noting(
                N_(
                    "The same tonnes are delivered, and no district gets under {lowest_share:.0%} of any "
                    "food."
                )
            ),
        ),
    ]


TOPIC = Topic(
    MODEL,
    name=N_("Food hubs"),
    question=N_("Where should food hubs stand when districts are sealed off?"),
    summary=N_(
        "Turn districts into red zones, see who goes short, and find the hubs and flows that feed most "
        "people."
    ),
    place=N_("West Java"),
    citation=study.CITATION,
    baseline=N_("each district lives on its own production"),
    main_settings=(
        "policy",
        "red_zones",
        "priority",
        "demand_deviation",
        "production_deviation",
        "cost_deviation",
    ),
    presets=presets,
    answer=answer,
    figures=figures,
    map=draw,
    sections=(
        Section("plan", N_("The plan"), sections.plan),
        Section("worst-off", N_("Who is worst off"), sections.worst_off),
        Section("trade-offs", N_("Trade-offs"), trade_offs.trade_offs),
        Section("risks", N_("If things go wrong"), risks.risks),
        Section("method", N_("Method"), sections.explain, technical=True),
    ),
    trade_off=sections.policy_chart,
    handout=sections.hub_table,
    places=places,
    story=story,
    result_labels=RESULT_LABELS,
    toggles="red_zones",
    stops=lambda case: {
        "min_hubs": range(int(case["districts"]["hub_capacity"].ne(0).sum()) + 1),
        "max_hubs": (*range(1, len(case["districts"]) + 1), None),
    },
)
