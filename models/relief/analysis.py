"""What a relief plan is set against: the baseline, and other fleets."""

import numpy as np
import pandas as pd

from ..core.case import Case
from ..core.plan import Plan
from ..core.search import first_that
from .inputs import MODEL, ReliefSettings
from .problem import MOMENT, ReliefProblem, measure

FULL = 0.999


def baseline(case: Case, settings: ReliefSettings) -> dict[str, float]:
    """The metrics if trips are shared in proportion to people (or demand), each with an even mix of items."""
    problem, people = ReliefProblem.of(case, settings), case["shelters"]["people"]
    claim = people.to_numpy(float) if (people > 0).all() else problem.demand.sum(axis=(0, 2))
    trips, met = np.zeros(len(claim), int), np.zeros(problem.demand.shape[:2])
    bulk = problem.demand @ problem.size
    for day in range(settings.days):
        for hold in np.repeat(problem.hold, problem.count, axis=0):
            hours = settings.hours
            for _ in range(settings.max_trips):
                waiting = (
                    (problem.trip_hours <= hours + MOMENT) & (met[day] < 1) & problem.demand[day].any(axis=1)
                )
                if not waiting.any():
                    break
                j = int(np.where(waiting, claim / (trips + 0.5), -1).argmax())  # Sainte-Laguë
                trips[j], hours = trips[j] + 1, hours - problem.trip_hours[j]
                met[day, j] = min(1, met[day, j] + 1 / max((bulk[day, j] / hold).max(), MOMENT))
    metrics = measure(problem, met[..., None] * problem.demand, trips)
    return {**metrics, "cost": metrics["penalty_cost"] + metrics["trip_cost"]}


def days_without(plan: Plan) -> pd.DataFrame:
    """Each shelter and item that gets nothing for a whole day, with the list of those `days`."""
    missed = plan["daily"].query("delivered < 1e-6")
    return missed.groupby(["shelter", "item"], sort=False)["day"].agg(list).rename("days").reset_index()


def what_binds(plan: Plan) -> dict[str, int]:
    """How many trips are full by weight, by volume, and by neither."""
    weight, volume = (plan["trips"][fill] >= FULL for fill in ("weight_fill", "volume_fill"))
    return {
        "weight": int(weight.sum()),
        "volume": int(volume.sum()),
        "neither": int((~weight & ~volume).sum()),
    }


def main_type(case: Case) -> pd.Series:
    """The row of the type that carries most of the fleet's weight."""
    vehicles = case["vehicles"]
    return vehicles.loc[(vehicles["count"] * vehicles["max_kg"]).idxmax()]


def with_count(case: Case, name: str, count: int) -> Case:
    vehicles = case["vehicles"]
    return case.with_tables(
        vehicles=vehicles.assign(count=vehicles["count"].mask(vehicles["name"] == name, count))
    )


def fleet_for_all_demand(case: Case, settings: ReliefSettings) -> int | None:
    """The fewest vehicles of the main type, beside the others, found to meet all demand. None if none do."""
    name = main_type(case)["name"]
    problem = ReliefProblem.of(with_count(case, name, 1), settings)
    most = int(problem.trips_for(problem.demand, problem.types.index(name)).sum(axis=1).max())
    has_plan, everything = MODEL.part("plan").has_plan, settings.model_copy(update={"daily_floor": 1})
    return first_that(
        range(most + 1), lambda count: has_plan(ReliefProblem.of(with_count(case, name, count), everything))
    )
