"""What a hub plan is set against: the baseline, shocks, and one red zone more or fewer."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..core.case import Case
from ..core.plan import Plan
from .causes import SHORT, shortages
from .enclaves import cut_off
from .inputs import HubSettings
from .most import fresh_tonnes, tonnes_as_built
from .problem import HubProblem

__all__ = [
    "SHORT",
    "baseline",
    "gain_if_opened",
    "harm_if_red",
    "people_short",
    "rations",
    "shortages",
    "stress",
]


def people_short(case: Case, service: pd.DataFrame) -> float:
    """Each district's population times its largest unmet share of any commodity. NaN without populations.

    It can fall when more food is lost, so the page shows `rations` instead.
    """
    population = case["districts"].set_index("name")["population"]
    unmet = 1 - service.groupby("district")["share"].min()
    return float((population.reindex(unmet.index) * unmet).sum(min_count=1).round())


def rations(case: Case, service: pd.DataFrame, tonnes: float) -> float:
    """How many people eat `tonnes` a day, at the region's demand per head. NaN without populations."""
    districts = case["districts"]
    counted = (districts["population"] > 0) & districts["name"].isin(service["district"])
    demand = service["demand"][service["district"].isin(districts["name"][counted])].sum()
    return (
        float(round(max(tonnes, 0) * districts["population"][counted].sum() / demand)) if demand else np.nan
    )


def baseline(case: Case, settings: HubSettings) -> pd.DataFrame:
    """The `service` table if each district lives on its own production."""
    problem = HubProblem.of(case, settings.model_copy(update={"transit": True, "sea_cost": None}))
    food, place = np.nonzero(problem.demand > 0)
    demand, own = problem.demand[food, place], np.minimum(problem.demand, problem.production)[food, place]
    names = {"commodity": np.array(problem.commodities)[food], "district": np.array(problem.districts)[place]}
    return pd.DataFrame({**names, "demand": demand, "supplied": own, "share": own / demand})


def _as_built(problem: HubProblem, plan: Plan) -> np.ndarray:
    sizes = plan["hubs"].pivot(index="commodity", columns="district", values="capacity")
    return np.asarray(sizes.reindex(index=problem.commodities, columns=problem.districts).fillna(0), float)


def stress(
    case: Case, settings: HubSettings, plan: Plan, swing: float, outbreak: float, draws: int = 60
) -> np.ndarray:
    """The share of demand met in each draw, with the plan's hubs and capacities kept and food re-routed.

    Each harvest and demand moves by up to `swing` around the case's own figure, and each district turns red
    with chance `outbreak`. Where food moves freely, those that turn are sealed.
    """
    problem = HubProblem.of(
        case, settings.model_copy(update={"demand_deviation": 0, "production_deviation": 0})
    )
    rng, built, shares = np.random.default_rng(settings.seed), _as_built(problem, plan), []
    for _ in range(draws):
        drawn = replace(
            problem,
            demand=problem.demand * rng.uniform(1 - swing, 1 + swing, problem.demand.shape),
            production=problem.production * rng.uniform(1 - swing, 1 + swing, problem.demand.shape),
        ).turning_red(rng.random(len(problem.red)) < outbreak)
        shares.append(tonnes_as_built(drawn, built) / drawn.demand.sum())
    return np.array(shares)


def harm_if_red(case: Case, settings: HubSettings, plan: Plan) -> pd.DataFrame:
    """Tonnes a day lost if one more district turns red: with the hubs as built, and after planning again."""
    problem = HubProblem.of(case, settings)
    built = _as_built(problem, plan)
    now = np.array([tonnes_as_built(problem, built), fresh_tonnes(problem)])
    rows = [
        (problem.districts[d], *(now - [tonnes_as_built(after, built), fresh_tonnes(after)]).round(3).clip(0))
        for d, after in problem.one_more_red()
    ]
    harm = pd.DataFrame(rows, columns=["district", "as_built", "replanned"])
    return harm.sort_values(["as_built", "replanned"], ascending=False, ignore_index=True)


def gain_if_opened(case: Case, settings: HubSettings) -> pd.DataFrame:
    """The red zones, ranked by what a fresh plan delivers more if that one is lifted.

    The columns are `district`, `tonnes` a day, the `people` whom those feed, and the districts that it
    `reaches`, which are cut off now.
    """
    problem, service = HubProblem.of(case, settings), baseline(case, settings)
    now, lost, rows = fresh_tonnes(problem), cut_off(problem), []
    per_tonne = rations(case, service, 1e6) / 1e6
    for zone in np.flatnonzero(problem.red):
        after = replace(problem, red=problem.red & (np.arange(len(problem.red)) != zone))
        tonnes, name = max(0.0, round(fresh_tonnes(after) - now, 3)), problem.districts[zone]
        still = cut_off(after, with_openings=False) if lost else {}
        rows.append(
            (name, tonnes, np.round(tonnes * per_tonne), [each for each in lost if each not in still])
        )
    gains = pd.DataFrame(rows, columns=["district", "tonnes", "people", "reaches"])
    return gains.sort_values(["tonnes", "district"], ascending=[False, True], ignore_index=True)
