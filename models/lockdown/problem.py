"""A case and its settings as the arrays that the formulation and the analyses work on."""

from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ..core.case import Case
from ..core.distance import road_km
from .inputs import DAILY, LockdownSettings, days_of_data

# Far more than any case can store, and small enough for the solver.
_ENDLESS = 1e14


class Weights(NamedTuple):
    shortage: float
    safety_stock: float
    inventory: float
    distance: float


class Outlook(NamedTuple):
    """Demand and replenishment for as many days of the shock as the data has.

    `ranks` number the centres by position, so that their draws depend on neither names nor row order.
    """

    demand: np.ndarray
    replenishment: np.ndarray
    ranks: np.ndarray


@dataclass(frozen=True, eq=False)
class LockdownProblem:
    """Demand and replenishment have a column for each day.

    `km` has a row for each centre, and is infinite where there is no road.
    """

    settings: LockdownSettings
    centres: list[str]
    communities: list[str]
    demand: np.ndarray
    replenishment: np.ndarray
    capacity: np.ndarray
    km: np.ndarray
    outlook: Outlook = field(default_factory=lambda: Outlook(np.empty(0), np.empty(0), np.empty(0)))

    @classmethod
    def of(cls, case: Case, settings: LockdownSettings) -> "LockdownProblem":
        km, daily = _matrices(case, settings.detour)
        days = np.arange(1, min(settings.days + settings.extra_days, days_of_data(case)) + 1)

        def by_day(name: str, each_day: np.ndarray) -> np.ndarray:
            if name in daily:
                return daily[name][:, : len(days)]
            _, places, stand_in = DAILY[name]
            return np.outer(case[places][stand_in].to_numpy(float), each_day)

        rations = settings.ration * np.where(days <= settings.panic_days, settings.panic_level, 1)
        demand = by_day("demand", rations) * settings.demand_scale
        replenishment = by_day("replenishment", np.ones(len(days))) * settings.replenishment_scale
        centres = case["centres"]
        return cls(
            settings,
            centres["name"].tolist(),
            case["communities"]["name"].tolist(),
            demand[:, : settings.days],
            replenishment[:, : settings.days],
            np.minimum(centres["capacity"].to_numpy(float) * settings.storage_scale, _ENDLESS),
            km,
            Outlook(demand, replenishment, np.lexsort((centres["lon"], centres["lat"])).argsort()),
        )

    @cached_property
    def weight_scale(self) -> float:
        settings = self.settings
        stock_and_waiting = (
            settings.weight_shortage + settings.weight_safety_stock + settings.weight_inventory
        )
        return stock_and_waiting or settings.weight_distance or 1

    @cached_property
    def weights(self) -> Weights:
        """Divided by `weight_scale`, so that a multiple of all weights is the very same search."""
        given = (getattr(self.settings, f"weight_{name}") for name in Weights._fields)
        return Weights(*(float(f"{weight / self.weight_scale:.12g}") for weight in given))

    @cached_property
    def even_demand(self) -> np.ndarray:
        """Each community's demand, spread over the days as the total is."""
        return np.outer(self.demand.sum(axis=1), self.demand.sum(axis=0) / (self.demand.sum() or 1))

    @cached_property
    def moves_in_step(self) -> bool:
        """Whether all communities' demand follows one curve, as it does with households and a ration."""
        return bool(np.allclose(self.demand, self.even_demand, rtol=1e-12, atol=0))

    @property
    def nearest(self) -> np.ndarray:
        """The links from each community to its nearest centre."""
        links: np.ndarray = self.km.argmin(axis=0) == np.arange(len(self.centres))[:, None]
        return links & np.isfinite(self.km)

    def pooled(self) -> "LockdownProblem":
        """All centres as one, for all communities as one. Whatever they can do apart, it can too."""
        limit = self.settings.delivery_limit
        return replace(
            self,
            settings=self.settings.model_copy(
                update={"delivery_limit": limit and limit * len(self.centres), "confidence": None}
            ),
            centres=[""],
            communities=[""],
            demand=self.demand.sum(axis=0, keepdims=True),
            replenishment=self.replenishment.sum(axis=0, keepdims=True),
            capacity=self.capacity.sum(keepdims=True),
            km=self.km.min(axis=0).sum().reshape(1, 1),
        )


@lru_cache(maxsize=2)
def _matrices(case: Case, detour: float) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """Kept, because the search for a remedy tries one case under many settings."""
    daily = {
        name: case[name]
        .pivot(index=column, columns="day", values="quantity")
        .loc[case[places]["name"]]
        .to_numpy(float)
        for name, (column, places, _) in DAILY.items()
        if name in case.tables
    }
    return road_km(case["centres"], case["communities"], detour, case.get("distances")), daily
