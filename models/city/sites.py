"""Which sites to open, and how large: the few choices that are worth routing, by a rough estimate of cost."""

import numpy as np

from ..core.watch import Clock
from .problem import CityProblem

# The capacity of each site, 0 for one that is shut.
Choice = tuple[float, ...]

PRICE_ROUNDS = 12


def promising_choices(
    problem: CityProblem, interval: float, site_overhead: float, count: int, clock: Clock
) -> list[Choice]:
    """The `count` best by the estimate, from a search that opens, shuts, resizes and swaps sites."""
    options = [{0.0: 0.0} if not forced else {} for forced in problem.forced]
    for own, sizes in zip(options, problem.sizes, strict=True):
        own |= {capacity: cost + site_overhead for capacity, cost in sizes}
    # A market pays its share of a full vehicle's round trip; on a short route the rest is shared by few.
    share = np.minimum(
        1, problem.load * interval / problem.settings.vehicle_kg + 0.15 / _stops_per_route(problem, interval)
    )
    driving = problem.round_trip * share / interval
    need, estimates, expanded = problem.load.sum(), {}, set()

    def consider(choice: Choice, cutoff: float) -> None:
        if choice in estimates or sum(choice) < need * (1 - 1e-9) or max(choice) < problem.load.max():
            return
        capacity = np.array(choice)
        fixed, reach = (
            sum(own[size] for own, size in zip(options, choice, strict=True)),
            driving[capacity > 0],
        )
        estimates[choice] = fixed + reach.min(axis=0).sum()
        if estimates[choice] < cutoff:
            estimates[choice] = fixed + _assignment_cost(reach, problem.load, capacity[capacity > 0])

    consider(tuple(problem.largest.tolist()), np.inf)
    while True:
        leading = sorted(estimates, key=estimates.__getitem__)[:count]
        choice = next((choice for choice in leading if choice not in expanded), None)
        if choice is None or not clock.left:
            return leading
        expanded.add(choice)
        cutoff = estimates[leading[-1]] if len(leading) == count else np.inf
        singles = [(*choice[:j], size, *choice[j + 1 :]) for j, own in enumerate(options) for size in own]
        for single in singles:
            consider(single, cutoff)
        # Two changes at once only where one will not do, as there are many more of them.
        if min(estimates, key=estimates.__getitem__) in leading:
            for smaller in (single for single in singles if sum(single) < sum(choice) and clock.left):
                for j, own in enumerate(options):
                    for size in (size for size in own if size > choice[j]):
                        consider((*smaller[:j], size, *smaller[j + 1 :]), cutoff)


def _stops_per_route(problem: CityProblem, interval: float) -> float:
    return float(np.clip(problem.settings.vehicle_kg / interval / problem.load.mean(), 1, len(problem.load)))


def _assignment_cost(cost: np.ndarray, load: np.ndarray, capacity: np.ndarray) -> float:
    """A bound on assigning markets to sites within capacity, by raising the price of overfull sites."""
    price, weight = np.zeros(len(capacity)), np.maximum(load, 1e-9)
    per_kg = cost / weight
    for _ in range(PRICE_ROUNDS):
        priced = per_kg + price[:, None]
        chosen = priced.argmin(axis=0)
        excess = np.bincount(chosen, load, len(capacity)) - capacity
        if excess[site := int(excess.argmax())] <= 1e-9 * capacity[site] or len(capacity) == 1:
            break
        own = np.flatnonzero(chosen == site)
        regret = np.delete(priced[:, own], site, axis=0).min(axis=0) - priced[site, own]
        order = regret.argsort()
        price[site] += (
            regret[order[min(np.searchsorted(load[own][order].cumsum(), excess[site]), len(own) - 1)]]
            * (1 + 1e-9)
            + 1e-12
        )
    return float((per_kg + price[:, None]).min(axis=0) @ weight - price @ capacity)
