"""When each vehicle leaves, reaches its markets and is back."""

import numpy as np
import pandas as pd

from .inputs import CLOCK_HOURS, CitySettings


def clock_time(hours: float) -> str:
    """The time of day, as "04:35", this many hours after a midnight."""
    minutes = round(hours * 60) % (24 * 60)
    return f"{minutes // 60:02}:{minutes % 60:02}"


def departures(settings: CitySettings, interval: float) -> list[float]:
    """The hours after midnight at which the runs of a day leave. Empty if τ is not on the clock."""
    if round(24 * interval, 6) not in CLOCK_HOURS:
        return []
    runs = max(1, round(1 / interval))
    return [settings.first_departure + 24 * run / runs for run in range(runs)]


def with_times(
    routes: pd.DataFrame,
    vehicles: pd.DataFrame,
    legs: np.ndarray,
    homeward: np.ndarray,
    settings: CitySettings,
) -> dict[str, pd.DataFrame]:
    """Both tables with their hours, and the clock times of the first run.

    `legs` is the time on the road to each stop, and `homeward` that from each route's last stop.
    """
    unloading, start = settings.unload_minutes / 60, settings.first_departure
    unloaded = pd.Series(legs + unloading, routes.index).groupby(routes["route"]).cumsum()
    arrival = unloaded - unloading
    hours = unloaded.groupby(routes["route"]).last()[vehicles["route"]].to_numpy() + homeward
    return {
        "routes": routes.assign(hours=arrival, arrives=[clock_time(start + each) for each in arrival]),
        "vehicles": vehicles.assign(
            hours=hours, leaves=clock_time(start), returns=[clock_time(start + each) for each in hours]
        ),
    }
