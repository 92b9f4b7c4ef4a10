"""What a relief plan is set against: the baseline, and other fleets."""

from itertools import compress

import numpy as np
import pandas as pd

from ..core.case import Case
from ..core.messages import Message
from ..core.plan import Plan
from ..core.search import first_that
from .inputs import MODEL, ReliefSettings
from .problem import MOMENT, ReliefProblem, measure
from .reasons import MOST_VEHICLES, why_out_of_reach

FULL = 0.999


def baseline(case: Case, settings: ReliefSettings) -> dict[str, float]:
    """The metrics if trips are shared in proportion to people (or demand), each with an even mix of items."""
    problem, people = ReliefProblem.of(case, settings), case["shelters"]["people"]
    claim = people.to_numpy(float) if (people > 0).all() else problem.demand.sum(axis=(0, 2))
    direct, trips = problem.trip_hours[: len(claim)], np.zeros(len(claim), int)
    unmet = problem.demand.copy()
    for day in range(settings.days):
        left = problem.daily_supply.copy()
        for hold in np.repeat(problem.hold, problem.count, axis=0):
            hours = settings.hours
            for _ in range(settings.max_trips):
                waiting = (direct <= hours + MOMENT) & (unmet[day][:, left > 1e-9] > 1e-9).any(axis=1)
                if not waiting.any():
                    break
                j = int(np.where(waiting, claim / (trips + 0.5), -1).argmax())  # Sainte-Laguë
                trips[j], hours = trips[j] + 1, hours - direct[j]
                load = np.minimum(unmet[day, j], left)
                load /= (load @ problem.size / hold).max(initial=1)
                unmet[day, j] -= load
                left -= load
    metrics = measure(problem, problem.demand - unmet, trips)
    return {**metrics, "cost": metrics["penalty_cost"] + metrics["trip_cost"]}


def days_without(plan: Plan) -> pd.DataFrame:
    """Each shelter and item that gets nothing for a whole day, with the list of those `days`."""
    missed = plan["daily"].query("delivered < 1e-6")
    return missed.groupby(["shelter", "item"], sort=False)["day"].agg(list).rename("days").reset_index()


def routes_driven(plan: Plan) -> pd.Series:
    """The number of trips on each route, a tuple of shelters. The busiest comes first."""
    routes = plan["stops"].groupby(["day", "vehicle", "trip"], sort=False)["shelter"].agg(tuple)
    return routes.value_counts()


def out_of_reach(case: Case, settings: ReliefSettings) -> tuple[list[str], list[Message]]:
    """The shelters that need something and cannot be driven to, and why."""
    problem = ReliefProblem.of(case, settings.model_copy(update={"max_stops": 1}))
    return list(compress(problem.shelters, problem.out_of_reach)), list(why_out_of_reach(problem))


def short_items(case: Case, plan: Plan) -> list[str]:
    """The items of which the depot has less than is needed, on some day."""
    rows = plan["by_item"]
    supply = rows["item"].map(case["items"].set_index("name")["supply"])
    return list(rows.loc[rows["demand"] > supply, "item"].unique())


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
    return vehicles.loc[((vehicles["count"] + 1e-9) * vehicles["max_kg"]).idxmax()]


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
        range(min(most, MOST_VEHICLES) + 1),
        lambda count: has_plan(ReliefProblem.of(with_count(case, name, count), everything)),
    )
