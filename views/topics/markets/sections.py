"""The timetable, who is worst off, outbreaks, and the method."""

from collections.abc import Iterator

from lumbung.models.markets import MarketSettings, analysis, study

from ...blocks import Axis, Block, Chart, Field, Heading, Prose, Row, Series, Table
from ...i18n import _, day_name, say
from ...scene import Scene
from ...theme import BLUES, ORANGE, band
from ..parts import as_published, beside_the_study, method

MarketScene = Scene[MarketSettings]
# Planning again for more closures than this would take too long.
MOST_CLOSURES = 40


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


def plan(scene: MarketScene) -> Iterator[Block]:
    yield timetable(scene)
    if idle := scene.plan.metrics["idle_days"]:
        warning = _(
            "On {count} market-days nobody is sent to the market. The study's reward for spare room (ω4) "
            "opens "
            "them; lower it to drop them.",
            count=idle,
        )
        yield Prose(warning, "alert")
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


def worst_off(scene: MarketScene) -> Iterator[Block]:
    far = scene.plan["visits"].sort_values("km", ascending=False).drop_duplicates("neighbourhood").head(10)
    full = scene.plan["schedule"].nlargest(10, ["fullness", "shoppers"])
    names = [
        f"{row.market}, {day_name(row.day, scene.settings.days, short=True)}" for row in full.itertuples()
    ]
    journeys = [f"{row.neighbourhood} → {row.market}" for row in far.itertuples()]
    longest = Series("", journeys, far["km"].tolist(), "bar", texts=[say(km, ",.1f") for km in far["km"]])
    fullest = Series(
        "", names, full["fullness"].tolist(), "bar", ORANGE, texts=[say(x, ".0%") for x in full["fullness"]]
    )
    yield Row(
        [
            Chart(
                "longest-trips",
                _("The longest trips"),
                Axis(),
                Axis(_("Trip (km)")),
                [longest],
                horizontal=True,
            ),
            Chart(
                "fullest-days",
                _("The fullest market-days"),
                Axis(),
                Axis(_("Share of capacity"), "%"),
                [fullest],
                horizontal=True,
            ),
        ]
    )
    yield Prose(
        _(
            "To shorten the longest trips, set a longest trip. To ease the fullest days, lower the visitor "
            "limit."
        ),
        "quiet",
    )


def risks(scene: MarketScene) -> Iterator[Block]:
    changes = list(analysis.closures(scene.settings, scene.plan).items())
    yield Prose(_("An outbreak shuts one open market, and the city plans again. The worst loss comes first."))
    if len(changes) > MOST_CLOSURES:
        yield Prose(_("Only the {count} busiest markets are tried.", count=MOST_CLOSURES), "quiet")
    solved = {market: scene.solve(**change) for market, change in changes[:MOST_CLOSURES]}
    ranked = analysis.rank_closures(scene.plan, {market: after for market, after in solved.items() if after})
    now, found = scene.plan.metrics, ranked["status"].isin(["optimal", "feasible"])
    if len(stuck := ranked["market"][ranked["status"] == "infeasible"]):
        yield Prose(
            _("There is no plan at all without any one of: {markets}.", markets=stuck.tolist()), "alert"
        )
    fields = [
        Field(_("Market shut"), ranked["market"]),
        Field(_("Households moved"), ranked["households"]),
        Field(_("Average trip (km)"), ranked["mean_km"], ",.2f"),
        Field(_("Change (km)"), ranked["mean_km"] - now["mean_km"], "+,.2f"),
        Field(_("Longest trip (km)"), ranked["longest_km"], ",.1f"),
        Field(_("Market-days"), ranked["openings"], ",.0f"),
        Field(_("Rise in the weighted sum"), ranked["harm"].where(found).clip(lower=0), ",.0f"),
    ]
    yield Table("outbreaks", _("What each closure does"), fields)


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
