"""The one path from tables and settings to a checked plan."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from importlib import import_module
from types import ModuleType
from typing import Any, Generic

import numpy as np
import pandas as pd

from . import roads
from .audit import CheckFailed
from .case import Case
from .intake import Draft, Source, case_of, draft_of
from .messages import Message
from .plan import Plan
from .problems import Problem, raise_if_any
from .region import estimate_notes, region_tables
from .road_notes import road_notes
from .schema import Table
from .settings import S, Settings, derived_defaults, parse_settings
from .watch import Clock, watcher, watching

_MODELS = __name__.rsplit(".", 2)[0]
# Positions this close, in degrees, are the same place from another source.
_SAME_PLACE = 0.1


@dataclass(frozen=True, eq=False)
class Model(Generic[S]):
    """A model's declaration. Its folder also holds `plan.find_plan` and `check.check`.

    `places` is the table that boundaries join to. `estimates` says, for each bundled table, what in it
    is not published data. `case_problems` gets tables that passed their schemas, indexed by the row
    numbers of the user's file. `defaults_for` replaces defaults that would not suit a case.
    `complete_plan` adds to a stored plan the metrics, tables and columns that an older release did not write.
    """

    name: str
    tables: tuple[Table, ...]
    settings: type[S]
    places: str
    estimates: Mapping[str, Message] = field(default_factory=dict)
    case_problems: Callable[[Mapping[str, pd.DataFrame]], Iterable[Problem]] | None = None
    settings_problems: Callable[[Case, S], Iterable[Problem]] | None = None
    defaults_for: Callable[[Case], Mapping[str, Any]] = lambda _: {}
    complete_plan: Callable[[Case, S, Plan], Plan] = lambda _case, _settings, plan: plan

    def solve(
        self,
        data: Source | Case | None = None,
        settings: S | None = None,
        /,
        *,
        answers: Mapping[str, Any] | None = None,
        region: str | None = None,
        **changes: Any,
    ) -> Plan:
        """The checked plan for `data` (DataFrames by table name, or a path; by default the bundled case).

        Settings go by keyword, on top of `settings` if given. Bad input raises `InputError`.
        `answers` and `region` are as in `load`.
        """
        case = self.load(data, answers, region)
        chosen = self.adjust(case, settings, changes) if settings else self.configure(case, changes)
        find_plan = self.part("plan").find_plan
        clock, waiting = Clock(chosen.time_limit), watcher()

        def finish(plan: Plan) -> Plan:
            if plan.found and (broken := self.check(case, chosen, plan)):
                raise CheckFailed(broken)
            return self.label(plan, case, chosen, clock.elapsed)

        report = waiting.on_plan
        with watching(replace(waiting, on_plan=report and (lambda plan: report(finish(plan))))):
            return finish(find_plan(case, chosen, clock))

    def load(
        self,
        data: Source | Case | None = None,
        answers: Mapping[str, Any] | None = None,
        region: str | None = None,
    ) -> Case:
        """The validated case. What `data` lacks comes from the `region` named, or else the bundled case.

        `answers` settles what the files leave open, by the keys that the questions in an `InputError` name.
        """
        if isinstance(data, Case):
            return data
        if data is None and not region:
            return self._bundled
        draft = self.start_in(region) if region else Draft()
        draft = draft if data is None else draft_of(self, data, draft)
        return roads.case_on_roads(
            self.tables, draft.answering(answers) if answers else draft, partial(case_of, self)
        )

    def start_in(self, region: str, per_head: Mapping[str, float] | None = None) -> Draft:
        """A draft with all that the atlas knows of the region. What only the user knows is left empty."""
        found, tables = region_tables(self, region, per_head)
        return Draft(region=found.code).with_tables(tables, settled=True)

    def configure(self, case: Case, values: Mapping[str, Any]) -> S:
        """Validated settings for the case, from Python values or text."""
        settings = parse_settings(self.settings, {**self.defaults_for(case), **values}, case)
        if self.settings_problems:
            raise_if_any(self.settings_problems(case, settings))
        return settings

    def adjust(self, case: Case, settings: S | Mapping[str, Any], changes: Mapping[str, Any]) -> S:
        """`settings` with `changes`. Naming `rules` resets the settings that it governs."""
        kept = self.chosen(case, settings) if isinstance(settings, Settings) else dict(settings)
        if "rules" in changes:
            kept = {name: value for name, value in kept.items() if name not in self.settings.field_rules()}
        return self.configure(case, {**kept, **changes})

    def chosen(self, case: Case, settings: Settings) -> dict[str, Any]:
        """The settings' values, but for those that follow from the case and so must keep following it."""
        derived = derived_defaults(settings, case)
        return {
            name: value
            for name, value in settings
            if name not in derived or (name in settings.model_fields_set and value != derived[name])
        }

    def check(self, case: Case, settings: S, plan: Plan) -> list[str]:
        """The rules that the plan breaks."""
        broken: list[str] = self.part("check").check(case, settings, plan)
        return broken

    def label(self, plan: Plan, case: Case, settings: S, seconds: float) -> Plan:
        """The plan with the record of what it answers."""
        return replace(
            plan,
            metrics={name: np.asarray(value).item() for name, value in plan.metrics.items()},
            model=self.name,
            settings=settings.model_dump(mode="json"),
            seconds=seconds,
            bundled_tables=tuple(sorted(case.bundled)),
            estimates=self.estimates_in(case),
        )

    def estimates_in(self, case: Case) -> tuple[Message, ...]:
        """What in the case is not published data. A bundled table that was handed back in is still that."""
        notes = []
        for name, table in case.tables.items():
            if name in case.bundled or self._is_copy(name, table):
                notes += [self.estimates[name]] if name in self.estimates else []
            elif "basis" in table and (count := int(table["basis"].eq("estimated").sum())):
                notes.append(
                    Message("Estimated rows in table {table:raw}: {count}.", table=name, count=count)
                )
            elif name in self.estimates and self._is_mostly_bundled(name, table):
                notes.append(self.estimates[name])
            notes += [*self._kept_columns(case, name), *estimate_notes(self, name, table)]
        return tuple(dict.fromkeys([*notes, *road_notes(self.tables, case)]))

    def is_home(self, case: Case) -> bool:
        """Whether the case is about the bundled region, so that its outline and presets apply."""
        if case.region or self.places in case.bundled:
            return not case.region
        ours, theirs = (each[self.places].set_index("name") for each in (self._bundled, case))
        shared = ours.index.intersection(theirs.index)
        if len(shared) < 0.9 * max(len(ours), len(theirs)):
            return False
        shift = (ours.loc[shared, ["lat", "lon"]] - theirs.loc[shared, ["lat", "lon"]]).abs()
        return not (shift.median() > _SAME_PLACE).any()

    def table(self, name: str) -> Table:
        return next(table for table in self.tables if table.name == name)

    def part(self, name: str) -> ModuleType:
        """A module of the model's folder. Importing late keeps Pyomo out of the web server."""
        return import_module(f"{_MODELS}.{self.name}.{name}")

    @cached_property
    def _bundled(self) -> Case:
        return case_of(self, Draft())

    def _is_copy(self, name: str, table: pd.DataFrame) -> bool:
        original = self._bundled.get(name)
        columns = [column.name for column in self.table(name).columns]
        return original is not None and original[columns].equals(table[columns])

    def _is_mostly_bundled(self, name: str, table: pd.DataFrame) -> bool:
        """A few edits do not make a table the user's own."""
        original = self._bundled.get(name)
        if original is None or "basis" in original:
            return False
        columns = [c.name for c in self.table(name).columns if c.name not in ("lat", "lon")]
        rows, ours = (pd.util.hash_pandas_object(each[columns], index=False) for each in (table, original))
        return bool(rows.isin(ours).mean() > 0.5)

    def _kept_columns(self, case: Case, name: str) -> list[Message]:
        """Which figures of a table are still the bundled ones, after files updated some of its columns."""
        updates = [each for each in case.readings if each.table == name and each.onto == "bundled"]
        given, table = {read.column for each in updates for read in each.columns}, self.table(name)
        labels = [Message(c.label) for c in table.columns if c.name in given - {*table.key, "code"}]
        if not labels:
            return []
        return [
            Message(
                "In “{table}”, your files gave {columns}. The rest is the bundled case's.",
                table=Message(table.label),
                columns=labels,
            )
        ]

    def __reduce__(self) -> tuple[Any, ...]:
        return import_module(_MODELS).get, (self.name,)

    def __repr__(self) -> str:
        return f"Model({self.name!r})"
