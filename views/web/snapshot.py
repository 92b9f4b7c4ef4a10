"""A desk's data, settings and plans as parts for the store, and back.

They are written as in a scenario file, which every later release opens, validates and checks.
"""

import json
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any
from weakref import WeakKeyDictionary

from lumbung.models.core.intake import pack_draft, unpack_draft
from lumbung.models.core.scenario import Scenario, open_scenario, save_scenario
from lumbung.models.store import Part

from .desk import Desk

_packed: WeakKeyDictionary[Scenario, Part] = WeakKeyDictionary()


def settings_of(desk: Desk) -> dict[str, Any]:
    """All but those that follow from the case, so that a later change of defaults changes no kept work."""
    chosen = desk.topic.model.chosen(desk.case, desk.settings)
    return {name: value for name, value in desk.settings.model_dump(mode="json").items() if name in chosen}


def snapshot_of(desk: Desk) -> Part:
    """The last good case, settings that fit it, and the draft with its faults and answers."""
    case = json.loads(save_scenario(Scenario(desk.case, desk.settings)))
    del case["settings"], case["checksum"]
    data = {"case": case, "draft": pack_draft(replace(desk.draft, roads=None)), "roads": desk.draft.roads}
    return Part.of({**{name: Part.of(value) for name, value in data.items()}, "settings": settings_of(desk)})


def with_settings(snapshot: Part, settings: Mapping[str, Any]) -> Part:
    return Part.of({**snapshot.children, "settings": settings})


def restore(desk: Desk, snapshot: Part, opened: Part | None = None) -> None:
    """The last good case. `opened` is a scenario on that case, whose plan is to be shown."""
    desk.restore(unpack_scenario(opened or Part.of({**snapshot["case"], "settings": snapshot["settings"]})))


def resume_draft(desk: Desk, snapshot: Part) -> None:
    # The very same roads where they can be, since what is worked out from them is cached by identity.
    draft, roads = unpack_draft(snapshot["draft"]), snapshot["roads"]
    desk.resume(replace(draft, roads=desk.case.roads if roads == desk.case.roads else roads))


def pack_scenario(scenario: Scenario) -> Part:
    if scenario not in _packed:
        _packed[scenario] = Part.of(json.loads(save_scenario(scenario)))
    return _packed[scenario]


@lru_cache(maxsize=24)
def unpack_scenario(part: Part) -> Scenario:
    """Remembered, so that a refresh does not validate every pin again."""
    content = part.value()
    scenario = open_scenario(content["name"], json.dumps(content, separators=(",", ":")).encode())
    _packed[scenario] = part
    return scenario
