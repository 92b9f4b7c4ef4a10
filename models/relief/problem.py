"""A case and its settings as the arrays that the formulation and the analyses work on."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..core.case import Case
from .inputs import ReliefSettings
from .travel import leg_hours, round_trip_hours

# Hours that add up to the working day must not miss it by a rounding error.
MOMENT = 1e-9


@dataclass(frozen=True, eq=False)
class ReliefProblem:
    """`demand` is by day, shelter and item. `size` and `hold` have the columns kg and m³."""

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

    @classmethod
    def of(cls, case: Case, settings: ReliefSettings) -> "ReliefProblem":
        shelters, items = case["shelters"].set_index("name"), case["items"].set_index("name")
        vehicles, rows = case["vehicles"][case["vehicles"]["count"] > 0], case["demand"]
        demand = np.zeros((settings.days, len(shelters), len(items)))
        for day in range(settings.days):
            today = rows[rows["day"].isna() | (rows["day"] == day + 1)]
            cells = shelters.index.get_indexer(today["shelter"]), items.index.get_indexer(today["item"])
            demand[day][cells] = today["quantity"]
        return cls(
            settings,
            shelters.index.tolist(),
            items.index.tolist(),
            vehicles["name"].tolist(),
            demand,
            items[["weight_kg", "volume_m3"]].to_numpy(float),
            items["penalty"].to_numpy(float),
            np.minimum(round_trip_hours(leg_hours(case.tables, settings.speed_kmh, settings.detour)), 1e4)
            + settings.handling_hours,
            shelters["trip_cost"].fillna(0).to_numpy(float),
            vehicles["count"].to_numpy(int),
            vehicles[["max_kg", "max_m3"]].to_numpy(float),
        )

    @property
    def reachable(self) -> np.ndarray:
        return self.trip_hours <= self.settings.hours + MOMENT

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


def _trips(units: np.ndarray, size: np.ndarray, hold: np.ndarray) -> np.ndarray:
    loads = (units @ size / hold).max(axis=-1)
    return np.asarray(np.maximum(np.ceil(loads - 1e-7), units.any(axis=-1)), int)


def service_table(problem: ReliefProblem, delivered: np.ndarray) -> pd.DataFrame:
    """Eq. 4, for the shelters that need anything. `delivered` is by day, shelter and item."""
    totals = {"demand": problem.demand.sum(axis=(0, 2)), "delivered": delivered.sum(axis=(0, 2))}
    table = pd.DataFrame({"shelter": problem.shelters, **totals}).query("demand > 0").reset_index(drop=True)
    return table.assign(share=(table["delivered"] / table["demand"]).round(9))


def measure(problem: ReliefProblem, delivered: np.ndarray, trips: np.ndarray) -> dict[str, float]:
    """The metrics of a plan or of the baseline. `trips` is by shelter."""
    share = service_table(problem, delivered)["share"]
    unmet = np.where(problem.demand - delivered > 1e-7, problem.demand - delivered, 0)
    return {
        "share": delivered.sum() / problem.demand.sum(),
        "lowest_share": share.min(),
        "highest_share": share.max(),
        "service_gap": round(share.max() - share.min(), 8),
        "shelters_without": int((share < 1e-6).sum()),
        "days_without_item": int(((problem.demand > 0) & (delivered < 1e-6)).any(axis=2).sum()),
        "trips": int(trips.sum()),
        "penalty_cost": float((unmet @ problem.penalty).sum()),
        "trip_cost": float(trips @ problem.trip_cost),
    }
