"""Why there is no lockdown plan, and what change would be enough."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from math import ceil
from typing import Any

import numpy as np

from ..core.case import Case
from ..core.messages import Message
from ..core.watch import Clock
from .inputs import CONFIDENCES
from .problem import LockdownProblem

# Given some seconds: True if it found a plan, False if there is none, None if it cannot tell.
HasPlan = Callable[[LockdownProblem, float], bool | None]
LEVELS = [step / 20 for step in (*range(100), *range(100, 2001, 20))]


def cause_in_totals(problem: LockdownProblem) -> Message | None:
    """A community without a road, or the first day on which even one pooled centre would fail."""
    if cut_off := [problem.communities[j] for j in np.flatnonzero(np.isinf(problem.km).all(axis=0))]:
        return Message("No road leads from any centre to {places}.", places=cut_off)
    settings, storage = problem.settings, problem.capacity.sum()
    demand = problem.demand.sum(axis=0)
    asked, arrived = demand.cumsum(), problem.replenishment.sum(axis=0).cumsum()
    limit = np.inf if settings.delivery_limit is None else settings.delivery_limit * len(problem.centres)
    # The least and the most that can have been delivered by now, and the stock beforehand that this needs.
    least = most = beforehand = 0.0
    slack = 1e-6 + 1e-12 * asked[-1]
    for day in range(settings.days):
        due = settings.min_share * demand[day]
        most = min(most + limit, asked[day])
        least = asked[day] if settings.clear_backlog and day == settings.days - 1 else least + due
        if due > limit + slack or least > most + slack:
            return Message(
                "By day {day} more must go out than the delivery limit of {limit:,.0f} a day, over all "
                "centres, allows.",
                day=day + 1,
                limit=limit,
            )
        beforehand = max(beforehand, least - arrived[day])
        if beforehand > storage + slack:
            return Message(
                "Supply runs out on day {day}. By then {due:,.0f} must be delivered, but full storage and "
                "replenishment give only {supply:,.0f}.",
                day=day + 1,
                due=least,
                supply=storage + arrived[day],
            )
        if not settings.refuse_surplus and (held := beforehand + arrived[day] - most) > storage + slack:
            return Message(
                "Storage overflows on day {day}. At least {held:,.0f} must be kept, and there is room for "
                "{room:,.0f}.",
                day=day + 1,
                held=held,
                room=storage,
            )
    return None


def reasons_for_no_plan(
    case: Case, problem: LockdownProblem, has_plan: HasPlan, clock: Clock
) -> list[Message]:
    """The cause, then remedies. Each has been solved, and has its settings as the value `changes`."""
    settings, trials = problem.settings, _Trials(case, problem, has_plan, clock)
    if cause := cause_in_totals(problem):
        return [cause] if "places" in cause.values else [cause, *_remedies(trials)]
    if settings.confidence and trials.outcome(confidence=None) is not False:
        cause = Message(
            "No plan was found that is {confidence}% sure to withstand the shock.",
            confidence=100 * settings.confidence,
        )
    return [cause or _cause_in_one_centre(problem), *_remedies(trials)]


class _Trials:
    def __init__(self, case: Case, problem: LockdownProblem, has_plan: HasPlan, clock: Clock) -> None:
        self.settings = problem.settings
        self._case, self._has_plan, self._clock = case, has_plan, clock
        self._outcomes: dict[tuple[Any, ...], bool | None] = {(("days", self.settings.days),): False}

    def outcome(self, **changes: Any) -> bool | None:
        if (key := tuple(changes.items())) not in self._outcomes:
            changed, left = self._changed(changes), self._clock.left
            if cause_in_totals(changed):
                return False
            self._outcomes[key] = self._has_plan(changed, left / 2) if left else None
        return self._outcomes[key]

    def nearest_working(self, name: str, values: Iterable[Any]) -> Any:
        """Moves along the values ever faster until one works, then halves its way back."""
        hopeful = (value for value in values if not cause_in_totals(self._changed({name: value})))
        seen: list[Any] = []
        failed = -1
        while self._clock.left:
            seen += [value for _, value in zip(range(len(seen) + 1), hopeful, strict=False)]
            if len(seen) - 1 == failed:
                break
            if self.outcome(**{name: seen[-1]}):
                works = len(seen) - 1
                while works - failed > 1:
                    middle = (works + failed) // 2
                    failed, works = (
                        (failed, middle) if self.outcome(**{name: seen[middle]}) else (middle, works)
                    )
                return seen[works]
            failed = len(seen) - 1
        return None

    def _changed(self, changes: dict[str, Any]) -> LockdownProblem:
        return LockdownProblem.of(self._case, self.settings.model_copy(update=changes))


def _remedies(trials: _Trials) -> Iterator[Message]:
    settings = trials.settings
    if level := trials.nearest_working("storage_scale", (x for x in LEVELS if x > settings.storage_scale)):
        yield Message(
            "A storage level of {level:.0%} would do.", level=level, changes={"storage_scale": level}
        )
    now = settings.replenishment_scale
    more, less = [x for x in LEVELS if x > now], [x for x in reversed(LEVELS) if x < now]
    for levels in [more] if settings.refuse_surplus else [more, less]:
        if (level := trials.nearest_working("replenishment_scale", levels)) is not None:
            changes = {"replenishment_scale": level}
            yield Message("A replenishment level of {level:.0%} would do.", level=level, changes=changes)
            break
    if settings.delivery_limit is not None and trials.outcome(delivery_limit=None):
        limits = (ceil(max(settings.delivery_limit, 1) * 1.04**step) for step in range(1, 700))
        if limit := trials.nearest_working("delivery_limit", limits):
            yield Message(
                "A delivery limit of {limit} would do.", limit=limit, changes={"delivery_limit": limit}
            )
    if not settings.refuse_surplus and trials.outcome(refuse_surplus=True):
        yield Message("Letting full centres turn surplus away would do.", changes={"refuse_surplus": True})
    if settings.confidence:
        lower = [x for x in reversed(CONFIDENCES) if x < settings.confidence]
        if level := trials.nearest_working("confidence", lower):
            yield Message("A confidence of {level:.0%} would do.", level=level, changes={"confidence": level})
        elif trials.outcome(confidence=None):
            yield Message("Planning without a reserve would do.", changes={"confidence": None})
    if days := trials.nearest_working("days", range(settings.days - 1, 0, -1)):
        if trials.outcome(days=days + 1) is False and not (settings.confidence or settings.clear_backlog):
            yield Message("The centres can last until day {days}.", days=days, changes={"days": days})
        else:
            yield Message("A lockdown that ends on day {days} would do.", days=days, changes={"days": days})


def _cause_in_one_centre(problem: LockdownProblem) -> Message:
    """Where the totals show nothing, this names the first centre to fail with its nearest communities."""
    spread = Message("However the communities are shared out, some centre cannot cope.")
    failures = []
    for i, asked in enumerate(problem.nearest @ problem.demand):
        alone = replace(
            problem,
            centres=[""],
            demand=asked[None],
            replenishment=problem.replenishment[[i]],
            capacity=problem.capacity[[i]],
            km=np.zeros((1, 1)),
        )
        if cause := cause_in_totals(alone):
            failures.append((cause.values["day"], problem.centres[i], cause.values))
    if not failures:
        return spread
    day, centre, figures = min(failures, key=lambda failure: failure[:2])
    where = {"spread": spread, "centre": centre, "day": day}
    if "supply" in figures:
        return Message("{spread} With its nearest communities, {centre} runs out on day {day}.", **where)
    if "room" in figures:
        return Message("{spread} With its nearest communities, {centre} overflows on day {day}.", **where)
    return Message(
        "{spread} With its nearest communities, {centre} exceeds the delivery limit by day {day}.", **where
    )
