"""One visitor's work on one model. It outlives changes of page and language."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from lumbung.models import Case, InputError, Plan
from lumbung.models.core.intake import Draft, Upload, add_uploads, draft_from, tables_of
from lumbung.models.core.messages import Message
from lumbung.models.core.problems import Problem
from lumbung.models.core.scenario import Scenario, open_scenario
from lumbung.models.core.settings import Settings

from ..topic import Changes, Topic

MOST_PINS = 8


@dataclass
class Desk:
    """`case` and `settings` are always the last good ones.

    `draft` is the user's data as it stands, faults and all.
    """

    topic: Topic
    case: Case = field(init=False)
    settings: Settings = field(init=False)
    draft: Draft = field(default_factory=Draft)
    problems: list[Problem] = field(default_factory=list)
    # Files whose table could not be told, until the user says which it is.
    unplaced: list[Upload] = field(default_factory=list)
    # Shown until the next change.
    refused: list[Problem] = field(default_factory=list)
    notices: list[Message] = field(default_factory=list)
    # A scenario whose plan is shown instead of solving, for as long as its case and settings stand.
    opened: Scenario | None = None
    pins: dict[str, Scenario] = field(default_factory=dict)
    choices: dict[str, Any] = field(default_factory=dict)
    tab: str = ""
    presenting: bool = False
    step: int | None = None
    link: dict[str, str] | None = None
    linked_at: float = 0.0

    def __post_init__(self) -> None:
        self.case = self.topic.model.load()
        self.settings = self.opening_settings()

    def opening_settings(self) -> Settings:
        first = next(iter(self.topic.presets(self.case).values()))
        rules = self.topic.opening_rules if self.topic.model.is_home(self.case) else "field"
        return self.topic.model.configure(self.case, {**first, "rules": rules})

    def change(self, changes: Changes, afresh: bool = False) -> None:
        """Applies the changes to the present settings or, `afresh`, to the defaults.

        Bad ones change nothing.
        """
        self.step, self.refused, self.notices = None, [], []
        try:
            self.settings = self.topic.model.adjust(self.case, {} if afresh else self.settings, changes)
        except InputError as error:
            self.refused = error.problems

    def toggle(self, name: str) -> None:
        """A name can be on only one of the lists that are picked from its table."""
        setting, settings = self.topic.toggles, self.settings
        lists = [
            other
            for other, _value in settings
            if settings.control(other).names_from == settings.control(setting).names_from
        ]
        without = {other: [item for item in getattr(settings, other) if item != name] for other in lists}
        self.change(
            without if name in getattr(settings, setting) else {**without, setting: [*without[setting], name]}
        )

    def tell(self, step: int | None) -> None:
        if step is not None:
            self.change(self.topic.story(self.case)[step].changes, afresh=True)
        self.step = step

    def use(self, draft: Draft) -> None:
        self.draft, self.step, self.refused = draft, None, []
        try:
            case = self.topic.model.load(draft)
        except InputError as error:
            self.problems, self.notices = error.problems, list(draft.notices)
            return
        self.problems, self.notices, self.case = [], list(case.notices), case
        self._refit_settings()

    def upload(self, uploads: list[Upload]) -> None:
        model = self.topic.model
        draft = add_uploads(model, self.draft, uploads)
        unclear = any(problem.ask == "table" for problem in draft.problems)
        self.unplaced = [
            u
            for u in uploads
            if unclear and any(p.ask == "table" for p in add_uploads(model, Draft(), [u]).problems)
        ]
        self.use(draft)

    def rows(self, table: str) -> pd.DataFrame | None:
        """The table in its schema's columns and units, as far as the draft can be read."""
        return tables_of(self.topic.model, self.draft).get(table) if self.problems else self.case.get(table)

    def edit(self, table: str, rows: pd.DataFrame, **more: pd.DataFrame) -> None:
        """Takes tables like those that `rows` gives."""
        draft = self.draft.with_tables({table: rows, **more}, settled=True)
        tables = {
            name: each
            for name, each in draft.tables.items()
            if len(each) or self.topic.model.table(name).required
        }
        self.use(replace(draft, tables=tables, notices=(), problems=()))

    def reset_data(self) -> None:
        self.unplaced = []
        self.use(Draft())

    def open_file(self, name: str, content: bytes) -> None:
        try:
            scenario = open_scenario(name, content)
        except InputError as error:
            self.refused = error.problems
            return
        if scenario.case.model == self.topic.model.name:
            self.restore(scenario)
        else:
            cause = Message(
                "This scenario is for the page {page:raw}. Open it there.", page=scenario.case.model
            )
            self.refused = [Problem(cause)]

    def restore(self, scenario: Scenario) -> None:
        self.draft = draft_from(scenario.case)
        self.case, self.settings, self.opened = scenario.case, scenario.settings, scenario
        self.problems, self.refused, self.notices, self.step = [], [], list(scenario.case.notices), None

    def resume(self, draft: Draft) -> None:
        """After `restore`: takes up the draft that was being worked on, and leaves the case as it is."""
        self.draft = draft
        try:
            self.topic.model.load(draft)
        except InputError as error:
            self.problems = error.problems

    def unpin(self, name: str) -> None:
        self.pins.pop(name, None)

    def opened_plan(self) -> Plan | None:
        same = self.opened and self.opened.case is self.case and self.opened.settings == self.settings
        return self.opened.plan if self.opened and same else None

    def _refit_settings(self) -> None:
        """Keeps the settings that the new case allows. The others go back to their defaults."""
        values: Mapping[str, Any] = self.settings.changes()
        while True:
            try:
                self.settings = self.topic.model.configure(self.case, values)
                return
            except InputError as error:
                if not (misfits := {problem.setting for problem in error.problems} & set(values)):
                    self.problems = error.problems
                    return
            values = {name: value for name, value in values.items() if name not in misfits}
            labels = [Message(self.settings.control(str(name)).label) for name in misfits]
            self.notices.append(
                Message("These settings did not fit the data, and were reset: {names}.", names=labels)
            )
