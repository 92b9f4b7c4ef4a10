"""Why there is no lockdown plan, and what change would be enough."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import islice
from math import ceil
from typing import Any

import numpy as np

from ..core.case import Case
from ..core.messages import Message
from ..core.watch import Clock
from .problem import LockdownProblem


def cause_in_totals(problem: LockdownProblem) -> Message | None:
    """The first day on which even one pooled centre would fail."""
    settings, storage = problem.settings, problem.capacity.sum()
    demand = problem.demand.sum(axis=0)
    asked, arrived = demand.cumsum(), problem.replenishment.sum(axis=0).cumsum()
    limit = np.inf if settings.delivery_limit is None else settings.delivery_limit * len(problem.centres)
    # The least and the most that can have been delivered by now, and the stock beforehand that this needs.
    least = most = beforehand = 0.0
    for day in range(settings.days):
        due = settings.min_share * demand[day]
        most = min(most + limit, asked[day])
        least = asked[day] if settings.clear_backlog and day == settings.days - 1 else least + due
        if due > limit or least > most + 1e-6:
            return Message(
                "By day {day} more must go out than the delivery limit of {limit:,.0f} a day, over all "
                "centres, allows.",
                day=day + 1,
                limit=limit,
            )
        beforehand = max(beforehand, least - arrived[day])
        if beforehand > storage + 1e-6:
            return Message(
                "Supply runs out on day {day}. By then {due:,.0f} must be delivered, but full storage and "
                "replenishment give only {supply:,.0f}.",
                day=day + 1,
                due=least,
                supply=storage + arrived[day],
            )
        if (held := beforehand + arrived[day] - most) > storage + 1e-6:
            return Message(
                "Storage overflows on day {day}. At least {held:,.0f} must be kept, and there is room for "
                "{room:,.0f}.",
                day=day + 1,
                held=held,
                room=storage,
            )
    return None


def reasons_for_no_plan(
    case: Case, problem: LockdownProblem, has_plan: Callable[[LockdownProblem, float], bool], clock: Clock
) -> list[Message]:
    """Each change that is offered has been solved."""
    settings = problem.settings
    as_given = LockdownProblem.of(
        case, settings.model_copy(update={"replenishment_scale": 1, "storage_scale": 1})
    )

    def changed(name: str, value: Any) -> LockdownProblem:
        new = settings.model_copy(update={name: value})
        supply = as_given.replenishment[:, : new.days] * new.replenishment_scale
        storage = as_given.capacity * new.storage_scale
        return replace(
            problem,
            settings=new,
            demand=problem.demand[:, : new.days],
            replenishment=supply,
            capacity=storage,
        )

    def first_working(name: str, values: Iterable[Any]) -> Any:
        hopeful = (value for value in values if cause_in_totals(changed(name, value)) is None)
        # Right at the edge a proof either way is slow, so the tries move away from it ever faster.
        tries = (value for rank, value in enumerate(islice(hopeful, 16), 1) if rank.bit_count() == 1)
        return next((value for value in tries if clock.left and has_plan(changed(name, value), 0.3)), None)

    reasons = [cause_in_totals(problem) or _cause_in_one_centre(problem)]
    levels = [step / 20 for step in (*range(100), *range(100, 2001, 20))]
    if storage := first_working("storage_scale", (x for x in levels if x > settings.storage_scale)):
        reasons.append(Message("A storage level of {level:.0%} would do.", level=storage))
    nearest_first = sorted(levels, key=lambda level: abs(level - settings.replenishment_scale))
    if (supply := first_working("replenishment_scale", nearest_first)) is not None:
        reasons.append(Message("A replenishment level of {level:.0%} would do.", level=supply))
    if settings.delivery_limit is not None:
        limits = (ceil(max(settings.delivery_limit, 1) * 1.04**step) for step in range(1, 500))
        if limit := first_working("delivery_limit", limits):
            reasons.append(Message("A delivery limit of {limit} would do.", limit=limit))
    if days := first_working("days", range(settings.days - 1, 0, -1)):
        reasons.append(Message("The centres can last until day {days}.", days=days))
    return reasons


def _cause_in_one_centre(problem: LockdownProblem) -> Message:
    """With enough in all, the trouble is how it is spread.

    This finds the first centre to fail with its nearest.
    """
    settings = problem.settings
    asked = ((problem.km.argmin(axis=0) == np.arange(len(problem.centres))[:, None]) @ problem.demand).cumsum(
        axis=1
    )
    arrived = problem.replenishment.cumsum(axis=1)
    beforehand = np.maximum.accumulate((settings.min_share * asked - arrived).clip(min=0), axis=1)
    runs_out = beforehand > problem.capacity[:, None]
    failing = np.argwhere((runs_out | (beforehand + arrived - asked > problem.capacity[:, None])).T)
    spread = Message(
        "There is enough in all, but the communities cannot be shared out so that every centre copes."
    )
    if not len(failing):
        return spread
    day, centre = failing[0].tolist()
    where = {"spread": spread, "centre": problem.centres[centre], "day": day + 1}
    if runs_out[centre, day]:
        return Message("{spread} With its nearest communities, {centre} runs out on day {day}.", **where)
    return Message("{spread} With its nearest communities, {centre} overflows on day {day}.", **where)
