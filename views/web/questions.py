"""The home page's ways in: each question with its map, and a region of one's own."""

from collections.abc import Iterator
from itertools import count
from pathlib import Path

import streamlit as st

from lumbung.models import NAMES
from lumbung.models.core.jobs import Job

from ..i18n import _
from ..previews import previewing
from ..topic import topic_for
from . import region
from .desk import Desk
from .markup import tag
from .state import journal_of, visitor
from .workers import pool


def question_cards() -> None:
    """Maps that are not at hand are drawn a moment later, and only while the pool has nothing else to do."""
    asked: dict[str, Job] = st.session_state.setdefault("previews", {})
    jobs = {name: pool().known(previewing(name)) for name in NAMES}
    failed = [name for name, job in asked.items() if job.error and not job.cancelled]
    missing = [name for name, job in jobs.items() if not job and name not in failed]
    # Guesses that were made for another page would go first.
    pool().release(visitor().id, asked.values(), speculative=True)
    st.html(Path(__file__).with_name("home.css"))
    with st.container(horizontal=True, key="questions"):
        for name, job in jobs.items():
            _card(name, job.value if job else None, name in missing)
    if missing:
        st.fragment(_await_maps, run_every=1)(missing, asked, count())


def _await_maps(missing: list[str], asked: dict[str, Job], calls: Iterator[int]) -> None:
    # The first call is part of drawing the page, which has the machine to itself.
    if next(calls):
        for name in missing:
            if name not in asked or asked[name].cancelled or asked[name].value:
                asked[name] = pool().submit(previewing(name), visitor().id, speculative=True)
        if any(asked[name].done for name in missing):
            st.rerun()


def _card(name: str, picture: str | None, coming: bool) -> None:
    topic = topic_for(name)
    waiting = tag("p", _("Drawing the map…"), "quiet") if coming else ""
    image = f'<img src="data:image/png;base64,{picture}" alt="">' if picture else waiting
    with st.container(border=True, height="stretch", key=f"question-{name}"):
        st.html(
            f'<div class="preview">{image}</div>'
            + tag("p", _(topic.place), "place")
            + tag("h2", _(topic.question), "card")
            + tag("p", _(topic.summary), "summary")
        )
        st.page_link(
            f"../pages/{name}.py", label=_(topic.name), icon=":material/arrow_forward:", icon_position="right"
        )


def your_region() -> None:
    regions = region.region_choices()
    questions = {_(topic_for(name).name): name for name in NAMES}
    with st.container(horizontal=True, vertical_alignment="center", key="your-region"):
        st.html(
            tag("h2", _("Your region"), "card")
            + tag("p", _("Ask any of these about a province, regency or city of Indonesia."), "summary")
        )
        place = st.selectbox(
            _("Region"),
            list(regions),
            None,
            placeholder=_("Province, regency or city"),
            filter_mode="contains",
            label_visibility="collapsed",
            width=300,
        )
        question = st.selectbox(_("Question"), list(questions), label_visibility="collapsed", width=200)
        if st.button(_("Start"), type="primary", disabled=place is None) and place:
            _start_in(questions[question], regions[place])


def _start_in(name: str, code: str) -> None:
    """On a new desk, unless the one in use holds work that is kept nowhere else."""
    desk = visitor().desks.get(name)
    if desk is None or ((journal := journal_of(desk)).store and not journal.trouble):
        desk = visitor().desks[name] = Desk(topic_for(name), link={})
    journal_of(desk)
    region.pick(desk, code)
    st.switch_page(f"../pages/{name}.py")
