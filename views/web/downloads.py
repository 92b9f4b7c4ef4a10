"""Download buttons. A file is built only when it is asked for."""

from collections.abc import Callable
from contextvars import copy_context
from typing import Literal

import streamlit as st


def download(
    title: str,
    build: Callable[[], bytes],
    file: str,
    key: str,
    look: Literal["secondary", "tertiary"] = "tertiary",
) -> None:
    # It is built on another thread, which must speak the visitor's language.
    context = copy_context()
    icon = ":material/download:"
    st.download_button(
        title,
        lambda: context.copy().run(build),
        file,
        key=f"download.{key}",
        on_click="ignore",
        type=look,
        icon=icon,
    )
