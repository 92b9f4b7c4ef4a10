"""The study's trip-by-trip formulation (Eq. 1-17, with the documented departures), and random cases."""

from itertools import permutations, product

import numpy as np
import pandas as pd
import pyomo.environ as pyo

from lumbung.models import Case
from lumbung.models.core.solver import Outcome, optimise
from lumbung.models.relief import MODEL, ReliefSettings

from .places import scatter


def random_case(seed: int, shelters: int, trucks: int, minutes: int = 15) -> dict[str, pd.DataFrame]:
    """Semeru's items, two types of vehicle, travel times in steps of `minutes`, and too few trucks."""
    rng, items = np.random.default_rng(seed), MODEL.load()["items"]
    people = rng.lognormal(0, 0.9, shelters)
    people = (people / people.sum() * trucks * 11_000).round() + 50
    travel = (rng.uniform(0.4, 3, shelters) * 60 / minutes).round() * minutes / 60
    places = scatter(rng, "Shelter", shelters, 60).assign(
        people=people, travel_hours=travel, trip_cost=travel * 2e5
    )
    units = np.outer(people, [0.16, 0.048, 0.01, 0.025, 0.008]) * rng.uniform(0.7, 1.3, (shelters, 5))
    demand = pd.DataFrame(product(places["name"], items["name"]), columns=["shelter", "item"])
    fleet = {"name": ["Truck", "Light truck"], "count": [trucks - trucks // 3, trucks // 3]}
    return {
        "shelters": places,
        "items": items.copy(),
        "demand": demand.assign(quantity=units.ravel().round()),
        "vehicles": pd.DataFrame(fleet).assign(max_kg=[5895, 2500], max_m3=[13, 9]),
    }


def solve_study(case: Case, settings: ReliefSettings, seconds: float = 60) -> Outcome:
    """The cost in Rp million."""
    return solve_study_goals(case, settings, seconds)[0]


def solve_study_goals(case: Case, settings: ReliefSettings, seconds: float = 60) -> tuple[Outcome, float]:
    """The cost in Rp million, and the service gap."""
    shelters, items = case["shelters"].set_index("name"), case["items"].set_index("name")
    fleet = (
        case["vehicles"].loc[case["vehicles"].index.repeat(case["vehicles"]["count"])].reset_index(drop=True)
    )
    days, slots = range(1, settings.days + 1), range(settings.max_trips)
    d = dict.fromkeys(product(items.index, shelters.index, days), 0.0)
    for row in case["demand"].itertuples():
        d.update({(row.item, row.shelter, t): row.quantity for t in days if pd.isna(row.day) or row.day == t})
    xi, c = (
        (shelters["travel_hours"] + settings.handling_hours).to_dict(),
        shelters["trip_cost"].fillna(0).to_dict(),
    )
    runs = list(product(fleet.index, days, slots))

    model = pyo.ConcreteModel()
    y = model.y = pyo.Var(list(shelters.index), runs, domain=pyo.Binary)
    x = model.x = pyo.Var(list(items.index), list(y), domain=pyo.NonNegativeReals)
    w = model.w = pyo.Var(list(d), bounds=lambda _, *cell: (0, (1 - settings.daily_floor) * d[cell]))
    model.gap = pyo.Var(domain=pyo.NonNegativeReals)
    rules = model.rules = pyo.ConstraintList()
    totals = {j: sum(d[i, j, t] for i in items.index for t in days) for j in shelters.index}
    s = {
        j: sum(x[i, j, *run] for i in items.index for run in runs) / total
        for j, total in totals.items()
        if total
    }  # Eq. 4
    for p, q in permutations(s, 2):
        rules.add(s[p] - s[q] <= model.gap)  # Eq. 3, 13, 14
    for i, j, t in d:
        rules.add(
            sum(x[i, j, v, t, k] for v in fleet.index for k in slots) + w[i, j, t] == d[i, j, t]
        )  # Eq. 5
    for i, j, v, t, k in x:
        rules.add(x[i, j, v, t, k] <= d[i, j, t] * y[j, v, t, k])  # Eq. 6
    for v, t in product(fleet.index, days):
        rules.add(sum(xi[j] * y[j, v, t, k] for j in xi for k in slots) <= settings.hours)  # Eq. 7
    for v, t, k in runs:
        for size, limit in (("weight_kg", "max_kg"), ("volume_m3", "max_m3")):  # Eq. 8, 9
            rules.add(
                sum(a * x[i, j, v, t, k] for i, a in items[size].items() for j in xi) <= fleet[limit][v]
            )
        rules.add(
            sum(y[j, v, t, k] for j in xi) <= (sum(y[j, v, t, k - 1] for j in xi) if k else 1)
        )  # Eq. 10-12
    penalty = items["penalty"].to_dict()
    cost = (
        sum(penalty[i] * w[i, j, t] for i, j, t in d) + sum(c[j] * y[j, *run] for j, *run in y)
    ) / 1e6  # Eq. 1

    model.goal = pyo.Objective(expr=cost if settings.order == "cost_first" else model.gap)
    first = optimise(model, seconds, gap=settings.gap)
    if first.status != "optimal":
        return first, np.nan
    if settings.order == "cost_first":
        rules.add(cost <= first.objective + 1e-6)
        model.goal.set_value(model.gap)
        return first, optimise(model, seconds, gap=settings.gap).objective
    model.gap.setub(max(first.objective, settings.max_gap))
    model.goal.set_value(cost)
    return optimise(model, seconds, gap=settings.gap), model.gap.value
