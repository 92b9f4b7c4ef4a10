"""Why there is no market plan, and what change would be enough."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..core.case import Case
from ..core.messages import Message
from ..core.search import first_that
from .problem import MarketProblem


def reasons_for_no_plan(case: Case, problem: MarketProblem, proven: bool = False) -> list[Message]:
    """Empty if a plan may exist. `proven` says that the solver has found there to be none."""
    settings, need = problem.settings, int(problem.households.sum())
    if problem.markets.empty:
        return [Message("No market can open: each is closed or has no capacity. Reopen a market.")]
    if (served := _most_served(problem)) < need:
        return [*_causes(problem, served, need), *_mends(case, problem)]
    cap = settings.max_market_days
    if cap is not None and cap < (fewest := fewest_market_days(problem)):
        return [
            Message(
                "At least {fewest} market-days are needed, but the limit is {cap}.",
                fewest=fewest,
                cap=cap,
            )
        ]
    if proven:
        cause = Message(
            "{cap} market-days cannot serve everyone within {km} km. Allow more market-days or longer trips.",
            cap=cap,
            km=settings.max_km,
        )
        return [cause]
    return []


def fewest_market_days(problem: MarketProblem) -> int:
    """The market-days that capacity calls for, if any trip is allowed."""
    settings = problem.settings
    short = problem.households.sum() - settings.min_open_days * problem.capacity.sum()
    spare_days = np.repeat(np.sort(problem.capacity)[::-1], settings.days - settings.min_open_days)
    more = int(np.searchsorted(spare_days.cumsum(), short)) + 1 if short > 0 else 0
    return settings.min_open_days * len(problem.capacity) + more


def _most_served(problem: MarketProblem) -> int:
    need = int(problem.households.sum())
    room = np.minimum(problem.capacity * problem.settings.days, need)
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


def _causes(problem: MarketProblem, served: int, need: int) -> Iterator[Message]:
    settings = problem.settings
    room = int(problem.capacity.sum()) * settings.days
    stranded = problem.neighbourhoods["name"][~np.isfinite(problem.visit_cost).any(axis=1)].tolist()
    if room < need:
        yield Message(
            "Capacity for the period is {room} households, but {need} must shop.", room=room, need=need
        )
    if stranded:
        yield Message("No market is within {km} km of {places}.", km=settings.max_km, places=stranded)
    elif room >= need:
        yield Message(
            "The markets within {km} km have room for {served} of the {need} households.",
            km=settings.max_km,
            served=served,
            need=need,
        )


def _mends(case: Case, problem: MarketProblem) -> list[Message]:
    settings, need = problem.settings, problem.households.sum()

    def fits(**changes: Any) -> bool:
        return _most_served(MarketProblem.of(case, settings.model_copy(update=changes))) >= need

    mends = []
    if percent := first_that(range(1, 101), lambda percent: fits(visitor_limit=percent / 100)):
        mends.append(Message("A visitor limit of {limit:.0%} would do.", limit=percent / 100))
    tenths = range(1, int(problem.km.max() * 10) + 2)
    if settings.max_km is not None and (reach := first_that(tenths, lambda tenth: fits(max_km=tenth / 10))):
        mends.append(Message("A longest trip of {km} km would do.", km=reach / 10))
    if days := first_that(range(1, 29), lambda days: fits(days=days)):
        mends.append(Message("A period of {days} days would do.", days=days))
    if settings.closed and fits(closed=()):
        mends.append(Message("Reopening the closed markets would do."))
    return mends or [
        Message("No single change is enough. Raise the visitor limit, the hours and the longest trip.")
    ]
