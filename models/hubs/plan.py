"""Solves the hubs model: what can be delivered, what must be withstood, and then the cheapest network."""

from math import inf

import numpy as np

from ..core.case import Case
from ..core.plan import Plan
from ..core.solver import relative_gap, status_at
from ..core.watch import Clock, watcher
from .branching import Solution, cheapest
from .formulation import handling_at_stake
from .fulfil import best_fulfilment
from .inputs import NO_OUTLINES, HubSettings
from .pricing import solve_by_pricing
from .problem import HubProblem
from .start import Start
from .tables import metrics_of, tables_of
from .withstand import guarded

# Up to this many flows all go to the solver. Beyond it prices pick those that it gets.
ALL_FLOWS = 12_000
# The least time between two plans of a small case shown while the search goes on.
REPORT_SECONDS = 0.7
# Without the first goal there is no plan at all, so it may overrun a very short time limit by this much.
FIRST_GOAL_SECONDS = 2.0


def find_plan(case: Case, settings: HubSettings, clock: Clock) -> Plan:
    problem = HubProblem.of(case, settings)
    if (first := best_fulfilment(problem, Clock(max(clock.left / 3, FIRST_GOAL_SECONDS)))) is None:
        return Plan.timeout()
    keep, reach = first
    if settings.withstand:
        if isinstance(safe := guarded(problem, keep, Clock(max(clock.left / 2, FIRST_GOAL_SECONDS))), Plan):
            return safe
        keep, reach = safe
    # HiGHS is most exact with an objective in the thousands.
    costs = problem.tonne_cost[problem.tonne_cost > 0]
    rupiah = max(problem.hub_cost.mean() + keep.tonnes * (np.median(costs) if costs.size else 0), 1) / 1e4
    rupiah = max(rupiah, handling_at_stake(problem) / 1e5)
    notes = () if problem.can_go_round else (NO_OUTLINES,)
    on_plan, reported = watcher().on_plan, (0.0, inf)

    def plan_of(solution: Solution, bound: float, final: bool = True) -> Plan:
        gap = round(relative_gap(solution.cost, min(max(bound, 0), solution.cost), 1e-3), 9)
        tables = tables_of(problem, solution.built, solution.flow, solution.capacity)
        metrics = metrics_of(case, problem, tables)
        objective = metrics["hub_cost"] + metrics["transport_cost"] + metrics["handling_cost"]
        status = status_at(gap, settings.gap) if keep.proven and final else "feasible"
        # A gap in cost says nothing about a plan that may not deliver the most, or not the most fairly.
        return Plan(status, objective, gap if keep.proven and gap < 1 else None, metrics, tables, notes)

    def report(solution: Solution, bound: float) -> None:
        nonlocal reported
        when, cost = reported
        if on_plan and solution.cost < cost and (is_large or clock.elapsed >= when + REPORT_SECONDS):
            on_plan(plan_of(solution, bound, final=False))
            reported = clock.elapsed, solution.cost

    possible, search = problem.possible_flows(), Clock(0.97 * clock.left)
    if is_large := possible.sum() > ALL_FLOWS:
        solution, bound = solve_by_pricing(problem, keep, reach, rupiah, search, report)
    else:
        solution, bound = cheapest(problem, keep, possible, rupiah, search, report)
    if solution is None:
        start = Start(problem, keep, reach, rupiah)
        built = start.hubs(problem.exists, -problem.tonne_cost @ problem.need.sum(axis=0))
        if (through := possible & built[:, None]).sum() <= ALL_FLOWS:
            solution = start.routed(built, through, Clock(1))
        solution = solution or start.through(built)
        bound = bound if np.isfinite(bound) else 0
    return plan_of(solution, bound)
