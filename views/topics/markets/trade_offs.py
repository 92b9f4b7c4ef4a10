"""The efficient plans, and the study's Figures 2-5 and Tables 4-7."""

from collections.abc import Iterator
from typing import Any

from lumbung.models.markets import analysis, study

from ...blocks import Axis, Block, Chart, Field, Heading, Prose, Row, Table
from ...i18n import _
from ...theme import BLUE, GREY, ORANGE
from ..parts import Swept, click_hint, curve, this_plan
from .sections import MarketScene, objective_labels

# Caps on market-days that are tried beside the weights.
CEILINGS = 12


def _by_weight(scene: MarketScene, weight: str, least_days: int, **more: Any) -> Swept:
    fixed = {"min_open_days": least_days, "max_market_days": None, **more}
    return scene.sweep({weight: value, **fixed} for value in study.MARKET_DAYS[0, weight])


def by_openings(scene: MarketScene) -> Swept:
    return _by_weight(scene, "weight_openings", scene.settings.min_open_days)


def crowd_against_days(scene: MarketScene) -> Chart:
    capped = scene.sweep(analysis.crowd_ceilings(scene.case, scene.settings))
    x, y = "openings", "largest_crowd"
    series = [
        curve(_("Best plans as ω1 moves"), by_openings(scene), x, y),
        curve(_("Largest crowd capped"), capped, x, y, ORANGE, kind="diamonds"),
        this_plan(scene, x, y),
    ]
    up = Axis(_("Households at one market on one day"), zero=True)
    return Chart(
        "crowd-against-days",
        _("The largest crowd against market-days"),
        Axis(_("Market-days"), "d"),
        up,
        series,
    )


def days_against_trips(scene: MarketScene) -> Chart:
    swept = by_openings(scene)
    series = [
        curve(_("Best plans as ω1 moves"), swept, "openings", "mean_km"),
        this_plan(scene, "openings", "mean_km"),
    ]
    return Chart(
        "days-against-trips",
        _("Trips against market-days"),
        Axis(_("Market-days"), "d"),
        Axis(_("Average trip (km)")),
        series,
    )


def trade_offs(scene: MarketScene) -> Iterator[Block]:
    labels = objective_labels()
    across = scene.choose("across", _("Across"), labels, "openings")
    up = scene.choose("up", _("Up"), labels, "crowding")
    yield Row([_efficient_plans(scene, across, up), days_against_trips(scene)])
    yield crowd_against_days(scene)
    yield click_hint()
    yield Heading(_("The study's experiments, under its rules and with your other settings"))
    least_days = scene.choose(
        "scenario", _("Scenario"), {0: _("Markets may stay shut"), 1: _("Every market opens")}
    )
    weights = {"weight_openings": "ω1", "weight_crowding": "ω4"}
    experiments = [
        (symbol, weight, _by_weight(scene, weight, least_days, rules="study"))
        for weight, symbol in weights.items()
    ]
    yield Row([_against_weight(*experiment, least_days) for experiment in experiments])
    for experiment in experiments:
        yield _weight_table(scene, *experiment, least_days)
    if scene.at_home and len(swept := experiments[0][2]) == len(study.MARKET_DAYS[0, "weight_openings"]):
        yield Prose(
            _(
                "The study recommends the plan with the least spread (OF3), which on its data has "
                "ω1 = {theirs}. On this data and with your settings, that plan has ω1 = {ours}.",
                theirs=study.RECOMMENDED[least_days],
                ours=min(swept, key=lambda point: point[1].metrics["spread"])[0]["weight_openings"],
            ),
            "quiet",
        )


def _efficient_plans(scene: MarketScene, across: str, up: str) -> Chart:
    settings, labels = scene.settings, objective_labels()
    weighted = by_openings(scene)
    # The weights reach both ends by themselves.
    capped = scene.sweep(analysis.market_day_ceilings(scene.case, settings, CEILINGS)[1:-1])
    points = [
        (
            plan.metrics["openings"],
            (plan.objective or 0) - change["weight_openings"] * plan.metrics["openings"],
        )
        for change, plan in (*capped, *weighted)
    ]
    beyond = analysis.beyond_weighted_sums(
        points,
        max(((plan.gap or 0) * abs(plan.objective or 0) for _change, plan in capped), default=0) + 1e-6,
    )
    hidden, reachable = (
        [point for point, flag in zip(capped, beyond, strict=False) if flag == side] for side in (True, False)
    )
    series = [
        curve(_("Market-days capped"), reachable, across, up, GREY, kind="dots"),
        curve(_("Best plans as ω1 moves"), weighted, across, up, kind="dots"),
        curve(_("No weight reaches these"), hidden, across, up, ORANGE, kind="diamonds"),
        this_plan(scene, across, up),
    ]
    return Chart("efficient-plans", _("Efficient plans"), Axis(labels[across]), Axis(labels[up]), series)


def _against_weight(symbol: str, weight: str, swept: Swept, least_days: int) -> Chart:
    labels = objective_labels()
    series = [
        curve(labels["openings"], swept, weight, "openings", BLUE),
        curve(labels["crowding"], swept, weight, "crowding", ORANGE, right=True),
    ]
    number = 2 + 2 * least_days + (weight == "weight_crowding")
    title = _(
        "Market-days and crowding against {symbol} (the study's Figure {number}, recomputed)",
        symbol=symbol,
        number=number,
    )
    return Chart(
        f"figure-{number}",
        title,
        Axis(symbol, log=True),
        Axis(labels["openings"], "d", zero=True),
        series,
        Axis(labels["crowding"]),
    )


def _weight_table(scene: MarketScene, symbol: str, weight: str, swept: Swept, least_days: int) -> Table:
    values, labels = (
        [change[weight] for change, _plan in swept],
        {**objective_labels(), "markets_open": _("Markets open")},
    )
    fields = [
        Field(symbol, values),
        *(
            Field(label, [plan.metrics[name] for _change, plan in swept], ",.0f")
            for name, label in labels.items()
        ),
    ]
    if scene.at_home:
        fields.append(
            Field(
                _("Market-days in the study"),
                [study.MARKET_DAYS[least_days, weight][value] for value in values],
            )
        )
    number = 4 + 2 * least_days + (weight == "weight_crowding")
    return Table(
        f"table-{number}",
        _(
            "The four objectives against {symbol} (the study's Table {number}, recomputed)",
            symbol=symbol,
            number=number,
        ),
        fields,
    )
