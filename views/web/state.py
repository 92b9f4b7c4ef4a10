"""What is kept for one visitor, and the widgets that change it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from ..i18n import LANGUAGES, _, language
from .desk import Desk
from .workers import VISITOR

_GONE = object()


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


def bound(
    key: str,
    value: Any,
    change: Callable[[Any], object],
    start: str = "value",
    options: Sequence[Any] | None = None,
) -> dict[str, Any]:
    """The arguments that make a widget show `value` and report to `change`. `start` names its argument for that.

    When anything but the widget itself changes the value, the widget is replaced by a new one. A value pushed
    through session state can be missed by a browser that is still loading, which then reports its own.
    """
    slot, shape = f"bound.{key}", (language(), options and list(options))
    version, first, old_shape = st.session_state.get(slot, (0, None, None))
    if shape != old_shape or st.session_state.get(f"{key}.{version}", _GONE) != value:
        version, first = version + 1, value
        st.session_state[slot] = version, first, shape
    widget = f"{key}.{version}"
    arguments = {"key": widget, "on_change": lambda: change(st.session_state[widget])}
    if options is None:
        return {**arguments, start: first}
    return {**arguments, "options": options, start: options.index(first) if start == "index" else first}


def language_switch() -> None:
    chosen = bound(
        "language", visitor().language, partial(setattr, visitor(), "language"), "default", list(LANGUAGES)
    )
    st.segmented_control(
        _("Language"),
        format_func=LANGUAGES.__getitem__,
        required=True,
        label_visibility="collapsed",
        **chosen,
    )
