"""The daily picture, each centre's part, who waits longest, and the method."""

from collections.abc import Iterator

from lumbung.models.lockdown import study
from lumbung.models.lockdown.shock import Shock

from ...blocks import Axis, Block, Chart, Field, Prose, Row, Series, Table
from ...i18n import _, plural, say
from ...theme import BLUE, GREEN, INK, ORANGE, RED, SKY
from ..parts import as_published, beside_the_study, method
from .amounts import LockdownScene as LockdownScene
from .amounts import owed_label, rounded, safety_stocks, stock_label, unit_of


def shock_in_words(shock: Shock) -> str:
    return _(
        "{days} longer, {rise}% more demand, and {failure}% of replenishment lost",
        days=plural("{count} day", "{count} days", shock.extra_days),
        rise=100 * shock.demand_rise,
        failure=100 * shock.failure_chance,
    )


def centre_table(scene: LockdownScene) -> Table:
    stocks = safety_stocks(scene.plan)
    served = scene.plan["assignment"].groupby("centre")["community"].agg(", ".join)
    storage = scene.case["centres"].set_index("name")["capacity"] * scene.settings.storage_scale
    refused = scene.plan["stock"].groupby("centre")["refused"].sum()[stocks.index]
    fields = [
        Field(_("Centre"), stocks.index),
        Field(stock_label(scene), stocks),
        Field(_("Storage capacity"), storage[stocks.index].map(rounded)),
        *([Field(_("Turned away"), refused.map(rounded))] if refused.any() else []),
        Field(_("Communities"), served.reindex(stocks.index, fill_value="")),
    ]
    return Table("centres", _("What each centre holds, and whom it supplies"), fields)


def plan(scene: LockdownScene) -> Iterator[Block]:
    daily, day, unit = scene.plan["daily"], Axis(_("Day"), "d"), unit_of(scene)
    if scene.settings.confidence:
        yield Prose(
            _(
                "This is the lockdown as expected. The stock also allows for a shock: {shock}. Centres must "
                "then ration to {share}% of demand from day 1.",
                shock=shock_in_words(Shock.of(scene.settings)),
                share=100 * scene.settings.min_share,
            )
        )
    days = daily["day"].tolist()
    flows = [
        Series(_("Deliveries"), days, daily["deliveries"].tolist(), "bar", SKY),
        Series(_("Demand"), days, daily["demand"].tolist(), colour=INK),
        Series(_("Replenishment"), days, daily["replenishment"].tolist(), "dashed", GREEN),
    ]
    if daily["refused"].any():
        flows.append(Series(_("Turned away"), days, daily["refused"].tolist(), "dashed", ORANGE))
    levels = [
        Series(_("Backlog"), days, daily["backlog"].tolist(), "bar", RED),
        Series(_("Stock"), [0, *days], [scene.plan.metrics["safety_stock"], *daily["stock"]], colour=BLUE),
    ]
    yield Row(
        [
            Chart(
                "daily-flows",
                _("Demand and supply, day by day"),
                day,
                Axis(_("{unit:raw} a day", unit=unit)),
                flows,
            ),
            Chart("daily-stock", _("Stock and backlog at the end of each day"), day, Axis(unit), levels),
        ]
    )
    yield centre_table(scene)
    centre = scene.choose("centre", _("Centre"), {name: name for name in scene.case["centres"]["name"]})
    sent = (
        scene.plan["deliveries"]
        .query("centre == @centre")
        .pivot(index="community", columns="day", values="quantity")
    )
    spec = ",.0f" if (sent >= 10).to_numpy().any() else ",.2f"
    fields = [Field(_("Community"), sent.index), *(Field(say(day), sent[day], spec) for day in sent)]
    yield Table(
        "deliveries", _("What {centre} delivers on each day ({unit:raw})", centre=centre, unit=unit), fields
    )


def longest_waits(scene: LockdownScene) -> Chart | None:
    waiting = scene.plan["waiting"].nlargest(10, "backlog").query("backlog > 0.005")
    if waiting.empty:
        return None
    names, backlog = waiting["community"].tolist(), waiting["backlog"].tolist()
    late = Series("", names, backlog, "bar", RED, texts=[say(rounded(x)) for x in backlog])
    axis = Axis(_("Waiting (unit-days)"))
    return Chart("longest-waits", _("Who waits most"), Axis(), axis, [late], horizontal=True)


def longest_lines(scene: LockdownScene) -> Chart:
    far = scene.plan["assignment"].nlargest(10, "km")
    links = [f"{row.centre} → {row.community}" for row in far.itertuples()]
    bars = Series("", links, far["km"].tolist(), "bar", texts=[say(km, ",.1f") for km in far["km"]])
    return Chart("furthest", _("The longest supply lines"), Axis(), Axis(_("km")), [bars], horizontal=True)


def worst_off(scene: LockdownScene) -> Iterator[Block]:
    waits = longest_waits(scene)
    yield Row([waits, longest_lines(scene)] if waits else [longest_lines(scene)])
    if not waits:
        yield Prose(_("Nobody waits if the lockdown goes as expected."))
    else:
        notes = [_("One unit that comes one day late is a unit-day.")]
        if scene.plan["assignment"]["community"].is_unique:
            notes.append(_("A centre's backlog falls on its communities in proportion."))
        yield Prose(" ".join(notes), "quiet")
    sent = scene.plan["deliveries"].groupby(["community", "centre"], as_index=False)["quantity"].sum()
    links = scene.plan["assignment"].merge(sent, how="left").merge(scene.plan["waiting"])
    fields = [
        Field(_("Community"), links["community"]),
        Field(_("Centre"), links["centre"]),
        Field(_("km"), links["km"], ",.1f"),
        Field(_("Deliveries"), links["quantity"].fillna(0).map(rounded)),
        Field(owed_label(scene), links["owed_at_end"].map(rounded)),
    ]
    yield Table("supply-lines", _("Every supply line"), fields)


def explain(scene: LockdownScene) -> Iterator[Block]:
    settings = scene.settings
    paragraphs = [
        _(
            "Each community gets at least the guaranteed share on the day itself, from one centre unless "
            "supply is shared. The plan has the lowest weighted sum of waiting, stock held beforehand, "
            "stock in store, and distance. Of equally good stocks, it holds the least."
        ),
        _("Near the end it can be cheaper to let people wait than to store more. You can forbid that."),
    ]
    if settings.confidence:
        paragraphs.append(
            _(
                "The assignment is chosen for the lockdown as expected, and the proof is about that choice. "
                "It changes only if a centre cannot hold its reserve. The reserve is the least stock with "
                "which all centres withstand the shock often enough, in thousands of random draws. The "
                "confidence shown is measured on other draws."
            )
        )
    if settings.refuse_surplus:
        paragraphs.append(
            _("What a full centre turns away counts as if it were stored, so waste never pays.")
        )
    maths = [
        (
            _("Minimise"),
            r"\alpha\sum_{i,t}B_{it}+\beta_0\sum_i h_{i0}"
            r"+\beta_1\sum_{i,t\ge1}h_{it}+\gamma\sum_{i,j}s_{ij}I_{ij}",
        ),
        (_("One centre for each community"), r"\sum_i I_{ij}=1,\quad D_{it}=\sum_j d_{jt}I_{ij}"),
        (_("The guaranteed share is met"), r"B_{it}-B_{i,t-1}\le(1-\theta)D_{it}"),
        (
            _("Stock adds up and fits"),
            r"h_{it}=h_{i,t-1}+a_{it}-(D_{it}+B_{i,t-1}-B_{it}),\quad 0\le h_{it}\le H_i",
        ),
    ]
    yield from method(scene, paragraphs, maths, study.CITATION)
    if scene.at_home and (ours := as_published(scene)):
        pairs = zip(study.SAFETY_STOCKS_AT_14_DAYS, safety_stocks(ours), strict=True)
        rows = [
            (_("Stock at centre {number}", number=n), theirs, stock, ",.0f")
            for n, (theirs, stock) in enumerate(pairs, 1)
        ]
        yield beside_the_study(
            [*rows, (_("Waiting (unit-days)"), study.DELAY[14], ours.metrics["backlog"], ",.0f")]
        )
        yield Prose(_("The study's case is one random draw, and ours is another."), "quiet")
