"""Parts of a page that fill as background work arrives, while the rest of the page is left alone."""

import time
from collections.abc import Callable, Sequence
from contextlib import nullcontext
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
from .workers import pool, tick_seconds

# How often waiting work is looked at, and how often a part of it is drawn. Both take the solves' cores.
TICK, REDRAW = 0.4, 4.0


def filling(
    key: str,
    desk: Desk,
    scene: Scene[Any],
    draw: Callable[[Scene[Any]], Sequence[Job] | None],
    progress: bool = False,
) -> None:
    """Draws now, and again as the work that `draw` asked of the scene is done.

    `draw` may give the jobs of its first unfinished block, which is then shown as soon as it is complete.
    """
    spoken, looked_at = (language(), has_our_names(scene.case)), _view_of(desk)

    def part() -> None:
        # One of this part's own widgets may have changed what the whole page shows.
        if _view_of(desk) != looked_at:
            st.rerun()
        own, top = scene.anew(), st.container(key=f"progress-{key}") if progress else None
        with speaking(*spoken):
            first = draw(own)
            if failed := next((job for job in own.jobs if job.error), None):
                failure(failed, key)
        scene.jobs += own.jobs
        if own.unfinished:
            since, calls = time.monotonic(), count()

            def tick() -> None:
                # The first call is part of the drawing, and must not cut it short.
                if next(calls) and _is_due(own.unfinished, first or own.unfinished, since):
                    # Streamlit reruns a named fragment only from a callback, which a tick amounts to.
                    with ThreadState.scoped(run_location=RunLocation.CALLBACK):
                        st.rerun(key)
                if progress:
                    with speaking(*spoken):
                        _progress(set(own.jobs))

            with top or nullcontext():
                st.fragment(tick, run_every=tick_seconds(TICK if progress else 2 * TICK))()

    st.fragment(part, key=key)()


def failure(job: Job, key: str) -> None:
    write("p", _("Something went wrong in Lumbung: {error:raw}", error=job.error), "alert failure")
    st.button(_("Try again"), key=f"retry.{key}", on_click=pool().forget, args=(job,))


def _view_of(desk: Desk) -> tuple[Any, ...]:
    return desk.case, desk.settings, dict(desk.choices), dict(desk.pins), desk.step, len(desk.refused)


def _is_due(unfinished: Sequence[Job], first: Sequence[Job], since: float) -> bool:
    waited, done = time.monotonic() - since, [job.done for job in unfinished]
    return all(done) or (waited > 1 and all(job.done for job in first)) or (waited > REDRAW and any(done))


def _progress(jobs: set[Job]) -> None:
    done = sum(job.done for job in jobs)
    st.progress(done / len(jobs), _("Working: {done} of {total} done", done=done, total=len(jobs)))
