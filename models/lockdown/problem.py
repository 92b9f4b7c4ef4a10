"""A case and its settings as the arrays that the formulation and the analyses work on."""

from dataclasses import dataclass

import numpy as np

from ..core.case import Case
from ..core.distance import road_km
from .inputs import LockdownSettings


@dataclass(frozen=True, eq=False)
class LockdownProblem:
    """Demand and replenishment have a column for each day; `km` has a row for each centre."""

    settings: LockdownSettings
    centres: list[str]
    communities: list[str]
    demand: np.ndarray
    replenishment: np.ndarray
    capacity: np.ndarray
    km: np.ndarray

    @classmethod
    def of(cls, case: Case, settings: LockdownSettings) -> "LockdownProblem":
        centres, communities = case["centres"]["name"].tolist(), case["communities"]["name"].tolist()

        def by_day(table: str, place: str, names: list[str]) -> np.ndarray:
            wide = case[table].pivot(index=place, columns="day", values="quantity")
            return np.asarray(wide.loc[names, list(range(1, settings.days + 1))], float)

        return cls(
            settings,
            centres,
            communities,
            by_day("demand", "community", communities) * settings.demand_scale,
            by_day("replenishment", "centre", centres) * settings.replenishment_scale,
            case["centres"]["capacity"].to_numpy(float) * settings.storage_scale,
            road_km(case["centres"], case["communities"], settings.detour, case.get("distances")),
        )
