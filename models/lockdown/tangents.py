"""The reserve as linear constraints: its tangents at the assignments that were tried."""

from collections.abc import Iterable

import numpy as np
import pyomo.environ as pyo

from .problem import LockdownProblem
from .reserve import Exposure


def add_reserve(
    model: pyo.ConcreteModel,
    problem: LockdownProblem,
    shared: bool,
    tried: Iterable[list[Exposure]],
    risks: np.ndarray,
    known: tuple[np.ndarray, np.ndarray] | None,
) -> None:
    """Stock, storage and the delivery limit must do for each centre, but with its risk.

    `known` is the shares and stocks of a plan that works. No tangent may rule that out.
    """
    shares, limit = _answerable(model, shared), problem.settings.delivery_limit
    model.the_shock_is_withstood = pyo.ConstraintList()
    for exposures in tried:
        for i, each in enumerate(exposures):
            if not model.communities_of[i]:
                continue
            storage = float(problem.capacity[i])
            # Each load, what bounds it in the model, and what does in the known plan.
            loads = [
                (each.stock, model.stock[i, 0], known[1][i] if known else 0),
                (each.storage, storage, storage),
            ]
            for load, most, most_known in loads + ([] if limit is None else [(each.peak, limit, limit)]):
                constant = load.at(risks[i]) - load.slope @ each.shares
                if known:
                    constant = min(constant, most_known - load.slope @ known[0][i])
                slope = load.slope.tolist()
                added = sum(slope[j] * shares[i, j] for j in model.communities_of[i])
                model.the_shock_is_withstood.add(added + float(constant) <= most)


def _answerable(model: pyo.ConcreteModel, shared: bool) -> pyo.Var:
    """For each link, the share of the community that the centre must see through the shock."""
    if not shared:
        return model.supplies
    shares = model.shares = pyo.Var(model.links, bounds=(0, 1))
    model.shares_use_links = pyo.Constraint(
        model.links, rule=lambda _, i, j: shares[i, j] <= model.used[i, j]
    )
    model.shares_add_up = pyo.Constraint(
        model.communities, rule=lambda _, j: sum(shares[i, j] for i in model.centres_of[j]) == 1
    )
    return shares
