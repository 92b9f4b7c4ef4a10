"""The home page's list of this browser's named and recent scenarios."""

import re
import time
from collections.abc import Callable
from datetime import timedelta
from functools import partial

import streamlit as st
from babel.dates import format_timedelta

from lumbung.models import NAMES
from lumbung.models.core.jobs import solving
from lumbung.models.core.scenario import Scenario, save_scenario
from lumbung.models.places.regions import region_by_code
from lumbung.models.store import Store, StoreError, Work, open_store
from lumbung.models.store.works import KEPT_DAYS

from ..i18n import _, language, plural, say
from ..topic import topic_for
from ..wording import value_text
from .desk import Desk
from .downloads import download
from .journal import Journal
from .keeping import trouble_alert
from .markup import tag, write
from .state import bound, visitor
from .workers import pool

# Of each kind, until all are asked for.
SHOWN = 5
SETTINGS_SHOWN = 3
# An export waits this long for a plan that is no longer at hand. Without one, it is solved on opening.
EXPORT_SECONDS = 15


def work_list() -> None:
    if (store := open_store()) is None:
        write("p", _("This server stores nothing. Save a scenario file to keep your work."), "quiet")
        return
    try:
        works = [work for work in store.works(visitor().owner) if work.model in NAMES]
    except StoreError as error:
        trouble_alert(error.cause)
        return
    if failure := st.session_state.pop("works.failure", None):
        write("p", f"{_('That could not be done.')} {say(failure)}", "alert")
    groups = {
        _("Your named scenarios"): [work for work in works if work.name],
        _("Your recent work"): [work for work in works if not work.name],
    }
    everything = st.session_state.get("works.all", False)
    for heading, group in groups.items():
        if group:
            write("h2", heading, "heading")
        for work in group if everything else group[:SHOWN]:
            _line(store, work)
    if any(len(group) > SHOWN for group in groups.values()):
        show_all = partial(st.session_state.__setitem__, "works.all")
        st.toggle(_("Show all {count}", count=len(works)), **bound("works.toggle", everything, show_all))
    if works:
        text = _(
            "Only this browser sees this list. Work is kept for {days} days after its last use, and for "
            "good once it has a name.",
            days=KEPT_DAYS,
        )
        write("p", text, "quiet")


def _line(store: Store, work: Work) -> None:
    title = work.name or f"{_(topic_for(work.model).name)}: {_data_words(work)}"
    with st.container(horizontal=True, vertical_alignment="center", border=True, key=f"work-{work.id}"):
        st.html(tag("p", title, "caption") + tag("p", " · ".join(_details(work)), "quiet"))
        if st.button(_("Open"), key=f"open.{work.id}"):
            _take_up(store, work)
            st.switch_page(f"../pages/{work.model}.py")
        with st.popover(_("Rename") if work.name else _("Give a name"), type="tertiary"):
            _name_form(store, work)
        file = re.sub(r"[^\w -]+", "", work.name).strip() or work.model
        download(_("Export"), partial(_scenario_file, store, work), f"lumbung-{file}.lumbung", work.id)
        with st.popover(_("Delete"), type="tertiary"):
            write("p", _("Its data, pinned plans and links go too. This cannot be undone."))
            delete = partial(_delete, store, work)
            st.button(_("Delete for good"), key=f"delete.{work.id}", on_click=_attempt, args=(delete,))


def _data_words(work: Work) -> str:
    if region := work.about["region"] and region_by_code(work.about["region"]):
        return region.label(language() == "en")
    model = topic_for(work.model).model
    if model.places in work.about["own_tables"]:
        return plural("your data, {count} place", "your data, {count} places", work.about["places"])
    return _("the bundled case, edited") if work.about["own_tables"] else _("the bundled case")


def _details(work: Work) -> list[str]:
    topic, about = topic_for(work.model), work.about
    ago = timedelta(seconds=min(work.changed - time.time(), -60))
    details = [_(topic.name), _data_words(work)] if work.name else []
    details.append(format_timedelta(ago, granularity="minute", add_direction=True, locale=language()))
    if about["pins"]:
        details.append(plural("{count} pinned plan", "{count} pinned plans", about["pins"]))
    if about["faults"]:
        details.append(_("data to mend"))
    declared = topic.model.settings
    names = [name for name in about["changed"] if name in work.settings and name in declared.model_fields]
    for name in names[:SETTINGS_SHOWN]:
        control, value = declared.control(name), work.settings[name]
        text = say(value) if value and isinstance(value, list) else value_text(control, value)
        details.append(f"{_(control.label)}: {text}")
    return details


def _name_form(store: Store, work: Work) -> None:
    key = f"name.{work.id}"

    def rename() -> None:
        if name := " ".join(st.session_state[key].split()):
            _attempt(partial(store.rename, work.owner, work.id, name))

    with st.form(f"{key}.form", border=False):
        st.text_input(_("Name"), work.name, max_chars=60, key=key, width=260)
        st.form_submit_button(_("Save"), on_click=rename)


def _attempt(action: Callable[[], None]) -> None:
    try:
        action()
    except StoreError as error:
        st.session_state["works.failure"] = error.cause


def _journal_at(store: Store, work: Work) -> Journal:
    journal = Journal(Desk(topic_for(work.model)), store, work.owner)
    journal.open(work.key)
    journal.settle()
    return journal


def _take_up(store: Store, work: Work) -> None:
    journal = _journal_at(store, work)
    journal.desk.link = {}
    visitor().desks[work.model], visitor().journals[work.model] = journal.desk, journal


def _delete(store: Store, work: Work) -> None:
    """A desk that still held it would store it again at the next click."""
    store.delete(work.owner, work.id)
    if (journal := visitor().journals.get(work.model)) and journal.work.id == work.id:
        del visitor().desks[work.model], visitor().journals[work.model]


def _scenario_file(store: Store, work: Work) -> bytes:
    journal = _journal_at(store, work)
    desk, asker = journal.desk, f"export:{work.id}"
    if not journal.key or desk.refused:
        raise LookupError("This work can no longer be opened.")
    if (plan := desk.opened_plan()) is None:
        job = pool().submit(solving(desk.topic.model, desk.case, desk.settings), asker)
        job.finished.wait(EXPORT_SECONDS)
        plan = job.value
        pool().release(asker)
    return save_scenario(Scenario(desk.case, desk.settings, plan, work.name))
