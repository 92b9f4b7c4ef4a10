"""The daily picture, each centre's part, who waits longest, and the method."""

from collections.abc import Iterator

from lumbung.models.lockdown import LockdownSettings, study

from ...blocks import Axis, Block, Chart, Field, Prose, Row, Series, Table
from ...i18n import _, say
from ...scene import Scene
from ...theme import BLUE, GREEN, INK, RED, SKY
from ..parts import as_published, beside_the_study, method
from .map import safety_stocks

LockdownScene = Scene[LockdownSettings]


def centre_table(scene: LockdownScene) -> Table:
    stocks, served = (
        safety_stocks(scene.plan),
        scene.plan["assignment"].groupby("centre")["community"].agg(", ".join),
    )
    fields = [
        Field(_("Centre"), stocks.index),
        Field(_("Units held beforehand"), stocks, ",.0f"),
        Field(
            _("Storage capacity"), scene.case["centres"]["capacity"] * scene.settings.storage_scale, ",.0f"
        ),
        Field(_("Communities"), served.reindex(stocks.index, fill_value="")),
    ]
    return Table("centres", _("What each centre holds, and whom it supplies"), fields)


def plan(scene: LockdownScene) -> Iterator[Block]:
    daily, day = scene.plan["daily"], Axis(_("Day"), "d")
    days = daily["day"].tolist()
    flows = [
        Series(_("Deliveries"), days, daily["deliveries"].tolist(), "bar", SKY),
        Series(_("Demand"), days, daily["demand"].tolist(), colour=INK),
        Series(_("Replenishment"), days, daily["replenishment"].tolist(), "dashed", GREEN),
    ]
    levels = [
        Series(_("Backlog"), days, daily["backlog"].tolist(), "bar", RED),
        Series(_("Stock"), [0, *days], [scene.plan.metrics["safety_stock"], *daily["stock"]], colour=BLUE),
    ]
    yield Row(
        [
            Chart("daily-flows", _("Demand and supply, day by day"), day, Axis(_("units a day")), flows),
            Chart(
                "daily-stock", _("Stock and backlog at the end of each day"), day, Axis(_("units")), levels
            ),
        ]
    )
    yield centre_table(scene)
    centre = scene.choose("centre", _("Centre"), {name: name for name in scene.case["centres"]["name"]})
    sent = (
        scene.plan["deliveries"]
        .query("centre == @centre")
        .pivot(index="community", columns="day", values="quantity")
    )
    fields = [Field(_("Community"), sent.index), *(Field(say(day), sent[day], ",.0f") for day in sent)]
    yield Table("deliveries", _("Units that {centre} delivers on each day", centre=centre), fields)


def worst_off(scene: LockdownScene) -> Iterator[Block]:
    waiting, far = (
        scene.plan["waiting"].nlargest(10, "backlog").query("backlog > 0.01"),
        scene.plan["assignment"].nlargest(10, "km"),
    )
    links = [f"{row.centre} → {row.community}" for row in far.itertuples()]
    furthest = Series("", links, far["km"].tolist(), "bar", texts=[say(km, ",.1f") for km in far["km"]])
    blocks: list[Block] = [Prose(_("Nobody waits."))]
    if len(waiting):
        late = Series(
            "",
            waiting["community"].tolist(),
            waiting["backlog"].tolist(),
            "bar",
            RED,
            texts=[say(x, ",.0f") for x in waiting["backlog"]],
        )
        blocks = [
            Chart(
                "longest-waits",
                _("Who waits most"),
                Axis(),
                Axis(_("Waiting (unit-days)")),
                [late],
                horizontal=True,
            )
        ]
    yield Row(
        [
            *blocks,
            Chart(
                "furthest", _("The longest supply lines"), Axis(), Axis(_("km")), [furthest], horizontal=True
            ),
        ]
    )
    yield Prose(
        _(
            "One unit that comes one day late is a unit-day. A centre's backlog falls on its communities "
            "in proportion."
        ),
        "quiet",
    )


def explain(scene: LockdownScene) -> Iterator[Block]:
    paragraphs = [
        _(
            "Each community gets its goods from one centre, and at least the guaranteed share on the day "
            "itself. "
            "The plan has the lowest weighted sum of waiting, stock held beforehand, stock in store, and "
            "distance."
        ),
        _(
            "Near the end it is cheaper to let people wait than to store more, so a small backlog is "
            "normal. You can forbid it."
        ),
    ]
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
