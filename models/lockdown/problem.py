"""A case and its settings as the arrays that the formulation and the analyses work on."""

from dataclasses import dataclass

import numpy as np

from ..core.case import Case
from ..core.distance import road_km
from .inputs import DAILY, LockdownSettings, daily_table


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

        def by_day(name: str, each_day: np.ndarray) -> np.ndarray:
            column, places, stand_in = DAILY[name]
            if (table := daily_table(case, name)) is None:
                return np.outer(case[places][stand_in].to_numpy(float), each_day)
            wide = table.pivot(index=column, columns="day", values="quantity")
            return np.asarray(wide.loc[case[places]["name"], days], float)

        days = np.arange(1, settings.days + 1)
        rations = settings.ration * np.where(days <= settings.panic_days, settings.panic_level, 1)
        return cls(
            settings,
            centres,
            communities,
            by_day("demand", rations) * settings.demand_scale,
            by_day("replenishment", np.ones(len(days))) * settings.replenishment_scale,
            case["centres"]["capacity"].to_numpy(float) * settings.storage_scale,
            road_km(case["centres"], case["communities"], settings.detour, case.get("distances")),
        )
