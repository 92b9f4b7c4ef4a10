"""Why there is no relief plan, and what change would be enough.

Only a daily floor can rule out every plan.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..core.messages import Message
from ..core.search import first_that
from .problem import MOMENT, ReliefProblem


def reasons_for_no_plan(problem: ReliefProblem, has_plan: Callable[[ReliefProblem], bool]) -> list[Message]:
    settings = problem.settings
    if not problem.types:
        return [
            Message("There are no vehicles, so no daily floor can be met. Add one, or set the floor to 0%.")
        ]
    if (too_far := problem.demand.any(axis=(0, 2)) & ~problem.reachable).any():
        cause = Message(
            "A trip to {shelters} takes longer than the working day. A day of {hours} hours would reach "
            "them.",
            shelters=np.array(problem.shelters)[too_far].tolist(),
            hours=problem.trip_hours[too_far].max(),
        )
        return [cause]
    needed = problem.fewest_trips(settings.daily_floor * problem.demand)
    day = int(needed.sum(axis=1).argmax())
    each = min(settings.max_trips, int(settings.hours / max(problem.trip_hours.min(), MOMENT) + MOMENT))
    reasons = [
        Message(
            "A daily floor of {floor:.0%} takes at least {trips} trips and {hours} hours on day {day}. "
            "The fleet has at most {most_trips} trips and {most_hours} hours.",
            floor=settings.daily_floor,
            trips=needed[day].sum(),
            hours=needed[day] @ problem.trip_hours,
            day=day + 1,
            most_trips=each * problem.count.sum(),
            most_hours=settings.hours * problem.count.sum(),
        )
    ]

    def with_floor(percent: int) -> ReliefProblem:
        return replace(problem, settings=settings.model_copy(update={"daily_floor": percent / 100}))

    percent = first_that(range(int(settings.daily_floor * 100), 0, -1), lambda p: has_plan(with_floor(p)))
    reasons.append(Message("A daily floor of {floor:.0%} would do.", floor=(percent or 0) / 100))
    main = np.arange(len(problem.types)) == problem.main_type
    enough = range(1, int(problem.trips_for(problem.demand, problem.main_type).sum(axis=1).max()) + 1)
    if more := first_that(enough, lambda n: has_plan(replace(problem, count=problem.count + n * main))):
        reasons.append(
            Message(
                "Adding {count} of type {name} would do.", count=more, name=problem.types[problem.main_type]
            )
        )
    return reasons
