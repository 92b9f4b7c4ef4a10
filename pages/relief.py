import streamlit as st

from lumbung.views.i18n import _, say
from lumbung.views.topics.relief import TOPIC
from lumbung.views.web.controls import cell_inputs
from lumbung.views.web.desk import Desk
from lumbung.views.web.editor import table_editor
from lumbung.views.web.page import show


def fleet_and_penalties(desk: Desk) -> None:
    cell_inputs(desk, "vehicles", "count", lambda name: _("Vehicles of type {name}", name=name), step=1)
    if (
        sizes := st.popover(_("Vehicle types and sizes"), width="stretch", key="sizes", on_change="rerun")
    ).open:
        with sizes, st.container(width=560):
            table_editor(desk, "vehicles", "sidebar")
    if (penalties := st.expander(_("Penalties (Rp a unit)"), key="penalties", on_change="rerun")).open:
        with penalties:
            cell_inputs(desk, "items", "penalty", say, step=100_000)


show(TOPIC, fleet_and_penalties)
