"""The page's address is its scenario.

It holds the settings as in `--set`, the user's tables while they are small, and the key to their work in
this server's store.
"""

import base64
import json
import time
import zlib
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import streamlit as st

from lumbung.models import Case
from lumbung.models.core.intake import Draft
from lumbung.models.core.messages import Message
from lumbung.models.core.scenario import pack_tables, unpack_tables
from lumbung.models.core.settings import to_text

from .desk import Desk
from .state import address_for, journal_of

MOST_CHARACTERS = 1500
MOST_CELLS = 2000
# In place of tables that are too large to travel.
ELSEWHERE = "file"
_NOT_SETTINGS = ("lang", "view", "tab", "step", "data", "work", "embed", "fbclid", "gclid")
# The browser takes a moment to show a new address, and until then it still sends the old one.
_SETTLING_SECONDS = 1.5


def follow_address(desk: Desk) -> None:
    """Takes up an address that the visitor brought, or came back to. Without one, their last work."""
    journal = journal_of(desk)
    own = {name: value for name, value in st.query_params.to_dict().items() if name != "lang"}
    if desk.link is None:
        _arrive(desk, own)
        journal.settle()
    elif own and own != desk.link and time.monotonic() >= desk.linked_at + _SETTLING_SECONDS:
        # Going back in the browser never takes a visitor's tables or pins away.
        _adopt(desk, own)


def show_address(desk: Desk) -> None:
    """Stores the desk's work first, so that the address never names what a restart would not find."""
    journal = journal_of(desk)
    journal.record()
    link = link_of(desk) | ({"work": journal.key} if journal.key and not journal.settings_only else {})
    if link != desk.link:
        desk.link, desk.linked_at = link, time.monotonic()
    if st.query_params.to_dict() != address_for(link):
        st.query_params.from_dict(address_for(link))


def link_of(desk: Desk) -> dict[str, str]:
    """It always names the rules, since a link without settings means whatever the page opens on."""
    model = desk.topic.model
    named = {"rules", *desk.settings.changes(), *model.defaults_for(desk.case)}
    chosen = model.chosen(desk.case, desk.settings)
    link = {name: to_text(value) for name, value in chosen.items() if name in named}
    view = {
        "data": packed(desk.case),
        "tab": desk.tab,
        "view": "present" if desk.presenting else "",
        "step": "" if desk.step is None else str(desk.step + 1),
    }
    return link | {name: value for name, value in view.items() if value}


def packed(case: Case) -> str:
    if case.is_bundled:
        return ""
    cells = sum(table.size for table in case.own_tables.values())
    small = cells <= MOST_CELLS and not (case.boundaries or case.roads or case.region)
    return _packed(case) if small else ELSEWHERE


@lru_cache(maxsize=32)
def _packed(case: Case) -> str:
    text = base64.urlsafe_b64encode(
        zlib.compress(json.dumps(pack_tables(case.own_tables)).encode(), 9)
    ).decode()
    return text if len(text) <= MOST_CHARACTERS else ELSEWHERE


def _arrive(desk: Desk, address: Mapping[str, str]) -> None:
    journal, data = journal_of(desk), address.get("data", "")
    latest = journal.latest()
    if not address:
        if latest and not latest.settings_only:
            journal.open(latest.key)
            if journal.key:
                desk.notices.append(Message("This is where you left off. The home page lists all your work."))
    elif "work" in address and journal.open(address["work"]):
        if journal.key and len(address) > 1:
            notices = desk.notices
            _adopt(desk, address)
            desk.notices += notices
    elif data and (cause := _adopt_data(desk, data, "work" in address)):
        desk.notices = [cause]
    else:
        _adopt(desk, address)
        if "work" in address:
            desk.notices.append(
                Message("Any plans that were pinned with this link are not kept on this server.")
            )


def _adopt(desk: Desk, address: Mapping[str, str]) -> None:
    values: dict[str, Any] = {
        name: value
        for name, value in address.items()
        if name not in _NOT_SETTINGS and not name.startswith("utm_")
    }
    if not values and "data" in address:
        # Only links from before there were field rules have data and name no rules.
        values = {**next(iter(desk.topic.presets(desk.case).values())), "rules": "study"}
    desk.change(values or dict(desk.opening_settings()), afresh=True)
    desk.tab, desk.presenting = address.get("tab", ""), address.get("view") == "present"
    if "step" in address and desk.case.is_bundled and not desk.refused:
        steps = [str(number + 1) for number in range(len(desk.topic.story(desk.case)))]
        if address["step"] in steps:
            desk.tell(steps.index(address["step"]))


def _adopt_data(desk: Desk, data: str, was_kept: bool) -> Message | None:
    if data == ELSEWHERE and was_kept:
        return Message(
            "This link's data is not to be had here: it is on another server, was deleted, or went unused "
            "for too long. Ask for the scenario file. This is the bundled case."
        )
    if data == ELSEWHERE:
        return Message(
            "This link was made with data that a link cannot carry. Ask for the scenario file. This is the "
            "bundled case."
        )
    try:
        text = zlib.decompressobj().decompress(base64.urlsafe_b64decode(data), 1_000_000)
        tables = unpack_tables(json.loads(text))
        if not set(tables) <= {table.name for table in desk.topic.model.tables}:
            raise ValueError("another model's tables")
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError, zlib.error):
        return Message("The data in this link is damaged. Ask for it again. This is the bundled case.")
    desk.use(Draft().with_tables(tables, settled=True))
    return None
