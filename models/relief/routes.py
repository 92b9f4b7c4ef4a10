"""A route is the shelters of one trip, in the order of its stops."""

from collections.abc import Iterable
from functools import partial
from itertools import combinations, pairwise, permutations
from math import comb

import numpy as np

from .inputs import ReliefSettings
from .travel import DEPOT

# Beyond this many routes with several stops, a shelter shares trips only with its best partners.
MOST_SHARED = 2000
PARTNERS = 8

Route = tuple[int, ...]


def route_hours(route: Route, legs: np.ndarray, settings: ReliefSettings) -> float:
    driving = sum(legs[leg] for leg in pairwise((DEPOT, *route, DEPOT)))
    return float(driving + settings.handling_hours + settings.stop_hours * (len(route) - 1))


def detours(legs: np.ndarray) -> np.ndarray:
    """For each two shelters: the driving of one trip to both, beyond that of a trip to the further one."""
    out, back = legs[DEPOT, :DEPOT], legs[:DEPOT, DEPOT]
    both = out[:, None] + legs[:DEPOT, :DEPOT] + back[None, :]
    with np.errstate(invalid="ignore"):
        extra = np.minimum(both, both.T) - np.maximum.outer(out + back, out + back)
    np.fill_diagonal(extra, np.inf)
    return np.asarray(np.where(np.isnan(extra), np.inf, extra))


def shared_routes(
    shelters: list[int], legs: np.ndarray, settings: ReliefSettings
) -> tuple[list[Route], bool]:
    """The routes with several of these shelters, each in its quickest order, and whether that is all."""
    sizes = range(2, settings.max_stops + 1)
    complete = sum(comb(len(shelters), size) for size in sizes) <= MOST_SHARED
    groups: Iterable[Route] = (group for size in sizes for group in combinations(shelters, size))
    if not complete:
        groups = _among_partners(shelters, legs, settings.max_stops)
    hours = partial(route_hours, legs=legs, settings=settings)
    return [min(permutations(group), key=hours) for group in groups], complete


def _among_partners(shelters: list[int], legs: np.ndarray, max_stops: int) -> list[Route]:
    extra = detours(legs)[np.ix_(shelters, shelters)].round(9)
    # Among equal detours each takes those next in the list, so that not all pick the same few.
    turn = (np.arange(len(shelters)) - np.arange(len(shelters))[:, None]) % len(shelters)
    groups: set[Route] = set()
    for shelter, ranked in zip(shelters, np.lexsort((turn, extra)), strict=True):
        partners = [shelters[k] for k in ranked[:PARTNERS] if shelters[k] != shelter]
        others = [*combinations(partners, 1), *(combinations(partners[:3], 2) if max_stops > 2 else ())]
        groups |= {tuple(sorted((shelter, *rest))) for rest in others}
    return sorted(groups)
