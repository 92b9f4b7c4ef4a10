"""One colour-blind-safe palette, after Okabe and Ito. Red is kept for red zones and shortage."""

from bisect import bisect_right
from collections.abc import Sequence

INK, MUTED, RULE, PAPER = "#1d2a32", "#5a6872", "#dde2e4", "#f3f5f4"
LAND, BORDER = "#e9ecea", "#aab4b6"
TEAL, BLUE, ORANGE, GREEN, PURPLE, SKY, GREY = (
    "#0b6b6b",
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#7b5aa6",
    "#56b4e9",
    "#8d989e",
)
RED = "#c5221f"

# What lies under a map's data. All of it is paler and greyer than any colour that carries a value.
GROUND = {
    "sea": "#dfeaf3",
    "abroad": "#f0efec",
    "land": "#eeece6",
    "coast": "#c3cdd3",
    "district": "#d3cfc5",
    "province": "#b7b2a7",
    "region": "#fbfaf5",
    "rim": "#8d989e",
    "road": "#b3a996",
    "river": "#8fb8d6",
    "name": "#7a7a74",
}

SERIES = (BLUE, ORANGE, GREEN, PURPLE, SKY, "#8c6d31", "#cc79a7", "#44525c", "#b5bd00", TEAL)
PALE_SERIES = (
    "#8fc1e3",
    "#f6d391",
    "#8fd5bf",
    "#c3b1de",
    "#d3ebf8",
    "#cdbb97",
    "#ebc3da",
    "#b3bbc0",
    "#e3e796",
    "#86b8b8",
)
BLUES = ("#eef6f6", "#c9e4e6", "#98c8d6", "#66a3c4", "#3f78a8")

# From no demand met to all of it.
SHARE_EDGES = (0.25, 0.5, 0.75, 0.9995)
SHARE_COLOURS = ("#b4531f", "#dd8a45", "#f2b97c", "#fbe2b8", "#c2e1d7")


def band(value: float, edges: Sequence[float], colours: Sequence[str]) -> str:
    return colours[bisect_right(edges, value)]


def share_colour(share: float) -> str:
    return band(share, SHARE_EDGES, SHARE_COLOURS)


def series_colour(index: int, pale: bool = False) -> str:
    return (PALE_SERIES if pale else SERIES)[index % len(SERIES)]


def ink_on(colour: str) -> str:
    red, green, blue = (int(colour[at : at + 2], 16) for at in (1, 3, 5))
    return INK if 0.299 * red + 0.587 * green + 0.114 * blue > 135 else "#ffffff"
