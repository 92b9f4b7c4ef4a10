"""The page that every topic gets: the question, the answer, the figures, the map, and the tabs below."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from lumbung.models import Plan
from lumbung.models.core.jobs import Job, solving

from ..i18n import _, language, say, speaking
from ..rules import rules_effect
from ..scene import Scene
from ..topic import Section, Topic
from ..wording import data_note, standing
from . import controls, own_data, road_panel, toolbar
from .compare import compare_tab
from .desk import Desk
from .link import follow_address, show_address
from .map_panel import map_panel
from .markup import figures_html, label, tag, write
from .render import Renderer
from .state import bound, language_switch, visitor
from .workers import pool, release_jobs

# An answer that comes sooner than this needs no word about waiting.
PATIENCE = 0.3
# The least time between two drawings of work in progress.
REDRAW = 0.7


def show(topic: Topic, more_controls: Callable[[Desk], None] | None = None) -> None:
    desks = visitor().desks
    desk = desks.get(topic.model.name) or desks.setdefault(topic.model.name, Desk(topic))
    follow_address(desk)
    road_panel.take_up_roads(desk)
    show_address(desk)
    # The solve starts before anything is drawn.
    job = (
        None
        if desk.opened_plan()
        else pool().submit(solving(topic.model, desk.case, desk.settings), visitor().id)
    )
    if job and not job.done and not job.latest:
        release_jobs(visitor().id, [job])
    with speaking(language(), topic.model.is_home(desk.case)):
        effect = None
        if not desk.presenting:
            with st.sidebar:
                effect = _sidebar(desk, more_controls)
        _body(desk, job, effect)


def _sidebar(desk: Desk, more_controls: Callable[[Desk], None] | None) -> Any:
    """Gives the place for the line on what the rules change, which has to wait for the plans."""
    language_switch()
    controls.rules_switch(desk)
    effect = st.empty()
    controls.presets(desk)
    for name in desk.topic.main_settings:
        controls.control(desk, name)
    if more_controls:
        more_controls(desk)
    with st.expander(_("More settings")):
        rest = [name for name, _value in desk.settings if name not in ("rules", *desk.topic.main_settings)]
        for name in sorted(rest, key=lambda name: name in ("gap", "time_limit", "seed")):
            controls.control(desk, name)
        tiles = bound("tiles", visitor().street_tiles, partial(setattr, visitor(), "street_tiles"))
        st.toggle(
            _("Street map"), help=_("Loads map tiles from OpenStreetMap, so it needs the internet."), **tiles
        )
    with st.expander(_("Use your own data")):
        own_data.uploader(desk, "sidebar")
    return effect


def _body(desk: Desk, job: Job | None, effect: Any) -> None:
    with st.container(
        horizontal=True, vertical_alignment="center", key="presenting" if desk.presenting else "title"
    ):
        write("h1", _(desk.topic.question), "title")
        toolbar.view_buttons(desk)
        menu = None if desk.presenting else st.popover(_("Save"), icon=":material/download:")
    with st.container():
        own_data.messages(desk)
        road_panel.road_messages(desk)
        story, answer = st.empty(), st.empty()
    plan = desk.opened_plan() if job is None else _wait(job, answer)
    if plan is None:
        return
    scene = Scene(desk.case, desk.settings, plan, pool(), visitor().id, desk.choices)
    improving = job if job and plan is not job.value else None
    with story:
        toolbar.story_bar(desk, scene)
    with st.container(gap="xsmall"):
        if plan.found:
            answer.html(
                tag("p", desk.topic.answer(scene), "answer")
                + tag("p", _("Still looking for a better plan…") if improving else "", "quiet improving")
            )
            _figures_and_map(desk, scene)
        else:
            answer.html(tag("p", _("There is no plan with these settings."), "answer none"))
            st.html("".join(tag("p", say(reason), "alert") for reason in plan.reasons))
            if plan.status == "timeout" and job:
                st.button(_("Try again"), on_click=pool().forget, args=(job,))
    if menu:
        with menu, st.container(width=380):
            toolbar.save_menu(desk, scene)
    if improving and not visitor().has_seen_search:
        # Loading Plotly blocks the browser, for seconds while a search has the machine. The map goes first.
        visitor().has_seen_search = True
        time.sleep(1)
    _tabs(desk, scene)
    if effect and not improving:
        effect.html(tag("p", rules_effect(desk.topic, scene), "quiet rules-effect"))
    release_jobs(visitor().id, [*scene.jobs, *filter(None, [job])])
    if failed := next((each for each in scene.jobs if each.error), None):
        _failure(failed)
    if scene.unfinished or improving:
        st.fragment(_watch, run_every=0.4)(scene.unfinished, improving, plan, time.monotonic())


def _wait(job: Job, answer: Any) -> Plan | None:
    """Each word about waiting also lets Streamlit stop this run for a newer one."""
    start = time.monotonic()
    while not job.finished.wait(0 if job.latest else 0.1):
        if latest := job.latest:
            return latest
        if (seconds := time.monotonic() - start) > PATIENCE:
            text = (
                _("Working out the plan…")
                if seconds < 2
                else _("Working out the plan… {seconds:.0f} s", seconds=seconds)
            )
            close = (
                _("Within {gap:.1%} of the best so far.", gap=job.gap)
                if job.gap and job.gap < 1 and seconds >= 2
                else ""
            )
            answer.html(tag("p", f"{text} {close}", "answer waiting"))
    if job.error:
        answer.html(tag("p", _("The plan could not be worked out."), "answer none"))
        _failure(job)
        return None
    plan: Plan = job.value
    return plan


def _failure(job: Job) -> None:
    write("p", _("Something went wrong in Lumbung: {error:raw}", error=job.error), "alert failure")
    st.button(_("Try again"), key="retry", on_click=pool().forget, args=(job,))


def _figures_and_map(desk: Desk, scene: Scene[Any]) -> None:
    topic = desk.topic
    st.html(figures_html(topic.figures(scene)))
    figure = map_panel(desk, scene)
    notes = (
        data_note(desk.case),
        _("Baseline: {baseline}.", baseline=_(topic.baseline)),
        standing(scene.plan),
        figure.credit,
    )
    write("p", " ".join(filter(None, notes)), "quiet")


def _tabs(desk: Desk, scene: Scene[Any]) -> None:
    renderer = Renderer(desk, scene)
    scene.ask = renderer.ask
    sections = [s for s in desk.topic.sections if (not desk.presenting if s.technical else scene.plan.found)]

    def draw(section: Section) -> None:
        renderer.draw(section.build(scene))

    tabs: dict[str, tuple[str, Callable[[], None]]] = {
        section.key: (_(section.title), partial(draw, section)) for section in sections
    }
    method = tabs.pop("method", None)
    tabs["compare"] = _("Compare"), partial(compare_tab, desk, scene, renderer)
    if method:
        tabs |= {"data": (_("Data"), partial(own_data.data_tab, desk)), "method": method}
    current = (
        desk.tab
        if desk.tab in tabs
        else next(iter(tabs))
        if scene.plan.found
        else "data"
        if method
        else "compare"
    )
    titles = {key: label(title) for key, (title, _draw) in tabs.items()}
    kept = bound(f"{desk.topic.model.name}.tab", current, partial(setattr, desk, "tab"), "default", titles)
    with st.tabs(kept.pop("options"), **kept)[list(tabs).index(current)]:
        waiting = st.empty()
        tabs[current][1]()
        if scene.unfinished:
            left, total = len(set(scene.unfinished)), len(set(scene.jobs))
            waiting.progress(
                1 - left / total, _("Working: {done} of {total} done", done=total - left, total=total)
            )


def _watch(unfinished: list[Job], improving: Job | None, shown: Plan, since: float) -> None:
    """Draws the page again when there is more: at once when all is done, otherwise about once a second."""
    done = [job.done for job in (*unfinished, *filter(None, [improving]))]
    more = any(done) or (improving is not None and improving.latest is not shown)
    if all(done) or (more and time.monotonic() > since + REDRAW):
        st.rerun()
