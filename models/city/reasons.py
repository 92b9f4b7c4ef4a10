"""Why there is no city plan, and what change would be enough."""

from collections.abc import Iterator
from math import ceil

from ..core.messages import Message
from .inputs import SHORTEST_CYCLE
from .problem import CityProblem


def reasons_for_no_plan(problem: CityProblem) -> Iterator[Message]:
    """Those that totals show."""
    settings, need = problem.settings, problem.load.sum()
    if (room := problem.largest.sum()) < need * (1 - 1e-9):
        yield Message(
            "The sites can handle {room:,.0f} kg a day, but the markets need {need:,.0f}. "
            "Free a shut site, or add {more} kg a day of capacity.",
            room=room,
            need=need,
            more=ceil(need - room),
        )
    offered = problem.suppliers.groupby("product")["capacity"].sum()
    for product, wanted in zip(problem.products.index, problem.demand.sum(axis=0), strict=True):
        if offered.get(product, 0) < wanted * (1 - 1e-12):
            yield Message(
                "Suppliers offer {offered:,.0f} kg of {product} a day, but the markets need {need:,.0f}. "
                "Add the rest.",
                offered=offered.get(product, 0),
                product=product,
                need=wanted,
            )
    lot = problem.load.max() * (settings.cycle_days or SHORTEST_CYCLE) / settings.max_orders**2
    if lot > settings.vehicle_kg * (1 + 1e-10):
        yield Message(
            "One delivery to {market} weighs at least {lot} kg, more than a vehicle carries. "
            "A vehicle of that size would do, or a shorter cycle, or more orders in it.",
            market=problem.markets[int(problem.load.argmax())],
            lot=ceil(lot),
        )


def markets_do_not_pack(problem: CityProblem) -> Message:
    return Message(
        "The sites have room in all, but a market is served from one site and they cannot be shared out. "
        "The largest needs {load:,.0f} kg a day. Add capacity to a site.",
        load=problem.load.max(),
    )
