"""Makes one table of its layers: a file with only some of the columns updates those, joined by name."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Literal

import pandas as pd

from ...case import Reading
from ...estimates import mark_given
from ...messages import Message
from ...names import Names, join_names, name_key
from ...schema import Table
from ..declaration import Declaration, bundled_table
from ..draft import Draft
from ..questions import Inquiry
from ..tables.cells import BLOCK
from ..tables.choosing import ask_for_header
from ..tables.columns import NONE, POSITION, is_whole
from ..tables.tidy import Tidy, as_it_stands, tidy
from .doubts import doubt_unit_of_update
from .goods import kind_column, same_goods, settle_goods
from .references import report_duplicates

NEW = "new"
# More unknown names than this are asked about together.
_ASKED_SINGLY = 5


@dataclass
class Assembled:
    """`base.frame` is the table as it now stands, with the `updates` in it."""

    base: Tidy
    updates: list[Tidy] = field(default_factory=list)
    on_bundled: bool = False

    @property
    def parts(self) -> list[Tidy]:
        return [self.base, *self.updates]

    def giver(self, column: str) -> Tidy | None:
        """The last file or DataFrame that gave the column."""
        return next((part for part in reversed(self.parts) if column in part.given and part.found), None)

    def readings(self) -> list[Reading]:
        onto: Literal["own", "bundled"] = "bundled" if self.on_bundled else "own"
        return [
            part.reading("" if part is self.base else onto)
            for part in self.parts
            if part.found and (part.origin.source or part is not self.base)
        ]


def assemble(
    model: Declaration,
    draft: Draft,
    table: Table,
    others: Mapping[str, pd.DataFrame],
    alone: bool,
    inquiry: Inquiry,
) -> Assembled:
    """`others` has the tables that this one refers to. `alone` says that the user's others are whole."""
    lists = {
        column.name: pd.concat([others[name][key] for name, key in sources]).dropna().tolist()
        for column in table.columns
        if (sources := [each.split(".") for each in column.refers_to])
        and all(name in others for name, _ in sources)
    }
    result: Assembled | None = None
    layers = draft.layers(table.name)
    for layer in layers:
        if layer.settled:
            result = Assembled(as_it_stands(table, layer.rows, inquiry.about("")))
            continue
        bundled = None if result or draft.region else bundled_table(model.name, table)
        present = result.base.frame if result else bundled
        known = {name: _knows(names) for name, names in lists.items()}
        picked = draft.columns.get(table.name, {})
        decimal = {**draft.decimal.get("", {}), **draft.decimal.get(table.name, {})}
        part = tidy(
            table,
            layer.rows,
            layer.origin,
            picked if layer is layers[-1] else {},
            decimal,
            known,
            inquiry.about(layer.origin.source),
        )
        updates = present is not None and _updates(part, present, alone and not result)
        kind = kind_column(table)
        goods = present[kind].dropna().unique().tolist() if kind and updates and present is not None else []
        settle_goods(part, lists.get(kind, goods))
        if not updates:
            _times_population(part, others.get(model.places))
            result = Assembled(part)
            continue
        result = result or Assembled(as_it_stands(table, bundled, inquiry.about("")), on_bundled=True)
        _update(result, part, others.get(model.places))
        result.updates.append(part)
    assert result is not None
    return result


def _knows(names: list[str]) -> Callable[[str], bool]:
    known = Names(names)
    return lambda name: known.find(name) is not None


def _updates(part: Tidy, present: pd.DataFrame, alone: bool) -> bool:
    """Whether the file has only some columns, and is about the rows that are there."""
    table, first = part.reader.table, part.reader.table.key[0]
    keys = [
        column for column in part.missing if column.name in table.key and column.name != kind_column(table)
    ]
    if is_whole(table, part.given) or any(column.kind == "text" or column.name == "day" for column in keys):
        return False
    has_all_figures = all(c.name in (*POSITION, kind_column(table)) for c in part.missing)
    if has_all_figures and kind_column(table):
        return False
    typed, names = part.frame[first].dropna().unique(), Names(present[first].dropna())
    matched = [found for name in typed[:2000] if (found := names.find(name))]
    covers = len(set(matched)) >= 0.9 * present[first].nunique() > 0
    fits = 2 * len(matched) >= min(len(typed), 2000) > 0
    gives_more = part.given - set(table.key) or (part.found and part.found.figures)
    return bool(gives_more) and (covers or (fits and not (has_all_figures and alone)))


def _times_population(part: Tidy, places: pd.DataFrame | None) -> None:
    for name, conversion in part.conversions.items():
        if not (rows := conversion.per_head[part.frame.index]).any():
            continue
        people = pd.Series(float("nan"), part.frame.index)
        if places is not None and "population" in places:
            first, known = (
                part.frame[part.reader.table.key[0]].fillna(""),
                places.dropna(subset="name").drop_duplicates("name"),
            )
            people[:] = (
                known.set_index("name")["population"].reindex(join_names(first, known["name"])).to_numpy()
            )
        cause = Message("This is an amount per head, but the place has no population. Give that first.")
        part.reader.report(name, rows & people.isna(), cause)
        part.frame[name] *= people.where(rows, 1)


def _update(result: Assembled, part: Tidy, places: pd.DataFrame | None) -> None:
    table, base = part.reader.table, result.base
    _ask_about_spare_figures(part)
    keys = [name for name in table.key if name in part.given]
    for column in (column for column in table.columns if column.name in keys):
        if column.kind == "text":
            _match_names(part, column.name, base.frame[column.name].dropna().unique().tolist())
        part.reader.report_gaps(column, part.frame)
    part.frame = part.frame.dropna(subset=keys)
    report_duplicates(part.reader, part.frame)
    _times_population(part, places)
    # Codes come in several systems, so those that join the table to its outlines stay.
    given = [c.name for c in table.columns if c.name in part.given - {*keys, "code"}]
    new = part.frame.drop_duplicates(keys).set_index(keys)[given]
    frame = base.frame
    fresh = new.index.difference(frame.set_index(keys).index, sort=False).to_frame(index=False)
    if len(fresh):
        start = (frame.index.max() // BLOCK + 1) * BLOCK
        frame = pd.concat([frame, fresh.set_axis(range(start, start + len(fresh)))]).astype(frame.dtypes)
    new = new.reindex(frame.set_index(keys).index).set_axis(frame.index)
    kinds = frame[kind] if (kind := kind_column(table)) else pd.Series("", frame.index)
    for name in given:
        rows = new[name].notna()
        doubt_unit_of_update(part, name, new[name], frame)
        kept = frame.loc[~rows & kinds.isin(kinds[rows]) & frame[name].notna(), keys[0]].unique().tolist()
        if kept and rows.any():
            label = Message(next(column.label for column in table.columns if column.name == name))
            part.inquiry.note(
                Message("{label}: the file has none for {names}, which keep theirs.", label=label, names=kept)
            )
        frame = mark_given(frame.assign(**{name: new[name].where(rows, frame[name])}), [name], rows)
        if part.reader.faulty(name, part.reader.raw).any():
            base.reader.pass_over(name, frame.index[~rows])
    if "basis" in frame and table.basis_of and set(table.basis_of) <= set(given):
        frame["basis"] = frame["basis"].mask(new[list(table.basis_of)].notna().all(axis=1), "own")
    base.frame = frame


def _ask_about_spare_figures(part: Tidy) -> None:
    """Figures that are left over while a column is missing may be that column."""
    if not (found := part.found) or not found.figures:
        return
    nothing_yet = not part.given - set(found.table.key)
    wanted = [c for c in part.missing if c.name in found.guesses]
    wanted = wanted or [c for c in part.missing if c.name not in POSITION and not nothing_yet]
    for column in wanted:
        cause = Message("Is one of the file's columns the {label}?", label=Message(column.label))
        ask_for_header(found, column, part.inquiry, cause, Message("No, keep the present figures"))
    if nothing_yet and not found.guesses:
        values = {
            c.name: Message(c.label) for c in found.absent if c.kind != "text" and c.name not in POSITION
        }
        cause = Message(
            "What are the figures under {headers}?", headers=[found.headers[at] for at in found.figures]
        )
        part.inquiry.ask("values", cause, values, table=found.table.name)


def _match_names(part: Tidy, column: str, known: list[str]) -> None:
    """Spells the file's names as the table does, and asks about those that it does not have."""
    table, typed, inquiry = part.reader.table, part.frame[column].dropna(), part.inquiry
    is_kind = column == kind_column(table)
    if is_kind:
        found = typed.map({name: same_goods(name, known) for name in typed.unique()})
    else:
        extras = (
            part.frame.loc[typed.index].select_dtypes("str").drop(columns=list(table.key), errors="ignore")
        )
        found = pd.Series(join_names(typed.tolist(), known, extras), typed.index, object)
    unknown = typed[found.isna()].unique().tolist()
    taken, allowed = set(found), {NEW, *known}
    free = {name_key(name): name for name in known if name not in taken}
    options = {NONE: Message("Leave it out")} | ({NEW: Message("Add it")} if is_kind else {})
    answers: dict[str, str | None] = {}
    if len(unknown) > _ASKED_SINGLY:
        cause = Message("The table does not have {names}. What is to be done with their rows?", names=unknown)
        together = inquiry.ask(f"{column}.unknown", cause, options, NONE, table=table.name)
        answers = {name: inquiry.given(f"{column}.{name}") or together for name in unknown}
    for name in (name for name in unknown if name not in answers):
        close = [free[key] for key in get_close_matches(name_key(name), free, 8, 0)]
        sure = get_close_matches(name_key(name), free, 1, 0.8)
        answers[name] = inquiry.ask(
            f"{column}.{name}",
            Message("The table does not have this name. Which is meant?"),
            {each: Message("{name}", name=each) for each in close} | options,
            free[sure[0]] if sure else NEW if is_kind and not found.notna().any() else NONE,
            table=table.name,
            **part.reader.place(column, typed.eq(name).idxmax()),
        )
    meant = {name: name if answer == NEW else answer for name, answer in answers.items() if answer in allowed}
    part.frame[column] = found.fillna(typed.map(meant)).astype("str")
    if dropped := [name for name in unknown if name not in meant]:
        rows = part.frame.index.isin(typed.index[typed.isin(dropped)])
        part.leave_out(
            pd.Series(rows), Message("Left out, as the table does not have them: {names}.", names=dropped)
        )
