"""The page that every topic gets: the question, the answer, the figures, the map, and the tabs below."""

import time
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit import runtime

from lumbung.models import Plan
from lumbung.models.core.jobs import Job, solving

from ..i18n import _, language, say, speaking
from ..scene import Scene
from ..topic import Topic
from ..wording import data_note, has_our_names, standing
from . import controls, own_data, region, region_setup, road_panel, toolbar
from .ahead import stop_working_ahead, work_ahead
from .desk import Desk
from .figures import show_figures
from .filling import failure, filling
from .keeping import store_alert
from .link import follow_address, show_address
from .map_panel import map_panel, sites_panel
from .markup import tag, write
from .render import Renderer
from .sidebar import show_sidebar
from .state import visitor
from .tabs import show_tabs
from .workers import pool, release_jobs, tick_seconds

# An answer that comes sooner than this needs no word about waiting.
PATIENCE = 0.3
# The least time between two drawings of a plan that is still improving.
REDRAW = 1.0
# The browser gets this long for the figures and the map before more is sent, and longer for its first map.
MAP_ALONE_SECONDS, FIRST_MAP_SECONDS = 0.15, 1.0


def show(topic: Topic, more_controls: Callable[[Desk], None] | None = None) -> None:
    stop_working_ahead()
    desks = visitor().desks
    desk = desks.get(topic.model.name) or desks.setdefault(topic.model.name, Desk(topic))
    follow_address(desk)
    road_panel.take_up_roads(desk)
    if region.setting_up(desk):
        release_jobs(visitor().id)
        show_address(desk)
        with speaking(language(), True):
            region_setup.setup_page(desk)
        return
    # The solve starts before anything is drawn.
    task = solving(topic.model, desk.case, desk.settings)
    job = None if desk.opened_plan() else pool().submit(task, visitor().id)
    if job and not job.done and not job.latest:
        release_jobs(visitor().id, [job])
    show_address(desk)
    with speaking(language(), has_our_names(desk.case)):
        sidebar = cache(partial(show_sidebar, desk, more_controls))
        # The sidebar fills the wait for a solve. A plan that is at hand goes before it.
        if job and not job.done:
            sidebar()
        scene = _body(desk, job, sidebar)
        say_effect = sidebar()
        if not scene:
            return
        if job and scene.plan is not job.value:
            st.fragment(_await_better, run_every=tick_seconds(0.5))(job, scene.plan, time.monotonic())
        else:
            say_effect(scene)
            work_ahead(topic, scene, controls.neighbours(desk))
        release_jobs(visitor().id, [*scene.jobs, *filter(None, [job])])


def _body(desk: Desk, job: Job | None, after_the_map: Callable[[], object]) -> Scene[Any] | None:
    row = "title" if not desk.presenting else "presenting" if desk.step is None else "presenting-story"
    if desk.presenting:
        st.html(Path(__file__).with_name("presenting.css"))
    elif desk.step is not None:
        st.html("<style>.stApp { --around-map: 395px; }</style>")
    with st.container(horizontal=True, vertical_alignment="center", key=row):
        write("h1", _(desk.topic.question), "title")
        toolbar.view_buttons(desk)
        menu = None if desk.presenting else toolbar.save_button()
    with st.container(key="above-answer"):
        store_alert(desk)
        own_data.messages(desk)
        road_panel.road_messages(desk)
        story, answer = st.empty(), st.empty()
    plan = desk.opened_plan() if job is None else _wait(job, answer)
    if plan is None:
        return None
    scene = Scene(desk.case, desk.settings, plan, pool(), visitor().id, desk.choices)
    improving = job is not None and plan is not job.value
    with story.container():
        if desk.step is not None:
            filling("story", desk, scene, partial(toolbar.story_bar, desk))
    with st.container(gap="xsmall"):
        if plan.found:
            still = _("Still looking for a better plan…") if improving else ""
            answer.html(tag("p", desk.topic.answer(scene), "answer") + tag("p", still, "quiet improving"))
            _plan(desk, scene)
        else:
            answer.html(tag("p", _("There is no plan with these settings."), "answer none"))
            _no_plan(desk, scene, job)
    if runtime.exists():
        time.sleep(MAP_ALONE_SECONDS)
    after_the_map()
    if menu and menu.open:
        with menu, st.container(width=380):
            toolbar.save_menu(desk, scene)
    _let_the_map_load(improving)
    show_tabs(desk, scene)
    return scene


def _let_the_map_load(improving: bool) -> None:
    """Loading the tabs' scripts blocks a new browser, for seconds while a search has the machine."""
    seen = visitor()
    if runtime.exists() and not (seen.has_seen_search if improving else seen.has_seen_map):
        seen.has_seen_map, seen.has_seen_search = True, seen.has_seen_search or improving
        time.sleep(FIRST_MAP_SECONDS)


def _wait(job: Job, answer: Any) -> Plan | None:
    """Each word about waiting also lets Streamlit stop this run for a newer one."""
    start = time.monotonic()
    while not job.finished.wait(0 if job.latest else 0.1):
        if latest := job.latest:
            return latest
        if (seconds := time.monotonic() - start) > PATIENCE:
            answer.html(tag("p", _waiting_text(seconds, job.gap), "answer waiting"))
    if job.error:
        answer.html(tag("p", _("The plan could not be worked out."), "answer none"))
        failure(job, "plan")
        return None
    plan: Plan = job.value
    return plan


def _waiting_text(seconds: float, gap: float | None) -> str:
    if seconds < 2:
        return _("Working out the plan…")
    close = _("Within {gap:.1%} of the best so far.", gap=gap) if gap and gap < 1 else ""
    return f"{_('Working out the plan… {seconds:.0f} s', seconds=seconds)} {close}"


def _plan(desk: Desk, scene: Scene[Any]) -> None:
    topic = desk.topic
    if desk.presenting:
        with st.container(horizontal=True, key="stage"):
            with st.container(key="stage-main"):
                credit = _centrepiece(desk, scene)
            with st.container(key="stage-figures"):
                show_figures(topic, scene)
        controls.presented(desk)
    else:
        show_figures(topic, scene)
        credit = _centrepiece(desk, scene)
    baseline = _("Baseline: {baseline}.", baseline=_(topic.baseline))
    write(
        "p", " ".join(filter(None, (data_note(scene.case), baseline, standing(scene.plan), credit))), "quiet"
    )


def _centrepiece(desk: Desk, scene: Scene[Any]) -> str:
    """The map, or the chart that a step of the story shows instead. Gives its credit."""
    chart = None if desk.step is None else desk.topic.story(desk.case)[desk.step].chart
    if chart is None:
        return map_panel(desk, scene, road_panel.click_modes(desk, scene)).credit
    with st.container(key="stage-chart"):
        filling("story-chart", desk, scene, lambda own: Renderer(desk, own).chart(chart(own), large=True))
    return ""


def _no_plan(desk: Desk, scene: Scene[Any], job: Job | None) -> None:
    st.html("".join(tag("p", say(reason), "alert") for reason in scene.plan.reasons))
    if scene.plan.status == "timeout" and job:
        st.button(_("Try again"), on_click=pool().forget, args=(job,))
    write("p", sites_panel(desk, road_panel.click_modes(desk, scene)).credit, "quiet")
    if desk.presenting:
        controls.presented(desk)


def _await_better(job: Job, shown: Plan, since: float) -> None:
    if job.done or (job.latest is not shown and time.monotonic() > since + REDRAW):
        st.rerun()
