"""A case and its settings as the arrays that the formulation and the analyses work on."""

from dataclasses import dataclass

import numpy as np

from ..core.case import Case
from ..core.distance import road_km
from .inputs import HubSettings


@dataclass(frozen=True, eq=False)
class HubProblem:
    """Demand, production and price have a row for each commodity. Deviations are already applied."""

    settings: HubSettings
    districts: list[str]
    commodities: list[str]
    demand: np.ndarray
    production: np.ndarray
    price: np.ndarray
    red: np.ndarray
    hub_cost: np.ndarray
    hub_capacity: np.ndarray
    km: np.ndarray

    @classmethod
    def of(cls, case: Case, settings: HubSettings) -> "HubProblem":
        districts, balance = case["districts"], case["balance"]
        names, commodities = districts["name"].tolist(), balance["commodity"].unique().tolist()
        price = balance["price"].fillna(balance.groupby("commodity")["price"].transform("mean"))
        balance = balance.assign(price=price.fillna(price.mean()).fillna(1))

        def matrix(column: str) -> np.ndarray:
            table = balance.pivot(index="commodity", columns="district", values=column)
            return np.asarray(table.reindex(index=commodities, columns=names).fillna(0), float)

        harvest = settings.production_deviation * (1 if settings.uncertainty == "study" else -1)
        capacity = districts["hub_capacity"].to_numpy(float)
        # Room for twice the whole harvest is no limit, and the solver refuses huge coefficients.
        capacity = np.where(capacity <= 2 * balance["production"].sum(), capacity, np.inf)
        return cls(
            settings,
            names,
            commodities,
            matrix("demand") * (1 + settings.demand_deviation),
            matrix("production") * (1 + harvest),
            matrix("price"),
            districts["name"].isin(settings.red_zones).to_numpy(),
            districts["hub_cost"].fillna(settings.hub_cost).to_numpy(float),
            capacity,
            road_km(districts, districts, settings.detour, case.get("distances"), both_ways=True),
        )

    @property
    def may_send(self) -> np.ndarray:  # Eq. 20-21
        return ~self.red | (self.settings.policy == "open")

    @property
    def may_receive(self) -> np.ndarray:  # Eq. 18-19
        return ~self.red | (self.settings.policy != "closed")

    @property
    def tonne_cost(self) -> np.ndarray:
        """Rp to move a tonne from one district to another."""
        return self.km * self.settings.transport_cost * (1 + self.settings.cost_deviation)

    @property
    def worth(self) -> np.ndarray:
        """What a tonne delivered adds to fulfilment. Eq. 11 counts price times the share met."""
        if self.settings.priority != "study" or not (self.price * self.demand).any():
            return np.ones(self.demand.shape)
        worth = np.divide(self.price, self.demand, out=np.zeros(self.demand.shape), where=self.demand > 0)
        return np.asarray(worth / np.median(worth[worth > 0]))

    def possible_flows(self) -> np.ndarray:
        """Indexed by leg (0 into a hub, 1 out of it), commodity, hub, and the district at the other end."""
        road = np.outer(self.may_send, self.may_receive) | np.eye(len(self.districts), dtype=bool)
        ends = np.stack([self.production, self.demand]) > 0
        return np.asarray(
            np.stack([road.T, road])[:, None] & ends[:, :, None, :] & (self.hub_capacity > 0)[:, None]
        )
