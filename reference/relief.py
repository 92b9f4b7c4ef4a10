"""The study's trip-by-trip formulation (Eq. 1-17, with the documented departures), and random cases.

`solve_field` does the same for the field rules.
"""

from itertools import pairwise, permutations, product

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


def small_field_case(seed: int, shelters: int = 3) -> dict[str, pd.DataFrame]:
    """Two trucks and three items, with one-way driving times, now and then no road or a short supply."""
    rng, names = np.random.default_rng(seed), [f"Shelter {n + 1}" for n in range(shelters)]
    items = pd.DataFrame({"name": ["Rice", "Blankets", "Soap"], "penalty": rng.uniform(1e3, 9e3, 3).round()})
    items = items.assign(weight_kg=[5, 1, 2], volume_m3=[0.006, 0.02, 0.004])
    demand = pd.DataFrame(product(names, items["name"]), columns=["shelter", "item"])
    demand["quantity"] = (
        (rng.lognormal(4, 1, (shelters, 1)) * rng.uniform(0.3, 1.5, (shelters, 3))).ravel().round()
    )
    roads = pd.DataFrame(permutations(["Depot", *names], 2), columns=["from", "to"])
    closed = (rng.random(len(roads)) < 0.15) & roads["from"].ne("Depot") & roads["to"].ne("Depot")
    return {
        "shelters": pd.DataFrame({"name": names, "trip_cost": rng.choice([0, 2e4, 9e4], shelters)}),
        "items": items.assign(supply=np.where(rng.random(3) < 0.3, rng.integers(20, 120, 3), np.nan)),
        "demand": demand,
        "vehicles": pd.DataFrame(
            {"name": ["Truck", "Van"], "count": 1, "max_kg": [500, 200], "max_m3": [2, 1.5]}
        ),
        "depot": pd.DataFrame({"name": ["Depot"]}),
        "distances": roads.assign(km=np.where(closed, np.inf, 10), hours=rng.integers(1, 9, len(roads)) / 8),
    }


def solve_field(case: Case, settings: ReliefSettings) -> tuple[float, float]:
    """For one day of a `small_field_case`, trip by trip: the first goal's value and the cost, in Rp.

    Every shelter must be visitable. Both are NaN if there is no plan.
    """
    items, shelters = case["items"].set_index("name"), case["shelters"].set_index("name")
    d = case["demand"].set_index(["shelter", "item"])["quantity"].to_dict()
    roads = case["distances"].query("km < inf").set_index(["from", "to"])["hours"].to_dict()
    hours = {}
    for stops in range(1, settings.max_stops + 1):
        for way in permutations(shelters.index, stops):
            driving = sum(roads.get(leg, 99) for leg in pairwise(("Depot", *way, "Depot")))
            hours[way] = driving + settings.handling_hours + (stops - 1) * settings.stop_hours
    ways, fleet = list(hours), case["vehicles"]
    slots = list(product(fleet.index, range(settings.max_trips)))

    model = pyo.ConcreteModel()
    y = model.y = pyo.Var(slots, range(len(ways)), domain=pyo.Binary)
    x = model.x = pyo.Var(slots, list(d), domain=pyo.NonNegativeReals)
    even = model.even = pyo.Var(list(items.index), bounds=(0, 1))
    model.level, rules = pyo.Var(bounds=(0, 1)), pyo.ConstraintList()
    model.rules = rules
    got = {cell: sum(x[*slot, *cell] for slot in slots) for cell in d}
    for v, k in slots:
        rules.add(sum(y[v, k, w] for w in range(len(ways))) <= 1)
        for size, limit in (("weight_kg", "max_kg"), ("volume_m3", "max_m3")):
            rules.add(sum(items[size][i] * x[v, k, j, i] for j, i in d) <= fleet[limit][v])
        for j, i in d:
            rules.add(x[v, k, j, i] <= d[j, i] * sum(y[v, k, w] for w, way in enumerate(ways) if j in way))
    for v in fleet.index:
        rules.add(sum(hours[ways[w]] * used for (own, _, w), used in y.items() if own == v) <= settings.hours)
    for (j, i), units in got.items():
        rules.add((settings.daily_floor * d[j, i], units, d[j, i]))
        rules.add(units >= even[i] * d[j, i])
    for i, supply in items["supply"].dropna().items():
        rules.add(sum(got[j, i] for j in shelters.index) <= supply)
    trips = sum(shelters["trip_cost"][list(ways[w])].sum() * used for (_, _, w), used in y.items())
    cost = trips + sum(items["penalty"][i] * (d[j, i] - got[j, i]) for j, i in d)
    even_cost = trips + sum(items["penalty"][i] * d[j, i] * (1 - even[i]) for j, i in d)

    daily = settings.fairness == "daily" and settings.order == "fair_first"
    if settings.order == "fair_first" and not daily:
        for j in shelters.index:
            rules.add(sum(got[j, i] - model.level * d[j, i] for i in items.index) == 0)
    model.goal = pyo.Objective(expr=even_cost if daily else cost)
    if not (first := optimise(model, 60)).found:
        return np.nan, np.nan
    if not daily:
        return first.objective, first.objective
    for share in even.values():
        share.setlb(max(0, share.value - settings.max_gap - 1e-9))
    model.goal.set_value(cost)
    return first.objective, optimise(model, 60).objective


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
