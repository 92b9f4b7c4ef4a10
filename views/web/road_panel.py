"""Road extracts on the page: reading one in a worker, closing roads by clicks, and what follows from it."""

import shutil
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any

import streamlit as st

from lumbung.models import InputError
from lumbung.models.core import roads
from lumbung.models.core.jobs import Job, Task
from lumbung.models.core.messages import Message
from lumbung.models.core.problems import Problem
from lumbung.models.core.road_notes import closure_notes

from ..i18n import _, say, speaking
from ..mapping.clicks import Click, ClickMode
from ..mapping.roads import closures_after_click
from ..maps import Position
from ..placing.marketplaces import marketplaces_for, with_marketplaces
from ..placing.sites import Tables
from ..placing.sites_map import sites_map
from ..scene import Scene
from .desk import Desk
from .markup import write
from .site_clicks import desk_tables
from .state import visitor
from .workers import pool

SUFFIXES = (".osm", ".pbf")
READING_SECONDS = 3600


@dataclass
class Reading:
    """An extract that a worker is reading. Its copy on disk goes when this does."""

    job: Job
    owner: str
    folder: tempfile.TemporaryDirectory[str]


def is_extract(name: str) -> bool:
    return name.lower().endswith(SUFFIXES)


def start_reading(desk: Desk, file: IO[bytes]) -> None:
    _stop_reading(desk)
    try:
        ends = roads.ends_of(desk.topic.model.tables, _tables(desk))
    except InputError as error:
        desk.refused = error.problems
        return
    folder = tempfile.TemporaryDirectory(prefix="lumbung-", ignore_cleanup_errors=True)
    path = Path(folder.name, "extract")
    try:
        with path.open("wb") as copy:
            shutil.copyfileobj(file, copy)
    except OSError:
        desk.refused = [Problem(Message("There is no room on the disk for {file:raw}.", file=file.name))]
        return
    task = Task(roads.roads_or_problems, (ends, path, file.name), READING_SECONDS)
    # An owner of its own, so that moving a slider meanwhile does not cancel it.
    owner = f"roads:{visitor().id}:{desk.topic.model.name}"
    st.session_state[_slot(desk)] = Reading(pool().submit(task, owner), owner, folder)


def take_up_roads(desk: Desk) -> None:
    """Puts the roads to use, once they are read."""
    reading = st.session_state.get(_slot(desk))
    if reading is None or not reading.job.done:
        return
    _stop_reading(desk)
    if reading.job.error:
        desk.refused = [
            Problem(Message("The extract could not be read: {error:raw}", error=reading.job.error))
        ]
    elif isinstance(result := reading.job.value, list):
        desk.refused = result
    else:
        desk.use(replace(roads.without_roads(desk.draft, desk.case), roads=result))
        st.session_state[f"{_slot(desk)}.offer"] = desk.draft
    pool().forget(reading.job)


def road_messages(desk: Desk) -> None:
    if reading := st.session_state.get(_slot(desk)):
        st.fragment(_progress, run_every=0.5)(desk, reading.job, _("Reading the roads…"), _("Stop reading"))
    if st.session_state.get(f"{_slot(desk)}.offer") is desk.draft:
        _offer_marketplaces(desk, "page")
    if desk.case.roads and not desk.problems and (notes := closure_notes(roads.road_map_of(desk.case.roads))):
        with st.container(horizontal=True, vertical_alignment="center"):
            write("p", " ".join(map(say, notes)), "alert")
            st.button(_("Open all roads"), on_click=_close, args=(desk, ()), type="tertiary")


def road_tools(desk: Desk, where: str) -> None:
    if not desk.draft.roads:
        most = st.get_option("server.maxUploadSize")
        text = _("For real roads, upload an OpenStreetMap extract (.osm.pbf) of up to {most} MB.", most=most)
        write("p", text, "quiet")
        return
    _offer_marketplaces(desk, where)
    st.button(
        _("Stop using the roads"),
        key=f"roads.drop.{where}",
        on_click=lambda: desk.use(roads.without_roads(desk.draft, desk.case)),
    )


def click_modes(desk: Desk, scene: Scene[Any]) -> list[ClickMode]:
    if not scene.case.roads or desk.problems:
        return []

    def act(click: Click) -> None:
        with speaking(visitor().language):
            shown = (
                desk.topic.map(replace(scene, ask=None))
                if scene.plan.found
                else sites_map(desk.topic, scene.case.tables)
            )
        closed = closures_after_click(shown, roads.road_map_of(desk.case.roads or {}), click)
        if closed is None:
            desk.notices = [Message("There is no road there. Click on a road that the map shows.")]
        else:
            _close(desk, closed)

    hint = _("Click a road or bridge to close it, or a cross to open it again.")
    return [ClickMode("road", _("Close or open a road"), act, hint=hint)]


def _tables(desk: Desk) -> Tables:
    """A region that is still being set up has no case yet."""
    return desk_tables(desk) if desk.problems and desk.draft.region else dict(desk.case.tables)


def _offer_marketplaces(desk: Desk, where: str) -> None:
    tables = _tables(desk)
    found = marketplaces_for(desk.topic, tables, desk.draft.roads)

    def use() -> None:
        changed, notice = with_marketplaces(desk.topic, tables, found)
        desk.use(desk.draft.with_tables(changed, settled=True))
        desk.notices.append(notice)

    if len(found):
        title = _("Use the extract's marketplaces as the markets ({count})", count=len(found))
        st.button(title, key=f"roads.markets.{where}", on_click=use)


def _close(desk: Desk, closed: tuple[Position, ...]) -> None:
    desk.use(
        replace(desk.draft, roads=replace(roads.road_map_of(desk.case.roads or {}), closed=closed).packed())
    )


def _progress(desk: Desk, job: Job, title: str, stop: str) -> None:
    if job.done:
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress(0.0 if job.gap is None else min(1.0, max(0.0, 1 - job.gap)), title)
        if st.button(stop, type="tertiary"):
            _stop_reading(desk)
            st.rerun()


def _stop_reading(desk: Desk) -> None:
    if reading := st.session_state.pop(_slot(desk), None):
        pool().release(reading.owner)
        reading.folder.cleanup()


def _slot(desk: Desk) -> str:
    return f"roads.{desk.topic.model.name}"
