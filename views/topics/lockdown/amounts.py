"""Quantities as every sentence, figure, map and table of this topic gives them."""

from typing import Any

import numpy as np
import pandas as pd

from lumbung.models import Plan
from lumbung.models.lockdown import LockdownSettings
from lumbung.models.lockdown.inputs import RICE

from ...i18n import _
from ...scene import Scene

LockdownScene = Scene[LockdownSettings]


def safety_stocks(plan: Plan) -> pd.Series:
    """Rounded up once, so that the parts add up everywhere and none falls short."""
    stock = plan["stock"]
    first = stock["day"].to_numpy() == 0
    exact = pd.Series(stock["quantity"].to_numpy()[first], pd.Index(stock["centre"][first]), name="quantity")
    step = 1 if exact.sum() >= 100 else 0.01
    stocks: pd.Series = np.ceil(exact / step - 1e-4).abs() * step
    return stocks


def total_stock(plan: Plan) -> float:
    return float(safety_stocks(plan).sum())


def rounded(quantity: Any) -> float:
    """Whole, unless it is so small that the unit must be a large one."""
    return round(float(quantity), 0 if abs(quantity) >= 10 else 2)


def unit_of(scene: LockdownScene) -> str:
    unit = scene.settings.unit.strip()
    return _(RICE) if unit == RICE else unit or _("units")


def stock_label(scene: LockdownScene) -> str:
    return _("Held beforehand ({unit:raw})", unit=unit_of(scene))


def owed_label(scene: LockdownScene) -> str:
    return _("Owed at the end ({unit:raw})", unit=unit_of(scene))


def chance(share: float) -> float:
    """As a whole percentage that never rounds to a certainty."""
    percent = round(100 * share)
    return (min(max(percent, 1), 99) if 0 < share < 1 else percent) / 100
