"""Solves the markets model and turns the solution into tables."""

import numpy as np
import pandas as pd

from ..core.case import Case
from ..core.plan import Plan
from ..core.solver import status_at
from ..core.watch import Clock, watcher
from .inputs import MarketSettings
from .problem import MarketProblem, measure
from .reasons import reasons_for_no_plan
from .search import POLISH_NODES as POLISH_NODES
from .search import ROUTING_SECONDS as ROUTING_SECONDS
from .search import Search
from .weekdays import pick_weekdays, split_evenly

# Up to this many pairs all are listed. Beyond it, each neighbourhood starts with its cheapest few.
ALL_PAIRS = 6000
FIRST_CHOICES = 8


def find_plan(case: Case, settings: MarketSettings, clock: Clock) -> Plan:
    problem, report = MarketProblem.of(case, settings), watcher().on_plan
    if reasons := reasons_for_no_plan(case, problem):
        return Plan.infeasible(*reasons)
    search = Search(problem, clock, report and (lambda so_far: report(_read(problem, so_far))))
    if problem.km.size > ALL_PAIRS:
        search.among_the_cheapest(FIRST_CHOICES)
    elif settings.closed:
        search.among_all_pairs(MarketProblem.of(case, settings.model_copy(update={"closed": ()})))
    else:
        search.among_all_pairs(problem)
    if search.impossible:
        return Plan.infeasible(*reasons_for_no_plan(case, problem, proven=True))
    return _read(problem, search) if search.best else Plan.timeout()


def _read(problem: MarketProblem, search: Search) -> Plan:
    assert search.best is not None
    _, days, sent = search.best
    status, tables = status_at(search.gap, problem.settings.gap), _tables(problem, days, sent)
    return Plan(status, problem.cost(days, sent), search.gap, measure(problem, days, sent), tables)


def _tables(problem: MarketProblem, days: np.ndarray, sent: np.ndarray) -> dict[str, pd.DataFrame]:
    markets, homes = problem.markets["name"].tolist(), problem.neighbourhoods["name"].tolist()
    weekdays = pick_weekdays(days, sent.sum(axis=0), problem.settings.days)
    schedule, visits = [], []
    for m, open_on in weekdays.items():
        senders = np.flatnonzero(sent[:, m]).tolist()
        for day, group in zip(open_on, split_evenly(sent[senders, m].tolist(), len(open_on)), strict=True):
            shoppers, room = sum(group.values()), int(problem.capacity[m])
            schedule.append((markets[m], day + 1, shoppers, room, shoppers / room))
            visits += [
                (homes[senders[i]], markets[m], day + 1, count, problem.km[senders[i], m])
                for i, count in group.items()
            ]
    visit_table = pd.DataFrame(visits, columns=["neighbourhood", "market", "day", "households", "km"])
    return {
        "schedule": pd.DataFrame(schedule, columns=["market", "day", "shoppers", "capacity", "fullness"]),
        "visits": visit_table.sort_values(["neighbourhood", "day", "market"], ignore_index=True),
    }
