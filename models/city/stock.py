"""Safety stock, reorder points and expected shortages at the markets."""

from functools import lru_cache
from statistics import NormalDist

import numpy as np
import pandas as pd

from ..core.case import Case
from .inputs import CitySettings


def stock_levels(case: Case, settings: CitySettings, interval: float = 0.0) -> pd.DataFrame:
    """Each market and product with demand, with its own costs and its stock levels."""
    demand, products = case["demand"][case["demand"]["mean"] > 0], case["products"].set_index("name")
    general = products.loc[demand["product"]].set_axis(demand.index)
    rows = demand[["market", "product", "mean", "sd"]].assign(
        order_cost=demand["order_cost"].fillna(general["market_order_cost"]),
        holding_cost=demand["holding_cost"].fillna(general["market_holding_cost"]),
        shortage_cost=demand["shortage_cost"].fillna(general["shortage_cost"]),
        lead_days=demand["lead_days"].fillna(settings.market_lead_days),
    )
    return with_levels(rows, settings, interval)


def with_levels(rows: pd.DataFrame, settings: CitySettings, interval: float) -> pd.DataFrame:
    """The rows with their levels for deliveries `interval` days apart.

    A market that can order only for the route's next run must last through the lead time and the interval.
    """
    lead, (z, loss) = rows["lead_days"], normal_factors(settings.service_level)
    sigma = rows["sd"] * np.sqrt(lead + (interval if settings.review == "scheduled" else 0))
    return rows.assign(
        safety_stock=z * sigma,  # Eq. 22
        short=loss * sigma,  # Eq. 23
        reorder_point=lead * rows["mean"] + z * sigma,  # Eq. 24
        centre_reorder_point=(lead + settings.centre_lead_days) * rows["mean"] + z * sigma,  # Eq. 25
    )


@lru_cache(maxsize=32)
def normal_factors(service_level: float) -> tuple[float, float]:
    """The safety stock and the expected shortage, both in standard deviations."""
    normal = NormalDist()
    z = normal.inv_cdf(service_level)
    return z, normal.pdf(z) - z * (1 - normal.cdf(z))


class Uncertainty:
    """The daily cost of safety stock at all three echelons and of shortages, as a function of τ."""

    def __init__(self, rows: pd.DataFrame, products: pd.DataFrame, settings: CitySettings) -> None:
        upstream = rows["product"].map(products["centre_holding_cost"] + products["supplier_holding_cost"])
        weights = {"held": rows["holding_cost"] + upstream, "short": rows["shortage_cost"]}
        by_lead = pd.DataFrame(weights).mul(rows["sd"], axis=0).groupby(rows["lead_days"]).sum()
        self._leads, self._weights = by_lead.index.to_numpy(float), by_lead.to_numpy(float)
        self._scheduled, self._level = settings.review == "scheduled", settings.service_level

    def __call__(self, interval: float, service_level: float | None = None) -> float:
        z, loss = normal_factors(service_level or self._level)
        held, short = np.sqrt(self._leads + (interval if self._scheduled else 0)) @ self._weights
        return float(z * held + loss * short / interval)
