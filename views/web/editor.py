"""Editing an input table in the page."""

from dataclasses import dataclass
from math import inf
from typing import Any
from uuid import uuid4

import pandas as pd
import streamlit as st

from lumbung.models.core.estimates import ESTIMATED, mark_given
from lumbung.models.core.intake.draft import Draft, Layer
from lumbung.models.core.intake.files.grid import as_text
from lumbung.models.core.schema import Table

from ..i18n import _, language
from .desk import Desk
from .markup import write

MOST_CELLS = 300_000
_ROW = "\u2060row"
_NO_ROAD = "\u2060no road"


@dataclass
class _Editing:
    """The editor reports changes against the rows that it started from, so those are kept meanwhile."""

    key: str
    start: pd.DataFrame
    # The file whose rows these are, if they are shown as they came.
    source: str | None
    draft: Draft


def table_editor(desk: Desk, name: str, where: str) -> None:
    table, slot = desk.topic.model.table(name), f"editing.{desk.topic.model.name}.{name}.{where}.{language()}"
    editing: _Editing | None = st.session_state.get(slot)
    if editing is None or editing.key not in st.session_state or editing.draft is not desk.draft:
        layer = _faulty_layer(desk, name)
        source = layer.origin.source if layer and not layer.settled else None
        rows = _with_ticks(_rows_to_edit(desk, table), table)
        editing = st.session_state[slot] = _Editing(uuid4().hex, rows, source, desk.draft)
    if editing.start.size > MOST_CELLS:
        write(
            "p",
            _("This table is too large to edit here. Download the workbook, change it, and upload it."),
            "quiet",
        )
        return
    config: dict[str, Any] = {_ROW: st.column_config.NumberColumn(_("Row"), disabled=True, width=55)}
    for column in (column for column in table.columns if column.name in editing.start):
        about: dict[str, Any] = {"label": _(column.label), "help": _(column.unit) or None}
        numeric = editing.start[column.name].dtype.kind == "f"
        kinds = st.column_config
        config[column.name] = (
            kinds.NumberColumn(**about, format="%.12g") if numeric else kinds.TextColumn(**about)
        )
    config["basis"] = config[ESTIMATED] = None
    config[_NO_ROAD] = st.column_config.CheckboxColumn(_("No road"), default=False)
    shown = editing.start.rename_axis(_ROW).reset_index()
    st.data_editor(
        shown,
        hide_index=True,
        column_config=config,
        num_rows="dynamic",
        placeholder="",
        key=editing.key,
        on_change=_apply,
        args=(desk, name, editing),
    )


def _faulty_layer(desk: Desk, name: str) -> Layer | None:
    """The table as it came, while it has a cell to mend or a question to answer."""
    for layer in reversed(desk.draft.layers(name)):
        own = [p for p in desk.problems if p.table == name and p.file == layer.origin.source]
        if any(p.question or p.value or (p.row and not layer.settled) for p in own):
            return layer if not layer.settled or len(desk.draft.layers(name)) == 1 else None
    return None


def _rows_to_edit(desk: Desk, table: Table) -> pd.DataFrame:
    if layer := _faulty_layer(desk, table.name):
        return pd.DataFrame({header: _editable(cells) for header, cells in layer.rows.items()})
    rows = desk.rows(table.name)
    rows = pd.DataFrame(columns=[column.name for column in table.columns]) if rows is None else rows
    kinds = {column.name: "str" if column.kind == "text" else float for column in table.columns}
    return rows.astype(kinds).set_axis(rows.index + 2)


def _with_ticks(rows: pd.DataFrame, table: Table) -> pd.DataFrame:
    """A number cell cannot show infinity, so a pair with no road gets a tick beside an empty cell."""
    for name in (column.name for column in table.columns if column.closable and column.name in rows):
        if rows[name].dtype.kind == "f":
            closed = rows[name] == inf
            return rows.assign(**{name: rows[name].mask(closed), _NO_ROAD: closed})
    return rows


def _editable(cells: pd.Series) -> pd.Series:
    if (typed := cells.infer_objects()).dtype.kind in "if":
        return typed.astype(float)

    def text(cell: Any) -> str | None:
        written = as_text(cell)
        # As text, the number 5.831 would be open to doubt; 5.8310 is not.
        return f"{written}0" if isinstance(cell, float) and written and written[-4:-3] == "." else written

    return cells.map(text).astype("str")


def _apply(desk: Desk, name: str, editing: _Editing) -> None:
    changes, rows = st.session_state[editing.key], editing.start.astype(object)
    for at, cells in changes["edited_rows"].items():
        for header, value in cells.items():
            rows.loc[rows.index[int(at)], header] = value
        rows = mark_given(rows, cells, rows.index == rows.index[int(at)]).astype(object)
    following = max(rows.index, default=1) + 1
    rows = rows.drop(rows.index[changes["deleted_rows"]])
    for number, cells in enumerate(changes["added_rows"], following):
        if any(cells.get(header) not in (None, "") for header in rows if header != _NO_ROAD):
            rows.loc[number] = [cells.get(header) for header in rows]
    if _NO_ROAD in rows:
        km = next(column.name for column in desk.topic.model.table(name).columns if column.closable)
        rows.loc[rows.pop(_NO_ROAD).eq(True), km] = inf
    if editing.source is None:
        desk.edit(name, rows)
    else:
        desk.mend(name, editing.source, rows)
    editing.draft = desk.draft
