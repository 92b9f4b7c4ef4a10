"""Download buttons. A file is built only when it is asked for."""

from collections.abc import Callable
from contextvars import copy_context
from itertools import cycle
from mimetypes import guess_type
from typing import Literal

import streamlit as st
from streamlit import runtime

# So many of the server's latest downloads are held.
_SLOTS = cycle(range(8))


def download(
    title: str,
    build: Callable[[], bytes],
    file: str,
    key: str,
    look: Literal["secondary", "tertiary"] = "tertiary",
) -> None:
    # It is built on another thread, which must speak the visitor's language.
    context = copy_context()
    mime = guess_type(file)[0] or "application/octet-stream"

    def built() -> bytes:
        content = context.copy().run(build)
        # Streamlit drops the file after two runs of any page or timer, which can be before it is fetched.
        runtime.get_instance().media_file_mgr.add(content, mime, f"download.{next(_SLOTS)}", file, True)
        return content

    icon = ":material/download:"
    st.download_button(
        title,
        built,
        file,
        mime,
        key=f"download.{key}",
        on_click="ignore",
        type=look,
        icon=icon,
    )
