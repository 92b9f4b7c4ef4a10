"""What OpenStreetMap's tags mean for a truck: whether it may drive there, which way, and how fast."""

import re
from collections.abc import Mapping
from typing import NamedTuple

# Assumed speeds of a loaded truck in km/h, from the largest class of road to the smallest.
SPEEDS = {
    "ferry": 15,
    "motorway": 70,
    "trunk": 45,
    "primary": 40,
    "secondary": 35,
    "tertiary": 30,
    "unclassified": 25,
    "residential": 20,
    "road": 20,
    "living_street": 10,
    "service": 10,
    "track": 10,
}
CLASSES = tuple(SPEEDS)
FERRY, MOTORWAY, SECONDARY, TERTIARY = map(CLASSES.index, ("ferry", "motorway", "secondary", "tertiary"))
# From the most particular tag to the most general: the first that a road has decides.
_ACCESS = ("hgv", "goods", "motorcar", "motor_vehicle", "vehicle", "access")
_BARRED = ("no", "private", "emergency", "psv", "bus")


class Road(NamedTuple):
    """`direction` is 1 along the way's nodes, -1 against them, and 0 for both. `hours` is a ferry's."""

    road_class: int
    direction: int
    kmh: float
    hours: float | None = None


def road_of(tags: Mapping[str, str]) -> Road | None:
    name = "ferry" if tags.get("route") == "ferry" else tags.get("highway", "").removesuffix("_link")
    access = next((tags[key] for key in _ACCESS if key in tags), "yes")
    if name not in SPEEDS or access in _BARRED or tags.get("area") == "yes":
        return None
    one_way_unsaid = tags.get("highway") == "motorway" or tags.get("junction") in ("roundabout", "circular")
    said = tags.get("oneway", "yes" if one_way_unsaid else "no")
    direction = 1 if said in ("yes", "true", "1") else -1 if said in ("-1", "reverse") else 0
    limit = tags.get("maxspeed", "")
    kmh = min(SPEEDS[name], int(limit)) if limit.isdecimal() and int(limit) else SPEEDS[name]
    hours = _hours(tags.get("duration", "")) if name == "ferry" else None
    return Road(CLASSES.index(name), direction, kmh, hours)


def _hours(duration: str) -> float | None:
    """From minutes, hh:mm or hh:mm:ss."""
    if not (parts := re.fullmatch(r"(?:(\d{1,3}):)?(\d{1,4})(?::\d\d)?", duration)):
        return None
    return int(parts[1] or 0) + int(parts[2]) / 60 or None
