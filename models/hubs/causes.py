"""Why each district is short. A limit is blamed only after lifting it was seen to deliver more."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..core.case import Case
from ..core.messages import Message
from ..core.plan import Plan
from .enclaves import cut_off
from .inputs import HubSettings
from .most import most_moved
from .problem import HubProblem

# A smaller shortfall than this share of demand is rounding.
SHORT = 1e-4
MOST_NAMED = 4


def shortages(case: Case, settings: HubSettings, plan: Plan) -> pd.DataFrame:
    """The short rows of `service`, worst first, each with its tonnes `short` and a list of `causes`."""
    service, why = plan["service"], _Causes(HubProblem.of(case, settings), plan)
    short = service[service["share"] < 1 - SHORT].sort_values("share", kind="stable")
    causes = [list(why.of(row.district, row.commodity)) for row in short.itertuples()]
    return short.assign(
        short=short["demand"] - short["supplied"], causes=pd.Series(causes, short.index, object)
    )


class _Causes:
    """A `part` is a set of districts that trade with each other, and with no others."""

    def __init__(self, problem: HubProblem, plan: Plan) -> None:
        from scipy.sparse.csgraph import connected_components

        self.problem, self.enclaves = problem, cut_off(problem)
        self.part = connected_components(problem.linked, directed=False)[1]
        self.got = self._matrix(plan["service"], "district", "supplied") - problem.own
        self.shipped = self._matrix(plan["flows"][plan["flows"]["leg"] == "in"], "from", "tonnes")
        self.moved = self._by_part(self.got)
        self.unlimited = replace(
            problem.with_settings(max_hubs=None, max_trips=None), hub_capacity=np.full(len(self.part), np.inf)
        )
        self.possible = self._most(self.unlimited)

    def of(self, district: str, commodity: str) -> Iterator[Message]:
        problem = self.problem
        c, d = problem.commodities.index(commodity), problem.districts.index(district)
        part, slack = self.part[d], SHORT * problem.demand[c, d] / 2
        grows_enough = problem.production[c, d] >= problem.demand[c, d] - slack
        is_limited = self.moved[c, part] < self.possible[c, part] - slack
        sent_away = self.shipped[c, d] - self.got[c, d]
        if sent_away > slack:
            yield self._shipped_away(sent_away, is_limited)
        if not grows_enough and self.possible[c, part] < problem.need[c, self.part == part].sum() - slack:
            yield from self._scarcity(c, d)
        if is_limited:
            yield Message("A limit binds: {limits}.", limits=self._limits(part))
        elif grows_enough and sent_away <= slack:
            yield Message("Its harvest cannot reach a hub and come back.")

    def _shipped_away(self, tonnes: float, is_limited: bool) -> Message:
        if is_limited or self.problem.limited.any() or not np.isfinite(self.problem.km).all():
            return Message("{tonnes:,.1f} t of its harvest is shipped elsewhere.", tonnes=tonnes)
        return {
            "tonnes": Message(
                "{tonnes:,.1f} t of its harvest is shipped elsewhere, to save cost.", tonnes=tonnes
            ),
            "fair": Message(
                "{tonnes:,.1f} t of its harvest is shipped elsewhere, to even out shares.", tonnes=tonnes
            ),
            "study": Message(
                "{tonnes:,.1f} t of its harvest is shipped to where the study's priority values it more.",
                tonnes=tonnes,
            ),
        }[self.problem.settings.priority]

    def _scarcity(self, c: int, d: int) -> Iterator[Message]:
        problem = self.problem
        spare = np.maximum(problem.production[c] - problem.demand[c], 0)
        if not problem.may_receive[d]:
            yield Message(
                "It is sealed off and grows only {tonnes:,.1f} t a day.", tonnes=problem.production[c, d]
            )
            return
        if zones := self.enclaves.get(problem.districts[d]):
            yield Message("Red zones cut it off. Opening {zones} would reach it.", zones=zones)
            return
        locked, beyond = spare * ~problem.may_send, spare * (problem.may_send & (self.part != self.part[d]))
        if locked.any():
            yield Message(
                "A surplus of {tonnes:,.0f} t a day is locked in {zones}.",
                tonnes=locked.sum(),
                zones=self._named(locked),
            )
        if beyond.any():
            yield Message(
                "No road leads here from the surplus of {tonnes:,.0f} t a day in {zones}.",
                tonnes=beyond.sum(),
                zones=self._named(beyond),
            )
        if (lacking := (problem.demand[c] - problem.production[c]).sum()) > 0:
            yield Message("The region grows {tonnes:,.0f} t a day too little.", tonnes=lacking)
        elif not (locked.any() or beyond.any()):
            yield Message("The roads that exist cannot bring it enough by way of one hub.")

    def _named(self, tonnes: np.ndarray) -> list[Message]:
        order = np.argsort(-tonnes, kind="stable")[: np.count_nonzero(tonnes)]
        named = [
            Message("{district} ({tonnes:,.0f} t)", district=self.problem.districts[d], tonnes=tonnes[d])
            for d in order[: MOST_NAMED if len(order) > MOST_NAMED + 1 else None]
        ]
        return named + [Message("{count} others", count=len(order) - len(named))] * (len(order) > len(named))

    def _limits(self, part: int) -> list[Message]:
        settings = self.problem.settings
        moved = self.moved[:, part].sum() / settings.effort
        limits = [words for words, most in self._lifted if most[:, part].sum() > moved * (1 + 1e-6) + 1e-4]
        if not limits and self.possible[:, part].sum() > moved * (1 + 1e-6) + 1e-4:
            limits = [words for words, _ in self._lifted]  # they bind together
        if settings.effort < 1:
            limits.append(Message("only {share:.0%} of the possible is delivered", share=settings.effort))
        if settings.priority == "study" and ((self.problem.price == 0) & (self.problem.demand > 0)).any():
            limits.append(Message("a price of zero"))
        return limits or [Message("the time allowed for the search")]

    @cached_property
    def _lifted(self) -> list[tuple[Message, np.ndarray]]:
        """Each limit that is set, and what could be moved without it."""
        problem, settings, lifted = self.problem, self.problem.settings, []
        if settings.max_hubs is not None:
            lifted.append(
                (
                    Message("at most {count} hubs", count=settings.max_hubs),
                    problem.with_settings(max_hubs=None),
                )
            )
        if problem.limited.any():
            words = Message("at most {count} trips per red zone", count=settings.max_trips)
            lifted.append((words, problem.with_settings(max_trips=None)))
        if np.isfinite(problem.hub_capacity).any():
            lifted.append(
                (Message("hub capacity"), replace(problem, hub_capacity=self.unlimited.hub_capacity))
            )
        return [(words, self._most(looser)) for words, looser in lifted]

    def _most(self, problem: HubProblem) -> np.ndarray:
        by_district = np.zeros(problem.demand.shape)
        by_district[:, problem.groups.members.argmax(axis=1)] = most_moved(problem)
        return self._by_part(by_district)

    def _by_part(self, by_district: np.ndarray) -> np.ndarray:
        return np.asarray(by_district @ (self.part[:, None] == np.arange(self.part.max() + 1)))

    def _matrix(self, table: pd.DataFrame, place: str, column: str) -> np.ndarray:
        sums = np.zeros(self.problem.demand.shape)
        rows = pd.Index(self.problem.commodities).get_indexer(table["commodity"])
        np.add.at(
            sums,
            (rows, pd.Index(self.problem.districts).get_indexer(table[place])),
            table[column].to_numpy(float),
        )
        return sums
