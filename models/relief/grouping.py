"""Plans and bounds for a day with many shelters, by way of `Groups`."""

from collections.abc import Callable, Iterator

import numpy as np

from ..core.watch import Clock
from .dispatch import equal_shares, even_loads
from .groups import Groups
from .problem import ReliefProblem
from .shifts import Roster, pack_tightly

# Trips by type, day and route, and the shifts that they were packed into.
Trips = tuple[np.ndarray, Roster]
Loads = Callable[[float], np.ndarray]
# The share of the hours that trips must leave unused, as a rule, to pack into the vehicles' days.
FIRST_SPARE = 0.002
MOST_TRIES = 8
GROWTHS = 3


def even_bound(problem: ReliefProblem, clock: Clock) -> float:
    """A value in Rp that no plan's `even_cost` is below."""
    demand = problem.shared_demand[0]
    worth, bulk = demand.sum(axis=0) * problem.penalty, demand[..., None] * problem.size
    most = np.minimum(1, problem.supply / np.maximum(demand.sum(axis=0), 1e-300))
    # Whatever the even shares are, a shelter's load is no smaller than its smallest one of equal worth.
    order = np.argsort(bulk / np.maximum(worth, 1e-300)[:, None], axis=1)
    sizes = np.take_along_axis(bulk * most[:, None], order, axis=1)
    worths = (worth * most)[order]
    everyone = (demand[:, worth > 0] > 0).all(axis=1) & demand.any(axis=1)

    def hours_for(effort: float) -> float | None:
        wanted = effort * worth @ most
        taken = ((wanted - (worths.cumsum(axis=1) - worths)) / np.maximum(worths, 1e-300)).clip(0, 1)
        need = (taken * sizes).sum(axis=1)
        groups = Groups(problem, need, everyone | need.any(axis=1), False, bounding=True)
        return groups.relaxed(clock) if groups.is_bound else None

    too_high = _effort_for_all_hours(hours_for, 2e-4)[1]
    return float((problem.demand @ problem.penalty).sum() - too_high * worth @ most)


def even_trips(problem: ReliefProblem, clock: Clock, loads: Loads | None = None) -> Iterator[Trips]:
    """Trips for ever higher `loads` by day, shelter and item, which are by default the even ones."""

    def groups_for(effort: float) -> Groups:
        units = loads(effort)[0] if loads else even_loads(problem, effort)
        return Groups(problem, units @ problem.size, np.asarray(units.any(axis=1)), False)

    effort = _effort_for_all_hours(lambda effort: groups_for(effort).relaxed(clock), 0.003)[0]
    effort, spare, reached, missed = effort if effort == 1 else 0.995 * effort, FIRST_SPARE, 0.0, np.inf
    for attempt in range(MOST_TRIES):
        groups = groups_for(effort)
        if groups.relaxed(clock, GROWTHS if attempt else 0) is None:
            return
        found = groups.whole(min(clock.left / 2, 1.0 + attempt / 2))
        hours = min(found[0], 1.05) if found else 1.05
        if found and hours <= 1 and (packed := _packed(problem, found[1], clock)):
            yield packed
            reached = effort
        elif attempt:
            missed = effort
        if hours <= 1 and effort != reached:
            spare = 1.5 * max(spare, 1 - hours)
        if min(missed, 1) - reached < 1e-3:
            return
        guess = min(1, effort * (1 - spare) / max(hours, 1e-9))
        effort = guess if reached + 1e-3 < guess < missed else (reached + min(missed, 1, 1.015 * effort)) / 2


def equal_trips(problem: ReliefProblem, clock: Clock) -> Iterator[Trips]:
    """Trips for a period, that give all shelters one share on each kind of day."""
    kinds = problem.alike_days
    best: dict[int, Trips] = {}
    for number, days in enumerate(kinds):
        day, turn = problem.on_day(days[0]), Clock(clock.left / (len(kinds) - number))
        for trips in even_trips(day, turn, equal_shares(day)):
            best |= dict.fromkeys(days, trips)
            if len(best) == problem.settings.days:
                roster = {(v, t): shifts for t, own in best.items() for (v, _), shifts in own[1].items()}
                yield np.concatenate([best[t][0] for t in sorted(best)], axis=1), roster


def cheap_bound(problem: ReliefProblem, clock: Clock) -> float:
    """A value in Rp that no plan's cost is below."""
    groups = Groups(
        problem, problem.least[0] @ problem.size, problem.least[0].any(axis=1), True, bounding=True
    )
    return (groups.relaxed(clock) or 0) * problem.rupiah if groups.is_bound else 0


def cheap_trips(problem: ReliefProblem, clock: Clock) -> Iterator[Trips]:
    """Trips that carry the least loads and save the most beyond them."""
    groups = Groups(problem, problem.least[0] @ problem.size, problem.least[0].any(axis=1), True)
    if groups.relaxed(clock, GROWTHS) is None:
        return
    spare, too_little = FIRST_SPARE, 0.0
    for _ in range(3):
        found = groups.whole(min(clock.left / 3, 4), spare) if clock.left else None
        if found is None:
            return
        if packed := _packed(problem, found[1], clock):
            yield packed
            spare = (spare + too_little) / 2
        else:
            too_little, spare = spare, 3 * spare


def _effort_for_all_hours(hours_for: Callable[[float], float | None], close: float) -> tuple[float, float]:
    """Efforts just below and above that at which the share of the hours is 1. Both are 1 if all fits."""
    low, high, effort = 0.0, 1.0, 1.0
    last = (0.0, 0.0)
    for _ in range(10):
        if (hours := hours_for(effort)) is None:
            break
        low, high = (low, effort) if hours > 1 + 1e-3 * close else (effort, high)
        if high - low <= close:
            break
        slope = (hours - last[1]) / (effort - last[0])
        last, guess = (effort, hours), effort + (1 - hours) / max(slope, 1e-9)
        # A step just past the guess closes in from both sides.
        guess += close / 3 * (1 if hours <= 1 else -1)
        effort = guess if low < guess < high else (low + high) / 2
    return low, high


def _packed(problem: ReliefProblem, trips: np.ndarray, clock: Clock) -> Trips | None:
    settings, roster = problem.settings, {}
    for v, made in enumerate(trips):
        lengths = np.repeat(problem.trip_hours, made).tolist()
        shifts = pack_tightly(lengths, problem.count[v], settings.hours, settings.max_trips, clock)
        if shifts is None:
            return None
        roster[v, 0] = shifts
    return trips[:, None], roster
