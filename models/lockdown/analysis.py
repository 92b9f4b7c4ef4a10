"""What a lockdown plan is set against: the baseline, shocks, and newly drawn cases."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..core.case import Case
from ..core.plan import Plan
from .inputs import LockdownSettings, days_of_data
from .problem import LockdownProblem

SURVIVES = 0.95


def baseline(case: Case, settings: LockdownSettings) -> dict[str, float]:
    """The metrics if each community uses its nearest centre, and no centre holds stock beforehand."""
    problem = LockdownProblem.of(case, settings)
    nearest = problem.km.argmin(axis=0) == np.arange(len(problem.centres))[:, None]
    stock = owed = np.zeros(len(problem.centres))
    backlog, lowest = [], 1.0
    for demand, arriving in zip((nearest @ problem.demand).T, problem.replenishment.T, strict=True):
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


@dataclass(frozen=True)
class Shock:
    """More days, more demand (each day's varies around the rise), and a chance that a replenishment fails."""

    extra_days: int = 0
    demand_rise: float = 0.0
    failure_chance: float = 0.0


def stress(
    case: Case, settings: LockdownSettings, plan: Plan, shock: Shock, draws: int = 400
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Keeps the plan's stock and assignment. Gives a row for each centre, and each one's survival by day.

    A centre keeps to its planned share of each day's demand while it can, and after the planned last day
    gives the guaranteed share. It fails on the first day that it cannot give that share.
    """
    rng, days = np.random.default_rng(settings.seed), settings.days + shock.extra_days
    known = min(days, days_of_data(case))
    problem = LockdownProblem.of(case, settings.model_copy(update={"days": known}))
    asked, pace = _planned_pace(problem, plan, settings.days)
    # Days beyond the data repeat days from its last week.
    source = np.where(
        np.arange(days) < known, np.arange(days), rng.integers(max(0, known - 7), known, (draws, days))
    )
    shape = (len(asked), draws, days)
    demand = asked[:, source] * (1 + shock.demand_rise * rng.uniform(0, 2, shape))
    arriving = problem.replenishment[:, source] * (rng.random(shape) >= shock.failure_chance)
    wanted = (
        demand * np.pad(pace, ((0, 0), (0, shock.extra_days)), constant_values=settings.min_share)[:, None]
    )

    def first_failure(beforehand: np.ndarray, room: np.ndarray) -> np.ndarray:
        stock, failed = beforehand, np.full(shape[:2], np.inf)
        for day in range(days):
            at_hand = stock + arriving[..., day]
            short = at_hand < settings.min_share * demand[..., day] - 1e-4
            failed = np.where(short, np.minimum(failed, day + 1), failed)
            stock = (at_hand - wanted[..., day]).clip(0, room)
        return failed

    planned = plan["stock"].query("day == 0")["quantity"].to_numpy()
    failed = first_failure(planned[:, None], problem.capacity[:, None])
    low, high = np.zeros(shape[:2]), wanted.sum(axis=2) + demand.max(axis=2)
    for _ in range(30):
        middle = (low + high) / 2
        survives = np.isinf(first_failure(middle, np.array(np.inf)))
        low, high = np.where(survives, low, middle), np.where(survives, middle, high)
    centres = {
        "centre": problem.centres,
        "stock": planned,
        "survives": np.isinf(failed).mean(axis=1),
        "earliest_day": failed.min(axis=1),
        "median_day": np.quantile(failed, 0.5, axis=1, method="lower"),
        "safe_stock": np.ceil(np.quantile(high, SURVIVES, axis=1, method="higher") - 1e-3),
        "capacity": problem.capacity,
    }
    survival = (failed[..., None] > np.arange(1, days + 1)).mean(axis=1)
    return pd.DataFrame(centres), pd.DataFrame(survival.T, range(1, days + 1), problem.centres)


def _planned_pace(problem: LockdownProblem, plan: Plan, days: int) -> tuple[np.ndarray, np.ndarray]:
    """The demand that falls on each centre each day, and the share of it that the plan delivers."""
    deliveries, links = plan["deliveries"], plan["assignment"]
    centres, communities = pd.Index(problem.centres), pd.Index(problem.communities)
    sent = np.zeros((*problem.km.shape, problem.demand.shape[1]))
    index = centres.get_indexer(deliveries["centre"]), communities.get_indexer(deliveries["community"])
    sent[*index, deliveries["day"].to_numpy(int) - 1] = deliveries["quantity"]
    # On a day without deliveries, a community leans on its centres as it does over the whole plan.
    usual = sent.sum(axis=2)
    usual[centres.get_indexer(links["centre"]), communities.get_indexer(links["community"])] += 1e-9
    weight = np.where(sent.any(axis=0), sent, usual[..., None])
    asked = (weight / weight.sum(axis=0) * problem.demand).sum(axis=1)
    pace = np.divide(sent.sum(axis=1), asked, out=np.ones(asked.shape), where=asked > 0)
    return asked, pace[:, :days]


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
