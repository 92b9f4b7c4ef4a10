import numpy as np
import pyomo.environ as pyo
import pytest

from lumbung.models.core.problems import InputError
from lumbung.models.core.solver import Compiled, optimise


def knapsack(room=10, worth=(10, 13, 7, 8), weights=(5, 6, 3, 4)):
    model = pyo.ConcreteModel()
    model.take = pyo.Var(range(len(worth)), domain=pyo.Binary)
    model.fits = pyo.Constraint(expr=(1, 1 + sum(w * model.take[i] for i, w in enumerate(weights)), room + 1))
    model.worth = pyo.Objective(expr=sum(w * model.take[i] for i, w in enumerate(worth)), sense=pyo.maximize)
    return model


def test_a_compiled_model_follows_each_change():
    model = knapsack()
    compiled = Compiled(model)
    assert compiled.solve(9).objective == pytest.approx(21)
    relaxed = compiled.solve(9, relax=True)
    assert (relaxed.objective, relaxed.duals[model.fits]) == pytest.approx((22, 2))
    compiled.set_limits(model.fits, upper=1 + 9)
    assert compiled.solve(9).objective == pytest.approx(20)
    compiled.set_bounds([model.take[1]], 0, 0)
    assert compiled.solve(9, warm_start=True).objective == pytest.approx(18)
    compiled.set_costs(model.take, [1, 1, 5, 5])
    assert compiled.solve(9).objective == pytest.approx(10)
    model.spare = pyo.Var(domain=pyo.NonNegativeIntegers)
    model.two = pyo.Constraint(expr=sum(model.take.values()) + model.spare >= 2.5)
    compiled.add(model.two)
    compiled.set_objective(7 + model.spare)
    assert compiled.solve(9).objective == pytest.approx(8)
    compiled.set_limits(model.two)
    assert compiled.solve(9).objective == pytest.approx(7)
    compiled.set_limits(model.fits, lower=100)
    assert compiled.solve(9).status == "infeasible"


def large_knapsack():
    weights = np.random.default_rng(0).integers(20, 90, 40).tolist()
    return knapsack(700, [weight + 10 for weight in weights], weights)


def test_each_better_solution_is_reported_in_the_variables():
    model, seen = large_knapsack(), []
    best = optimise(model, 60, on_better=lambda found: seen.append((found.objective, pyo.value(model.worth))))
    told, read = np.array(seen).T
    assert told == pytest.approx(read)
    assert (np.diff(told) > 0).all()
    assert told[-1] == pytest.approx(best.objective)


def test_an_error_in_the_callback_is_raised():
    with pytest.raises(ZeroDivisionError):
        optimise(large_knapsack(), 60, on_better=lambda _: 1 / 0)


def test_a_model_that_highs_refuses_is_not_answered():
    with pytest.raises(InputError, match="too large"):
        optimise(knapsack(weights=(5, 6, 3, 1e15)), 9)
