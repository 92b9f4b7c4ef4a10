"""A region is what a user picks to plan for: the country, a province, or a regency or city."""

from dataclasses import dataclass
from functools import cache

import pandas as pd
import shapely

from . import atlas
from .lookup import bearers, is_code, name_of, position, similar
from .matching import match_names
from .spelling import english, key

COUNTRY = "ID"
_COUNTRY_KEYS = {"id", "indonesia", "seluruhindonesia", "nasional", "wholecountry", "thewholecountry"}


@dataclass(frozen=True)
class Region:
    """`code` is the atlas's, or `COUNTRY`."""

    code: str

    @property
    def name(self) -> str:
        return "Indonesia" if self.code == COUNTRY else name_of(self.code)

    def label(self, in_english: bool = False) -> str:
        """For a list to pick from: a district with its province, and a province with its English name."""
        if self.is_district:
            return f"{self.name}, {Region(self.code[:2]).name}"
        other = english(self.name) if in_english else self.name
        return self.name if other == self.name else f"{self.name} ({other})"

    @property
    def prefix(self) -> str:
        """What the codes of its places start with."""
        return "" if self.code == COUNTRY else self.code

    @property
    def is_district(self) -> bool:
        return len(self.code) == 4

    @property
    def outline(self) -> shapely.Geometry:
        return atlas.outline(self.prefix)

    @property
    def population(self) -> int:
        return int(atlas.inside(atlas.districts(), self.prefix)["population"].sum())

    def districts(self) -> pd.DataFrame:
        """`name`, `code`, `lat`, `lon` and `population`."""
        table = atlas.inside(atlas.districts(), self.prefix).reset_index()
        return table[["name", "code", "lat", "lon", "population"]]

    def subdistricts(self) -> pd.DataFrame:
        """As `villages`."""
        return _small_places(atlas.inside(atlas.subdistricts(), self.prefix), 4)

    def villages(self) -> pd.DataFrame:
        """`name`, `code`, `lat`, `lon`, and whether the place has no position and `borrows` its parent's.

        Namesakes have their kecamatan in brackets.
        """
        return _small_places(atlas.inside(atlas.villages(), self.prefix), 6)


def region_by_code(code: str) -> Region | None:
    return Region(code) if code == COUNTRY or (len(code) <= 4 and is_code(code)) else None


def regions_named(text: str) -> list[Region]:
    """The regions that a name or code can mean. A province goes before the city that it is named after."""
    if key(text) in _COUNTRY_KEYS:
        return [Region(COUNTRY)]
    if region := region_by_code(text.strip().replace(".", "")):
        return [region]
    match = match_names([text], "district", together=False)[0]
    codes = bearers(text, "province") or ([match.code] if match.code else match.candidates)
    return [Region(code) for code in codes]


def regions_like(text: str) -> list[Region]:
    return [Region(code) for code in (*similar(text, "province", most=2), *similar(text, "district", most=4))]


@cache
def all_regions() -> tuple[Region, ...]:
    """The country, the provinces, and the districts."""
    return tuple(map(Region, (COUNTRY, *atlas.provinces().index, *atlas.districts().index)))


def _small_places(table: pd.DataFrame, parent_digits: int) -> pd.DataFrame:
    places = table.reset_index()[["name", "code", "lat", "lon"]]
    places["borrows"] = places["lat"].isna()
    for row in places.index[places["borrows"]]:
        places.loc[row, ["lat", "lon"]] = position(places["code"][row])
    names = places["name"]
    for more in (places["code"].str[:parent_digits].map(name_of), places["code"]):
        twice = places["name"].map(key).duplicated(keep=False)
        places["name"] = places["name"].mask(twice, names + " (" + more + ")")
    return places
