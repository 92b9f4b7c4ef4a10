"""Solves the relief model, and tells of each better plan while a slow search goes on."""

from dataclasses import replace

from ..core.case import Case
from ..core.plan import Plan
from ..core.solver import status_at
from ..core.watch import Clock, watcher
from .dispatch import Dispatcher
from .goals import Found, Report, floor_is_hopeless, solve_goals
from .inputs import ReliefSettings
from .mixes import list_mixes
from .problem import ReliefProblem
from .reasons import reasons_for_no_delivery, reasons_for_no_plan
from .results import read_plan
from .search import FEW_SHELTERS, Search

# With few shelters the search as a rule ends before this, and a first plan would only flicker past.
PATIENCE_SECONDS = 1.5


def find_plan(case: Case, settings: ReliefSettings, clock: Clock) -> Plan:
    problem = ReliefProblem.of(case, settings)
    found = solve_goals(problem, clock, _reporter(problem, clock))
    # A solve is ended from outside a few seconds after its limit, so remedies get no longer than that.
    explaining = Clock(min(10, clock.left + 3))
    if found.solution is None:
        if not found.infeasible:
            return Plan.timeout()
        reasons = reasons_for_no_plan(problem, lambda other: has_plan(other, min(1.5, explaining.left)), case)
        return Plan.infeasible(*reasons)
    status = status_at(found.gap, settings.gap) if found.settled else "feasible"
    plan = read_plan(problem, found.solution, status, found.gap)
    if plan.metrics["trips"]:
        return plan

    def delivers(other: ReliefProblem) -> bool:
        solution = solve_goals(other, Clock(min(1.5, explaining.left))).solution
        return solution is not None and bool(solution.units.any())

    return replace(plan, reasons=tuple(reasons_for_no_delivery(case, problem, status == "optimal", delivers)))


def has_plan(problem: ReliefProblem, seconds: float = 1.5) -> bool:
    """Whether a quick search finds any plan. Only the daily floor can stand in the way."""
    if not problem.least.any():
        return True
    if not problem.types or floor_is_hopeless(problem):
        return False
    for days in problem.alike_days:
        day = problem.on_day(days[0]).with_settings(gap=1, fairness="period")
        if Dispatcher(day).send_all(day.least[0]):
            continue
        if not seconds:
            return False
        search = Search(day, list_mixes(day), day.rupiah, "service_gap", {})
        search.run(Clock(seconds))
        if search.best is None:
            return False
    return True


def _reporter(problem: ReliefProblem, clock: Clock) -> Report:
    tell, shown = watcher().on_plan, None
    due = 0.0 if len(problem.shelters) > FEW_SHELTERS else PATIENCE_SECONDS

    def report(found: Found) -> None:
        nonlocal due, shown
        solution = found.solution
        if not tell or not solution or clock.elapsed < due or not solution.units.any():
            return
        if (state := (solution.units.sum(), found.gap)) != shown:
            started = clock.elapsed
            tell(read_plan(problem, solution, "feasible", found.gap))
            # Reporting must not take over a very large search.
            due, shown = clock.elapsed + 4 * (clock.elapsed - started), state

    return report
