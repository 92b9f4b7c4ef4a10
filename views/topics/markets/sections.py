"""The timetable, who is worst off, outbreaks, and the method."""

from collections.abc import Iterator
from math import floor

import pandas as pd

from lumbung.models.markets import MarketSettings, analysis, study

from ...blocks import Axis, Block, Chart, Field, Heading, Prose, Row, Series, Table
from ...i18n import _, day_name, say
from ...scene import Scene
from ...theme import BLUES, ORANGE, band
from ..parts import as_published, beside_the_study, method

MarketScene = Scene[MarketSettings]
# Planning again for more closures than this would take too long.
MOST_CLOSURES = 40
# A market-day with fewer households than this is open in name only.
HANDFUL = 10


def timetable(scene: MarketScene) -> Table:
    schedule, period = scene.plan["schedule"], scene.settings.days
    order = schedule.groupby("market")["shoppers"].sum().sort_values(ascending=False).index
    fields = [Field(_("Market"), order)]
    for day in range(1, period + 1):
        today = schedule[schedule["day"] == day].set_index("market").to_dict("index")
        rows = [today.get(market) for market in order]
        fills = [row and band(row["fullness"], (0.25, 0.5, 0.75), BLUES[1:]) for row in rows]
        fields.append(
            Field(
                day_name(day, period, short=True),
                [row["shoppers"] if row else "" for row in rows],
                ",.0f",
                fills,
            )
        )
    return Table("timetable", _("Households at each market on each day (darker is fuller)"), fields)


def _idle_days(scene: MarketScene) -> Iterator[Block]:
    shoppers = scene.plan["schedule"]["shoppers"]
    if idle := int((shoppers == 0).sum()):
        text = _("Market-days on which nobody is sent to the market: {count}.", count=idle)
        if (without := scene.solve(idle_days=False)) and without.found:
            text += " " + _("Turn off “Allow idle days”, and each gets at least one household or is dropped.")
        yield Prose(text, "alert")
    if few := int(shoppers.between(1, HANDFUL - 1).sum()):
        yield Prose(
            _("Market-days with fewer than {most} households: {count}.", most=HANDFUL, count=few), "alert"
        )


def plan(scene: MarketScene) -> Iterator[Block]:
    yield timetable(scene)
    yield from _idle_days(scene)
    yield Heading(_("Where does a neighbourhood shop?"))
    visits = scene.plan["visits"]
    home = scene.choose("home", _("Neighbourhood"), {name: name for name in visits["neighbourhood"].unique()})
    own = visits[visits["neighbourhood"] == home]
    fields = [
        Field(_("Day"), [day_name(day, scene.settings.days) for day in own["day"]]),
        Field(_("Market"), own["market"]),
        Field(_("Households"), own["households"]),
        Field(_("Trip (km)"), own["km"], ",.1f"),
    ]
    yield Table("look-up", home, fields)
    yield Prose(_("Under Save are notices to print, for each market and each neighbourhood."), "quiet")


def longest_trips(scene: MarketScene) -> Chart:
    far = scene.plan["visits"].sort_values("km", ascending=False).drop_duplicates("neighbourhood").head(10)
    journeys = [f"{row.neighbourhood} → {row.market}" for row in far.itertuples()]
    bars = Series("", journeys, far["km"].tolist(), "bar", texts=[say(km, ",.1f") for km in far["km"]])
    return Chart(
        "longest-trips", _("The longest trips"), Axis(), Axis(_("Trip (km)")), [bars], horizontal=True
    )


def largest_crowds(scene: MarketScene) -> Chart:
    days = scene.plan["schedule"].sort_values("shoppers", ascending=False, kind="stable")
    top = days.drop_duplicates("market").head(10)
    names = [f"{say(row.market)} ({say(row.fullness, '.0%')})" for row in top.itertuples()]
    texts = [say(count) for count in top["shoppers"]]
    bars = Series("", names, top["shoppers"].tolist(), "bar", ORANGE, texts=texts)
    up = Axis(_("Households on the busiest day"))
    return Chart(
        "fullest-days",
        _("The largest crowds, and how full the market is"),
        Axis(),
        up,
        [bars],
        horizontal=True,
    )


def worst_off(scene: MarketScene) -> Iterator[Block]:
    yield Row([longest_trips(scene), largest_crowds(scene)])
    if hints := list(_hints(scene)):
        yield Prose(" ".join(hints), "quiet")


def _hints(scene: MarketScene) -> Iterator[str]:
    """Tighter limits that have been solved, and what they cost."""
    now = scene.plan.metrics
    km, crowd = floor(8 * now["longest_km"]) / 10, int(float(f"{0.75 * now['largest_crowd']:.2g}"))
    if km and (shorter := scene.solve(max_km=km)) and shorter.found:
        yield _(
            "With “Longest trip” at {km} km, the plan has {count} market-days.",
            km=km,
            count=shorter.metrics["openings"],
        )
    if crowd and (calmer := scene.solve(max_shoppers=crowd)) and calmer.found:
        yield _(
            "With “Largest crowd allowed” at {most}, the plan has {count} market-days.",
            most=crowd,
            count=calmer.metrics["openings"],
        )


def closures(scene: MarketScene) -> pd.DataFrame:
    """Those that are worked out so far, the worst first."""
    changes = list(analysis.closures(scene.settings, scene.plan).items())
    solved = {market: scene.solve(**change) for market, change in changes[:MOST_CLOSURES]}
    return analysis.rank_closures(scene.plan, {market: after for market, after in solved.items() if after})


def closure_fields(scene: MarketScene, ranked: pd.DataFrame) -> list[Field]:
    found = ranked["status"].isin(["optimal", "feasible"])
    return [
        Field(_("Market shut"), ranked["market"]),
        Field(_("Its households"), ranked["households"]),
        Field(_("Average trip (km)"), ranked["mean_km"], ",.2f"),
        Field(_("Market-days"), ranked["openings"], ",.0f"),
        Field(_("Largest crowd"), ranked["largest_crowd"], ",.0f"),
        Field(_("Change in the trip (km)"), ranked["mean_km"] - scene.plan.metrics["mean_km"], "+,.2f"),
        Field(_("Longest trip (km)"), ranked["longest_km"], ",.1f"),
        Field(_("Rise in the weighted sum"), ranked["harm"].where(found).clip(lower=0), ",.0f"),
    ]


def risks(scene: MarketScene) -> Iterator[Block]:
    yield Prose(
        _(
            "An outbreak shuts one open market, and the city plans again within the same limits. The largest "
            "rise in the weighted sum comes first."
        )
    )
    if scene.plan.metrics["markets_open"] > MOST_CLOSURES:
        yield Prose(_("Only the {count} busiest markets are tried.", count=MOST_CLOSURES), "quiet")
    ranked = closures(scene)
    if len(stuck := ranked["market"][ranked["status"] == "infeasible"]):
        yield Prose(
            _("There is no plan at all without any one of: {markets}.", markets=stuck.tolist()), "alert"
        )
    yield Table("outbreaks", _("What each closure does"), closure_fields(scene, ranked))


def explain(scene: MarketScene) -> Iterator[Block]:
    paragraphs = [
        _(
            "Every household shops once in the period, and no market admits more than its capacity. Of all "
            "such "
            "plans, this one has the lowest weighted sum of four things: market-days, distance, spread of "
            "disease "
            "and crowding."
        ),
        _(
            "All days are alike, so the solver only decides on how many days each market opens. The days "
            "are then "
            "spread over the period, and a market's shoppers are split evenly over them."
        ),
    ]
    if scene.settings.max_shoppers is not None or not scene.settings.idle_days:
        paragraphs.append(
            _(
                "The study's crowding is unused room, so it lets a large market take a huge crowd, or open "
                "for nobody. A cap on the crowd and a ban on idle days stop that. The weights mean the same."
            )
        )
    maths = [
        (
            _("Minimise"),
            r"\omega_1\sum_m n_m+\sum_{k,m}(\omega_2 c_{km}+\omega_3\pi_m)\,y_{km}"
            r"+\omega_4\sum_m\frac{\sum_k y_{km}-\eta_m n_m}{\pi_m}",
        ),
        (_("Every household shops once"), r"\sum_m y_{km}=h_k"),
        (
            _("Capacity holds on the n days that a market opens"),
            r"\sum_k y_{km}\le\eta_m n_m,\quad n_m\in\{0,\dots,D\}",
        ),
    ]
    yield from method(scene, paragraphs, maths, study.CITATION)
    if scene.at_home and (ours := as_published(scene)):
        labels = {**objective_labels(), "markets_open": _("Markets open")}
        yield beside_the_study(
            [(labels[name], theirs, ours.metrics[name], ",.0f") for name, theirs in study.DEFAULT_ROW.items()]
        )
        yield Prose(
            _("The study prints only part of its data, so the figures are close but not the same."), "quiet"
        )


def objective_labels() -> dict[str, str]:
    return {
        "openings": _("Market-days (OF1)"),
        "distance": _("Household-km (OF2)"),
        "spread": _("Spread (OF3)"),
        "crowding": _("Crowding (OF4)"),
    }
