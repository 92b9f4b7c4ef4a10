"""From "open on n days" to which days, and who shops on each."""

from collections.abc import Sequence

import numpy as np

# Bin packing is hard, so the search for a packing gives up after this many steps.
PACKING_STEPS = 3000


def pick_weekdays(days_open: np.ndarray, shoppers: np.ndarray, period: int) -> dict[int, list[int]]:
    """Evenly spaced days (from 0) for each open market, shifted so as to level the city's daily total."""
    total = np.zeros(period)
    chosen: dict[int, np.ndarray] = {}
    daily = shoppers / np.maximum(days_open, 1)
    busiest_first = [m for m in np.argsort(-daily, kind="stable").tolist() if days_open[m]]
    for _ in range(4):
        for market in busiest_first:
            if market in chosen:
                total[chosen[market]] -= daily[market]
            pattern = np.arange(days_open[market]) * period // days_open[market]
            shifts = (pattern + np.arange(period)[:, None]) % period
            chosen[market] = shifts[total[shifts].sum(axis=1).round(6).argmin()]
            total[chosen[market]] += daily[market]
    return {market: sorted(chosen[market].tolist()) for market in sorted(chosen)}


def split_evenly(sizes: Sequence[int], days: int) -> list[dict[int, int]]:
    """For each day, {group: households}. Days differ by at most one household, and few groups are split.

    If any j groups fit whole then the j smallest do, so the largest are the ones to split.
    """
    each, extra = divmod(sum(sizes), days)
    quotas = [each + (day < extra) for day in range(days)]
    largest_first = sorted(range(len(sizes)), key=lambda group: -sizes[group])
    for split in range(len(sizes) + 1):
        room, whole = list(quotas), largest_first[split:]
        if (placed := _pack([sizes[group] for group in whole], room)) is not None:
            break
    shopping: list[dict[int, int]] = [{} for _ in range(days)]
    for group, day in zip(whole, placed or [], strict=True):
        shopping[day][group] = sizes[group]
    for group in largest_first[:split]:
        left = sizes[group]
        while left:
            day = max(range(days), key=room.__getitem__)
            shopping[day][group] = taken = min(left, room[day])
            left, room[day] = left - taken, room[day] - taken
    return shopping


def _pack(sizes: list[int], room: list[int]) -> list[int] | None:
    """A day for each size (largest first), by best fit with backtracking. Takes what it uses off `room`."""
    placed: list[int] = []
    untried: list[list[int]] = []
    for _ in range(PACKING_STEPS + len(sizes)):
        if len(placed) == len(sizes):
            return placed
        size = sizes[len(placed)]
        if len(untried) == len(placed):
            distinct = {space: day for day, space in enumerate(room) if space >= size}
            untried.append([distinct[space] for space in sorted(distinct, reverse=True)])
        if untried[-1]:
            placed.append(untried[-1].pop())
            room[placed[-1]] -= size
        elif placed:
            untried.pop()
            room[placed[-1]] += sizes[len(placed) - 1]
            placed.pop()
        else:
            break
    return None
