"""Prices for a case too large for the solver: a bound on its cost, and the hubs and flows that look useful.

Every rule but "a flow needs its hub" is given a price. What is left falls apart into one sum for each hub,
and any prices give a true bound over all flows. That bound has a kink wherever a flow starts to pay. With
the kinks rounded off, L-BFGS can climb it, and the rounding is made finer as the prices settle.
"""

from collections.abc import Mapping
from copy import copy
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from ..core.watch import Clock, stop_if_cancelled
from .formulation import Fulfilment, handling_at_stake
from .leeway import Leeway
from .passage import IN, OUT
from .problem import HubProblem

_NO_WAY = 1e15
# A hub's price moves about this many districts' tonnes, which sets the size of its steps.
_DISTRICTS_PER_HUB = 8


class _Parts(NamedTuple):
    """One number for each priced rule. `totals` are for fulfilment, `min_hubs` and `max_hubs`."""

    at_ends: np.ndarray
    at_hubs: np.ndarray
    room: np.ndarray
    tolls: np.ndarray
    totals: np.ndarray


class _Leg(NamedTuple):
    """One commodity's flows into or out of hubs, with a row for each site and a column for each end."""

    leg: int
    commodity: int
    ends: np.ndarray
    most: np.ndarray
    cost: np.ndarray


class Prices:
    """`bound` is in rupiah, and `leaning` is the share of each hub that the relaxed plan builds."""

    def __init__(self, problem: HubProblem, keep: Fulfilment, leeway: Leeway) -> None:
        least, most, possible = leeway
        settings, count = problem.settings, len(problem.districts)
        self.problem, self.least, self.most = problem, least, most
        self.worth, self.tonnes = keep.worth * settings.effort, max(keep.tonnes * settings.effort, 1e-9)
        self.hubs = _range_of_hubs(problem, keep)
        only_way = possible & ((least > 0) & (possible.sum(axis=2) == 1))[:, :, None]
        self.built = problem.exists | only_way.any(axis=(0, 1, 3))
        self.sites = np.flatnonzero(problem.hub_capacity > 0)
        self.capacity = np.where(np.isfinite(problem.hub_capacity), problem.hub_capacity, 0)
        self.legs = []
        for leg, c in np.ndindex(most.shape[:2]):
            ends = np.flatnonzero(most[leg, c] > 0)
            cost = np.where(
                possible[leg, c], problem.tonne_cost.T if leg == IN else problem.tonne_cost, _NO_WAY
            )
            single = (
                each.astype(np.float32) for each in (most[leg, c, ends], cost[np.ix_(self.sites, ends)])
            )
            self.legs.append(_Leg(leg, c, ends, *single))
        self.unit = self.tonnes / count
        moved = _Parts(
            most,
            most.sum(axis=2).min(axis=0)[:, None] * np.full(count, _DISTRICTS_PER_HUB / count),
            self.capacity,
            problem.limited * self.unit,
            self.tonnes * np.array([(least[OUT] < most[OUT]).any(), self.hubs[0] > 1, self.hubs[1] < count]),
        )
        self._shapes = [part.shape for part in moved]
        self._cuts = np.cumsum([part.size for part in moved])[:-1].tolist()
        weights = np.concatenate([part.ravel() for part in moved])
        self._free = np.flatnonzero(weights)
        self._step = np.maximum(weights[self._free], 1e-3 * self.unit) ** -0.5
        self._lowest = np.where(self._free < self._cuts[1], -np.inf, 0)
        self.values, self.leaning, self.bound = np.zeros(len(weights)), self.built * 1.0, 0.0
        nearby = np.median(np.sort(problem.tonne_cost, axis=1)[:, min(3, count - 1)])
        self._size = max(problem.hub_cost.mean() + self.tonnes * nearby, 1)
        self._rounding = 1.0

    def climb(self, rounding: float, steps: int, clock: Clock) -> None:
        """`rounding` is the width of the kinks, as a share of what the average tonne costs."""
        from scipy.optimize import Bounds, minimize  # slow to import, and small cases do without

        self._rounding = rounding
        size = max(self._size, self.bound)
        width, inertia = rounding * size / self.tonnes, max(20 * rounding**0.6, 1) * size / len(self.leaning)
        step, values = self._step * np.sqrt(width * size), self.values.copy()

        def descent(scaled: np.ndarray) -> tuple[float, np.ndarray]:
            values[self._free] = scaled * step
            value, slope, _ = self._rounded(values, width, inertia)
            return -value / size, -slope[self._free] * step / size

        def on_step(_: np.ndarray) -> None:
            stop_if_cancelled()
            if not clock.left:
                raise StopIteration

        options = {"maxfun": steps, "maxiter": steps, "ftol": 0, "gtol": 0}
        start, bounds = values[self._free] / step, Bounds(self._lowest, np.inf)
        top = minimize(
            descent, start, jac=True, method="L-BFGS-B", bounds=bounds, callback=on_step, options=options
        )
        values[self._free] = top.x * step
        self.values, self.leaning = values, self._rounded(values, width, inertia)[2]
        self.bound = max(self.bound, self._exact())

    def adopt(self, model: pyo.ConcreteModel, duals: Mapping[Any, float], rupiah: float) -> None:
        """Starts afresh from the prices of a relaxed `network`, which may lie too far off to climb to."""

        def read(name: str, *shape: int) -> np.ndarray:
            found = np.zeros(shape)
            for at, constraint in getattr(model, name, {}).items():
                found[at] = duals.get(constraint, 0) * rupiah
            return found

        cells, count = self.most.shape[1:], len(self.leaning)
        prices = self._parts(values := np.zeros(len(self.values)))
        prices.at_ends[:] = -read("production_holds", *cells), read("deliveries_add_up", *cells)
        prices.at_hubs[:] = -read("hubs_pass_everything_on", 2, *cells)[OUT]
        prices.room[:] = -read("hub_capacity_holds", count)
        prices.tolls[:] = -read("trips_are_few_enough", count) / self.problem.settings.truck_tonnes
        per_hub = read("hubs_are_in_range") / self.unit
        prices.totals[:] = read("fulfilment_is_kept"), per_hub, -per_hub
        self.values[self._free] = np.maximum(values[self._free], self._lowest)

    def within(self, sites: np.ndarray, built: np.ndarray) -> "Prices":
        """A copy with only these `sites`, and hubs at all the `built`. Its bound holds for them alone."""
        fewer, kept = copy(self), (sites | built)[self.sites]
        fewer.sites, fewer.built = self.sites[kept], built
        fewer.legs = [leg._replace(cost=leg.cost[kept]) for leg in self.legs]
        return fewer

    def useful_flows(self, each: int) -> np.ndarray:
        """For every district its `each` best flows, and those that nearly pay, as in `possible_flows`."""
        listed = np.zeros((*self.most.shape, self.most.shape[-1]), bool)
        nearly = -2 * self._rounding * max(self._size, self.bound) / self.tonnes
        prices = self._parts(self.values)
        for leg in self.legs if len(self.sites) else ():
            gain = self._gain(leg, prices, 0)
            best = np.sort(gain, axis=0)[::-1]
            edge = np.clip(nearly, best[: 4 * each][-1], best[:each][-1])
            listed[leg.leg, leg.commodity][np.ix_(self.sites, leg.ends)] = (gain >= edge) & (
                gain > -_NO_WAY / 2
            )
        return listed

    def _parts(self, flat: np.ndarray) -> _Parts:
        return _Parts(*map(np.reshape, np.split(flat, self._cuts), self._shapes))

    def _gain(self, leg: _Leg, prices: _Parts, extra: float, kind: type = np.float32) -> np.ndarray:
        """What a tonne on each flow earns at these prices."""
        at_hub, at_end = prices.at_hubs[leg.commodity], prices.at_ends[leg.leg, leg.commodity]
        at_hub, at_end = (at_hub - prices.room, -at_end) if leg.leg == IN else (-at_hub, at_end)
        gain: np.ndarray = (at_hub - prices.tolls)[self.sites, None].astype(kind) - leg.cost
        gain += (at_end - prices.tolls + extra)[leg.ends].astype(kind)
        if prices.tolls.any():
            row, column, zones = self._home_flows(leg)
            gain[row, column] += 2 * prices.tolls[zones]
        return gain

    def _home_flows(self, leg: _Leg) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Flows within one district, which cross no border."""
        districts, row, column = np.intersect1d(self.sites, leg.ends, True, return_indices=True)
        return row, column, districts

    def _opening(self, prices: _Parts) -> np.ndarray:
        _, too_few, too_many = prices.totals * self.unit
        return np.asarray(
            (self.problem.hub_cost - prices.room * self.capacity + too_many - too_few)[self.sites]
        )

    def _beside_hubs(self, prices: _Parts, width: float) -> tuple[float, np.ndarray]:
        """The part of the bound that no hub has a say in, and what each district sends and gets for it."""
        settings, handling = self.problem.settings, handling_at_stake(self.problem)
        kept, too_few, too_many = prices.totals
        cost = np.stack([-prices.at_ends[IN], prices.at_ends[OUT] + handling - kept * self.problem.worth])
        share = np.clip(0.5 - cost / width, 0, 1) if width else (cost < 0) * 1.0
        extra = (self.most - self.least) * share
        value = (self.least * cost + extra * (cost - width / 2 * (1 - share))).sum()
        value += kept * self.worth - handling * self.tonnes
        value += self.unit * (too_few * self.hubs[0] - too_many * self.hubs[1])
        return value - prices.tolls.sum() * settings.truck_tonnes * (
            settings.max_trips or 0
        ), self.least + extra

    def _exact(self) -> float:
        prices = self._parts(self.values)
        hubs = self._opening(prices)
        for leg in self.legs:
            hubs -= (
                np.maximum(self._gain(leg, prices, 0, np.float64), 0)
                @ self.most[leg.leg, leg.commodity, leg.ends]
            )
        return float(self._beside_hubs(prices, 0)[0] + hubs[(hubs < 0) | self.built[self.sites]].sum())

    def _rounded(
        self, values: np.ndarray, width: float, inertia: float
    ) -> tuple[float, np.ndarray, np.ndarray]:
        """The rounded bound, its slope, and the hubs' shares, which `inertia` holds near their last."""
        settings, prices = self.problem.settings, self._parts(values)
        hubs, shares = self._opening(prices), []
        for leg in self.legs:
            gain = self._gain(leg, prices, width / 2)
            shares.append(share := np.clip(gain, 0, np.float32(width)))
            gain *= share
            hubs -= (gain @ leg.most - np.square(share, out=gain) @ leg.most / 2) / width
        before, leaning = self.leaning[self.sites], np.zeros(len(self.leaning))
        built = leaning[self.sites] = np.clip(before - hubs / inertia, self.built[self.sites], 1)
        value, amounts = self._beside_hubs(prices, width)

        slope = self._parts(flat := np.zeros(len(values)))
        slope.at_ends[IN], slope.at_ends[OUT], slope.room[:] = (
            -amounts[IN],
            amounts[OUT],
            -leaning * self.capacity,
        )
        slope.tolls[:] = -settings.truck_tonnes * (settings.max_trips or 0)
        slope.totals[0] = self.worth - (amounts[OUT] * self.problem.worth).sum()
        slope.totals[1:] = self.unit * (self.hubs[0] - built.sum()), self.unit * (built.sum() - self.hubs[1])
        for leg, share in zip(self.legs, shares, strict=True):
            passing, carried = (
                built * (share @ leg.most) / width,
                built.astype(np.float32) @ share * leg.most / width,
            )
            sign = 1 if leg.leg == IN else -1
            slope.at_ends[leg.leg, leg.commodity, leg.ends] += sign * carried
            slope.at_hubs[leg.commodity, self.sites] -= sign * passing
            slope.room[self.sites] += passing * (leg.leg == IN)
            if settings.max_trips is not None:
                row, column, home = self._home_flows(leg)
                slope.tolls[self.sites] += passing
                slope.tolls[leg.ends] += carried
                slope.tolls[home] -= 2 * built[row] * share[row, column] * leg.most[column] / width
        return value + built @ hubs + inertia / 2 * np.square(built - before).sum(), flat, leaning


def _range_of_hubs(problem: HubProblem, keep: Fulfilment) -> tuple[int, int]:
    if keep.guard:
        return keep.guard.hubs, keep.guard.hubs
    settings = problem.settings
    tonnes = 0 if settings.priority == "study" else keep.tonnes * settings.effort * (1 - 1e-9) - 1e-6
    too_few = np.append(0, np.sort(problem.hub_capacity)[::-1].cumsum()) < tonnes
    return max(settings.min_hubs, int(too_few.sum())), settings.max_hubs or len(problem.districts)
