"""Solves the city model by the chosen method."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from ..core.case import Case
from ..core.messages import Message
from ..core.plan import Plan
from ..core.watch import Clock, watcher
from .annealing import Annealing
from .costs import Costs
from .exact import solve_exactly
from .inputs import CitySettings, exact_can_take, has_pyvrp
from .problem import CityProblem, Solution
from .reasons import Obstacle, no_routes, share_out
from .remedies import explained
from .results import plan_of


def find_plan(case: Case, settings: CitySettings, clock: Clock) -> Plan:
    if settings.method == "best" and not has_pyvrp():
        return Plan.infeasible(
            Message("Our search needs PyVRP, which is not installed here. Choose another method.")
        )
    problem = CityProblem.of(case, settings)

    def no_plan(obstacles: list[Obstacle]) -> Plan:
        return Plan.infeasible(*explained(case, settings, obstacles, Clock(max(clock.left, 2))))

    fitting, obstacles = share_out(problem, clock)
    if fitting is None:
        return no_plan(obstacles) if obstacles else Plan.timeout()
    if settings.method != "exact" and (plan := _searched(problem, fitting, clock)):
        return plan
    # With closed roads a search can miss the few routes that exist. A small case is then settled for good.
    if exact_can_take(case):
        solution, proven = solve_exactly(Costs(problem, clock), clock)
        if solution:
            return plan_of(problem, solution, "optimal" if proven else "feasible")
        return no_plan([no_routes(problem)]) if clock.left else Plan.timeout()
    missed = no_routes(problem)._replace(
        cause=Message(
            "The search found no routes that reach every market by the roads and in the time allowed."
        )
    )
    return Plan("timeout", reasons=no_plan([missed]).reasons)


def _searched(problem: CityProblem, fitting: np.ndarray, clock: Clock) -> Plan | None:
    # Some time is kept back for writing up and checking the plan, and for a last step that overruns.
    kept_back = 0.05 + len(problem.stock) * 1e-5 + (len(problem.markets) / 3000) ** 2
    searching = Clock(max(0.97 * clock.left - kept_back, 0.01))
    found = _search(Costs(problem, searching), fitting, searching)
    if (best := next(found, None)) is None:
        return None
    report, reported, due = watcher().on_plan, None, 0.0
    for solution in chain([best], found):
        best = solution if solution.cost < best.cost else best
        if report and best is not reported and (began := clock.elapsed) >= due:
            report(plan_of(problem, reported := best, "feasible"))
            # Writing up a large plan is slow, so it gets about a tenth of the time.
            due = began + 10 * (clock.elapsed - began)
    plan = plan_of(problem, best, "feasible")
    if report and best is not reported and len(problem.stock) < 10_000:
        report(plan)
    return plan


def _search(costs: Costs, fitting: np.ndarray, clock: Clock) -> Iterator[Solution]:
    if costs.problem.settings.method == "annealing":
        return Annealing(costs).run(fitting, clock)
    from .best import Race  # only here, as it imports PyVRP

    return Race(costs, clock).run(fitting)
