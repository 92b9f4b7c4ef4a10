"""The frame around every page: language, style and navigation."""

from pathlib import Path

import streamlit as st

from lumbung.models import NAMES
from lumbung.views.i18n import _, speaking
from lumbung.views.topic import topic_for
from lumbung.views.web.ahead import stop_working_ahead
from lumbung.views.web.state import visitor
from lumbung.views.web.workers import release_jobs

VIEWS = Path(__file__).parent
PAGES = VIEWS.parent / "pages"

st.set_page_config("Lumbung", (VIEWS / "web" / "icon.svg").read_text(encoding="utf-8"), layout="wide")
st.logo(str(VIEWS / "web" / "logo.svg"), size="large")
with speaking(visitor().language):
    home = st.Page(PAGES / "home.py", title=_("Home"), default=True)
    pages = [st.Page(PAGES / f"{name}.py", title=_(topic_for(name).name), url_path=name) for name in NAMES]
    page = st.navigation([home, *pages], position="top")
    words = f":root {{ --choose-files: '{_('Choose files')}'; --menu: '{_('Pages and settings')}'; }}"
    st.html(f"<style>{(VIEWS / 'web' / 'style.css').read_text(encoding='utf-8')}{words}</style>")
    if page.url_path == home.url_path:
        stop_working_ahead()
        release_jobs(visitor().id)
    page.run()
# A browser that reconnects asks for the page again only if it has a timer. Without one it would go on
# showing a session that has ended, and its next click would be lost.
st.fragment(lambda: None, run_every=3600)()
