"""The cheapest network of a large case, where a flow for every pair would be too many.

Prices (see `dual`) bound the cost and point to the hubs, and the solver gets only the flows that they favour.
"""

from collections.abc import Sequence

import numpy as np
import pyomo.environ as pyo

from ..core.solver import optimise, relative_gap
from ..core.watch import Clock
from .branching import Report, Solution, cheapest, solution_of
from .dual import Prices
from .formulation import Fulfilment, network
from .leeway import leeway, without_idle_sites
from .problem import HubProblem
from .start import Start

__all__ = ["Solution", "solution_of", "solve_by_pricing"]

# The hubs that each district may use in the last search, at least, and in routing through settled hubs.
NEAREST_HUBS = 4
NEW_FLOWS = 3
# A wider gap after two rounds calls for other means: fresh prices, and then the solver.
STUCK = 0.02
# With more sites the first round takes too long to wait for, so a rough plan follows its first climb.
MANY_SITES = 300
# Each round's climbs, as rounding and steps. The first is short, so that there is soon a plan to look at.
ROUNDS = (
    ((1, 50), (0.3, 70), (0.1, 80)),
    ((0.04, 120), (0.02, 150), (0.01, 150)),
    ((0.005, 200), (0.003, 200), (0.002, 200)),
    ((0.002, 300), (0.001, 300), (0.0005, 300)),
)


def solve_by_pricing(
    problem: HubProblem,
    keep: Fulfilment,
    reach: pyo.ConcreteModel,
    rupiah: float,
    clock: Clock,
    report: Report = lambda _solution, _bound: None,
) -> tuple[Solution | None, float]:
    """The best solution found, and the bound. `reach` holds a feasible solution to start from."""
    problem = without_idle_sites(problem, keep, reach, Clock(clock.left / 5))
    start, prices = Start(problem, keep, reach, rupiah), Prices(problem, keep, leeway(problem, keep))
    best: Solution | None = None

    def offer(solution: Solution | None, _bound: float = 0) -> None:
        nonlocal best
        if solution and (best is None or solution.cost < best.cost):
            report(best := solution, prices.bound / rupiah)

    def gap() -> float:
        return relative_gap(best.cost, prices.bound / rupiah) if best else 1.0

    def is_done() -> bool:
        return gap() <= problem.settings.gap or not clock.left

    def go_round(climbs: Sequence[tuple[float, int]], turns: int) -> None:
        for rounding, steps in climbs:
            if not is_done():
                prices.climb(rounding, steps, clock)
        if not is_done() and not (keep.guard and best):
            offer(_dive(start, prices, min(rounding, 0.05), turns, clock))

    if is_vast := len(prices.sites) > MANY_SITES and not keep.guard:
        prices.climb(*ROUNDS[0][0], clock)
        offer(_rough(start, prices, clock))
    go_round(ROUNDS[0][is_vast:], 8)
    go_round(ROUNDS[1], 30)
    if keep.guard:  # its hubs are settled, so only the bound could still improve
        return best, prices.bound / rupiah
    if best and not is_done() and gap() > STUCK:
        at_home = problem.possible_flows() & np.eye(len(problem.districts), dtype=bool)
        listed = prices.useful_flows(1) | at_home | (best.flow > 0)
        model = network(problem, keep, listed, rupiah, tight=False)
        if duals := optimise(model, clock.left / 3, relax=True).duals:
            prices.adopt(model, duals, rupiah)
            go_round((*ROUNDS[0][1:], *ROUNDS[1]), 30)
    for climbs in ROUNDS[2:]:
        if gap() <= STUCK or clock.elapsed < clock.seconds / 4:
            go_round(climbs, 30)
    if best and not is_done():
        sites = best.built | (prices.leaning > 0.01)
        listed = prices.within(sites, prices.built).useful_flows(NEAREST_HUBS) | (best.flow > 0)
        offer(cheapest(problem, keep, listed, rupiah, Clock(0.93 * clock.left), offer, best.cost)[0])
    return best, prices.bound / rupiah


def _rough(start: Start, prices: Prices, clock: Clock) -> Solution | None:
    """Settles all hubs at once: each where its neighbourhood's shares of a hub add up to one."""
    built, left = prices.built.copy(), prices.leaning * ~prices.built
    apart = np.where(start.problem.linked, start.problem.ways.km, np.inf)
    while left.sum() >= 0.5:
        built[hub := left.argmax()] = True
        nearest = np.argsort(apart[hub])
        left[nearest[: np.searchsorted(left[nearest].cumsum(), 1) + 1]] = left[hub] = 0
    built = start.hubs(built, prices.leaning)
    prices = prices.within(built, built)
    prices.climb(0.1, 40, clock)
    return start.routed(built, prices.useful_flows(NEW_FLOWS), clock)


def _dive(start: Start, prices: Prices, rounding: float, turns: int, clock: Clock) -> Solution | None:
    """Settles the likeliest hubs a few at a time, in about so many `turns`, and lets the prices follow."""
    problem = start.problem
    sites, built = prices.leaning > 0, prices.built.copy()
    at_once = int(np.ceil((prices.leaning * (prices.leaning < 0.9)).sum() / turns))
    apart = np.where(problem.linked, problem.ways.km, np.inf)
    while clock.left and not start.keep.guard:
        built = built | (prices.leaning > 0.9)
        left = prices.leaning * ~built
        if left.sum() < 0.5 or built.sum() >= prices.hubs[1]:
            break
        # Hubs near each other compete for the same food, so one turn settles only one of them.
        reach = max(1, round(2 * np.count_nonzero(left) / left.sum()))
        for _ in range(min(at_once, int(np.ceil(left.sum() / 3)))):
            if left[hub := left.argmax()] > 0:
                built[hub] = True
                left[np.argsort(np.where(left > 0, apart[hub], np.inf))[:reach]] = left[hub] = 0
        prices = prices.within(sites, built)
        prices.climb(rounding, 25, clock)
    built = start.hubs(built, prices.leaning)
    prices = prices.within(built, built)
    prices.climb(rounding, 100, clock)
    return start.routed(built, prices.useful_flows(NEW_FLOWS), clock)
