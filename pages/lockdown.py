import streamlit as st

from lumbung.models.lockdown.analysis import draw_tables
from lumbung.views.i18n import _
from lumbung.views.topics.lockdown import TOPIC
from lumbung.views.web.desk import Desk
from lumbung.views.web.page import show


def new_case_form(desk: Desk) -> None:
    if "demand" not in desk.case.tables:  # the study's ranges say nothing about households and a ration
        return
    if not (folded := st.expander(_("Draw a new case"), key="draw-a-case", on_change="rerun")).open:
        return
    with folded, st.form("draw", border=False):
        panic_days = st.slider(_("Days of panic buying"), 0, 42, 5, key="draw.days")
        panic = st.slider(_("A community's daily demand in panic"), 0, 400, (120, 160), 5, key="draw.panic")
        calm = st.slider(_("A community's daily demand afterwards"), 0, 400, (80, 100), 5, key="draw.calm")
        supply = st.slider(_("A centre's daily replenishment"), 0, 2000, (400, 600), 25, key="draw.supply")
        seed = st.number_input(_("Random seed"), 0, 2**31 - 1, 1, key="draw.seed")
        if st.form_submit_button(_("Draw")):
            centres, communities = (desk.case[table]["name"].tolist() for table in ("centres", "communities"))
            desk.use(
                desk.draft.with_tables(
                    draw_tables(centres, communities, seed, 42, panic_days, panic, calm, supply)
                )
            )
            st.rerun()


show(TOPIC, new_case_form)
