"""What more or fewer vehicles would do, and which change would deliver most. Each is solved, not guessed."""

from collections.abc import Iterator, Mapping

from lumbung.models import Plan
from lumbung.models.relief import analysis
from lumbung.models.relief.reasons import MOST_VEHICLES

from ...blocks import Axis, Block, Chart, Field, Prose, Series, Table
from ...i18n import _, say
from ...theme import INK
from ...topic import Finding
from .headline import ReliefScene, short_of_all

Tried = Mapping[str, Plan | None]
LARGER = 1.2


def what_would_help(scene: ReliefScene) -> Iterator[Block]:
    if remedies := _remedies(scene):
        yield from _best_remedy(scene, remedies)
        yield _changes(scene, "remedies", _("What each change would deliver"), _("What changes"), remedies)
    yield from _fleet_for_all(scene)
    yield _against_fleet(scene)
    yield _breakdowns(scene, _losses(scene))


def finding(scene: ReliefScene) -> Finding | None:
    losses = _losses(scene)
    plans = {kind: plan for kind, plan in losses.items() if plan and plan.status != "timeout"}
    if not losses or len(plans) < len(losses):
        return None
    worst = min(plans, key=lambda kind: plans[kind].metrics.get("share", -1))
    if plans[worst].found:
        title = _(
            "With one {name} fewer, {after:.1%} of demand is met, against {now:.1%}",
            name=worst,
            after=short_of_all(plans[worst].metrics["share"]),
            now=short_of_all(scene.plan.metrics["share"]),
        )
    else:
        title = _("With one {name} fewer, the daily floor cannot be met", name=worst)
    return Finding(title, _against_fleet(scene))


def _remedies(scene: ReliefScene) -> Tried:
    """Changes to the limits that this plan reaches."""
    case, settings, vehicles = scene.case, scene.settings, scene.case["vehicles"]
    if scene.plan.metrics["share"] > 1 - 1e-7:
        return {}
    main, full = analysis.main_type(case), analysis.what_binds(scene.plan)
    tried = {
        _("One more of type {name}", name=main["name"]): scene.solve(
            analysis.with_count(case, main["name"], main["count"] + 1)
        )
    }
    if settings.hours <= 22 and settings.max_trips <= 48:
        longer = scene.solve(hours=settings.hours + 2, max_trips=settings.max_trips + 2)
        tried[_("Two more hours, and up to two more trips a day")] = longer
    for limit, column, label in (
        ("weight", "max_kg", _("Vehicles that carry 20% more weight")),
        ("volume", "max_m3", _("Vehicles with 20% more volume")),
    ):
        if full[limit]:
            tried[label] = scene.solve(
                case.with_tables(vehicles=vehicles.assign(**{column: LARGER * vehicles[column]}))
            )
    if analysis.short_items(case, scene.plan):
        items = case["items"].assign(supply=float("nan"))
        tried[_("Enough supply at the depot")] = scene.solve(case.with_tables(items=items))
    return tried


def _best_remedy(scene: ReliefScene, remedies: Tried) -> Iterator[Prose]:
    shares = {label: plan.metrics["share"] for label, plan in remedies.items() if plan and plan.found}
    if len(shares) < len(remedies):
        return
    best = max(shares, key=lambda label: shares[label])
    if shares[best] < scene.plan.metrics["share"] + 5e-4:
        yield Prose(_("None of these changes, on its own, meets noticeably more demand."))
    else:
        yield Prose(
            _(
                "{change:raw} would meet {share:.1%} of demand, the most of the changes tried.",
                change=best,
                share=short_of_all(shares[best]),
            )
        )


def _fleet_for_all(scene: ReliefScene) -> Iterator[Prose]:
    case, main = scene.case, analysis.main_type(scene.case)
    causes = [say(cause) for cause in analysis.out_of_reach(case, scene.settings)[1]]
    if short := analysis.short_items(case, scene.plan):
        causes.append(_("The depot is short of {items}.", items=short))
    if causes:
        yield Prose(" ".join([_("No number of vehicles meets all demand."), *causes]), "alert")
    elif (enough := scene.compute(analysis.fleet_for_all_demand, case, scene.settings)) is not None:
        yield Prose(
            _(
                "All demand can be met with {enough} of type {name}. There are {count} now.",
                enough=enough,
                name=main["name"],
                count=main["count"],
            )
        )
    yield Prose(
        _(
            "Of {trips} trips, {weight} are full by weight, {volume} by volume, and {neither} by neither.",
            trips=scene.plan.metrics["trips"],
            **analysis.what_binds(scene.plan),
        )
    )


def _against_fleet(scene: ReliefScene) -> Chart:
    main = analysis.main_type(scene.case)
    name, count = main["name"], int(main["count"])
    # One more and one fewer are solved for the tables anyway.
    far = 2 + count // 5
    counts = [n for n in (count - far, count - 1, count, count + 1, count + far) if 0 <= n <= MOST_VEHICLES]
    plans = {
        n: scene.plan if n == count else scene.solve(analysis.with_count(scene.case, name, n)) for n in counts
    }
    shares = {number: plan.metrics["share"] for number, plan in plans.items() if plan and plan.found}
    return Chart(
        "service-against-fleet",
        _("Demand met against the size of the fleet"),
        Axis(_("Vehicles of type {name}", name=name), "d"),
        Axis(_("Demand met"), "%", zero=True),
        [
            Series(_("Demand met"), list(shares), list(shares.values())),
            Series(_("This plan"), [count], [scene.plan.metrics["share"]], "ring", INK),
        ],
    )


def _losses(scene: ReliefScene) -> Tried:
    fleet = scene.case["vehicles"].query("count > 0")
    return {
        kind: scene.solve(analysis.with_count(scene.case, kind, number - 1))
        for kind, number in zip(fleet["name"], fleet["count"], strict=True)
    }


def _breakdowns(scene: ReliefScene, losses: Tried) -> Table:
    return _changes(scene, "losing-a-vehicle", _("If one vehicle breaks down"), _("Type lost"), losses)


def _changes(scene: ReliefScene, key: str, title: str, heading: str, tried: Tried) -> Table:
    now, known = scene.plan, {label: plan for label, plan in tried.items() if plan}
    shares = [plan.metrics.get("share") for plan in known.values()]
    costs = [
        (plan.objective or 0) - (now.objective or 0) if plan.found else _("no plan")
        for plan in known.values()
    ]
    fields = [
        Field(heading, known),
        Field(_("Demand met"), shares, ".1%"),
        Field(
            _("Change"), [None if share is None else share - now.metrics["share"] for share in shares], "+.1%"
        ),
        Field(_("Change in cost"), costs, "rp"),
    ]
    return Table(key, title, fields)
