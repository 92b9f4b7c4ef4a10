"""Runs a linear Pyomo model through HiGHS.

Pyomo compiles the matrix and highspy gets it in one piece. That is several times quicker than
Pyomo's own HiGHS interface, and avoids its output capture, which hangs when two threads solve at once.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from math import inf, isfinite
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.common.dependencies import DeferredImportCallbackFinder
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.repn import generate_standard_repn
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from .messages import Message
from .plan import Status
from .problems import InputError, Problem
from .watch import stop_if_cancelled, watcher

# With SciPy, Pyomo would load its statistics too, which takes longer than most solves. SciPy loads a part
# by itself when it is used. The one that compiling needs comes now, so that no first solve waits for it.
for _deferred in DeferredImportCallbackFinder._callbacks.get("scipy", ()):
    _deferred._callback = None
import_module("scipy.sparse")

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
    on_better: Callable[[Outcome], None] | None = None,
) -> Outcome:
    """Solves once for the active objective. See `Compiled.solve`."""
    stop_if_cancelled()
    return Compiled(model).solve(
        seconds, gap=gap, seed=seed, relax=relax, warm_start=warm_start, options=options, on_better=on_better
    )


def values_of(variables: pyo.Var) -> np.ndarray:
    """The solved values in index order, with 0 for a variable that took no part."""
    return np.array([variable.value or 0.0 for variable in variables.values()], float)


class Compiled:
    """A model held by HiGHS, to be solved again after its objective or bounds change.

    Compiling often takes longer than solving, and a linear program restarts from its last basis.
    Changes made here leave the Pyomo model as it is, and later changes to that model are not seen here.
    A variable that is fixed at compiling becomes a constant.
    """

    def __init__(self, model: pyo.ConcreteModel) -> None:
        self.highs = highspy.Highs()
        self.highs.setOptionValue("output_flag", False)
        self._columns: list[Any] = []
        self._column_of: dict[int, int] = {}
        # Each constraint's row, and the constant that was moved out of its body.
        self._rows: dict[Any, tuple[int, float]] = {}
        self._relaxed = True
        self._impossible = False
        try:
            form = LinearStandardFormCompiler().write(
                model, format=StandardFormFormat.MIXED_STANDARD_FORM, set_sense=None
            )
        except InfeasibleConstraintException:
            self._impossible = True
            return
        self._columns = list(form.columns)
        self._column_of = {id(variable): index for index, variable in enumerate(self._columns)}
        _accept(self.highs.passModel(self._as_highs(form)))

    def set_objective(self, expression: Any, sense: Any = pyo.minimize) -> None:
        columns, factors, constant = self._terms(expression)
        costs = np.zeros(len(self._columns))
        costs[columns] = factors
        _accept(self.highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs))
        self.highs.changeObjectiveOffset(constant)
        self.highs.changeObjectiveSense(_sense(sense))

    def set_costs(self, variables: Any, costs: Any) -> None:
        """New objective coefficients for some variables. The others keep theirs."""
        columns = self.columns_of(variables)
        _accept(self.highs.changeColsCost(len(columns), columns, _spread(costs, len(columns))))

    def set_bounds(self, variables: Any, lower: Any = -inf, upper: Any = inf) -> None:
        """For a `Var` or a list of its members. A bound is a number, or an array in index order."""
        columns = self.columns_of(variables)
        count = len(columns)
        _accept(self.highs.changeColsBounds(count, columns, _spread(lower, count), _spread(upper, count)))

    def set_limits(self, constraint: Any, lower: float = -inf, upper: float = inf) -> None:
        """New bounds on `constraint.body`; with none it is switched off. A new constraint is added.

        Write the constraint as `expression <= number`, so that the expression is its body.
        """
        if constraint not in self._rows:
            columns, factors, constant = self._terms(constraint.body)
            self._rows[constraint] = self.highs.getNumRow(), constant
            _accept(self.highs.addRow(-inf, inf, len(columns), columns, factors))
        row, constant = self._rows[constraint]
        _accept(self.highs.changeRowBounds(row, lower - constant, upper - constant))

    def add(self, constraint: Any) -> None:
        """A constraint that joined the model after compiling."""
        lower, upper = constraint.lb, constraint.ub
        self.set_limits(constraint, -inf if lower is None else lower, inf if upper is None else upper)

    def solve(
        self,
        seconds: float,
        *,
        gap: float = 0.0,
        seed: int = 0,
        relax: bool = False,
        warm_start: bool = False,
        options: Mapping[str, Any] | None = None,
        on_better: Callable[[Outcome], None] | None = None,
    ) -> Outcome:
        """Solves and, if there is a solution, loads it into the variables.

        `relax` drops integrality, `warm_start` offers the variables' present values, `options` go to HiGHS.
        `on_better` is called during an integer search with each better solution, which is then in the
        variables. A variable that no constraint or objective uses is left without a value.
        """
        stop_if_cancelled()
        highs = self.highs
        if self._impossible:
            return Outcome("infeasible")
        if not self._columns:
            return self._constant()
        integer = self._set_integrality(relax)
        # HiGHS counts its time limit over all runs of an instance, but for an integer search.
        spent = 0.0 if integer.any() else highs.getRunTime()
        highs.resetOptions()
        # Every instance in a process shares one scheduler, so the thread count must never differ.
        chosen = {"output_flag": False, "threads": 1, "mip_rel_gap": float(gap), "random_seed": seed}
        chosen["time_limit"] = spent + max(float(seconds), 0.01)
        for name, value in {**chosen, **(options or {})}.items():
            if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise ValueError(f"HiGHS does not take {name}={value!r}")
        if warm_start:
            known = [index for index, variable in enumerate(self._columns) if variable.value is not None]
            values = [self._columns[index].value for index in known]
            highs.setSolution(len(known), np.array(known, np.int32), np.array(values, float))
        self._run(integer, on_better)
        stop_if_cancelled()
        return self._read(integer)

    def _as_highs(self, form: Any) -> highspy.HighsLp:
        # A constraint with two bounds comes as two equal rows, of which one is kept.
        kept: list[int] = []
        limits = []
        for index, (row, limit) in enumerate(zip(form.rows, form.rhs, strict=True)):
            if row.constraint not in self._rows:
                bound = row.constraint.lb if row.bound_type < 0 else row.constraint.ub
                self._rows[row.constraint] = len(kept), bound - limit
                kept.append(index)
                limits.append([-inf, inf])
            for side in ((0,), (0, 1), (1,))[row.bound_type + 1]:
                limits[self._rows[row.constraint][0]][side] = limit
        lp = highspy.HighsLp()
        lp.num_row_, lp.num_col_ = len(kept), len(form.columns)
        lp.row_lower_, lp.row_upper_ = np.array(limits, float).reshape(-1, 2).T.copy()
        lp.col_cost_ = form.c.toarray()[0] if form.objectives else np.zeros(len(form.columns))
        if form.objectives:
            lp.offset_, lp.sense_ = float(form.c_offset[0]), _sense(form.objectives[0].sense)
        lp.col_lower_, lp.col_upper_ = _bounds(form.columns)
        matrix, sparse = (
            (form.A if len(kept) == len(form.rows) else form.A.tocsr()[kept]).tocsc(),
            lp.a_matrix_,
        )
        sparse.start_, sparse.index_, sparse.value_ = matrix.indptr, matrix.indices, matrix.data
        return lp

    def columns_of(self, variables: Any) -> np.ndarray:
        """Where `highs` holds these variables, for a search that drives it directly."""
        members = list(variables.values() if hasattr(variables, "values") else variables)
        for variable in members:
            if id(variable) not in self._column_of:
                self._column_of[id(variable)] = len(self._columns)
                self._columns.append(variable)
                (lower,), (upper,) = _bounds([variable])
                self.highs.addVar(*((variable.value,) * 2 if variable.fixed else (lower, upper)))
                if variable.is_integer() and not self._relaxed:
                    self.highs.changeColIntegrality(len(self._columns) - 1, highspy.HighsVarType.kInteger)
        return np.array([self._column_of[id(variable)] for variable in members], np.int32)

    def _terms(self, expression: Any) -> tuple[np.ndarray, np.ndarray, float]:
        terms = generate_standard_repn(expression, quadratic=False)
        if not terms.is_linear():
            raise ValueError("The expression is not linear.")
        return self.columns_of(terms.linear_vars), np.array(terms.linear_coefs, float), float(terms.constant)

    def _set_integrality(self, relax: bool) -> np.ndarray:
        whole = np.array([variable.is_integer() for variable in self._columns])
        if relax != self._relaxed and whole.any():
            columns = np.flatnonzero(whole).astype(np.int32)
            self.highs.changeColsIntegrality(
                len(columns), columns, np.full(len(columns), not relax, np.uint8)
            )
        self._relaxed = relax
        return whole & (not relax)

    def _constant(self) -> Outcome:
        lp = self.highs.getLp()
        if max(lp.row_lower_, default=0) > 1e-9 or min(lp.row_upper_, default=0) < -1e-9:
            return Outcome("infeasible")
        return Outcome("optimal", lp.offset_, lp.offset_)

    def _run(self, integer: np.ndarray, on_better: Callable[[Outcome], None] | None) -> None:
        highs, watching = self.highs, watcher()
        # An error must not pass through HiGHS, so it ends the search and is raised afterwards.
        errors: list[Exception] = []

        def on_search(event: Any) -> None:
            event.interrupt(bool(errors) or watching.cancelled())
            if watching.on_gap and isfinite(event.data_out.mip_gap):
                watching.on_gap(event.data_out.mip_gap)

        def on_solution(event: Any) -> None:
            found = event.data_out
            if on_better and not errors:
                try:
                    self._load(found.mip_solution, integer)
                    on_better(Outcome("feasible", found.objective_function_value, found.mip_dual_bound))
                except Exception as error:
                    errors.append(error)

        highs.cbMipInterrupt.subscribe(on_search)
        highs.cbMipImprovingSolution.subscribe(on_solution)
        try:
            highs.run()
        finally:
            highs.cbMipInterrupt.unsubscribe(on_search)
            highs.cbMipImprovingSolution.unsubscribe(on_solution)
        if errors:
            raise errors[0]

    def _load(self, found: Any, integer: np.ndarray) -> None:
        values = np.where(integer, np.round(found), found)
        for variable, value in zip(self._columns, values.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)

    def _read(self, integer: np.ndarray) -> Outcome:
        highs = self.highs
        status, info = highs.getModelStatus(), highs.getInfo()
        if status in _INFEASIBLE:
            return Outcome("infeasible")
        proven = status == _Status.kOptimal
        if not proven and info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            if status in (_Status.kTimeLimit, _Status.kSolutionLimit, _Status.kIterationLimit):
                return Outcome("timeout")
            raise RuntimeError(f"HiGHS ended with: {highs.modelStatusToString(status)}")
        solution = highs.getSolution()
        self._load(solution.col_value, integer)
        objective = info.objective_function_value
        if integer.any():
            return Outcome("optimal" if proven else "feasible", objective, info.mip_dual_bound)
        if not proven:
            return Outcome("feasible", objective)
        prices = solution.row_dual
        duals = {constraint: prices[row] for constraint, (row, _) in self._rows.items()}
        return Outcome("optimal", objective, objective, duals)


def _accept(status: highspy.HighsStatus) -> None:
    """HiGHS refuses a coefficient of 1e15 or more, and would then solve what it held before."""
    if status == highspy.HighsStatus.kError:
        cause = Message("A number in the data or the settings is too large for the solver. Check the units.")
        raise InputError([Problem(cause)])


def _sense(sense: Any) -> highspy.ObjSense:
    return highspy.ObjSense.kMaximize if sense == pyo.maximize else highspy.ObjSense.kMinimize


def _bounds(variables: list[Any]) -> tuple[np.ndarray, np.ndarray]:
    lower, upper = np.array([variable.bounds for variable in variables], float).reshape(-1, 2).T
    return np.where(np.isnan(lower), -inf, lower), np.where(np.isnan(upper), inf, upper)


def _spread(values: Any, count: int) -> np.ndarray:
    return np.array(np.broadcast_to(np.ravel(values), count), float)
