"""Finding the smallest change that is enough."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from typing import TypeVar

T = TypeVar("T")


def first_that(candidates: Sequence[T], works: Callable[[T], bool]) -> T | None:
    """The first candidate that works, given that all after it do too. None if not even the last does."""
    if not candidates or not works(candidates[-1]):
        return None
    return candidates[bisect_left(candidates, True, hi=len(candidates) - 1, key=works)]
