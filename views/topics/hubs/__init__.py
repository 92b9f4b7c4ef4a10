"""Food hubs under red zones, as they are put to people."""

from lumbung.models import Case
from lumbung.models.core.messages import N_
from lumbung.models.hubs import MODEL, HubSettings, study

from ...i18n import _
from ...mapping.clicks import Placed
from ...topic import Changes, PlaceScores, Section, Topic
from . import risks, sections, shortage, trade_offs
from .findings import FINDINGS
from .headline import answer, figures, rules_effect
from .map import draw
from .method import explain
from .results import RESULT_LABELS
from .shared import HubScene, district_shares, list_name, zone_lists
from .story import story


def presets(case: Case) -> dict[str, Changes]:
    policies = HubSettings.control("policy").choices or {}
    listed = {
        f"{list_name(name)}: {_(label).lower()}": {"policy": policy, "red_zones": zones}
        for name, zones in zone_lists(case).items()
        for policy, label in policies.items()
    }
    return {**listed, _("No red zones"): {"policy": "closed"}}


def places(scene: HubScene) -> PlaceScores:
    return PlaceScores(_("Demand met"), ".1%", district_shares(scene.plan), True)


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
    main_settings=("policy", "red_zones", "priority", "demand_deviation"),
    presented_settings=("policy", "demand_deviation", "production_deviation"),
    presets=presets,
    answer=answer,
    figures=figures,
    map=draw,
    sections=(
        Section("plan", N_("The plan"), sections.plan),
        Section("worst-off", N_("Who is worst off"), shortage.worst_off),
        Section("trade-offs", N_("Trade-offs"), trade_offs.trade_offs),
        Section("risks", N_("If things go wrong"), risks.risks),
        Section("method", N_("Method"), explain, technical=True),
    ),
    trade_off=lambda scene: (sections.policy_chart if scene.settings.red_zones else trade_offs.hubs_chart)(
        scene
    ),
    handout=sections.hub_table,
    places=places,
    story=story,
    result_labels=RESULT_LABELS,
    rules_effect=rules_effect,
    findings=FINDINGS,
    toggles="red_zones",
    placed=(Placed("districts", N_("hub site"), bare=True),),
    stops=lambda case: {
        "min_hubs": range(int(case["districts"]["hub_capacity"].ne(0).sum()) + 1),
        "max_hubs": (*range(1, len(case["districts"]) + 1), None),
    },
)
