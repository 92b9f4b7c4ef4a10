"""Picking a region, and the amounts per head from which its demand is estimated."""

from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import NamedTuple

import pandas as pd
import streamlit as st

from lumbung.models import Case, InputError
from lumbung.models.core.intake import Draft
from lumbung.models.core.region import Tables, in_schema, starter
from lumbung.models.core.settings import Settings
from lumbung.models.places.regions import COUNTRY, all_regions, region_by_code

from ..i18n import _, language
from .desk import Desk
from .markup import label
from .state import bound


class _Before(NamedTuple):
    """The work that picking a region put aside."""

    draft: Draft
    case: Case
    settings: Settings


def region_picker(desk: Desk, where: str) -> None:
    """A list to type in. A name that is not on it, such as a former one, is looked up too."""
    key, codes = f"region.{desk.topic.model.name}.{where}.{desk.draft.region}.{language()}", region_choices()
    st.selectbox(
        _("Region"),
        list(codes),
        next((at for at, code in enumerate(codes.values()) if code == desk.draft.region), None),
        key=key,
        on_change=lambda: pick(desk, codes.get(typed := st.session_state.pop(key) or "", typed)),
        placeholder=_("Province, regency or city"),
        accept_new_options=True,
        filter_mode="contains",
    )
    if not setting_up(desk):
        per_head_inputs(desk, where)


def pick(desk: Desk, name: str) -> None:
    """Starts afresh in that region. What the user had can be gone back to until there is a plan."""
    model = desk.topic.model
    try:
        draft = model.start_in(name)
    except InputError as error:
        desk.refused = error.problems if name else []
        return
    if not setting_up(desk):
        st.session_state[slot(desk, "before")] = _Before(desk.draft, desk.case, desk.settings)
    desk.reset_data()
    desk.use(draft)
    if sites := starter(model).sites:
        st.session_state[f"click.{model.name}"] = f"add:{sites[0]}"


def setting_up(desk: Desk) -> bool:
    """Whether a region has been picked, and has not had a case yet."""
    return bool(region_by_code(desk.draft.region) and desk.problems and desk.case.region != desk.draft.region)


def region_choices() -> dict[str, str]:
    """The code of each region, by its label."""
    return {_("The whole country (Indonesia)"): COUNTRY, **_places(language() == "en")}


@cache
def _places(in_english: bool) -> dict[str, str]:
    return {region.label(in_english): region.code for region in all_regions() if region.code != COUNTRY}


def draft_tables(desk: Desk) -> dict[str, pd.DataFrame]:
    """Each required table or table of sites, even if it has no rows yet."""
    model = desk.topic.model
    rows = {table: desk.rows(table.name) for table in model.tables}
    return {
        table.name: in_schema(table, pd.DataFrame()) if frame is None else frame
        for table, frame in rows.items()
        if frame is not None or table.required or table.name in starter(model).sites
    }


def per_head_inputs(desk: Desk, where: str) -> None:
    how = starter(desk.topic.model)
    if not (desk.draft.region and how.with_per_head):
        return

    def apply(commodity: str, kg: float) -> None:
        change_tables(
            desk, lambda tables: how.with_per_head(tables, {commodity: kg}) if how.with_per_head else {}
        )

    about = _("Demand is estimated as population times this. It starts from West Java's published demand.")
    for commodity, kg in how.per_head(draft_tables(desk)).items():
        title = label(_("{commodity}, kg a head a day", commodity=commodity))
        widget = bound(slot(desk, f"{where}.{commodity}"), float(kg), partial(apply, commodity))
        st.number_input(title, 0.0001, 10.0, step=0.01, format="%.4g", help=about, **widget)


def change_tables(desk: Desk, change: Callable[[Tables], Mapping[str, pd.DataFrame]]) -> None:
    before = draft_tables(desk)
    try:
        changed = {name: rows for name, rows in change(before).items() if rows is not before.get(name)}
    except InputError as error:
        desk.refused = error.problems
        return
    if changed:
        (table, rows), *more = changed.items()
        desk.edit(table, rows, **dict(more))


def go_back(desk: Desk) -> None:
    before: _Before | None = st.session_state.pop(slot(desk, "before"), None)
    if before is None:
        desk.reset_data()
        return
    desk.case, desk.settings = before.case, before.settings
    desk.use(before.draft)


def slot(desk: Desk, name: str) -> str:
    return f"region.{desk.topic.model.name}.{name}"
