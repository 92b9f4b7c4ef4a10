"""One visitor's work on one model. It outlives changes of page and language."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import pandas as pd

from lumbung.models import Case, InputError, Plan
from lumbung.models.core import roads
from lumbung.models.core.case import Reading
from lumbung.models.core.intake import (
    Draft,
    Unfinished,
    Upload,
    add_uploads,
    draft_from,
    place_answered,
    tables_of,
)
from lumbung.models.core.intake.files.grid import Sheet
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
    # What became of each of the draft's files.
    readings: tuple[Reading, ...] = ()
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
    # How the account of the last upload stands above the plan, until the next change.
    report: Literal["open", "folded"] | None = None
    _read: tuple[Draft, dict[str, pd.DataFrame]] | None = field(default=None, init=False, repr=False)

    def __post_init__(self) -> None:
        self.case = self.topic.model.load()
        self.settings = self.opening_settings()

    @property
    def unplaced(self) -> list[Sheet]:
        """The sheets whose table could not be told, until the user says which it is."""
        return list(self.draft.unplaced)

    def opening_settings(self) -> Settings:
        first = next(iter(self.topic.presets(self.case).values()))
        rules = self.topic.opening_rules if self.topic.model.is_home(self.case) else "field"
        return self.topic.model.configure(self.case, {**first, "rules": rules})

    def change(self, changes: Changes, afresh: bool = False) -> None:
        """Applies the changes to the present settings or, `afresh`, to the defaults.

        Bad ones change nothing.
        """
        self.step, self.refused, self.notices, self.report = None, [], [], None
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
        model = self.topic.model
        draft = place_answered(model, draft)
        self.draft, self.step, self.refused, self.report = draft, None, [], None
        if (case := self._load()) is None:
            return
        if case.roads is not draft.roads:
            self.draft = roads.as_loaded(draft, case)
        # The study's rules are for reproducing the study. Another region starts with those for the field.
        moved = not model.is_home(case) and (model.is_home(self.case) or case.region != self.case.region)
        values = model.chosen(self.case, self.settings)
        if moved and case.region:
            # The whole country has West Java's names too, but nobody chose that case's red zones for it.
            values = {
                name: value for name, value in values.items() if not self.settings.control(name).names_from
            }
        if moved and self.settings.rules != "field":
            governed = self.settings.field_rules()
            values = {name: value for name, value in values.items() if name not in governed} | {
                "rules": "field"
            }
        self.case = case
        self._refit_settings(values, quietly=moved)

    def upload(self, uploads: list[Upload]) -> None:
        self.use(add_uploads(self.topic.model, self.draft, uploads))
        self.report = "open" if any(reading.notes for reading in self.readings) else "folded"

    def answer(self, answers: Mapping[str, str]) -> None:
        self.use(self.draft.answering(answers))
        self.report = "folded"

    def rows(self, table: str) -> pd.DataFrame | None:
        """The table in its schema's columns and units, as far as the draft can be read.

        A region's table has the rows too that the case goes without, until their figures are given.
        """
        if not (self.problems or (self.draft.region and table in self.draft.tables)):
            return self.case.get(table)
        if self._read is None or self._read[0] is not self.draft:
            self._read = self.draft, tables_of(self.topic.model, self.draft)
        return self._read[1].get(table)

    def edit(self, table: str, rows: pd.DataFrame, **more: pd.DataFrame) -> None:
        """Takes tables like those that `rows` gives."""
        draft = self.draft.with_tables({table: rows, **more}, settled=True)
        for name in (name for name in (table, *more) if draft.tables[name].empty):
            draft = draft if self.topic.model.table(name).required else draft.with_layers(name, ())
        self.use(replace(draft, notices=(), problems=(), unplaced=(), readings=self.readings))

    def mend(self, table: str, source: str, rows: pd.DataFrame) -> None:
        """Takes a table as it came from that file, with some cells or rows changed."""
        self.use(replace(self.draft.mended(table, source, rows), notices=()))

    def reset_data(self) -> None:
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
        self.draft, self.readings, self.report = draft_from(scenario.case), scenario.case.readings, None
        self.case, self.settings, self.opened = scenario.case, scenario.settings, scenario
        self.problems, self.refused, self.notices, self.step = [], [], list(scenario.case.notices), None

    def resume(self, draft: Draft) -> None:
        """After `restore`: takes up the draft that was being worked on, and leaves the case as it is."""
        self.draft, notices = draft, self.notices
        if self._load():
            self.notices = notices

    def unpin(self, name: str) -> None:
        self.pins.pop(name, None)

    def opened_plan(self) -> Plan | None:
        same = self.opened and self.opened.case is self.case and self.opened.settings == self.settings
        return self.opened.plan if self.opened and same else None

    def _load(self) -> Case | None:
        """The draft's case, if it has one. Either way its problems, notices and readings are taken up."""
        try:
            case = self.topic.model.load(self.draft)
        except InputError as error:
            read = error.outcome if isinstance(error, Unfinished) else self.draft
            self.problems, self.notices, self.readings = error.problems, list(read.notices), read.readings
            return None
        self.problems, self.notices, self.readings = [], list(case.notices), case.readings
        return case

    def _refit_settings(self, values: Mapping[str, Any], quietly: bool) -> None:
        """Keeps the settings that the new case allows. The others go back to their defaults.

        Nobody expects another region's red zones to hold, so that is done `quietly`.
        """
        changed = self.settings.changes()
        values = {name: value for name, value in values.items() if name in changed or name == "rules"}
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
            notice = Message("These settings did not fit the data, and were reset: {names}.", names=labels)
            self.notices += [] if quietly else [notice]
