"""Random places for generated cases."""

import numpy as np
import pandas as pd


def scatter(rng: np.random.Generator, prefix: str, count: int, span_km: float) -> pd.DataFrame:
    """`count` named points in a square on Java."""
    offsets = rng.uniform(-0.5, 0.5, (count, 2)) * span_km / 111
    names = [f"{prefix} {number + 1}" for number in range(count)]
    return pd.DataFrame({"name": names, "lat": -7.3 + offsets[:, 0], "lon": 110 + offsets[:, 1]}).round(5)
