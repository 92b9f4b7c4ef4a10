"""Cost by part, route sheets, stock at each place, and the method."""

from collections.abc import Iterator

import pandas as pd

from lumbung.models.city import study
from lumbung.models.city.inputs import has_pyvrp
from lumbung.models.city.roads import supplier_km

from ...blocks import Axis, Block, Chart, Field, Prose, Row, Series, Table
from ...i18n import _, say
from ..parts import as_published, beside_the_study, method
from .map import idle_markets, suppliers
from .schedule import CityScene, rides, route_names, route_sheet, route_table, sheet_note
from .trade_offs import short_search

__all__ = ["CityScene", "explain", "plan", "rides", "route_table", "stock"]


def plan(scene: CityScene) -> Iterator[Block]:
    labels = {
        "centres": _("Centres"),
        "routes": _("Driving"),
        "trucks": _("Trucks"),
        "market_stock": _("Stock at markets"),
        "centre_stock": _("Stock at centres"),
        "supplier_stock": _("Stock at suppliers"),
        "shortage": _("Shortages"),
        **({"haulage": _("Haulage from suppliers")} if scene.plan.metrics["cost_haulage"] else {}),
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
    route = scene.choose("sheet", _("Route sheet"), route_names(scene), scene.choices.get("route"))
    yield Row([route_sheet(scene, route), route_table(scene)])
    yield Prose(sheet_note(scene), "quiet")
    if skipped := idle_markets(scene):
        yield Prose(_("No route visits a market without demand: {markets}.", markets=skipped), "quiet")
    yield Row([_centre_table(scene), _supplier_table(scene)])


def _centre_table(scene: CityScene) -> Table:
    centres = scene.plan["centres"]
    fields = [
        Field(_("Centre"), centres["name"]),
        Field(_("kg a day"), centres["kg_per_day"], ",.0f"),
        Field(_("Capacity"), centres["capacity"], ",.0f"),
        Field(_("Cost a day"), centres["fixed_cost"], "rp"),
    ]
    return Table("centres", _("Open centres"), fields)


def _supplier_table(scene: CityScene) -> Table:
    sent = scene.plan["supplier_stock"].groupby("supplier")["kg_per_day"].sum().sort_values(ascending=False)
    fields = [Field(_("Supplier"), sent.index), Field(_("kg a day"), sent, ",.0f")]
    if scene.plan.metrics["cost_haulage"]:
        fields.append(Field(_("km to the city"), supplier_km(scene.case, scene.settings)[sent.index], ",.0f"))
    return Table("suppliers-used", _("Suppliers in use"), fields)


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
    if kind == "market" and scene.settings.review == "scheduled":
        # A market that orders on a timetable has no use for a reorder point.
        rows = rows.assign(top_up=rows["reorder_point"] + rows["lot_size"])
        del figures["reorder_point"]
        figures["top_up"] = _("Order up to (kg)")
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
        _how_it_searched(scene),
        _(
            "The field rules size safety stock for the wait until the next run, deliver at fixed times of "
            "day, keep each route within a shift, and charge for the distance from suppliers."
        ),
    ]
    wait = r"L_{kp}+\tau" if scene.settings.review == "scheduled" else "L_{kp}"
    maths = [
        (
            _("Deliveries are τ days apart and fit a vehicle"),
            r"\tau=\frac{T}{ZE},\quad\sum_{k\in r}\sum_p\mu_{kp}\,\tau\le Q",
        ),
        (
            _("Safety stock"),
            rf"SS_{{kp}}=z_\alpha\,\tilde\sigma_{{kp}},\quad\tilde\sigma_{{kp}}=\sigma_{{kp}}\sqrt{{{wait}}}",
        ),
        (
            _("Cost a day at a market"),
            r"\frac{a_{kp}}{\tau}+h_{kp}\Big(\frac{\mu_{kp}\tau}{2}+SS_{kp}\Big)"
            r"+\frac{s_{kp}\,\tilde\sigma_{kp}\,\big(\varphi(z_\alpha)-z_\alpha(1-\alpha)\big)}{\tau}",
        ),
    ]
    if scene.settings.shift_hours is not None:
        maths.append(
            (_("A route ends within the shift, and before its next run"), r"t_r\le\min(H,\,24\,\tau)")
        )
    yield from method(scene, paragraphs, maths, study.CITATION)
    if not scene.at_home:
        return
    seconds = 10 if scene.settings.rules == "study" else max(short_search(scene, 2), 2)
    ours = as_published(scene, time_limit=seconds, method="best" if has_pyvrp() else "annealing")
    if ours and ours.found:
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


def _how_it_searched(scene: CityScene) -> str:
    if scene.settings.method == "exact":
        return _("The exact method tries every way to assign markets to sites and to route them.")
    if scene.settings.method == "annealing":
        return _(
            "The study's annealing starts from random sites, and changes sites, cycle and routes a little at "
            "a time. Two runs can differ, and it proves nothing."
        )
    return _(
        "Our search lets promising choices of sites and cycle race each other, and combines their best "
        "routes. Two runs can differ slightly, and it proves nothing."
    )
