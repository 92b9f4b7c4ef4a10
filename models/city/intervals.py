"""Which delivery intervals are worth routing."""

from bisect import insort
from itertools import pairwise

import numpy as np

from ..core.watch import Clock
from .costs import Costs
from .problem import Route, Solution
from .sites import Choice


def first_interval(costs: Costs, site_of: np.ndarray) -> float:
    """A guess from before there are routes, as if eight markets shared each round trip."""
    problem = costs.problem
    alone = costs.layout(
        Route(j, (k,), problem.round_trip[j, k], problem.load[k], problem.least_hours[j, k])
        for k, j in enumerate(site_of.tolist())
    )
    guess = costs.lowest_bound(alone._replace(routes=alone.routes / min(len(site_of), 8)))
    assert guess is not None
    return guess[1].interval


def promising_intervals(
    costs: Costs, leader: Solution, choice: Choice, count: int, clock: Clock
) -> list[float]:
    """The best interval of each band, best first, with routes costed from the leader's."""
    problem, layout, now = costs.problem, costs.layout(leader.routes), leader.cycle.interval
    # Trips out and back grow in number with the lots. The driving between markets stays about the same.
    radial = sum(
        problem.round_trip[r.site, list(r.stops)] @ problem.load[list(r.stops)] for r in leader.routes
    )
    radial = min(radial / problem.settings.vehicle_kg, 0.9 * layout.routes / now)
    # The trucks into a site can be as many as now, and are never more than when it is full.
    loads = (layout.site_loads, np.minimum(choice, problem.load.sum()))
    shortest, longest = problem.intervals
    edges = np.unique(np.clip(now * 1.1 ** np.arange(-20.5, 21), shortest, longest))
    bands = [
        layout._replace(routes=layout.routes - radial * now, site_loads=each, shortest=low, longest=high)
        for low, high in pairwise([shortest, *edges, longest])
        for each in loads
    ]
    bounded = [(bound[0], band) for band in bands if (bound := costs.lowest_bound(band))]
    found: list[tuple[float, float]] = []
    for lowest, band in sorted(bounded, key=lambda entry: entry[0]):
        if len(found) >= count and lowest >= found[count - 1][0]:
            break
        best = costs.best_cycle(band, clock)
        if best and all(abs(best[1].interval / known - 1) > 1e-9 for _, known in found):
            insort(found, (best[0], best[1].interval))
    return [interval for _, interval in found[:count]] or [now]
