"""A case and its settings as the arrays that the formulation and the analyses work on."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..core.case import Case
from .inputs import ReliefSettings
from .routes import Route, route_hours, shared_routes
from .travel import leg_hours

# Hours that add up to the working day must not miss it by a rounding error.
MOMENT = 1e-9
# Stands in for the hours of a trip with no road, since infinity does not survive arithmetic.
NEVER = 1e6


@dataclass(frozen=True, eq=False)
class ReliefProblem:
    """`demand` is by day, shelter and item. `size` and `hold` have the columns kg and m³.

    `trip_hours` and `trip_cost` are by route: first the direct one to each shelter, then those in `shared`,
    which are all that exist if `all_routes`. A stop is one shelter on one route, numbered in that order too.
    `promised` is a share of each item that the shelters in `turn` (by default all) must get.
    """

    settings: ReliefSettings
    shelters: list[str]
    items: list[str]
    types: list[str]
    demand: np.ndarray
    size: np.ndarray
    penalty: np.ndarray
    trip_hours: np.ndarray
    trip_cost: np.ndarray
    count: np.ndarray
    hold: np.ndarray
    supply: np.ndarray | float = np.inf
    shared: tuple[Route, ...] = ()
    all_routes: bool = True
    legs: np.ndarray | None = None
    turn: np.ndarray | bool = True
    promised: np.ndarray | float = 0.0

    @classmethod
    def of(cls, case: Case, settings: ReliefSettings) -> "ReliefProblem":
        shelters, items = case["shelters"].set_index("name"), case["items"].set_index("name")
        vehicles, rows = case["vehicles"][case["vehicles"]["count"] > 0], case["demand"]
        demand = np.zeros((settings.days, len(shelters), len(items)))
        for day in range(settings.days):
            today = rows[rows["day"].isna() | (rows["day"] == day + 1)]
            cells = shelters.index.get_indexer(today["shelter"]), items.index.get_indexer(today["item"])
            demand[day][cells] = today["quantity"]
        legs = leg_hours(case.tables, settings.speed_kmh, settings.detour)
        direct = [(j,) for j in range(len(shelters))]
        within_reach = [
            j
            for (j,) in direct
            if demand[:, j].any() and route_hours((j,), legs, settings) <= settings.hours + MOMENT
        ]
        shared, all_routes = shared_routes(within_reach, legs, settings)
        shared = [route for route in shared if route_hours(route, legs, settings) <= settings.hours + MOMENT]
        routes, cost = [*direct, *shared], shelters["trip_cost"].fillna(0).to_numpy(float)
        return cls(
            settings,
            shelters.index.tolist(),
            items.index.tolist(),
            vehicles["name"].tolist(),
            demand,
            items[["weight_kg", "volume_m3"]].to_numpy(float),
            items["penalty"].to_numpy(float),
            np.array([min(round(route_hours(route, legs, settings), 11), NEVER) for route in routes]),
            np.array([cost[list(route)].sum() for route in routes]),
            vehicles["count"].to_numpy(int),
            vehicles[["max_kg", "max_m3"]].to_numpy(float),
            items["supply"].fillna(np.inf).to_numpy(float),
            tuple(shared),
            all_routes,
            legs,
        )

    def with_settings(self, **changes: Any) -> "ReliefProblem":
        """Only for settings that leave the routes and the demand as they are."""
        return replace(self, settings=self.settings.model_copy(update=changes))

    def on_day(self, day: int) -> "ReliefProblem":
        return replace(self.with_settings(days=1), demand=self.demand[day : day + 1])

    def direct(self) -> "ReliefProblem":
        """The same with one stop a trip."""
        own = slice(len(self.shelters))
        return replace(
            self.with_settings(max_stops=1),
            trip_hours=self.trip_hours[own],
            trip_cost=self.trip_cost[own],
            shared=(),
            all_routes=True,
        )

    @cached_property
    def routes(self) -> list[Route]:
        return [*((j,) for j in range(len(self.shelters))), *self.shared]

    @cached_property
    def stop_shelter(self) -> np.ndarray:
        return np.array([j for route in self.routes for j in route])

    @cached_property
    def first_stop(self) -> np.ndarray:
        """By route, and then the number of stops."""
        return np.cumsum([0, *map(len, self.routes)])

    def stops_of(self, route: int) -> range:
        return range(self.first_stop[route], self.first_stop[route + 1])

    @property
    def usable(self) -> np.ndarray:
        """The routes that fit a working day."""
        return self.trip_hours <= self.settings.hours + MOMENT

    @property
    def reachable(self) -> np.ndarray:
        return self.usable[: len(self.shelters)]

    @property
    def out_of_reach(self) -> np.ndarray:
        """The shelters that need something and cannot be driven to."""
        return np.asarray(self.demand.any(axis=(0, 2)) & ~self.reachable)

    @property
    def daily_supply(self) -> np.ndarray:
        return np.broadcast_to(self.supply, len(self.items))

    @cached_property
    def shared_demand(self) -> np.ndarray:
        """The demand of the shelters that take part in the even shares."""
        return np.asarray(self.demand * (self.reachable & self.turn)[:, None])

    @cached_property
    def least(self) -> np.ndarray:
        """The units that must be delivered."""
        return np.maximum(self.settings.daily_floor * self.demand, self.promised * self.shared_demand)

    @property
    def rupiah(self) -> float:
        """The unit of money for HiGHS, which is most exact with an objective in the thousands."""
        return max(float((self.demand @ self.penalty).sum()), float(self.trip_cost.max()), 1) / 1e5

    @cached_property
    def room(self) -> np.ndarray:
        """The part of an average vehicle that a unit of each item takes."""
        hold = np.average(self.hold, axis=0, weights=self.count) if self.types else 1
        return np.asarray((self.size / hold).max(axis=1))

    @property
    def best_first(self) -> list[int]:
        """The items, by the penalty that they save for their room."""
        return list(np.argsort(-self.penalty / np.maximum(self.room, 1e-15), kind="stable"))

    @cached_property
    def alike_days(self) -> list[list[int]]:
        """The days, grouped by having the same demand."""
        groups: dict[bytes, list[int]] = {}
        for day, demand in enumerate(self.demand):
            groups.setdefault(demand.tobytes(), []).append(day)
        return list(groups.values())

    @property
    def main_type(self) -> int:
        """The type that carries most of the fleet's weight."""
        return int((self.count * self.hold[:, 0]).argmax())

    def trips_for(self, units: np.ndarray, kind: int) -> np.ndarray:
        """The trips by one type of vehicle that carry these units (items on the last axis)."""
        return _trips(units, self.size, self.hold[kind])

    def fewest_trips(self, units: np.ndarray) -> np.ndarray:
        """No mix of the vehicles carries these units in fewer trips."""
        return _trips(units, self.size, self.hold.max(axis=0, initial=1e-9))

    def by_route(self, units: np.ndarray) -> np.ndarray:
        """Adds up units that are by stop and item on their last two axes."""
        return np.add.reduceat(units, self.first_stop[:-1], axis=-2)

    def trips_in(self, units: np.ndarray) -> np.ndarray:
        """Trips by type, day and route, for units by type, day, stop and item."""
        loads = self.by_route(units)
        trips = [self.trips_for(load, kind) for kind, load in enumerate(loads)]
        return np.array(trips, int).reshape(loads.shape[:3])

    def delivered(self, units: np.ndarray) -> np.ndarray:
        """Units by day, shelter and item, from units by type, day, stop and item."""
        total = np.zeros(self.demand.shape)
        np.add.at(total.swapaxes(0, 1), self.stop_shelter, units.sum(axis=0).swapaxes(0, 1))
        return total

    def no_units(self) -> np.ndarray:
        return np.zeros((len(self.types), self.settings.days, len(self.stop_shelter), len(self.items)))


def _trips(units: np.ndarray, size: np.ndarray, hold: np.ndarray) -> np.ndarray:
    loads = (units @ size / hold).max(axis=-1)
    return np.asarray(np.maximum(np.ceil(loads - 1e-7), units.any(axis=-1)), int)


def service_table(problem: ReliefProblem, delivered: np.ndarray) -> pd.DataFrame:
    """Eq. 4, for the shelters that need anything. `delivered` is by day, shelter and item."""
    totals = {"demand": problem.demand.sum(axis=(0, 2)), "delivered": delivered.sum(axis=(0, 2))}
    needed, tonnes = (units.sum(axis=0) @ problem.size[:, 0] / 1000 for units in (problem.demand, delivered))
    table = pd.DataFrame({"shelter": problem.shelters, **totals})
    table = table.assign(
        share=(table["delivered"] / table["demand"]).round(9),
        tonnes=tonnes,
        weight_share=pd.Series(tonnes) / needed,
    )
    return table.query("demand > 0").reset_index(drop=True)


def service_gap(problem: ReliefProblem, delivered: np.ndarray) -> float:
    """Eq. 2, among the shelters within reach."""
    needed = problem.demand.sum(axis=(0, 2)) * problem.reachable
    shares = delivered.sum(axis=(0, 2))[needed > 0] / needed[needed > 0]
    return round(float(np.ptp(shares)), 8) if len(shares) else 0.0


def even_shares(demand: np.ndarray, delivered: np.ndarray) -> np.ndarray:
    """By day and item: the lowest share among the shelters with demand, and 1 where there is none."""
    shares = np.divide(delivered, demand, out=np.ones(demand.shape), where=demand > 0)
    return np.asarray(shares.min(axis=1).clip(0, 1))


def measure(problem: ReliefProblem, delivered: np.ndarray, trips: np.ndarray) -> dict[str, float]:
    """The metrics of a plan or of the baseline. `trips` is by route."""
    share = service_table(problem, delivered)["share"]
    unmet = np.where(problem.demand - delivered > 1e-7, problem.demand - delivered, 0)
    needed, tonnes = ((units @ problem.size[:, 0]).sum() / 1000 for units in (problem.demand, delivered))
    # Days on which nothing is needed are fully served.
    share, met = (share, delivered.sum() / problem.demand.sum()) if len(share) else (pd.Series([1.0]), 1.0)
    return {
        "share": met,
        "tonnes": tonnes,
        "weight_share": tonnes / needed if needed else met,
        "lowest_daily_share": even_shares(problem.demand, delivered).min(),
        "out_of_reach": int(problem.out_of_reach.sum()),
        "lowest_share": share.min(),
        "highest_share": share.max(),
        "service_gap": service_gap(problem, delivered),
        "shelters_without": int((share < 1e-6).sum()),
        "days_without_item": int(((problem.demand > 0) & (delivered < 1e-6)).any(axis=2).sum()),
        "trips": int(trips.sum()),
        "penalty_cost": float((unmet @ problem.penalty).sum()),
        "trip_cost": float(trips @ problem.trip_cost[: len(trips)]),
    }
