"""One pass from a draft towards a case, with the answers as they stand."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import pandas as pd

from ...case import Case, Reading
from ...estimates import ESTIMATED
from ...messages import Message
from ...problems import Problem
from ...region import starter
from ...schema import Table
from ..declaration import Declaration, bundled_table
from ..draft import Draft
from ..locate import locate, places_named
from ..questions import LIKELY, Inquiry
from ..tables.cells import BLOCK
from ..tables.columns import is_whole
from ..tables.matching import find_columns
from ..tables.tidy import as_it_stands
from .boundaries import is_joined, join_boundaries, rejoined
from .doubts import doubt
from .gaps import report_gaps
from .positions import ANYWHERE, check_positions, in_another_region
from .references import report_duplicates, resolve
from .updates import Assembled, assemble

PLACE = "place."


@dataclass(frozen=True, eq=False)
class Outcome:
    """How far a draft gets. While there are problems it has no `case`, and `tables` may have gaps."""

    case: Case | None
    problems: list[Problem]
    notices: tuple[Message, ...]
    readings: tuple[Reading, ...]
    tables: dict[str, pd.DataFrame]


class Attempt:
    """`own` has the user's tables with their readers, and `frames` those and the borrowed ones."""

    def __init__(self, model: Declaration, draft: Draft) -> None:
        self.model, self.draft, self.inquiry = model, draft, Inquiry(draft.answers)
        self.own: dict[str, Assembled] = {}
        self.frames: dict[str, pd.DataFrame] = {}
        self.earlier: list[Reading] = []

    def outcome(self) -> Outcome:
        model, draft = self.model, self.draft
        self._read_own()
        as_read = {name: own.base.frame for name, own in self.own.items()}
        self.frames = {
            name: frame.copy()
            for name, frame in as_read.items()
            if self.own[name].base.reader.has_rows(len(frame))
        }
        missing = list(self._borrow())
        self._locate()
        misfits = [
            problem
            for table in model.tables
            if table.name in self.frames
            for problem in resolve(
                table, self.frames, self.own[table.name].base if table.name in self.own else None
            )
        ]
        tables = {name: frame.reset_index(drop=True) for name, frame in {**as_read, **self.frames}.items()}
        self._check_own()
        parts = [
            part for table in model.tables if table.name in self.own for part in self.own[table.name].parts
        ]
        problems = [
            *draft.problems,
            *(p for part in parts for p in sorted(part.reader.problems, key=lambda p: p.row or 0)),
            *self.inquiry.problems,
            *missing,
            *misfits,
            *self._region_problems(),
        ]
        problems += self._model_problems(problems, {problem.table for problem in misfits})
        said = (
            *draft.notices,
            *(notice for part in parts for notice in part.inquiry.notices),
            *self.inquiry.notices,
        )
        notices = tuple(dict.fromkeys(said))
        readings = (*self.earlier, *(reading for own in self.own.values() for reading in own.readings()))
        case = None if problems else self._case(notices, readings)
        return Outcome(case, problems, case.notices if case else notices, readings, tables)

    def _read_own(self) -> None:
        """A table that defines names is read before those that use them."""
        model, draft = self.model, self.draft
        for table in sorted(model.tables, key=lambda table: any(c.refers_to for c in table.columns)):
            if not (layers := draft.layers(table.name)):
                continue
            bundled = {} if draft.region else self._bundled_tables()
            others = bundled | {name: own.base.frame for name, own in self.own.items()}
            alone = all(self._is_whole(other) for other in model.tables if other.required and other != table)
            self.own[table.name] = own = assemble(model, draft, table, others, alone, self.inquiry)
            if layers[0].settled and not own.base.found:
                again = {part.origin.source for part in own.updates}
                earlier = [each for each in draft.readings if each.table == table.name]
                self.earlier += [each for each in earlier if each.source not in again]
                own.on_bundled = any(each.onto == "bundled" for each in earlier)

    def _bundled_tables(self) -> dict[str, pd.DataFrame]:
        frames = {table.name: bundled_table(self.model.name, table) for table in self.model.tables}
        return {name: frame for name, frame in frames.items() if frame is not None}

    def _is_whole(self, table: Table) -> bool:
        return any(
            layer.settled
            or is_whole(
                table,
                find_columns(table, layer.rows, layer.origin, {}).found
                | {"lat", "lon"} - ({"lat", "lon"} if table.name == self.model.places else set()),
            )
            for layer in self.draft.layers(table.name)[:1]
        )

    def _borrow(self) -> Iterator[Problem]:
        """Takes from the bundled case what the draft lacks, unless the draft is about another region."""
        model, own = self.model, self.own
        stood_in = {
            table.name
            for table in model.tables
            for name, _, column in [table.stand_in.partition(".")]
            if name in self.frames and self.frames[name][column].notna().any()
        }
        needed = [
            table
            for table in model.tables
            if table.required or (table.stand_in and table.name not in stood_in)
        ]
        bundled = {} if self.draft.region else self._bundled_tables()
        if (
            bundled
            and own
            and not any(
                each.base.missing for each in own.values() if each.base.found and "lat" not in each.base.frame
            )
            and (named := places_named(model.tables, model.places, self.frames, own, bundled[model.places]))
            is not None
        ):
            own[model.places] = Assembled(
                as_it_stands(
                    model.table(model.places),
                    named.set_axis(range(2, len(named) + 2)),
                    self.inquiry.about(""),
                )
            )
            self.frames[model.places], bundled = own[model.places].base.frame.copy(), {}
        if all(table.name in own for table in needed) and not any(each.on_bundled for each in own.values()):
            return
        self.frames |= {
            name: frame.copy() for name, frame in bundled.items() if name not in {*own, *stood_in}
        }
        for table in (table for table in needed if table.name not in {*own, *self.frames}):
            columns = ", ".join(column.name for column in table.columns if column.required)
            yield Problem(
                Message("This table is still needed, with the columns {columns:raw}.", columns=columns),
                table.name,
                ask="file",
            )

    def _locate(self) -> None:
        """Where positions may be absent, a table that has been part of a case stays without them."""
        model, inquiry = self.model, self.inquiry
        own = [
            name
            for name, each in self.own.items()
            if name in self.frames
            and not (each.base.found and "lat" in each.base.found.guesses)
            and (each.base.found or any(c.name == "lat" and c.required for c in model.table(name).columns))
        ]
        keys = [key for key in inquiry.answers if key.startswith(PLACE)]
        codes = {key.removeprefix(PLACE): inquiry.given(key) or "" for key in keys}
        before = self.frames
        found = locate(model.tables, model.places, before, own, None, codes)
        self.frames = found.frames
        inquiry.notices.extend(found.notices)
        for each in found.doubts:
            reader = self.own[each.table].base.reader
            place = {**reader.place(model.table(each.table).key[0], each.row), "file": reader.inquiry.file}
            for axis in ("lat", "lon"):
                reader.pass_over(axis, pd.Index([each.row]))
            if each.candidates:
                likely = next(iter(each.candidates)) if len(each.candidates) == 1 else None
                # An answer that is a candidate would have placed the row, so this one must be asked again.
                asking = replace(inquiry, answers={})
                asking.ask(PLACE + each.name, each.cause, each.candidates, likely, table=each.table, **place)
            else:
                inquiry.problems.append(Problem(each.cause, each.table, **place))

    def _check_own(self) -> None:
        frames = self.frames
        if any(ESTIMATED in frame for frame in frames.values()) and all(
            t.name in frames for t in self.model.tables if t.required
        ):
            usable, notices = starter(self.model).usable(frames)
            frames |= {name: frame.copy() for name, frame in usable.items()}
            self.inquiry.notices.extend(notices)
        own = {name: each for name, each in self.own.items() if name in frames}
        for name, each in own.items():
            report_gaps(each, frames[name])
            report_duplicates(each.base.reader, frames[name])
        check_positions(frames, {name: each.base.reader for name, each in own.items()})
        for name, each in own.items():
            doubt(self.model.table(name), frames, each.giver)

    def _region_problems(self) -> Iterator[Problem]:
        frames = self.frames
        placed = [name for name, frame in frames.items() if "lat" in frame and name not in ANYWHERE]
        for name in (name for name in placed if name not in self.own):
            far = (
                mine for mine in placed if mine in self.own and in_another_region(frames[mine], frames[name])
            )
            if other := next(far, None):
                cause = Message(
                    "This table is missing, and the bundled one is far from your {other:raw}. Add your own.",
                    other=other,
                )
                yield Problem(cause, name)

    def _model_problems(self, problems: list[Problem], misfits: set[str | None]) -> list[Problem]:
        """The model's own checks need every table, and names and days in each row."""
        frames = self.frames
        keys = {
            table.name: [c.name for c in table.columns if c.required and c.name in table.key]
            for table in self.model.tables
            if table.required or table.name in frames
        }
        whole = all(name in frames and frames[name][key].notna().all(axis=None) for name, key in keys.items())
        repeated = whole and any(
            frames[t.name].duplicated(list(t.key)).any()
            for t in self.model.tables
            if t.name == "distances" and t.name in frames
        )
        if not self.model.case_problems or not whole or repeated or any(problem.ask for problem in problems):
            return []
        files = {name: own.base.inquiry.file for name, own in self.own.items()}
        return [
            replace(
                problem, row=problem.row and int(problem.row % BLOCK), file=files.get(problem.table or "", "")
            )
            for problem in self.model.case_problems(frames)
            if not misfits or problem.table in files
        ]

    def _case(self, notices: tuple[Message, ...], readings: tuple[Reading, ...]) -> Case:
        model, draft = self.model, self.draft
        tables = {t.name: _typed(t, self.frames[t.name]) for t in model.tables if t.name in self.frames}
        boundaries, places = draft.boundaries, self.own.get(model.places)
        if boundaries and is_joined(boundaries) and not (places and places.base.found):
            boundaries = rejoined(boundaries, tables[model.places])
        elif boundaries:
            boundaries, unjoined = join_boundaries(boundaries, tables[model.places])
            notices += tuple(unjoined)
        answers = _answers_to_keep(draft.answers, self.inquiry.used)
        if unused := [
            key
            for key in draft.answers
            if ":" not in key
            and key != LIKELY
            and not any(key in (full, full.partition(":")[2]) for full in answers)
        ]:
            notices += (Message("Nothing called for these answers: {keys:raw}.", keys=", ".join(unused)),)
        bundled = frozenset(tables) - set(self.own)
        return Case(
            model.name, tables, bundled, boundaries, notices, draft.roads, draft.region, answers, readings
        )


def _answers_to_keep(answers: Mapping[str, str], used: Mapping[str, str]) -> dict[str, str]:
    """An answer for any file is kept for the files that it served, so that it cannot catch a later one."""
    return {**{key: answer for key, answer in answers.items() if ":" in key}, **used}


def _typed(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    whole = {column.name: "int64" for column in table.columns if column.kind == "whole" and column.required}
    return frame.astype(whole).reset_index(drop=True)
