"""A shift is the trips that one vehicle makes in a day. Here they are known by their lengths alone."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations, islice, pairwise, product
from random import Random

import numpy as np

from ..core.watch import Clock
from .problem import MOMENT

# Beyond this many shifts, listing them is slower than planning each vehicle on its own.
MOST_SHIFTS = 1500
LIKELY_SHIFTS = 300
# For `pack_tightly`: the deals for each vehicle, and the most trips in one deal.
DEALS = 600
MOST_DEALT = 10

Shift = tuple[float, ...]
# The shifts of the vehicles, by their type and the day.
Roster = dict[tuple[int, int], list[list[float]]]


def full_shifts(lengths: Sequence[float], hours: float, max_trips: int) -> list[Shift] | None:
    """The shifts, longest trip first, in which no trip can be added or made longer. None if too many.

    A shorter trip can always take a longer one's place, so every possible day fits in one of these.
    """
    longest_first = sorted(set(lengths), reverse=True)
    step_up = {short: long - short for long, short in pairwise(longest_first)}

    def extend(shift: Shift, first: int, left: float) -> Iterator[Shift | None]:
        fitting = [i for i in range(first, len(longest_first)) if longest_first[i] <= left + MOMENT]
        if len(shift) < max_trips and fitting:
            for i in fitting:
                yield from extend((*shift, longest_first[i]), i, left - longest_first[i])
        else:
            yield None if any(step_up.get(trip, hours + 1) <= left + MOMENT for trip in shift) else shift

    found = list(islice(extend((), 0, hours), 30 * MOST_SHIFTS + 1))
    shifts = [shift for shift in found if shift is not None]
    return shifts if len(found) <= 30 * MOST_SHIFTS and len(shifts) <= MOST_SHIFTS else None


def likely_shifts(trips: Sequence[float], hours: float, max_trips: int) -> list[Shift]:
    """Where there are too many to list: well-filled shifts made of trips drawn from these."""
    rng, lengths = Random(0), sorted(set(trips))

    def drawn() -> Shift:
        shift: list[float] = []
        while len(shift) < max_trips and sum(shift) + (trip := rng.choice(trips)) <= hours + MOMENT:
            shift.append(trip)
        # The last place goes to the longest trip that fits it.
        if len(shift) == max_trips or sum(shift) + lengths[0] > hours + MOMENT:
            shift.pop()
        shift.append(lengths[bisect_right(lengths, hours + 2 * MOMENT - sum(shift)) - 1])
        return tuple(sorted(shift, reverse=True))

    alike = {(length,) * min(max_trips, int(hours / max(length, MOMENT) + MOMENT)) for length in lengths}
    return sorted(alike | {max((drawn() for _ in range(8)), key=sum) for _ in range(LIKELY_SHIFTS)})


def pack(lengths: Sequence[float], vehicles: int, hours: float, max_trips: int) -> list[list[float]] | None:
    """Shifts for these trips that keep the vehicles' work level.

    None if a quick method finds none that fit.
    """
    if len(lengths) > vehicles * max_trips:
        return None
    shifts = _longest_first(lengths, vehicles, max_trips)
    while max(map(sum, shifts), default=0) > hours + MOMENT:
        shifts.sort(key=sum)
        if not any(
            _even_out(shifts[long], shifts[short], max_trips)
            for long in range(vehicles)[::-1]
            for short in range(long)
        ):
            return None
    return shifts


def pack_tightly(
    lengths: Sequence[float], vehicles: int, hours: float, max_trips: int, clock: Clock
) -> list[list[float]] | None:
    """Shifts for trips that leave only minutes to spare. None if none are found.

    Again and again, the trips of two vehicles are dealt anew in a way with little overtime, picked at random.
    """
    if len(lengths) > vehicles * max_trips or sum(lengths) > vehicles * (hours + MOMENT):
        return None
    shifts, rng = _longest_first(lengths, vehicles, max_trips), np.random.default_rng(0)
    late = {n for n, shift in enumerate(shifts) if sum(shift) > hours + MOMENT}
    for deal in range(DEALS * vehicles if vehicles > 1 else 0):
        if not late or (deal % 500 == 499 and not clock.left):
            break
        one = list(late)[deal % len(late)] if deal % 3 else int(rng.integers(vehicles))
        other = (one + int(rng.integers(1, vehicles))) % vehicles
        trips = np.array(shifts[one] + shifts[other])
        if len(trips) > MOST_DEALT:
            short, long = sorted((shifts[one], shifts[other]), key=sum)
            _even_out(long, short, max_trips)
        else:
            ways = _ways_to_deal(len(trips), max_trips)
            worked = ways @ trips
            overtime = np.maximum(worked, hours) + np.maximum(trips.sum() - worked, hours)
            way = ways[(overtime - 4e-4 * hours * rng.gumbel(size=len(ways))).argmin()] > 0
            shifts[one], shifts[other] = trips[way].tolist(), trips[~way].tolist()
        late -= {one, other}
        late |= {n for n in (one, other) if sum(shifts[n]) > hours + MOMENT}
    return None if late else shifts


@cache
def _ways_to_deal(trips: int, max_trips: int) -> np.ndarray:
    ways = np.array(list(product((0.0, 1.0), repeat=trips))).reshape(2**trips, trips)
    return ways[np.maximum(ways.sum(axis=1), trips - ways.sum(axis=1)) <= max_trips]


def _longest_first(lengths: Sequence[float], vehicles: int, max_trips: int) -> list[list[float]]:
    shifts: list[list[float]] = [[] for _ in range(vehicles)]
    for length in sorted(lengths, reverse=True):
        min(shifts, key=lambda shift: (len(shift) >= max_trips, sum(shift))).append(length)
    return shifts


def _even_out(long: list[float], short: list[float], max_trips: int) -> bool:
    """Trades up to two trips each way between two shifts, if that brings them closer in length."""
    ahead = sum(long) - sum(short)
    parts = ([part for size in range(3) for part in combinations(shift, size)] for shift in (long, short))
    trades = [
        (abs(ahead - 2 * (sum(given) - sum(taken))), given, taken)
        for given, taken in product(*parts)
        if max(len(long) - len(given) + len(taken), len(short) + len(given) - len(taken)) <= max_trips
    ]
    after, given, taken = min(trades)
    if after >= ahead - 1e-6:
        return False
    for source, target, trips in ((long, short, given), (short, long, taken)):
        for trip in trips:
            source.remove(trip)
            target.append(trip)
    return True
