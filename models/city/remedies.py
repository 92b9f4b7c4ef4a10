"""Changes that give a plan where there is none. Each is tried before it is offered."""

from collections import Counter
from collections.abc import Iterator, Sequence

import pandas as pd

from ..core.case import Case
from ..core.messages import Message
from ..core.problems import InputError
from ..core.watch import Clock
from .construct import first_routes
from .cycles import spans_within
from .exact import efficient_routes
from .inputs import MODEL, CitySettings, exact_can_take
from .problem import CityProblem
from .reasons import Fix, Obstacle, no_routes, share_out

MOST_REMEDIES, MOST_CHANGES, SECONDS_A_TRY = 2, 4, 4


def explained(
    case: Case, settings: CitySettings, obstacles: Sequence[Obstacle], clock: Clock
) -> list[Message]:
    """The causes, and then the remedies."""
    offers = [
        Message("There is a plan with {changes}.", changes=list(_in_words(fix)))
        for fix in remedies(case, settings, obstacles, clock)
    ]
    return [*(obstacle.cause for obstacle in obstacles), *offers]


def remedies(case: Case, settings: CitySettings, obstacles: Sequence[Obstacle], clock: Clock) -> list[Fix]:
    """The fixes with the fewest changes that leave a plan. Removing one obstacle can bare the next."""
    found: list[Fix] = []
    tried, trying = [Fix()], [(Fix(), obstacles)]
    for _ in range(MOST_CHANGES):
        stuck: list[tuple[Fix, Sequence[Obstacle]]] = []
        for so_far, left in trying:
            # Supply has one fix, and no bearing on the rest.
            supply = {name: kg for each in left for fix in each.fixes for name, kg in fix.supply.items()}
            fixes = next((each.fixes for each in left if not each.fixes[0].supply), [Fix()])
            for step in fixes:
                fix = _joined(so_far, step._replace(supply=supply), settings)
                if fix in tried or not clock.left or len(found) == MOST_REMEDIES:
                    continue
                tried.append(fix)
                remaining = _obstacles_after(case, settings, fix, Clock(min(clock.left, SECONDS_A_TRY)))
                if remaining == []:
                    found.append(fix)
                elif remaining:
                    stuck.append((fix, remaining))
        if found:
            break
        trying = stuck
    return found


def applied(case: Case, settings: CitySettings, fix: Fix) -> tuple[Case, CitySettings]:
    """Capacity goes to a site's largest size, and supply comes from one more supplier."""
    centres, suppliers = case["centres"], case["suppliers"]
    largest = centres["capacity"] == centres.groupby("name")["capacity"].transform("max")
    added = centres["name"].map(fix.capacity).where(largest).fillna(0)
    offers = pd.DataFrame(
        {"supplier": "+", "product": list(fix.supply), "capacity": list(fix.supply.values())}
    )
    changed = case.with_tables(
        centres=centres.assign(capacity=centres["capacity"] + added),
        suppliers=pd.concat([suppliers, offers], ignore_index=True) if fix.supply else suppliers,
    )
    return changed, MODEL.adjust(changed, settings, fix.settings)


def _joined(first: Fix, second: Fix, settings: CitySettings) -> Fix:
    values = {**first.settings, **second.settings}
    return Fix(
        {name: value for name, value in values.items() if value != getattr(settings, name)},
        dict(Counter(first.capacity) + Counter(second.capacity)),
        {**first.supply, **second.supply},
    )


def _obstacles_after(case: Case, settings: CitySettings, fix: Fix, clock: Clock) -> list[Obstacle] | None:
    """Empty only if routes were found. None if the fix is not allowed, or time ran out."""
    try:
        case, settings = applied(case, settings, fix)
    except InputError:
        return None
    problem = CityProblem.of(case, settings)
    fitting, obstacles = share_out(problem, clock)
    if fitting is None or problem.slowest_cycle is None:
        return obstacles or None
    if first_routes(problem, fitting, problem.slowest_cycle.interval, clock):
        return []
    for routes in efficient_routes(problem, clock) if exact_can_take(case) else ():
        hours = 0 if settings.shift_hours is None else max(route.hours for route in routes)
        if spans_within(settings, hours / 24, settings.vehicle_kg / max(route.load for route in routes)):
            return []
    return [no_routes(problem)]


def _in_words(fix: Fix) -> Iterator[Message]:
    for name, value in fix.settings.items():
        if name == "closed_sites":
            yield Message("no site shut")
        elif name == "on_the_clock":
            yield Message("deliveries at any time of day")
        elif name == "vehicle_kg":
            yield Message("vehicles of {kg} kg", kg=value)
        elif name == "cycle_days":
            yield Message("a cycle of {days} days", days=value) if value else Message("the cycle optimised")
        else:
            yield (
                Message("routes of {hours} hours", hours=value) if value else Message("routes of any length")
            )
    for site, kg in fix.capacity.items():
        yield Message("{kg} kg a day more capacity at {site}", kg=kg, site=site)
    for product, kg in fix.supply.items():
        yield Message("{kg} kg a day more {product} from suppliers", kg=kg, product=product)
