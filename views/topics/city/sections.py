"""Cost by part, route sheets, stock at each place, and the method."""

from collections.abc import Iterator

import pandas as pd

from lumbung.models import Plan
from lumbung.models.city import CitySettings, study

from ...blocks import Axis, Block, Chart, Field, Prose, Row, Series, Table
from ...i18n import _, say
from ...scene import Scene
from ..parts import as_published, beside_the_study, method
from .map import route_names, suppliers

CityScene = Scene[CitySettings]


def rides(plan: Plan) -> pd.Series:
    """The km from the centre to each market, along its route."""
    routes = plan["routes"]
    return routes.groupby("route")["km"].cumsum().set_axis(routes["market"])


def route_table(scene: CityScene) -> Table:
    vehicles = scene.plan["vehicles"]
    fields = [
        Field(_("Route"), vehicles["route"]),
        Field(_("Centre"), vehicles["centre"]),
        Field(_("Stops"), vehicles["stops"]),
        Field(_("Load (kg)"), vehicles["kg"], ",.0f"),
        Field(_("Full"), vehicles["fullness"], ".0%"),
        Field(_("km"), vehicles["km"], ",.1f"),
    ]
    return Table("routes", _("Every route"), fields)


def plan(scene: CityScene) -> Iterator[Block]:
    labels = {
        "centres": _("Centres"),
        "routes": _("Driving"),
        "trucks": _("Trucks"),
        "market_stock": _("Stock at markets"),
        "centre_stock": _("Stock at centres"),
        "supplier_stock": _("Stock at suppliers"),
        "shortage": _("Shortages"),
    }
    parts = pd.Series(
        {label: scene.plan.metrics[f"cost_{part}"] for part, label in labels.items()}
    ).sort_values(ascending=False)
    shares = [say(cost / (parts.sum() or 1), ".0%") for cost in parts]
    bars = Series("", parts.index.tolist(), parts.tolist(), "bar", texts=shares)
    costs = Chart(
        "cost-by-part", _("Cost by part"), Axis(), Axis(_("Cost a day"), "rp"), [bars], horizontal=True
    )
    yield Row([costs, *filter(None, [suppliers(scene)])])
    names = route_names(scene)
    route = scene.choose("sheet", _("Route sheet"), names, scene.choices.get("route"))
    stops = scene.plan["routes"].query("route == @route")
    fields = [
        Field(_("Stop"), stops["stop"]),
        Field(_("Market"), stops["market"]),
        Field(_("Unload (kg)"), stops["kg"], ",.0f"),
        Field(_("km from the last stop"), stops["km"], ",.1f"),
    ]
    yield Row([Table("route-sheet", names[route], fields), route_table(scene)])


def stock(scene: CityScene) -> Iterator[Block]:
    metrics = scene.plan.metrics
    yield Prose(
        _(
            "Suppliers order every {cycle:,.1f} hours, centres every {centre:,.1f}, and markets every "
            "{market:,.1f}.",
            cycle=24 * metrics["cycle_days"],
            centre=24 * metrics["cycle_days"] / metrics["centre_orders"],
            market=24 * metrics["delivery_days"],
        )
    )
    kind = scene.choose(
        "echelon", _("Stock at"), {"market": _("Markets"), "centre": _("Centres"), "supplier": _("Suppliers")}
    )
    rows = scene.plan[f"{kind}_stock"]
    place = scene.choose("place", _("Name"), {name: say(name) for name in sorted(rows[kind].unique())})
    rows = rows[rows[kind] == place]
    figures = {
        "kg_per_day": _("kg a day"),
        "lot_size": _("Lot size (kg)"),
        "safety_stock": _("Safety stock (kg)"),
        "reorder_point": _("Reorder point (kg)"),
    }
    yield Table(
        "stock",
        say(place),
        [
            Field(_("Product"), rows["product"]),
            *(Field(label, rows[name], ",.1f") for name, label in figures.items()),
        ],
    )
    if kind != "market":
        yield Prose(
            _("Safety stock and reorder points here count the stock further down the chain too."), "quiet"
        )
    sent = scene.plan["sourcing"].pivot(index=["supplier", "product"], columns="centre", values="kg_per_day")
    names = [
        Field(label, sent.index.get_level_values(level))
        for level, label in enumerate((_("Supplier"), _("Product")))
    ]
    yield Table(
        "sourcing",
        _("Who supplies each centre (kg a day)"),
        [*names, *(Field(centre, sent[centre], ",.0f") for centre in sent)],
    )


def explain(scene: CityScene) -> Iterator[Block]:
    paragraphs = [
        _(
            "Goods go from suppliers to centres by truck, and from centres to markets on shared routes. A "
            "longer cycle "
            "means fewer runs but more stock. The plan has the lowest daily cost found for sites, routes "
            "and stock together."
        ),
        _(
            "Our search lets promising choices of sites and cycle race each other, and combines their best "
            "routes. "
            "It stops when the search time is up, so two runs can differ slightly, and neither is proven "
            "best."
        ),
    ]
    maths = [
        (
            _("Deliveries are τ days apart and fit a vehicle"),
            r"\tau=\frac{T}{ZE},\quad\sum_{k\in r}\sum_p\mu_{kp}\,\tau\le Q",
        ),
        (_("Safety stock"), r"SS_{kp}=z_\alpha\,\sigma_{kp}\sqrt{L_{kp}}"),
        (
            _("Cost a day at a market"),
            r"\frac{a_{kp}}{\tau}+h_{kp}\Big(\frac{\mu_{kp}\tau}{2}+SS_{kp}\Big)+\frac{s_{kp}\,\sigma_{kp}\sqrt{L_{kp}}\,\big(\varphi(z_\alpha)-z_\alpha(1-\alpha)\big)}{\tau}",
        ),
    ]
    yield from method(scene, paragraphs, maths, study.CITATION)
    if scene.at_home and (ours := as_published(scene, time_limit=10)):
        labels = {
            "centres": _("Centres"),
            "cycle_days": _("Cycle (days)"),
            "vehicles": _("Routes"),
            "vehicles_per_day": _("Vehicles a day"),
            "centre_orders": _("Centre orders in a cycle (Z)"),
            "market_orders": _("Market orders for each (E)"),
        }
        yield beside_the_study(
            [(labels[name], theirs, ours.metrics[name], "") for name, theirs in study.PLAN.items()]
        )
        yield Prose(
            _("The study gives no costs, so ours are assumed, and the plans need not agree."), "quiet"
        )
