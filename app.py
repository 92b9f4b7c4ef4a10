"""Starts the dashboard.

The pages are reached through the shell, so that a deep link works on a cold server.
"""

from pathlib import Path

import streamlit as st
from starlette.middleware import Middleware

from lumbung.views.web.identity import RememberBrowser
from lumbung.views.web.workers import lifespan

app = st.App(
    Path(__file__).parent / "views" / "shell.py", lifespan=lifespan, middleware=[Middleware(RememberBrowser)]
)
