"""Runs a linear Pyomo model through HiGHS.

Pyomo compiles the matrix and highspy gets it in one piece. That is several times quicker than
Pyomo's own HiGHS interface, and avoids its output capture, which hangs when two threads solve at once.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf, isfinite
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from .plan import Status
from .watch import stop_if_cancelled, watcher

_Status = highspy.HighsModelStatus
_INFEASIBLE = (_Status.kInfeasible, _Status.kUnboundedOrInfeasible)

# On small, tight models HiGHS spends most of its time in heuristics that plain branching does not need.
JUST_BRANCH: Mapping[str, Any] = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
}


@dataclass(frozen=True)
class Outcome:
    """`duals` maps a constraint to its price, for a model solved without integers."""

    status: Status
    objective: float = inf
    bound: float = -inf
    duals: Mapping[Any, float] = field(default_factory=dict)

    @property
    def found(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def gap(self) -> float:
        return relative_gap(self.objective, self.bound)


def relative_gap(objective: float, bound: float, floor: float = 1e-9) -> float:
    """`floor` stands in for an objective that is too close to zero to divide by."""
    return abs(objective - bound) / max(abs(objective), floor)


def status_at(gap: float, asked: float) -> Status:
    """The status of a plan whose gap was worked out from several solves."""
    return "optimal" if gap <= asked + 1e-7 else "feasible"


def optimise(
    model: pyo.ConcreteModel,
    seconds: float,
    *,
    gap: float = 0.0,
    seed: int = 0,
    relax: bool = False,
    warm_start: bool = False,
    options: Mapping[str, Any] | None = None,
) -> Outcome:
    """Solves for the active objective and, if there is a solution, loads it into the variables.

    `relax` drops integrality, `warm_start` offers the variables' present values, `options` go to HiGHS.
    A variable that no constraint or objective uses is left without a value.
    """
    stop_if_cancelled()
    try:
        form = LinearStandardFormCompiler().write(
            model, format=StandardFormFormat.MIXED_STANDARD_FORM, set_sense=None
        )
    except InfeasibleConstraintException:
        return Outcome("infeasible")
    if not form.columns:
        constant = float(form.c_offset[0])
        return Outcome("optimal", constant, constant)
    integer = np.array([not relax and variable.is_integer() for variable in form.columns])
    highs = highspy.Highs()
    # Every instance in a process shares one scheduler, so the thread count must never differ.
    chosen = {"output_flag": False, "threads": 1, "mip_rel_gap": float(gap), "random_seed": seed}
    for name, value in {**chosen, "time_limit": max(float(seconds), 0.01), **(options or {})}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS does not take {name}={value!r}")
    highs.passModel(_as_highs(form, integer))
    if warm_start:
        known = [index for index, variable in enumerate(form.columns) if variable.value is not None]
        values = [form.columns[index].value for index in known]
        highs.setSolution(len(known), np.array(known, np.int32), np.array(values, float))
    _follow(highs)
    highs.run()
    stop_if_cancelled()
    return _read(highs, form, integer)


def values_of(variables: pyo.Var) -> np.ndarray:
    """The solved values in index order, with 0 for a variable that took no part."""
    return np.array([variable.value or 0.0 for variable in variables.values()], float)


def _as_highs(form: Any, integer: np.ndarray) -> highspy.HighsLp:
    lp = highspy.HighsLp()
    matrix = form.A.tocsc()
    lp.num_row_, lp.num_col_ = len(form.rows), len(form.columns)
    lp.col_cost_ = form.c.toarray()[0]
    lp.offset_ = float(form.c_offset[0])
    if form.objectives[0].sense == pyo.maximize:
        lp.sense_ = highspy.ObjSense.kMaximize
    bounds = np.array([variable.bounds for variable in form.columns], float)
    lp.col_lower_ = np.where(np.isnan(bounds[:, 0]), -inf, bounds[:, 0])
    lp.col_upper_ = np.where(np.isnan(bounds[:, 1]), inf, bounds[:, 1])
    side, limit = np.array([row.bound_type for row in form.rows]), np.array(form.rhs, float)
    lp.row_lower_ = np.where(side <= 0, limit, -inf)
    lp.row_upper_ = np.where(side >= 0, limit, inf)
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = matrix.indptr, matrix.indices, matrix.data
    if integer.any():
        kinds = highspy.HighsVarType
        lp.integrality_ = [kinds.kInteger if whole else kinds.kContinuous for whole in integer]
    return lp


def _follow(highs: highspy.Highs) -> None:
    watching = watcher()

    def on_search(event: Any) -> None:
        if watching.cancelled():
            event.interrupt()
        elif watching.on_gap and isfinite(event.data_out.mip_gap):
            watching.on_gap(event.data_out.mip_gap)

    highs.cbMipInterrupt.subscribe(on_search)


def _read(highs: highspy.Highs, form: Any, integer: np.ndarray) -> Outcome:
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in _INFEASIBLE:
        return Outcome("infeasible")
    proven = status == _Status.kOptimal
    if not proven and info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        if status in (_Status.kTimeLimit, _Status.kSolutionLimit, _Status.kIterationLimit):
            return Outcome("timeout")
        raise RuntimeError(f"HiGHS ended with: {highs.modelStatusToString(status)}")
    solution = highs.getSolution()
    values = np.where(integer, np.round(solution.col_value), solution.col_value)
    for variable, value in zip(form.columns, values.tolist(), strict=True):
        variable.set_value(value, skip_validation=True)
    objective = info.objective_function_value
    if integer.any():
        return Outcome("optimal" if proven else "feasible", objective, info.mip_dual_bound)
    if not proven:
        return Outcome("feasible", objective)
    duals: dict[Any, float] = {}
    for row, price in zip(form.rows, solution.row_dual, strict=True):
        duals[row.constraint] = duals.get(row.constraint, 0.0) + price
    return Outcome("optimal", objective, objective, duals)
