import streamlit as st

from lumbung.models import NAMES
from lumbung.views.i18n import _
from lumbung.views.topic import topic_for
from lumbung.views.web.markup import tag, write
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
        "Take it away as a picture, a brief or a spreadsheet, or bring your own region's data."
    ),
    "lead",
)
topics = [topic_for(name) for name in NAMES]
for row in (topics[:3], topics[3:]):
    for column, topic in zip(st.columns(3), row, strict=False):
        with column.container(border=True, height="stretch"):
            st.html(
                tag("p", _(topic.place), "place")
                + tag("h2", _(topic.question), "card")
                + tag("p", _(topic.summary))
            )
            st.space("stretch")
            st.page_link(
                f"../pages/{topic.model.name}.py",
                label=_(topic.name),
                icon=":material/arrow_forward:",
                icon_position="right",
            )
work_list()
write(
    "p",
    _(
        "Each question comes from a published study. Where a study left data out, we estimated it, and "
        "every page says so."
    ),
    "quiet",
)
