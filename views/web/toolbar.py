"""The row of the title: the story, the presentation view, and everything that can be taken away."""

from functools import partial
from typing import Any
from uuid import uuid4

import streamlit as st

from ..export import FILES, story_deck
from ..i18n import _
from ..scene import Scene
from .compare import pin_form
from .desk import Desk
from .downloads import download
from .keeping import link_note, undo_button
from .markup import tag


def view_buttons(desk: Desk) -> None:
    undo_button(desk)
    if desk.case.is_bundled and desk.step is None:
        st.button(
            _("Story"),
            icon=":material/auto_stories:",
            on_click=desk.tell,
            args=(0,),
            type="tertiary",
            shortcut="Right" if desk.presenting else None,
        )
    title, icon = (_("Leave"), "close_fullscreen") if desk.presenting else (_("Present"), "open_in_full")
    st.button(
        title,
        icon=f":material/{icon}:",
        on_click=setattr,
        args=(desk, "presenting", not desk.presenting),
        shortcut="Esc" if desk.presenting else None,
        type="tertiary",
    )


def save_button() -> Any:
    """Its menu is drawn only while it is open."""
    return st.popover(_("Save"), icon=":material/download:", key="take-away", on_change="rerun")


def save_menu(desk: Desk, scene: Scene[Any]) -> None:
    link_note(desk)
    with st.container(gap=None):
        for ending, kind in FILES.items():
            if kind.title and (scene.plan.found or ending == ".lumbung"):
                download(
                    _(kind.title), partial(kind.build, scene), f"lumbung-{desk.case.model}{ending}", ending
                )
        if desk.case.is_bundled:
            title, file = _("The story as slides (PowerPoint)"), f"lumbung-{desk.case.model}-story.pptx"
            download(title, partial(story_deck, scene), file, "story")
        for name, kind in desk.topic.files.items() if scene.plan.found else ():
            download(_(kind.title), partial(kind.build, scene), f"lumbung-{name}", name)
    if scene.plan.found:
        pin_form(desk, scene, "menu")
    key = st.session_state.setdefault("uploader.scenario", uuid4().hex)

    def take() -> None:
        if file := st.session_state[key]:
            desk.open_file(file.name, file.getvalue())
        del st.session_state["uploader.scenario"]

    st.file_uploader(_("Open a scenario file"), [".lumbung", ".json"], key=key, on_change=take)


def story_bar(desk: Desk, scene: Scene[Any]) -> None:
    if desk.step is None:
        return
    steps, at = desk.topic.story(desk.case), desk.step
    with st.container(horizontal=True, vertical_alignment="center", key="story"):
        heading = _("Step {step} of {steps}: {title}", step=at + 1, steps=len(steps), title=steps[at].title)
        st.html(
            tag("p", heading, "caption")
            + tag("p", steps[at].notice(scene) if scene.plan.found else "", "plain")
        )
        st.button(_("Back"), on_click=desk.tell, args=(at - 1,), disabled=at == 0, shortcut="Left")
        last = at + 1 == len(steps)
        st.button(
            _("Finish") if last else _("Next"),
            on_click=desk.tell,
            args=(None if last else at + 1,),
            type="primary",
            shortcut="Right",
        )
