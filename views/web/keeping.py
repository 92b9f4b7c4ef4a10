"""What a model's page shows of kept work: the undo button, what a link holds, and a store's failure."""

import streamlit as st

from lumbung.models.core.messages import Message

from ..i18n import _, say
from .desk import Desk
from .link import ELSEWHERE, packed
from .markup import write
from .state import journal_of


def undo_button(desk: Desk) -> None:
    if (journal := journal_of(desk)).can_undo and not desk.presenting:
        about = _("Takes back the last change of data.")
        st.button(_("Undo"), help=about, icon=":material/undo:", on_click=journal.undo, type="tertiary")


def store_alert(desk: Desk) -> None:
    if trouble := journal_of(desk).trouble:
        trouble_alert(trouble)


def trouble_alert(cause: Message) -> None:
    meanwhile = _("Until then, save a scenario file to keep your work.")
    write("p", f"{_('Your work is not being kept.')} {say(cause)} {meanwhile}", "alert")


def link_note(desk: Desk) -> None:
    journal = journal_of(desk)
    if journal.key and not journal.settings_only:
        text = _(
            "To share this plan, copy the page's address. On this server it opens your data and pinned "
            "plans too, as a copy."
        )
    elif packed(desk.case) == ELSEWHERE:
        write("p", _("Your data is too large to travel in a link. Share the scenario file instead."), "alert")
        return
    else:
        text = _(
            "To share this plan, copy the page's address. It holds the settings, and small edits to the data."
        )
    write("p", text, "quiet")
