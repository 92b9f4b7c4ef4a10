"""What is kept for one visitor, and the widgets that change it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from ..i18n import LANGUAGES, _, language
from .desk import Desk
from .workers import VISITOR


@dataclass
class Visitor:
    id: str
    language: str
    street_tiles: bool = False
    desks: dict[str, Desk] = field(default_factory=dict)


def visitor() -> Visitor:
    if "visitor" not in st.session_state:
        wanted, context = st.query_params.get("lang") or (st.context.locale or "")[:2], get_script_run_ctx()
        st.session_state.visitor = Visitor(
            VISITOR + (context.session_id if context else ""), wanted if wanted in LANGUAGES else "en"
        )
    found: Visitor = st.session_state.visitor
    return found


def address_for(parameters: Mapping[str, str]) -> dict[str, str]:
    return {**parameters, **({} if language() == "en" else {"lang": language()})}


def bound(key: str, value: Any, change: Callable[[Any], object]) -> dict[str, Any]:
    """The arguments that make a widget show `value` and report to `change`, which stays the one source of truth."""
    key = f"{key}.{language()}"
    # Setting it on every run would interrupt a slider that is being dragged.
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    return {"key": key, "on_change": lambda: change(st.session_state[key])}


def language_switch() -> None:
    chosen = bound("language", visitor().language, lambda code: setattr(visitor(), "language", code))
    st.segmented_control(
        _("Language"),
        list(LANGUAGES),
        format_func=LANGUAGES.__getitem__,
        required=True,
        label_visibility="collapsed",
        **chosen,
    )
