"""A case and its settings as the arrays that the formulation and the analyses work on."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..core.case import Case
from ..core.distance import road_km
from .inputs import HubSettings
from .roads import Borders, Ways, borders_of, joined, ways_between


class Groups(NamedTuple):
    """Districts that reach each other and the same others. To what can be delivered, they are as one.

    `members` has a row for each group. Groups that reach the same others send into one pool: `feeds` and
    `serves` say for each pool which groups send into it and which may draw from it.
    """

    members: np.ndarray
    feeds: np.ndarray
    serves: np.ndarray

    @property
    def reach(self) -> np.ndarray:
        """Whether food can go from one group to another."""
        return np.asarray(
            (self.feeds.T.astype(float) @ self.serves > 0) | np.eye(len(self.members), dtype=bool)
        )

    def total(self, by_district: np.ndarray) -> np.ndarray:
        return np.asarray(by_district @ self.members.T)


@dataclass(frozen=True, eq=False)
class HubProblem:
    """Demand, production and price have a row for each commodity. Deviations are already applied.

    `km` is the direct distance; `ways` has the one that trucks drive. `sealed` districts are sealed off
    whatever the policy.
    """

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
    borders: Borders | None = None
    sealed: np.ndarray | bool = False

    @classmethod
    def of(cls, case: Case, settings: HubSettings) -> "HubProblem":
        districts, balance = case["districts"], case["balance"]
        names, commodities = districts["name"].tolist(), balance["commodity"].unique().tolist()
        price = balance["price"].fillna(balance.groupby("commodity")["price"].transform("mean"))
        rows = [{name: index for index, name in enumerate(each)} for each in (commodities, names)]
        cells = (
            [rows[0][name] for name in balance["commodity"]],
            [rows[1][name] for name in balance["district"]],
        )

        def matrix(values: Any) -> np.ndarray:
            table = np.zeros((len(commodities), len(names)))
            table[cells] = values
            return table

        harvest = settings.production_deviation * (1 if settings.uncertainty == "study" else -1)
        capacity = districts["hub_capacity"].to_numpy(float)
        # Room for twice the whole harvest is no limit, and the solver refuses huge coefficients.
        capacity = np.where(capacity <= 2 * balance["production"].sum(), capacity, np.inf)
        return cls(
            settings,
            names,
            commodities,
            matrix(balance["demand"]) * (1 + settings.demand_deviation),
            matrix(balance["production"]) * (1 + harvest),
            matrix(price.fillna(price.mean()).fillna(1)),
            districts["name"].isin(settings.red_zones).to_numpy(),
            districts["hub_cost"].fillna(settings.hub_cost).to_numpy(float),
            capacity,
            road_km(districts, districts, settings.detour, case.get("distances"), both_ways=True),
            None if settings.transit and settings.sea_cost is None else borders_of(case),
        )

    def turning_red(self, districts: np.ndarray) -> "HubProblem":
        """With these red too. Where food moves freely that would change nothing, so there they are sealed."""
        sealed = self.sealed | (districts & (self.settings.policy == "open"))
        return replace(self, red=self.red | districts, sealed=sealed)

    def one_more_red(self) -> Iterator[tuple[int, "HubProblem"]]:
        """Each district that food may leave, and the problem after it turns red."""
        every = np.arange(len(self.districts))
        return ((d, self.turning_red(every == d)) for d in every[self.may_send].tolist())

    def with_settings(self, **changes: object) -> "HubProblem":
        """For settings that none of the arrays were made from."""
        return replace(self, settings=self.settings.model_copy(update=changes))

    @cached_property
    def own(self) -> np.ndarray:
        """What each district eats of its own harvest, without a hub."""
        return np.asarray(np.minimum(self.demand, self.production) * self.settings.local_supply)

    @cached_property
    def need(self) -> np.ndarray:
        """The demand that is left for hubs to meet."""
        return np.asarray(self.demand - self.own)

    @cached_property
    def surplus(self) -> np.ndarray:
        """The production that may go to a hub."""
        return np.asarray(self.production - self.own)

    @cached_property
    def exists(self) -> np.ndarray:
        return np.array([name in self.settings.open_hubs for name in self.districts])

    @property
    def may_send(self) -> np.ndarray:  # Eq. 20-21
        return np.asarray((~self.red | (self.settings.policy == "open")) & np.logical_not(self.sealed))

    @property
    def may_receive(self) -> np.ndarray:  # Eq. 18-19
        return np.asarray((~self.red | (self.settings.policy != "closed")) & np.logical_not(self.sealed))

    @property
    def blocked(self) -> np.ndarray:
        """The districts that trucks may not pass through."""
        return np.asarray(~self.may_send & (not self.settings.transit and self.borders is not None))

    @property
    def can_go_round(self) -> bool:
        """False where trucks are to go round red zones, and no outlines say how."""
        return self.settings.transit or self.borders is not None or bool(self.may_send.all())

    @property
    def limited(self) -> np.ndarray:
        """The red zones whose trips are counted against a limit."""
        return np.asarray(self.red & self.may_receive & (self.settings.max_trips is not None))

    @cached_property
    def linked(self) -> np.ndarray:
        """Whether a truck can take food from one district to another."""
        linked = np.outer(self.may_send, self.may_receive) & np.isfinite(self.km)
        if self.borders and self.blocked.any():
            linked &= joined(self.borders, self.blocked)
        return np.asarray(linked)

    @cached_property
    def groups(self) -> Groups:
        count = len(self.districts)
        road = self.linked | np.eye(count, dtype=bool)
        alone = np.where(self.limited, np.arange(count), -1).tolist()
        # Rows as bytes, which compare much faster than arrays.
        out, back = (map(bytes, np.packbits(each, axis=1)) for each in (road, np.ascontiguousarray(road.T)))
        members = _partition(list(zip(out, back, alone, strict=True)))
        first = members.argmax(axis=1)
        between = self.linked[np.ix_(first, first)]
        feeds = _partition(list(map(bytes, between)))
        serves = between[feeds.argmax(axis=1)]
        useful = (feeds.sum(axis=1) > 1) | (serves & ~feeds).any(axis=1)
        useful &= serves.any(axis=1)
        return Groups(members, feeds[useful], serves[useful])

    @cached_property
    def ways(self) -> Ways:
        settings = self.settings
        by_sea = self.borders is not None and settings.sea_cost is not None and self.borders.sea.any()
        if self.borders is None or not (by_sea or self.blocked.any()):
            return Ways(self.km, np.zeros(self.km.shape))
        return ways_between(self.km, self.borders, self.blocked, settings.transport_cost, settings.sea_cost)

    @cached_property
    def tonne_cost(self) -> np.ndarray:
        """Rp to move a tonne from one district to another. 0 where there is no way, as no flow goes there."""
        settings, km = self.settings, np.where(np.isfinite(self.ways.km), self.ways.km, 0)
        cost = km * settings.transport_cost + self.ways.crossings * (settings.sea_cost or 0)
        return np.asarray(cost * (1 + settings.cost_deviation))

    @property
    def worth(self) -> np.ndarray:
        """What a tonne delivered adds to fulfilment. Eq. 11 counts price times the share met."""
        if self.settings.priority != "study" or not (self.price * self.demand).any():
            return np.ones(self.demand.shape)
        worth = np.divide(self.price, self.demand, out=np.zeros(self.demand.shape), where=self.demand > 0)
        return np.asarray(worth / np.median(worth[worth > 0]))

    def most_passing(self) -> np.ndarray:
        """For each commodity and group, the most that could pass its hubs."""
        groups = self.groups
        reach = groups.reach
        return np.asarray(np.minimum(groups.total(self.surplus) @ reach, groups.total(self.need) @ reach.T))

    def possible_flows(self) -> np.ndarray:
        """Indexed by leg (0 into a hub, 1 out of it), commodity, hub, and the district at the other end."""
        road = self.linked | np.eye(len(self.districts), dtype=bool)
        ends = np.stack([self.surplus, self.need]) > 0
        works = (self.most_passing() @ self.groups.members > 0) & (self.hub_capacity > 0)
        return np.asarray(np.stack([road.T, road])[:, None] & ends[:, :, None, :] & works[:, :, None])


def _partition(keys: list[object]) -> np.ndarray:
    """A row for each distinct key, which marks the places that have it."""
    numbers: dict[object, int] = {}
    labels = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
    return np.asarray(np.arange(len(numbers))[:, None] == labels)
