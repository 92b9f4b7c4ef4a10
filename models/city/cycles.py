"""The cycles that the settings allow."""

from functools import lru_cache
from itertools import product
from typing import NamedTuple

from .inputs import CLOCK_HOURS, CLOCK_SLACK_DAYS, LONGEST_CYCLE, SHORTEST_CYCLE, CitySettings


class Cycle(NamedTuple):
    """T, Z and E."""

    days: float
    centre_orders: int
    market_orders: int

    @property
    def interval(self) -> float:
        """τ: the days between deliveries to a market."""
        return self.days / (self.centre_orders * self.market_orders)


class Span(NamedTuple):
    """Z and E, with the range that T may then take. On the clock, that is a single value."""

    centre_orders: int
    market_orders: int
    shortest: float
    longest: float


@lru_cache(maxsize=16)
def spans(settings: CitySettings) -> tuple[Span, ...]:
    fixed, counts = settings.cycle_days, list(product(range(1, settings.max_orders + 1), repeat=2))
    if not settings.on_the_clock:
        return tuple(Span(z, e, fixed or SHORTEST_CYCLE, fixed or LONGEST_CYCLE) for z, e in counts)
    cycles = ((z, e, hours * z * e / 24) for z, e in counts for hours in CLOCK_HOURS)
    return tuple(
        Span(z, e, days, days)
        for z, e, days in cycles
        if days <= LONGEST_CYCLE and (fixed is None or abs(days - fixed) <= CLOCK_SLACK_DAYS)
    )


def spans_within(settings: CitySettings, shortest: float, longest: float) -> list[Span]:
    """Those parts of the spans that put deliveries `shortest` to `longest` days apart."""
    narrowed = (
        Span(z, e, max(low, shortest * z * e * (1 - 1e-10)), min(high, longest * z * e * (1 + 1e-10)))
        for z, e, low, high in spans(settings)
    )
    return [span for span in narrowed if span.shortest <= span.longest]


def cycle_near(settings: CitySettings, interval: float, shortest: float, longest: float) -> Cycle | None:
    """The allowed cycle whose τ is nearest to `interval`, of those from `shortest` to `longest` days."""
    cycles = (
        Cycle(min(max(interval * z * e, low), high), z, e)
        for z, e, low, high in spans_within(settings, shortest, longest)
    )
    return min(cycles, key=lambda cycle: round(abs(cycle.interval / interval - 1), 9), default=None)
