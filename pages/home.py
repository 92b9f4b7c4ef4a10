import streamlit as st

from lumbung.views.i18n import _
from lumbung.views.web.markup import write
from lumbung.views.web.questions import question_cards, your_region
from lumbung.views.web.state import address_for, language_switch
from lumbung.views.web.work_list import work_list

st.query_params.from_dict(address_for({}))
with st.container(horizontal=True, vertical_alignment="center"):
    write("h1", _("Plan food supply in a crisis"), "title home")
    language_switch()
write(
    "p",
    _(
        "Lumbung is the village granary. Pick a question, move a slider, and get a checked plan on a map. "
        "Take it away as a picture, slides or a spreadsheet, or bring your own region's data."
    ),
    "lead",
)
question_cards()
your_region()
write(
    "p",
    _(
        "Each question comes from a published study. Where a study left data out, we estimated it, and "
        "every page says so."
    ),
    "quiet",
)
work_list()
