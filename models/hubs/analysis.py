"""What a hub plan is set against: the baseline, the causes of shortage, and shocks."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ..core.case import Case
from ..core.messages import Message
from ..core.plan import Plan
from .inputs import MODEL, HubSettings
from .problem import HubProblem

# A smaller shortfall than this share of demand is rounding.
SHORT = 1e-4


def people_short(case: Case, service: pd.DataFrame) -> float:
    """Each district's population times its largest unmet share of any commodity. NaN without populations."""
    population = case["districts"].set_index("name")["population"]
    unmet = 1 - service.groupby("district")["share"].min()
    return float((population.reindex(unmet.index) * unmet).sum(min_count=1).round())


def baseline(case: Case, settings: HubSettings) -> pd.DataFrame:
    """The `service` table if each district lives on its own production."""
    problem = HubProblem.of(case, settings)
    cells = pd.MultiIndex.from_product(
        [problem.commodities, problem.districts], names=["commodity", "district"]
    )
    own = np.minimum(problem.demand, problem.production)
    service = pd.DataFrame({"demand": problem.demand.ravel(), "supplied": own.ravel()}, cells).query(
        "demand > 0"
    )
    return service.assign(share=service["supplied"] / service["demand"]).reset_index()


def shortages(case: Case, settings: HubSettings, plan: Plan) -> pd.DataFrame:
    """The short rows of `service`, worst first, each with its tonnes `short` and a list of `causes`."""
    problem, service = HubProblem.of(case, settings), plan["service"]
    supplied = service.groupby("commodity")["supplied"].sum()
    short = service[service["share"] < 1 - SHORT].sort_values("share", kind="stable")
    causes = [
        list(_causes(problem, row.district, row.commodity, row.supplied, supplied[row.commodity]))
        for row in short.itertuples()
    ]
    return short.assign(
        short=short["demand"] - short["supplied"], causes=pd.Series(causes, short.index, object)
    )


def _causes(
    problem: HubProblem, district: str, commodity: str, got: float, all_got: float
) -> Iterator[Message]:
    c, d = problem.commodities.index(commodity), problem.districts.index(district)
    demand, production = problem.demand[c], problem.production[c]
    own, sealed = np.minimum(demand, production), ~problem.may_receive
    locked = np.where(problem.may_send, 0, production - own)
    if sealed[d]:
        if production[d] < demand[d]:
            yield Message("It is sealed off and grows only {tonnes:,.1f} t a day.", tonnes=production[d])
        limited = got < own[d] - SHORT * demand[d]
    else:
        reachable = (production - locked)[~sealed].sum()
        if reachable < demand[~sealed].sum():
            if locked.any():
                zones = [
                    Message(
                        "{district} ({tonnes:,.0f} t)", district=problem.districts[zone], tonnes=locked[zone]
                    )
                    for zone in np.argsort(-locked)[: np.count_nonzero(locked)]
                ]
                yield Message(
                    "A surplus of {tonnes:,.0f} t a day is locked in {zones}.",
                    tonnes=locked.sum(),
                    zones=zones,
                )
            if production.sum() < demand.sum():
                yield Message(
                    "The region grows {tonnes:,.0f} t a day too little.", tonnes=(demand - production).sum()
                )
        possible = own[sealed].sum() + min(reachable, demand[~sealed].sum())
        limited = all_got < possible - SHORT * demand[d]
    if limited:
        yield Message("A limit binds: {limits}.", limits=list(_limits(problem)))


def _limits(problem: HubProblem) -> Iterator[Message]:
    settings = problem.settings
    if settings.max_hubs is not None:
        yield Message("at most {count} hubs", count=settings.max_hubs)
    if settings.max_trips is not None:
        yield Message("at most {count} trips per red zone", count=settings.max_trips)
    if np.isfinite(problem.hub_capacity).any():
        yield Message("hub capacity")
    if settings.effort < 1:
        yield Message("only {share:.0%} of the possible is delivered", share=settings.effort)
    if settings.priority == "study" and ((problem.price == 0) & (problem.demand > 0)).any():
        yield Message("a price of zero")


def _as_built(problem: HubProblem, plan: Plan) -> np.ndarray:
    sizes = plan["hubs"].pivot(index="commodity", columns="district", values="tonnes")
    return np.asarray(sizes.reindex(index=problem.commodities, columns=problem.districts).fillna(0), float)


def _undisturbed(case: Case, settings: HubSettings) -> HubProblem:
    return HubProblem.of(case, settings.model_copy(update={"demand_deviation": 0, "production_deviation": 0}))


def stress(
    case: Case, settings: HubSettings, plan: Plan, swing: float, outbreak: float, draws: int = 60
) -> np.ndarray:
    """The share of demand met in each draw, with the plan's hubs and capacities kept and food re-routed.

    Each harvest and demand moves by up to `swing`, and each district turns red with chance `outbreak`.
    """
    most_tonnes = MODEL.part("fulfil").most_tonnes
    problem, rng = _undisturbed(case, settings), np.random.default_rng(settings.seed)
    built, shares = _as_built(problem, plan), []
    for _ in range(draws):
        drawn = replace(
            problem,
            settings=settings.model_copy(update={"max_hubs": None}),
            demand=problem.demand * rng.uniform(1 - swing, 1 + swing, problem.demand.shape),
            production=problem.production * rng.uniform(1 - swing, 1 + swing, problem.demand.shape),
            red=problem.red | (rng.random(len(problem.red)) < outbreak),
        )
        shares.append(most_tonnes(drawn, built) / drawn.demand.sum())
    return np.array(shares)


def harm_if_red(case: Case, settings: HubSettings, plan: Plan) -> pd.DataFrame:
    """Tonnes a day lost if one more district turns red: with the hubs as built, and after planning again."""
    most_tonnes = MODEL.part("fulfil").most_tonnes
    problem = HubProblem.of(case, settings)
    ways = {"as_built": _as_built(problem, plan), "replanned": None}
    now = {way: most_tonnes(problem, built) for way, built in ways.items()}
    rows = []
    for district in np.flatnonzero(~problem.red):
        after = replace(problem, red=problem.red | (np.arange(len(problem.red)) == district))
        lost = {way: max(0.0, round(now[way] - most_tonnes(after, built), 3)) for way, built in ways.items()}
        rows.append({"district": problem.districts[district], **lost})
    return pd.DataFrame(rows, columns=["district", *ways]).sort_values(
        list(ways), ascending=False, ignore_index=True
    )
