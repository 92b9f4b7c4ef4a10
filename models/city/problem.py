"""A case and its settings as the arrays that the methods work on."""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.case import Case
from .cycles import Cycle, cycle_near
from .inputs import LONGEST_CYCLE, CitySettings
from .roads import Roads, direct_trips, shortest_trips, supplier_km
from .stock import stock_levels

__all__ = ["CityProblem", "Cycle", "Route", "Solution", "stock_levels", "trucks_for"]

# Where no shift is set, a route may take this long: anything but the infinity of a closed road.
ANY_HOURS = 1e18


class Route(NamedTuple):
    """From a site, past markets in order, and back. `cost` and `hours` are a run's; `load` is kg a day."""

    site: int
    stops: tuple[int, ...]
    cost: float
    load: float
    hours: float = 0.0


class Solution(NamedTuple):
    """`sourcing` is kg a day for each row of the suppliers table."""

    cost: float
    routes: tuple[Route, ...]
    cycle: Cycle
    sourcing: np.ndarray


@dataclass(frozen=True, eq=False)
class CityProblem:
    """Shut sites, and markets that need nothing, are left out.

    In `km`, `arc_cost` and `arc_hours` the sites come first, then the markets. They are infinite where
    there is no road, and `arc_hours` includes unloading at the leg's end. `straight` says that no table
    of distances is given, so that no way round is ever shorter than a leg.
    `sizes` holds each site's (capacity, fixed cost) pairs, smallest first.
    `stock` has a row for each market and product with demand.
    `suppliers` has `haulage`: what each of a supplier's trucks costs for the distance.
    """

    settings: CitySettings
    sites: list[str]
    markets: list[str]
    sizes: list[list[tuple[float, float]]]
    products: pd.DataFrame
    suppliers: pd.DataFrame
    stock: pd.DataFrame
    demand: np.ndarray
    km: np.ndarray
    arc_cost: np.ndarray
    arc_hours: np.ndarray = field(default_factory=lambda: np.zeros(0))
    straight: bool = False

    def __post_init__(self) -> None:
        if not self.arc_hours.size:
            object.__setattr__(self, "arc_hours", np.where(np.isinf(self.km), np.inf, 0.0))

    @classmethod
    def of(cls, case: Case, settings: CitySettings) -> "CityProblem":
        centres = case["centres"][~case["centres"]["name"].isin(settings.closed_sites)]
        sites, products = centres.drop_duplicates("name"), case["products"].set_index("name")
        stock = stock_levels(case, settings)
        markets = case["markets"][case["markets"]["name"].isin(stock["market"].unique())]
        places = pd.concat([table[["name", "lat", "lon"]] for table in (sites, markets)])
        km, arc_hours, arc_cost = Roads.between(places, case, settings)
        arc_cost[: len(sites), len(sites) :] += settings.route_cost
        arc_hours[:, len(sites) :] += settings.unload_minutes / 60
        np.fill_diagonal(arc_hours, 0)
        demand = stock.pivot(index="market", columns="product", values="mean")
        by_site = centres.sort_values("capacity").groupby("name")
        haulage = case["suppliers"]["supplier"].map(
            supplier_km(case, settings) * settings.supplier_cost_per_km
        )
        return cls(
            settings,
            sites["name"].tolist(),
            markets["name"].tolist(),
            [_worth_having(by_site.get_group(name)) for name in sites["name"]],
            products,
            case["suppliers"].assign(haulage=haulage),
            stock,
            demand.reindex(index=markets["name"], columns=products.index).fillna(0).to_numpy(float),
            km,
            arc_cost,
            arc_hours,
            case.get("distances") is None,
        )

    @cached_property
    def load(self) -> np.ndarray:
        """Each market's kg a day."""
        return np.asarray(self.demand.sum(axis=1))

    @cached_property
    def forced(self) -> list[bool]:
        return [site in self.settings.open_sites for site in self.sites]

    @cached_property
    def largest(self) -> np.ndarray:
        return np.array([sizes[-1][0] for sizes in self.sizes])

    @cached_property
    def round_trip(self) -> np.ndarray:
        """The least cost from each site to each market and back."""
        return (direct_trips if self.straight else shortest_trips)(self.arc_cost, len(self.sites))

    @cached_property
    def least_hours(self) -> np.ndarray:
        """No route from a site that visits a market takes less."""
        return (direct_trips if self.straight else shortest_trips)(self.arc_hours, len(self.sites))

    @cached_property
    def intervals(self) -> tuple[float, float]:
        """The range of τ: any shorter and some route overruns it, any longer and some lot fits no vehicle."""
        hours = 0.0 if self.settings.shift_hours is None else float(self.least_hours.min(axis=0).max())
        return hours / 24, float(self.settings.vehicle_kg / self.load.max())

    @cached_property
    def slowest_cycle(self) -> Cycle | None:
        """The allowed cycle that leaves the most time for a route."""
        return cycle_near(self.settings, LONGEST_CYCLE, *self.intervals)

    @cached_property
    def _loads(self) -> list[float]:
        return list(self.load.tolist())

    def route(self, site: int, stops: tuple[int, ...]) -> Route:
        first, cost, hours = len(self.sites), self.arc_cost.item, self.arc_hours.item
        legs = list(pairwise((site, *[first + stop for stop in stops], site)))
        load = sum([self._loads[stop] for stop in stops])
        return Route(site, stops, sum([cost(leg) for leg in legs]), load, sum([hours(leg) for leg in legs]))

    def most_hours(self, interval: float) -> float:
        """A route ends within the shift, and before its next run starts."""
        shift = self.settings.shift_hours
        return ANY_HOURS if shift is None else min(shift, 24 * interval) * (1 + 1e-10)

    def most_load(self, interval: float) -> float:
        """The kg a day that one route can deliver. The margin is wider than that of a cycle at its limit."""
        return self.settings.vehicle_kg / interval * (1 + 3e-10)

    def fits(self, route: Route, interval: float) -> bool:
        return route.load <= self.most_load(interval) and route.hours <= self.most_hours(interval)

    def in_reach(self, interval: float) -> np.ndarray:
        """For each site and market, whether a route could join them."""
        return np.asarray(self.least_hours <= self.most_hours(interval))

    def size_for(self, site: int, load: float) -> tuple[float, float]:
        """The cheapest size that holds the load. If none does, its cost is infinite."""
        return next((size for size in self.sizes[site] if load <= size[0] * (1 + 1e-9)), (np.inf, np.inf))


def trucks_for(kg: np.ndarray | float, truck_kg: float) -> np.ndarray:
    """A lot that fills its trucks exactly must not get one more through a rounding error."""
    return np.asarray(np.ceil(np.asarray(kg) / truck_kg - 1e-7))


def _worth_having(levels: pd.DataFrame) -> list[tuple[float, float]]:
    sizes = list(zip(levels["capacity"].tolist(), levels["fixed_cost"].tolist(), strict=True))
    return [size for index, size in enumerate(sizes) if all(size[1] < cost for _, cost in sizes[index + 1 :])]
