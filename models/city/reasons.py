"""Why there is no city plan, each cause with the changes that might remove it."""

from collections.abc import Iterator, Mapping, Sequence
from math import ceil
from typing import Any, NamedTuple

import numpy as np

from ..core.messages import Message
from ..core.watch import Clock
from .construct import assign, assign_exactly
from .cycles import spans, spans_within
from .problem import CityProblem


class Fix(NamedTuple):
    """New values of settings, and kg a day to add to a site or to the supply of a product."""

    settings: Mapping[str, Any] = {}
    capacity: Mapping[str, float] = {}
    supply: Mapping[str, float] = {}


class Obstacle(NamedTuple):
    """The fixes are guesses, of which `remedies` offers those that work."""

    cause: Message
    fixes: Sequence[Fix]


def share_out(problem: CityProblem, clock: Clock) -> tuple[np.ndarray | None, list[Obstacle]]:
    """A site for each market, or what stands in the way. Neither if time ran out."""
    if found := list(obstacles(problem)):
        return None, found
    if (fitting := assign(problem, problem.largest)) is not None:
        return fitting, []
    status, fitting = assign_exactly(problem, clock.left)
    if status == "infeasible":
        return None, [Obstacle(markets_do_not_pack(problem), _more_freedom(problem))]
    return fitting if status == "optimal" else None, []


def reasons_for_no_plan(problem: CityProblem) -> Iterator[Message]:
    return (obstacle.cause for obstacle in obstacles(problem))


def obstacles(problem: CityProblem) -> Iterator[Obstacle]:
    """Those that totals and single markets show."""
    need, freed = problem.load.sum(), Fix({"closed_sites": ()})
    if (room := problem.largest.sum()) < need * (1 - 1e-9):
        cause = Message(
            "The sites can handle {room:,.0f} kg a day, but the markets need {need:,.0f}.",
            room=room,
            need=need,
        )
        largest = [problem.sites[j] for j in np.argsort(-problem.largest)[:1]]
        yield Obstacle(cause, [freed, *(Fix(capacity={site: ceil(need - room)}) for site in largest)])
    offered = problem.suppliers.groupby("product")["capacity"].sum()
    for product, wanted in zip(problem.products.index, problem.demand.sum(axis=0), strict=True):
        if (supply := offered.get(product, 0)) < wanted * (1 - 1e-12):
            cause = Message(
                "Suppliers offer {offered:,.0f} kg of {product} a day, but the markets need {need:,.0f}.",
                offered=supply,
                product=product,
                need=wanted,
            )
            yield Obstacle(cause, [Fix(supply={product: ceil(wanted - supply)})])
    if not problem.sites:
        return
    hours = problem.least_hours.min(axis=0)
    if cut_off := [problem.markets[k] for k in np.flatnonzero(np.isinf(hours))]:
        cause = Message("No road leads from an open site to {markets} and back.", markets=cut_off)
        yield Obstacle(cause, [freed])
    else:
        yield from _timing(problem, problem.markets[int(hours.argmax())], float(hours.max()))


def _timing(problem: CityProblem, farthest: str, hours: float) -> Iterator[Obstacle]:
    settings, heaviest = problem.settings, problem.load.max()
    any_cycle, off_the_clock = Fix({"cycle_days": None}), Fix({"on_the_clock": False})
    if not spans(settings):
        cause = Message(
            "A cycle of {days} days cannot put deliveries 6, 8, 12 or 24 hours apart, or whole days.",
            days=settings.cycle_days,
        )
        allowed = {round(span.longest, 2) for span in spans(settings.model_copy(update={"cycle_days": None}))}
        nearest = min(sorted(allowed), key=lambda days: abs(days - (settings.cycle_days or 0)))
        yield Obstacle(cause, [Fix({"cycle_days": nearest}), any_cycle, off_the_clock])
        return
    trip = Message(
        "A trip to {market} and back takes at least {hours:,.1f} hours.", market=farthest, hours=hours
    )
    no_shift, freed = Fix({"shift_hours": None}), Fix({"closed_sites": ()})
    if hours > problem.most_hours(np.inf):
        cause = Message("{trip} A route may take {shift} hours.", trip=trip, shift=settings.shift_hours)
        yield Obstacle(cause, [freed, Fix({"shift_hours": ceil(2 * hours) / 2}), no_shift])
    elif not (slow_enough := spans_within(settings, problem.intervals[0], np.inf)):
        cause = Message("{trip} With this cycle, its next run would leave before it is back.", trip=trip)
        yield Obstacle(cause, [any_cycle, freed, no_shift])
    elif problem.slowest_cycle is None:
        interval = min(low / (z * e) for z, e, low, _ in slow_enough)
        cause = Message(
            "Deliveries are at least {hours:,.1f} hours apart, so one to {market} weighs {lot} kg, "
            "more than a vehicle carries.",
            hours=24 * interval,
            market=problem.markets[int(problem.load.argmax())],
            lot=(lot := ceil(heaviest * interval * (1 - 1e-12))),
        )
        looser = [any_cycle, off_the_clock, *([no_shift] if len(slow_enough) < len(spans(settings)) else [])]
        yield Obstacle(cause, [Fix({"vehicle_kg": lot}), *looser])


def markets_do_not_pack(problem: CityProblem) -> Message:
    return Message(
        "The sites have room in all, but the markets cannot be shared out among those that reach them, "
        "as each is served from one site. The largest needs {load:,.0f} kg a day.",
        load=problem.load.max(),
    )


def no_routes(problem: CityProblem) -> Obstacle:
    cause = Message(
        "Each market can be reached, but no routes visit them all once by the roads and within the limits."
    )
    return Obstacle(cause, [Fix({"vehicle_kg": ceil(problem.load.sum())}), *_more_freedom(problem)])


def _more_freedom(problem: CityProblem) -> list[Fix]:
    """For where the cause has no one place. The extra capacity lets each market use its nearest site."""
    nearest = np.bincount(problem.least_hours.argmin(axis=0), problem.load, len(problem.sites))
    extra = {
        site: ceil(kg) for site, kg in zip(problem.sites, nearest - problem.largest, strict=True) if kg > 0
    }
    return [
        Fix({"closed_sites": ()}),
        Fix(capacity=extra),
        Fix({"shift_hours": None}),
        Fix({"cycle_days": None}),
    ]
