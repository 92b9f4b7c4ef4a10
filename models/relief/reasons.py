"""Why there is no relief plan, or an empty one, and what change would be enough.

Only a daily floor can rule out every plan. A change is named only after it was tried.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from math import ceil
from typing import Any

import numpy as np

from ..core.case import Case
from ..core.messages import Message
from ..core.search import first_that
from .problem import MOMENT, NEVER, ReliefProblem

Works = Callable[[ReliefProblem], bool]
MOST_VEHICLES = 1000


def reasons_for_no_plan(problem: ReliefProblem, has_plan: Works, case: Case | None = None) -> list[Message]:
    """The cause, then the remedies. Other working hours can be tried only with the `case`."""
    settings, reasons = problem.settings, [_why_no_plan(problem)]
    percents = range(ceil(settings.daily_floor * 100 - 1e-9) - 1, -1, -1)
    percent = first_that(percents, lambda p: has_plan(problem.with_settings(daily_floor=p / 100)))
    reasons.append(Message("A daily floor of {floor:.0%} would do.", floor=(percent or 0) / 100))
    if problem.types:
        main = np.arange(len(problem.types)) == problem.main_type
        most = int(problem.trips_for(problem.demand, problem.main_type).sum(axis=1).max())
        enough = range(1, min(most, MOST_VEHICLES - problem.count[problem.main_type]) + 1)
        if more := first_that(enough, lambda n: has_plan(replace(problem, count=problem.count + n * main))):
            name = problem.types[problem.main_type]
            reasons.append(Message("Adding {count} of type {name} would do.", count=more, name=name))
    if case is not None and problem.out_of_reach.any():
        longer = range(int(settings.hours) + 1, 25)
        if hours := first_that(longer, lambda hours: has_plan(_with(case, problem, hours=hours))):
            reasons.append(Message("A working day of {hours} hours would do.", hours=hours))
    return reasons


def why_out_of_reach(problem: ReliefProblem) -> Iterator[Message]:
    names, hours = np.array(problem.shelters, object), problem.trip_hours[: len(problem.shelters)]
    if (cut_off := problem.out_of_reach & (hours >= NEVER)).any():
        yield Message("No road joins the depot and {shelters}.", shelters=names[cut_off].tolist())
    if (too_far := problem.out_of_reach & ~cut_off).any():
        yield Message(
            "A trip to {shelters} takes longer than the working day: at least {hours} hours.",
            shelters=names[too_far].tolist(),
            hours=hours[too_far].min(),
        )


def reasons_for_no_delivery(
    case: Case, problem: ReliefProblem, proven: bool, delivers: Works
) -> list[Message]:
    """For a plan without a trip: the cause, then the settings with which something is delivered."""
    settings = problem.settings
    if not problem.types:
        return [Message("There are no vehicles.")]
    if not problem.demand.any():
        return [Message("Nothing is needed on these days.")]
    if not problem.shared_demand.any():
        hours = ceil(problem.trip_hours[: len(problem.shelters)][problem.out_of_reach].min() - MOMENT)
        reasons = list(why_out_of_reach(problem))
        for longer in (hours, 24) if hours <= 24 else ():
            if delivers(_with(case, problem, hours=longer)):
                return [*reasons, Message("A working day of {hours} hours would deliver.", hours=longer)]
        return reasons
    if not (problem.shared_demand * problem.daily_supply.clip(max=1)).any():
        return [Message("The depot has none of what the shelters need.")]
    if not proven:
        return [Message("No plan was found in the time allowed. Allow more time.")]
    reasons = [_why_not_worth_it(problem, delivers)]
    remedies: list[tuple[dict[str, Any], Message]] = [
        ({"fairness": "daily"}, Message("Sharing each item day by day would deliver.")),
        ({"order": "cost_first"}, Message("Putting cost first would deliver.")),
        ({"daily_floor": 0.1}, Message("A daily floor of {floor:.0%} would deliver.", floor=0.1)),
    ]
    for changes, remedy in remedies:
        if settings.model_copy(update=changes) != settings and delivers(problem.with_settings(**changes)):
            reasons.append(remedy)
    return reasons


def _why_not_worth_it(problem: ReliefProblem, delivers: Works) -> Message:
    supplied = problem.shared_demand * (problem.daily_supply > 0)
    if not (supplied @ problem.penalty).any():
        return Message("What could be delivered has no penalty, so no trip saves anything.")
    settings = problem.settings
    equal = settings.fairness == "period" and settings.order == "fair_first"
    if not equal or not delivers(problem.with_settings(order="cost_first")):
        return Message("Every trip costs more than the penalties that it would save.")
    if (unsupplied := problem.shared_demand.any(axis=(0, 2)) & ~supplied.any(axis=(0, 2))).any():
        return Message(
            "Shares must be equal, and the depot has nothing for {shelters}.",
            shelters=np.array(problem.shelters, object)[unsupplied].tolist(),
        )
    if delivers(replace(problem, trip_cost=0 * problem.trip_cost)):
        return Message("Shares must be equal, and trips to every shelter cost more than they would save.")
    return Message(
        "Shares must be equal, and the fleet cannot stop at all {count} shelters in the time that it has.",
        count=int(problem.shared_demand.any(axis=(0, 2)).sum()),
    )


def _why_no_plan(problem: ReliefProblem) -> Message:
    settings = problem.settings
    if not problem.types:
        return Message("There are no vehicles, so no daily floor can be met.")
    if problem.out_of_reach.any():
        return Message("The daily floor is for every shelter. {cause}", cause=next(why_out_of_reach(problem)))
    wanted = problem.least.sum(axis=1).max(axis=0)
    if (short := np.flatnonzero(wanted > problem.supply * (1 + 1e-12))).size:
        return Message(
            "A daily floor of {floor:.0%} takes {units} units of {item} in a day, and the depot has "
            "{supply}.",
            floor=settings.daily_floor,
            units=wanted[short[0]],
            item=problem.items[short[0]],
            supply=problem.daily_supply[short[0]],
        )
    stops = problem.fewest_trips(problem.least).sum(axis=1)
    needed = np.maximum(problem.fewest_trips(problem.least.sum(axis=1)), -(-stops // settings.max_stops))
    each = min(settings.max_trips, int(settings.hours / max(problem.trip_hours.min(), MOMENT) + MOMENT))
    if needed.max() > each * problem.count.sum():
        return Message(
            "A daily floor of {floor:.0%} takes at least {trips} trips on day {day}, and the fleet can make "
            "at most {most}.",
            floor=settings.daily_floor,
            trips=needed.max(),
            day=int(needed.argmax()) + 1,
            most=each * problem.count.sum(),
        )
    return Message(
        "The trips for a daily floor of {floor:.0%} do not fit into the vehicles' working days.",
        floor=settings.daily_floor,
    )


def _with(case: Case, problem: ReliefProblem, **changes: Any) -> ReliefProblem:
    return ReliefProblem.of(case, problem.settings.model_copy(update=changes))
