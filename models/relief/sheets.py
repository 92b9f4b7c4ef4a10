"""Loads in whole units, as a driver needs them.

Each row of units is a stop, with its `day`, `shelter`, `kind` of vehicle and the number of its `trip`.
"""

import numpy as np

from .problem import ReliefProblem


def whole_units(
    problem: ReliefProblem,
    units: np.ndarray,
    day: np.ndarray,
    shelter: np.ndarray,
    kind: np.ndarray,
    trip: np.ndarray | None = None,
) -> np.ndarray:
    """Rounds each stop's units down, then puts back what still fits, the most valuable for its room first.

    No shelter gets more of an item in a day than the plan gave it.
    """
    trip = np.arange(len(units)) if trip is None else trip
    whole = np.floor(units + 1e-9).astype(int)
    owed = np.zeros(problem.demand.shape)
    np.add.at(owed, (day, shelter), units - whole)
    room = _room(problem, whole, kind, trip)
    for item in problem.best_first:
        size = problem.size[item]
        for stop in np.flatnonzero(owed[day, shelter, item] >= 1 - 1e-5).tolist():
            cell = day[stop], shelter[stop], item
            while owed[cell] >= 1 - 1e-5 and (size <= room[trip[stop]] + 1e-9).all():
                whole[stop, item] += 1
                owed[cell] -= 1
                room[trip[stop]] -= size
    return np.asarray(whole)


def keep_floor(
    problem: ReliefProblem,
    whole: np.ndarray,
    day: np.ndarray,
    shelter: np.ndarray,
    kind: np.ndarray,
    trip: np.ndarray,
) -> np.ndarray:
    """Rounds up where rounding down broke the daily floor, making room from units that are above theirs."""
    floor = np.minimum(
        np.ceil(problem.settings.daily_floor * problem.demand - 1e-6), np.floor(problem.demand)
    )
    if not floor.any():
        return whole
    whole, spare = whole.copy(), -floor
    np.add.at(spare, (day, shelter), whole)
    left, room = problem.supply - (spare + floor).sum(axis=1), _room(problem, whole, kind, trip)
    least_first = problem.best_first[::-1]

    def add(stop: int, item: int, units: int) -> None:
        whole[stop, item] += units
        spare[day[stop], shelter[stop], item] += units
        left[day[stop], item] -= units
        room[trip[stop]] -= units * problem.size[item]

    def make_room(stop: int) -> bool:
        """Unloads spare units until the trip fits again, or undoes that if it cannot."""
        removed = []
        for item in least_first:
            for other in range(*np.searchsorted(trip, [trip[stop], trip[stop] + 1])):
                while (
                    (problem.size[item] * (room[trip[stop]] < -1e-9)).any()
                    and whole[other, item]
                    and spare[day[other], shelter[other], item] >= 1
                ):
                    add(other, item, -1)
                    removed.append((other, item))
            if (room[trip[stop]] >= -1e-9).all():
                return True
        for other, item in removed:
            add(other, item, 1)
        return False

    for stop, item in np.argwhere(spare[day, shelter] < 0).tolist():
        while spare[day[stop], shelter[stop], item] < 0 and left[day[stop], item] >= 1:
            add(stop, item, 1)
            if not make_room(stop):
                add(stop, item, -1)
                break
    return whole


def _room(problem: ReliefProblem, whole: np.ndarray, kind: np.ndarray, trip: np.ndarray) -> np.ndarray:
    room = np.zeros((trip.max(initial=-1) + 1, 2))
    room[trip] = problem.hold[kind]
    np.subtract.at(room, trip, whole @ problem.size)
    return room
