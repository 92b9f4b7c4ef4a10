"""Parts of a page that fill as background work arrives, while the rest of the page is left alone."""

import time
from collections.abc import Callable, Iterator
from itertools import count
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner_utils.script_run_context import RunLocation, ThreadState

from lumbung.models.core.jobs import Job

from ..i18n import _, language, speaking
from ..scene import Scene
from ..wording import has_our_names
from .desk import Desk
from .markup import write
from .workers import pool

# How often waiting work is looked at, and the least time between two drawings of it.
TICK, REDRAW = 0.25, 1.2


def filling(key: str, desk: Desk, scene: Scene[Any], draw: Callable[[Scene[Any]], None]) -> None:
    """Draws now, and again whenever more of the work that `draw` asked of the scene is done."""
    spoken, looked_at = (language(), has_our_names(scene.case)), _view_of(desk)

    def part() -> None:
        # One of this part's own widgets may have changed what the whole page shows.
        if _view_of(desk) != looked_at:
            st.rerun()
        own = scene.anew()
        with speaking(*spoken):
            draw(own)
            if failed := next((job for job in own.jobs if job.error), None):
                failure(failed, key)
        scene.jobs += own.jobs
        if own.unfinished:
            st.fragment(_await, run_every=TICK)(key, own.unfinished, time.monotonic(), count())

    st.fragment(part, key=key)()


def failure(job: Job, key: str) -> None:
    write("p", _("Something went wrong in Lumbung: {error:raw}", error=job.error), "alert failure")
    st.button(_("Try again"), key=f"retry.{key}", on_click=pool().forget, args=(job,))


def _view_of(desk: Desk) -> tuple[Any, ...]:
    return desk.case, desk.settings, dict(desk.choices), dict(desk.pins), desk.step, len(desk.refused)


def _await(key: str, unfinished: list[Job], since: float, calls: Iterator[int]) -> None:
    done = [job.done for job in unfinished]
    # The first call is part of the drawing, and must not cut it short.
    ticked = next(calls) > 0
    if ticked and (all(done) or (any(done) and time.monotonic() > since + REDRAW)):
        # Streamlit reruns a named fragment only from a callback, which a tick amounts to.
        with ThreadState.scoped(run_location=RunLocation.CALLBACK):
            st.rerun(key)
