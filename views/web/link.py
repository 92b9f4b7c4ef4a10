"""The page's address is its scenario: settings as in `--set`, and the user's tables while they are small."""

import base64
import json
import time
import zlib
from collections.abc import Mapping
from functools import lru_cache

import streamlit as st

from lumbung.models import Case
from lumbung.models.core.intake import draft_of
from lumbung.models.core.messages import Message
from lumbung.models.core.problems import Problem
from lumbung.models.core.scenario import pack_tables, unpack_tables
from lumbung.models.core.settings import to_text

from .desk import Desk
from .state import address_for

MOST_CHARACTERS = 1500
MOST_CELLS = 2000
# In place of tables that are too large to travel.
ELSEWHERE = "file"
_NOT_SETTINGS = ("lang", "view", "tab", "step", "data", "embed", "fbclid", "gclid")
# The browser takes a moment to show a new address, and until then it still sends the old one.
_SETTLING_SECONDS = 1.5


def follow_address(desk: Desk) -> None:
    """Takes up an address that the visitor brought, or came back to."""
    address = st.query_params.to_dict()
    own = {name: value for name, value in address.items() if name != "lang"}
    settling = time.monotonic() < desk.linked_at + _SETTLING_SECONDS
    if own and own != desk.link and not settling:
        _adopt(desk, own)


def show_address(desk: Desk) -> None:
    link = link_of(desk)
    if link != desk.link:
        desk.link, desk.linked_at = link, time.monotonic()
    if st.query_params.to_dict() != address_for(link):
        st.query_params.from_dict(address_for(link))


def link_of(desk: Desk) -> dict[str, str]:
    """A link without settings means the first preset, so what the preset changes is always given."""
    named = {*desk.settings.changes(), *desk.opening_settings().changes()}
    link = {name: to_text(value) for name, value in desk.settings if name in named}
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
    small = not case.boundaries and sum(table.size for table in case.own_tables.values()) <= MOST_CELLS
    return _packed(case) if small else ELSEWHERE


@lru_cache(maxsize=32)
def _packed(case: Case) -> str:
    text = base64.urlsafe_b64encode(
        zlib.compress(json.dumps(pack_tables(case.own_tables)).encode(), 9)
    ).decode()
    return text if len(text) <= MOST_CHARACTERS else ELSEWHERE


def _adopt(desk: Desk, address: Mapping[str, str]) -> None:
    data = address.get("data", "")
    # Going back in the browser never takes a visitor's tables away.
    if data and desk.link is None and (cause := _adopt_data(desk, data)):
        desk.refused = [Problem(cause)]
        return
    values = {
        name: value
        for name, value in address.items()
        if name not in _NOT_SETTINGS and not name.startswith("utm_")
    }
    desk.change(values or dict(desk.opening_settings()), afresh=True)
    desk.tab, desk.presenting = address.get("tab", ""), address.get("view") == "present"
    steps = [str(number + 1) for number in range(len(desk.topic.story(desk.case)))]
    if address.get("step") in steps and desk.case.is_bundled and not desk.refused:
        desk.tell(steps.index(address["step"]))


def _adopt_data(desk: Desk, data: str) -> Message | None:
    if data == ELSEWHERE:
        return Message(
            "This link was made with data that a link cannot carry. Ask for the scenario file. This is the "
            "bundled case."
        )
    try:
        text = zlib.decompressobj().decompress(base64.urlsafe_b64decode(data), 1_000_000)
        tables = unpack_tables(json.loads(text))
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError, zlib.error):
        return Message("The data in this link is damaged. Ask for it again. This is the bundled case.")
    desk.use(draft_of(desk.topic.model, tables))
    return None
