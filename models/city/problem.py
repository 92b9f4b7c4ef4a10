"""A case and its settings as the arrays that the methods work on."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.case import Case
from ..core.distance import listed_values, road_km
from .inputs import CitySettings


class Route(NamedTuple):
    """From a site, past markets in order, and back. `cost` is for one run; `load` is kg a day."""

    site: int
    stops: tuple[int, ...]
    cost: float
    load: float


class Cycle(NamedTuple):
    """T, Z and E."""

    days: float
    centre_orders: int
    market_orders: int

    @property
    def interval(self) -> float:
        """τ: the days between deliveries to a market."""
        return self.days / (self.centre_orders * self.market_orders)


class Solution(NamedTuple):
    """`sourcing` is kg a day for each row of the suppliers table."""

    cost: float
    routes: tuple[Route, ...]
    cycle: Cycle
    sourcing: np.ndarray


@dataclass(frozen=True, eq=False)
class CityProblem:
    """Shut sites are left out. In `km` and `arc_cost` the sites come first, then the markets.

    `sizes` holds each site's (capacity, fixed cost) pairs, smallest first.
    `stock` has a row for each market and product with demand.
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

    @classmethod
    def of(cls, case: Case, settings: CitySettings) -> "CityProblem":
        centres = case["centres"][~case["centres"]["name"].isin(settings.closed_sites)]
        sites, products = centres.drop_duplicates("name"), case["products"].set_index("name")
        places = pd.concat([table[["name", "lat", "lon"]] for table in (sites, case["markets"])])
        listed = case.get("distances")
        km = road_km(places, places, settings.detour, listed, both_ways=True)
        delay = km * settings.delay_minutes_per_km / 60
        if listed is not None:
            given = listed_values(places, places, listed, "delay_hours", both_ways=True)
            delay = np.where(np.isnan(given), delay, given)
        arc_cost = km * settings.cost_per_km + delay * settings.cost_per_delay_hour
        arc_cost[: len(sites)] += settings.route_cost
        np.fill_diagonal(arc_cost, 0)
        stock = stock_levels(case, settings)
        demand = stock.pivot(index="market", columns="product", values="mean")
        by_site = centres.sort_values("capacity").groupby("name")
        return cls(
            settings,
            sites["name"].tolist(),
            case["markets"]["name"].tolist(),
            [_worth_having(by_site.get_group(name)) for name in sites["name"]],
            products,
            case["suppliers"],
            stock,
            demand.reindex(index=case["markets"]["name"], columns=products.index).fillna(0).to_numpy(float),
            km,
            arc_cost,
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
        """The cost from each site to each market and back."""
        sites = len(self.sites)
        return np.asarray(self.arc_cost[:sites, sites:] + self.arc_cost[sites:, :sites].T)

    @cached_property
    def _loads(self) -> list[float]:
        return list(self.load.tolist())

    def route(self, site: int, stops: tuple[int, ...]) -> Route:
        first, arc = len(self.sites), self.arc_cost.item
        path = (site, *[first + stop for stop in stops], site)
        return Route(
            site, stops, sum([arc(a, b) for a, b in pairwise(path)]), sum([self._loads[s] for s in stops])
        )

    def size_for(self, site: int, load: float) -> tuple[float, float]:
        """The cheapest size that holds the load. If none does, its cost is infinite."""
        return next((size for size in self.sizes[site] if load <= size[0] * (1 + 1e-9)), (np.inf, np.inf))


def _worth_having(levels: pd.DataFrame) -> list[tuple[float, float]]:
    sizes = list(zip(levels["capacity"].tolist(), levels["fixed_cost"].tolist(), strict=True))
    return [size for index, size in enumerate(sizes) if all(size[1] < cost for _, cost in sizes[index + 1 :])]


def stock_levels(case: Case, settings: CitySettings) -> pd.DataFrame:
    """Each market and product with demand, with its own costs and its stock levels."""
    demand, products = case["demand"][case["demand"]["mean"] > 0], case["products"].set_index("name")
    general = products.loc[demand["product"]].set_axis(demand.index)
    normal = NormalDist()
    z, lead = normal.inv_cdf(settings.service_level), demand["lead_days"].fillna(settings.market_lead_days)
    sigma = demand["sd"] * np.sqrt(lead)
    return demand[["market", "product", "mean", "sd"]].assign(
        order_cost=demand["order_cost"].fillna(general["market_order_cost"]),
        holding_cost=demand["holding_cost"].fillna(general["market_holding_cost"]),
        shortage_cost=demand["shortage_cost"].fillna(general["shortage_cost"]),
        lead_days=lead,
        safety_stock=z * sigma,  # Eq. 22
        short=sigma * (normal.pdf(z) - z * (1 - normal.cdf(z))),  # Eq. 23
        reorder_point=lead * demand["mean"] + z * sigma,  # Eq. 24
        centre_reorder_point=(lead + settings.centre_lead_days) * demand["mean"] + z * sigma,  # Eq. 25
    )
