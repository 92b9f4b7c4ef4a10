"""What a lockdown plan is set against: the baseline, shocks, and newly drawn cases."""

import numpy as np
import pandas as pd

from ..core.audit import CheckFailed
from ..core.case import Case
from ..core.plan import Plan
from ..core.watch import Clock
from .inputs import MODEL, LockdownSettings
from .problem import LockdownProblem
from .shock import MEASURING, draw, draw_count, live_through
from .shock import Shock as Shock

SURVIVES = 0.95


def baseline(case: Case, settings: LockdownSettings) -> dict[str, float]:
    """The metrics if each community uses its nearest centre, and no centre holds stock beforehand."""
    problem = LockdownProblem.of(case, settings)
    stock = owed = np.zeros(len(problem.centres))
    backlog, lowest = [], 1.0
    for demand, arriving in zip((problem.nearest @ problem.demand).T, problem.replenishment.T, strict=True):
        sent = np.minimum(stock + arriving, owed + demand).clip(max=settings.delivery_limit)
        stock, owed = np.minimum(stock + arriving - sent, problem.capacity), owed + demand - sent
        backlog.append(owed.sum())
        lowest = (sent[demand > 0] / demand[demand > 0]).min(initial=lowest)
    return {
        "safety_stock": 0,
        "backlog": sum(backlog),
        "owed_at_end": backlog[-1],
        "days_with_backlog": sum(total > 1e-3 for total in backlog),
        "lowest_share": lowest,
        "mean_km": problem.km.min(axis=0).mean(),
    }


def plan_if_any(case: Case, settings: LockdownSettings) -> Plan | None:
    """The checked plan, for a point on a curve. Where there is none, this spares the search for remedies."""
    clock = Clock(settings.time_limit)
    plan = MODEL.part("plan").find_plan(case, settings, clock, explain=False)
    if plan.found and (broken := MODEL.check(case, settings, plan)):
        raise CheckFailed(broken)
    return MODEL.label(plan, case, settings, clock.elapsed) if plan.found else None


def confidence_of(case: Case, settings: LockdownSettings, plan: Plan) -> float:
    """The chance that all centres withstand the settings' shock with the plan's stock, when they ration."""
    draws = draw_count(settings, len(case["centres"]))
    return float(stress(case, settings, plan, Shock.of(settings), draws)[0]["survives"].prod())


def stress(
    case: Case, settings: LockdownSettings, plan: Plan, shock: Shock, draws: int = 400, ration: bool = True
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Keeps the plan's stock and assignment. Gives a row for each centre, and each one's survival by day.

    In a shock the centres ration to the guaranteed share from day 1. With no shock, or without `ration`, they
    keep to the planned deliveries while they can, and ration after the planned last day.
    A centre fails on the first day that it cannot give the guaranteed share. `safe_stock` lets it cope
    alone in 95% of draws when it rations, if its storage is large enough.
    """
    problem = LockdownProblem.of(case, settings.model_copy(update=vars(shock)))
    days, limit = settings.days + shock.extra_days, settings.delivery_limit
    by_day, sent = _planned_shares(problem, plan)
    planned = plan["stock"].query("day == 0").set_index("centre")["quantity"][problem.centres].to_numpy()
    rations = ration and shock != Shock()
    rows, survival = [], {}
    for centre, name in enumerate(problem.centres):
        drawn = draw(problem, centre, _shares_of(problem, plan, by_day, centre, rations), MEASURING, draws)
        wanted = np.zeros(days) if rations else np.pad(sent[centre], (0, shock.extra_days))
        failed, left = live_through(problem, centre, drawn, planned[centre], wanted)
        due = settings.min_share * drawn.demand
        needed = (due - drawn.arriving).cumsum(axis=0).max(axis=0).clip(min=0)
        if limit is not None:
            needed[due.max(axis=0) > limit * (1 + 1e-9)] = np.inf
        rows.append(
            {
                "centre": name,
                "stock": planned[centre],
                "survives": np.isinf(failed).mean(),
                "earliest_day": failed.min(),
                "median_day": np.quantile(failed, 0.5, method="lower"),
                "safe_stock": np.ceil(np.quantile(needed, SURVIVES, method="higher") - 1e-6),
                "capacity": problem.capacity[centre],
                "stock_left": left.mean(),
            }
        )
        survival[name] = 1 - np.searchsorted(np.sort(failed), range(1, days + 1), "right") / len(failed)
    return pd.DataFrame(rows), pd.DataFrame(survival, range(1, days + 1))


def _shares_of(
    problem: LockdownProblem, plan: Plan, by_day: np.ndarray, centre: int, rations: bool
) -> np.ndarray:
    """The centre's share of each community's demand on each day."""
    links = plan["assignment"]
    own = (links["centre"] == problem.centres[centre]).to_numpy()
    agreed = rations and "share_in_shock" in links
    shares = np.zeros(problem.outlook.demand.shape)
    shares[pd.Index(problem.communities).get_indexer(links["community"][own])] = (
        links[["share_in_shock"]].to_numpy()[own] if agreed else by_day[own]
    )
    return shares


def _planned_shares(problem: LockdownProblem, plan: Plan) -> tuple[np.ndarray, np.ndarray]:
    """Each link's share of its community on each day, and what each centre sends on each planned day."""
    deliveries, links, demand = plan["deliveries"], plan["assignment"], problem.outlook.demand
    keys = [pd.MultiIndex.from_frame(table[["centre", "community"]]) for table in (links, deliveries)]
    sent = np.zeros((len(links), demand.shape[1]))
    sent[keys[0].get_indexer(keys[1]), deliveries["day"].to_numpy(int) - 1] = deliveries["quantity"]
    centre = pd.Index(problem.centres).get_indexer(links["centre"])
    community = pd.Index(problem.communities).get_indexer(links["community"])

    def summed(values: np.ndarray, place: np.ndarray, count: int) -> np.ndarray:
        totals = np.zeros((count, values.shape[1]))
        np.add.at(totals, place, values)
        return totals

    # On a day without deliveries, a community leans on its centres as it does over the whole plan.
    gets_any = summed(sent, community, len(demand))[community] > 0
    weight = np.where(gets_any, sent, sent.sum(axis=1, keepdims=True) + 1e-9)
    shares = weight / summed(weight, community, len(demand))[community]
    return shares, summed(sent, centre, len(problem.centres))[:, : problem.settings.days]


def draw_tables(
    centres: list[str],
    communities: list[str],
    seed: int,
    days: int = 42,
    panic_days: int = 5,
    panic: tuple[int, int] = (120, 160),
    calm: tuple[int, int] = (80, 100),
    supply: tuple[int, int] = (400, 600),
) -> dict[str, pd.DataFrame]:
    """New demand and replenishment. The default ranges are the study's uniform distributions."""
    rng = np.random.default_rng(seed)

    def table(place: str, names: list[str], early: tuple[int, int], late: tuple[int, int]) -> pd.DataFrame:
        rows = pd.MultiIndex.from_product([names, range(1, days + 1)], names=[place, "day"]).to_frame(
            index=False
        )
        low, high = (np.where(rows["day"] <= panic_days, early[end], late[end]) for end in (0, 1))
        return rows.assign(quantity=rng.integers(low, high, endpoint=True), basis="estimated")

    return {
        "demand": table("community", communities, panic, calm),
        "replenishment": table("centre", centres, supply, supply),
    }
