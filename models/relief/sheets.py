"""Loads in whole units, as a driver needs them."""

import numpy as np

from .problem import ReliefProblem


def whole_units(
    problem: ReliefProblem, units: np.ndarray, day: np.ndarray, shelter: np.ndarray, kind: np.ndarray
) -> np.ndarray:
    """Rounds each trip's units down, then puts back what still fits, the most valuable first.

    No shelter gets more of an item in a day than the plan gave it.
    """
    whole = np.floor(units + 1e-9).astype(int)
    owed = np.zeros(problem.demand.shape)
    np.add.at(owed, (day, shelter), units - whole)
    for trip, load in enumerate(whole):
        room, left = problem.hold[kind[trip]] - load @ problem.size, owed[day[trip], shelter[trip]]
        for item in np.argsort(-problem.penalty, kind="stable"):
            while left[item] >= 1 - 1e-6 and (problem.size[item] <= room + 1e-9).all():
                load[item], left[item], room = load[item] + 1, left[item] - 1, room - problem.size[item]
    return np.asarray(whole)
