"""What is kept for one visitor, and the widgets that change it."""

import random
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from lumbung.models.store import open_store

from ..i18n import LANGUAGES, _, language
from .desk import Desk
from .identity import owner
from .journal import Journal
from .workers import VISITOR


@dataclass
class Visitor:
    id: str
    language: str
    street_tiles: bool = False
    has_seen_search: bool = False
    desks: dict[str, Desk] = field(default_factory=dict)
    # `id` ends with the connection. This stays the same for a browser.
    owner: str = field(default_factory=owner)
    journals: dict[str, Journal] = field(default_factory=dict)
    has_seen_map: bool = False


def visitor() -> Visitor:
    if "visitor" not in st.session_state:
        wanted, context = st.query_params.get("lang") or (st.context.locale or "")[:2], get_script_run_ctx()
        st.session_state.visitor = Visitor(
            VISITOR + (context.session_id if context else ""), wanted if wanted in LANGUAGES else "en"
        )
    found: Visitor = st.session_state.visitor
    return found


def journal_of(desk: Desk) -> Journal:
    journals, name = visitor().journals, desk.topic.model.name
    if name not in journals or journals[name].desk is not desk:
        journals[name] = Journal(desk, open_store(), visitor().owner)
    return journals[name]


def address_for(parameters: Mapping[str, str]) -> dict[str, str]:
    return {**parameters, **({} if language() == "en" else {"lang": language()})}


def bound(
    key: str,
    value: Any,
    change: Callable[[Any], object],
    start: str = "value",
    labels: Mapping[Any, str] | None = None,
) -> dict[str, Any]:
    """The arguments that make a widget show `value` and report to `change`.

    `start` names the widget's argument for its first value, and `labels` gives its options.

    When anything but the widget itself changes the value, the widget is replaced by a new one. A value pushed
    through session state can be missed by a browser that is still loading, which then reports its own.
    """
    # Of options that read the same, the one in use stands for all.
    options = {text: each for each, text in (labels or {}).items()}
    if labels is not None and not isinstance(value, list):
        options[labels[value]] = value
    shown = value if labels is None else _each(labels.__getitem__, value)
    slot, shape = f"bound.{key}", (language(), list(options))
    # A browser that reconnects to a new session still reports its old widgets, so none may share a key.
    unseen: tuple[int, Any, Any] = random.getrandbits(32), None, None
    version, first, old_shape = st.session_state.get(slot, unseen)
    if shape != old_shape or st.session_state.get(f"{key}.{version}") != shown:
        version, first = version + 1, shown
        st.session_state[slot] = version, first, shape
    widget = f"{key}.{version}"

    def report() -> None:
        # A timer's late rerun can still carry the value of a widget that has since been replaced.
        if st.session_state.get(slot, unseen)[0] != version:
            return
        if (new := st.session_state[widget]) is not None:
            change(new if labels is None else _each(options.__getitem__, new))

    if labels is None:
        return {"key": widget, "on_change": report, start: first}
    return {
        "key": widget,
        "on_change": report,
        "options": list(options),
        start: list(options).index(first) if start == "index" else first,
    }


def _each(convert: Callable[[Any], Any], value: Any) -> Any:
    return [convert(item) for item in value] if isinstance(value, list) else convert(value)


def language_switch() -> None:
    chosen = bound(
        "language", visitor().language, partial(setattr, visitor(), "language"), "default", LANGUAGES
    )
    st.segmented_control(_("Language"), required=True, label_visibility="collapsed", **chosen)
