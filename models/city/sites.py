"""Which sites to open, and how large: the few choices that are worth routing, by a rough estimate of cost."""

import numpy as np

from ..core.watch import Clock
from .problem import CityProblem

# The capacity of each site, 0 for one that is shut.
Choice = tuple[float, ...]

PRICE_ROUNDS = 12
MOST_PARTIAL_COVERS = 300


class Estimate:
    """The daily cost of a choice's sites and driving, without routing it."""

    def __init__(self, problem: CityProblem, interval: float, site_overhead: float) -> None:
        self._load = problem.load
        # For each site, what each capacity that it may have costs.
        self.options = [{0.0: 0.0} if not forced else {} for forced in problem.forced]
        for own, sizes in zip(self.options, problem.sizes, strict=True):
            own |= {capacity: cost + site_overhead for capacity, cost in sizes}
        # A market pays its share of a full vehicle's round trip; on a short route the rest is shared by few.
        room = problem.most_load(interval)
        stops = np.clip(room / problem.load.mean(), 1, len(problem.load))
        share = np.minimum(1, problem.load / room + 0.15 / stops)
        reach = problem.in_reach(interval)
        driving = np.where(reach, problem.round_trip, 0) * share / interval
        out_of_reach = 10 * (driving.max(axis=0).sum() + sum(max(own.values()) for own in self.options))
        self._driving = np.where(reach, driving, out_of_reach + 1)

    def __call__(self, choice: Choice, cutoff: float = np.inf) -> float:
        """Above `cutoff` it is rougher still, and lower."""
        capacity = np.array(choice)
        fixed = sum(own[size] for own, size in zip(self.options, choice, strict=True))
        driving = self._driving[capacity > 0]
        if (nearest := fixed + float(driving.min(axis=0).sum())) >= cutoff:
            return nearest
        return fixed + _assignment_cost(driving, self._load, capacity[capacity > 0])


def promising_choices(
    problem: CityProblem, interval: float, site_overhead: float, count: int, clock: Clock
) -> list[Choice]:
    """The `count` best by the estimate, from a search that opens, shuts, resizes and swaps sites."""
    estimate = Estimate(problem, interval, site_overhead)
    options, need, heaviest = estimate.options, problem.load.sum() * (1 - 1e-9), problem.load.max()
    estimates: dict[Choice, float] = {}
    expanded = set()

    def consider(choice: Choice, cutoff: float) -> None:
        if choice not in estimates and sum(choice) >= need and max(choice) >= heaviest * (1 - 1e-9):
            estimates[choice] = estimate(choice, cutoff)

    for start in (tuple(problem.largest.tolist()), *_cheapest_covers(options, need, count)):
        consider(start, np.inf)
    while True:
        leading = sorted(estimates, key=estimates.__getitem__)[:count]
        choice = next((choice for choice in leading if choice not in expanded), None)
        if choice is None or not clock.left:
            return leading
        expanded.add(choice)
        cutoff = estimates[leading[-1]] if len(leading) == count else np.inf
        singles = [(*choice[:j], size, *choice[j + 1 :]) for j, own in enumerate(options) for size in own]
        for single in (single for single in singles if clock.left):
            consider(single, cutoff)
        # Two changes at once only where one will not do, as there are many more of them.
        if min(estimates, key=estimates.__getitem__) in leading:
            for smaller in (single for single in singles if sum(single) < sum(choice) and clock.left):
                for j, own in enumerate(options):
                    for size in (size for size in own if size > choice[j]):
                        consider((*smaller[:j], size, *smaller[j + 1 :]), cutoff)


def _cheapest_covers(options: list[dict[float, float]], need: float, count: int) -> list[Choice]:
    """Choices that hold all demand at the least fixed cost, by dynamic programming.

    Where capacity is tight, these lie many changes away from any other choice that has room.
    """
    front: list[tuple[float, float, Choice]] = [(0.0, 0.0, ())]
    for own in options:
        grown = sorted(
            (cost + price, room + size, (*sizes, size))
            for cost, room, sizes in front
            for size, price in own.items()
        )
        covers, partial = [state for state in grown if state[1] >= need][:count], grown[:0]
        for state in grown:
            if state[1] < need and (not partial or state[1] > partial[-1][1]):
                partial.append(state)
        front = partial[:: 1 + len(partial) // MOST_PARTIAL_COVERS] + covers
    return [sizes for _, room, sizes in front if room >= need]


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
