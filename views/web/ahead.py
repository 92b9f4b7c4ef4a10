"""While a visitor reads, works out what they are likely to ask for next."""

import logging
import threading
from collections.abc import Mapping, Sequence
from contextvars import copy_context
from dataclasses import replace
from typing import Any

import streamlit as st

from ..blocks import flatten
from ..scene import SLOW_SECONDS, Scene
from ..topic import Topic

# The page gets this long to reach the screen, before other tabs are built beside it.
PAUSE_SECONDS = 1.0

_log = logging.getLogger(__name__)


def stop_working_ahead() -> None:
    if moved_on := st.session_state.pop("ahead", None):
        moved_on.set()


def work_ahead(topic: Topic, scene: Scene[Any], neighbours: Sequence[Mapping[str, Any]]) -> None:
    """First the plans one stop away on the slider last moved, then the other tabs.

    The pool runs these only while it has nothing else to do, and drops them when the visitor has gone.
    """
    guesses = replace(scene.anew(), ask=None, choices=dict(scene.choices), speculative=True)
    # Around a slow plan, guesses would keep the machine busy for minutes.
    quick = scene.plan.seconds <= SLOW_SECONDS
    if quick:
        guesses.sweep(neighbours)
    scene.pool.release(scene.owner, guesses.jobs, speculative=True)
    if quick and scene.plan.found:
        moved_on = st.session_state["ahead"] = threading.Event()
        threading.Thread(
            target=copy_context().run, args=(_tabs, topic, guesses, moved_on), daemon=True
        ).start()


def _tabs(topic: Topic, scene: Scene[Any], moved_on: threading.Event) -> None:
    if moved_on.wait(PAUSE_SECONDS):
        return
    try:
        for section in topic.sections:
            while not moved_on.is_set():
                scene = scene.anew()
                flatten(section.build(scene))
                if not scene.unfinished:
                    break
                for job in scene.unfinished:
                    while not job.finished.wait(0.2):
                        if moved_on.is_set():
                            return
                    if job.error:
                        return
    except Exception:
        # The tab itself will show the fault, if it is ever opened.
        _log.info("Working ahead failed", exc_info=True)
