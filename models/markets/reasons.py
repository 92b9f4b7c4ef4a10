"""Why there is no market plan, and what change would be enough."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..core.case import Case
from ..core.messages import Message
from ..core.search import first_that
from ..core.watch import Clock
from .inputs import MODEL, MarketSettings
from .problem import MarketProblem

REMEDY_SECONDS = 15
_NO_LIMITS = {
    "closed": (),
    "visitor_limit": 1,
    "max_shoppers": None,
    "max_km": None,
    "max_market_days": None,
    "min_open_days": 0,
}


def reasons_for_no_plan(case: Case, problem: MarketProblem, proven: bool = False) -> list[Message]:
    """Empty if a plan may exist. `proven` says that the solver has found there to be none.

    The causes come first. Each remedy after them was tried, and has its settings as the value `changes`.
    """
    if not (causes := list(_causes(problem))) and not proven:
        return []
    remedies = list(_remedies(case, problem)) or [Message("None of the changes that were tried is enough.")]
    return [*(causes or [_cause_in_the_limits(problem)]), *remedies]


def fewest_market_days(problem: MarketProblem) -> int:
    """The market-days that capacity calls for, if any trip is allowed."""
    settings = problem.settings
    short = problem.households.sum() - settings.min_open_days * problem.room.sum()
    spare_days = np.repeat(np.sort(problem.room)[::-1], settings.days - settings.min_open_days)
    more = int(np.searchsorted(spare_days.cumsum(), short)) + 1 if short > 0 else 0
    return settings.min_open_days * len(problem.capacity) + more


def _most_served(problem: MarketProblem) -> int:
    need = int(problem.households.sum())
    room = np.minimum(problem.room * problem.settings.days, need)
    allowed = np.isfinite(problem.visit_cost)
    if allowed.all():
        return min(need, int(room.sum()))
    # The server imports this module for its first page, and seldom needs SciPy.
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import maximum_flow

    homes, markets = allowed.shape
    k, m = np.nonzero(allowed)
    source, sink = homes + markets, homes + markets + 1
    tails = np.concatenate([np.full(homes, source), k, homes + np.arange(markets)]).astype(np.int32)
    heads = np.concatenate([np.arange(homes), homes + m, np.full(markets, sink)]).astype(np.int32)
    limits = np.concatenate([problem.households, problem.households[k], room]).astype(np.int32)
    network = coo_array((limits, (tails, heads)), shape=(sink + 1, sink + 1)).tocsr()
    return int(maximum_flow(network, source, sink).flow_value)


def _causes(problem: MarketProblem) -> Iterator[Message]:
    """What rules a plan out, as far as counting can tell."""
    settings, need = problem.settings, int(problem.households.sum())
    if problem.markets.empty:
        yield Message("No market can open: each is closed or has no capacity.")
        return
    room, homes = int(problem.room.sum()) * settings.days, problem.neighbourhoods["name"]
    allowed, has_road = np.isfinite(problem.visit_cost), np.isfinite(problem.km).any(axis=1)
    if room < need and (problem.room < problem.capacity).any():
        yield Message(
            "With at most {most} at a market in a day, the period has room for {room} households, but {need} "
            "must shop.",
            most=settings.max_shoppers,
            room=room,
            need=need,
        )
    elif room < need:
        yield Message(
            "Capacity for the period is {room} households, but {need} must shop.", room=room, need=need
        )
    if cut_off := homes[~has_road].tolist():
        yield Message("No road leads from {places} to a market that can open.", places=cut_off)
    if stranded := homes[has_road & ~allowed.any(axis=1)].tolist():
        yield Message("No market is within {km} km of {places}.", km=settings.max_km, places=stranded)
    if room < need or cut_off or stranded:
        return
    if (served := _most_served(problem)) < need:
        yield Message(
            "The markets within reach have room for {served} of the {need} households.",
            served=served,
            need=need,
        )
    cap, unreached = settings.max_market_days, problem.markets["name"][~allowed.any(axis=0)].tolist()
    if cap is not None and cap < (fewest := fewest_market_days(problem)):
        yield Message(
            "At least {fewest} market-days are needed, but the limit is {cap}.", fewest=fewest, cap=cap
        )
    if _must_fill_every_market(settings) and unreached:
        yield Message(
            "Every market must open and none may be idle, but nobody can reach {markets}.", markets=unreached
        )


def _must_fill_every_market(settings: MarketSettings) -> bool:
    return settings.min_open_days > 0 and not settings.idle_days


def _cause_in_the_limits(problem: MarketProblem) -> Message:
    if _must_fill_every_market(problem.settings):
        return Message("Within these limits, not every market can open and have shoppers.")
    return Message(
        "{cap} market-days cannot serve everyone at a market within reach.",
        cap=problem.settings.max_market_days,
    )


def _has_plan(problem: MarketProblem, clock: Clock) -> bool:
    if any(_causes(problem)):
        return False
    settings = problem.settings
    counting_settles_it = settings.max_market_days is None or np.isfinite(problem.visit_cost).all()
    if counting_settles_it and not _must_fill_every_market(settings):
        return True
    from .search import finds_a_plan  # late, to keep Pyomo out of the web server

    return finds_a_plan(problem, clock.left / 3)


def _remedies(case: Case, problem: MarketProblem) -> Iterator[Message]:
    settings, clock = problem.settings, Clock(REMEDY_SECONDS)

    def works(**changes: Any) -> bool:
        # The field rules' largest crowd follows other settings, unless the user has set it.
        ways = {MODEL.adjust(case, settings, changes), settings.model_copy(update=changes)}
        return all(_has_plan(MarketProblem.of(case, way), clock) for way in ways)

    def least(name: str, values: Sequence[Any]) -> dict[str, Any]:
        now = getattr(settings, name)
        looser = [] if now is None else [value for value in values if value > now]
        found = first_that(looser, lambda value: works(**{name: value}))
        return {} if found is None else {name: found}

    found = []
    if changes := least("visitor_limit", [percent / 100 for percent in range(1, 101)]):
        found += [
            Message(
                "A visitor limit of {limit:.0%} would do.", limit=changes["visitor_limit"], changes=changes
            )
        ]
    if changes := least(
        "max_km", np.unique(np.floor(problem.km[np.isfinite(problem.km)] * 10 + 1) / 10).tolist()
    ):
        found += [Message("A longest trip of {km} km would do.", km=changes["max_km"], changes=changes)]
    if changes := least(
        "max_shoppers", [digits * 10**power for power in range(9) for digits in range(10, 100)]
    ):
        found += [
            Message("A largest crowd of {most} would do.", most=changes["max_shoppers"], changes=changes)
        ]
    if changes := least("max_market_days", range(len(problem.markets) * settings.days + 1)):
        found += [
            Message("A limit of {cap} market-days would do.", cap=changes["max_market_days"], changes=changes)
        ]
    if changes := least("days", range(1, 29)):
        found += [Message("A period of {days} days would do.", days=changes["days"], changes=changes)]
    if settings.closed and works(closed=()):
        found += [Message("Reopening the closed markets would do.", changes={"closed": ()})]
    if _must_fill_every_market(settings) and works(idle_days=True):
        found += [Message("Allowing idle days would do.", changes={"idle_days": True})]
    if settings.min_open_days and works(min_open_days=0):
        found += [Message("Letting markets stay shut would do.", changes={"min_open_days": 0})]
    yield from found
    lifted = {name: value for name, value in _NO_LIMITS.items() if getattr(settings, name) != value}
    if not found and len(lifted) > 1 and works(**lifted):
        for name in list(lifted):
            fewer = {other: value for other, value in lifted.items() if other != name}
            if fewer and works(**fewer):
                lifted = fewer
        limits = [Message(settings.control(name).label) for name in lifted]
        yield Message("Lifting these limits together would do: {limits}.", limits=limits, changes=lifted)
