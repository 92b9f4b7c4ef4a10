"""The districts that red zones cut off, and the red zones whose opening would reach them."""

import numpy as np

from .problem import HubProblem
from .roads import Ways, cheapest_chains, joined


def cut_off(problem: HubProblem, with_openings: bool = True) -> dict[str, list[str]]:
    """For each district that trucks from the main part can no longer reach, the fewest red zones to open.

    The main part is the one with the most demand, among the districts that trucks may pass through.
    """
    borders, blocked = problem.borders, problem.blocked
    if borders is None or not blocked.any():
        return {}
    now, usually = joined(borders, blocked), joined(borders, np.zeros_like(blocked))
    size = np.where(blocked, -1, (now & ~blocked) @ problem.demand.sum(axis=0))
    # Where roads are missing there can be several lands, each with a main part.
    main = np.where(usually, size, -2).argmax(axis=1)
    lost = np.flatnonzero(
        problem.may_receive & problem.demand.any(axis=0) & ~blocked[main] & ~now[main, np.arange(len(main))]
    )
    if not (lost.size and with_openings):
        return {problem.districts[d]: [] for d in lost}
    # A red zone on the way counts for more than any distance.
    price = np.where(borders.links, problem.km + 1e-9 + 1e7 * blocked[:, None], np.inf)
    ways = Ways(problem.km, np.zeros(price.shape), cheapest_chains(price)[1])
    return {
        problem.districts[d]: [
            problem.districts[stop] for stop in ways.stops(main[d], d)[:-1] if blocked[stop]
        ]
        for d in lost.tolist()
    }
