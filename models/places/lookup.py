"""Finds the places of the atlas that bear one name. Which of them a table means is for `matching` to say."""

import re
from difflib import get_close_matches
from functools import cache, lru_cache
from typing import Literal

import pandas as pd

from . import atlas
from .spelling import Kind, key, readings

Level = Literal["province", "district", "subdistrict", "village"]
DIGITS: dict[Level, int] = {"province": 2, "district": 4, "subdistrict": 6, "village": 10}
_LEVEL_OF = {digits: level for level, digits in DIGITS.items()}
_SHORTER = {"31": "DKI Jakarta", "34": "DI Yogyakarta"}
_TABLES = {
    "province": atlas.provinces,
    "district": atlas.districts,
    "subdistrict": atlas.subdistricts,
    "village": atlas.villages,
}


def table_of(level: Level) -> pd.DataFrame:
    return _TABLES[level]()


def level_of(code: str) -> Level:
    return _LEVEL_OF[len(code)]


def is_code(code: str) -> bool:
    return len(code) in _LEVEL_OF and code in table_of(level_of(code)).index


def kind_of(code: str) -> Kind:
    level = level_of(code)
    return level if level != "district" else "city" if code[2] == "7" else "regency"


def name_of(code: str) -> str:
    """A regency with its title, so that it is not taken for its city."""
    name = str(table_of(level_of(code))["name"][code])
    return f"Kab. {name}" if kind_of(code) == "regency" else _SHORTER.get(code, name)


def address(code: str) -> str:
    """The name with those of the places that it lies in: enough to tell namesakes apart."""
    return ", ".join(name_of(code[:digits]) for digits in (10, 6, 4, 2) if digits <= len(code))


def has_position(code: str) -> bool:
    return level_of(code) == "province" or bool(pd.notna(table_of(level_of(code))["lat"][code]))


def position(code: str) -> tuple[float, float]:
    """Latitude and longitude. A place that has none takes that of the place it lies in."""
    if level_of(code) == "province":
        # Where its people are, which the middle of a province of islands is not.
        districts = atlas.inside(atlas.districts(), code)
        middle = districts[["lat", "lon"]].mul(districts["population"], axis=0).sum()
        away = (districts[["lat", "lon"]] - middle / districts["population"].sum()).pow(2).sum(axis=1)
        return position(away.idxmin())
    table = table_of(level_of(code))
    lat, lon = float(table["lat"][code]), float(table["lon"][code])
    return position(code[: 6 if len(code) == 10 else 4]) if pd.isna(lat) else (lat, lon)


@lru_cache(maxsize=20_000)
def bearers(name: str, level: Level) -> tuple[str, ...]:
    """The codes of the places that the name can mean. A title counts: "Kab. Depok" means none."""
    found = [
        code
        for kind, spelt in readings(name)
        for code, titled_only in _index(level).get(spelt, ())
        if kind == kind_of(code) or not (kind or titled_only)
    ]
    return tuple(dict.fromkeys(found))


def similar(name: str, level: Level, within: str = "", most: int = 5) -> list[str]:
    """What a name that fits no place may have been meant for: another title, a slip, or a district's seat."""
    table = atlas.inside(table_of(level), within)
    if len(table) > 10_000:
        return []
    codes: dict[str, list[str]] = {}
    for column in ("name", "seat") if level == "district" else ("name",):
        for code, known in table[column].dropna().items():
            codes.setdefault(readings(known)[0].key if level == "district" else key(known), []).append(code)
    close = get_close_matches(readings(name)[0].key, codes, most, cutoff=0.78)
    return list(dict.fromkeys(code for spelt in close for code in codes[spelt]))[:most]


_Index = dict[str, list[tuple[str, bool]]]


@cache
def _index(level: Level) -> _Index:
    """For each key, its places, and whether it is theirs only with a title, as "Kab. Pontianak" is."""
    index: _Index = {}
    names = table_of(level)["name"]
    if level == "district":
        names = names.str.removeprefix("Kota ")
    keys = {name: key(name) for name in names.unique()}
    for code, name in zip(names.index.tolist(), names.tolist(), strict=True):
        index.setdefault(keys[name], []).append((code, False))
    if DIGITS[level] > 4:
        return index
    for code, name in names.items():
        short = key(re.sub(r"^(Kepulauan|Pulau) | Kepulauan$", "", name))
        for spelt in (short, key(name.replace(" ", ""))):
            index.setdefault(spelt, [(code, False)])
    for code, others in atlas.other_names().items():
        for other in others if len(code) == DIGITS[level] else ():
            plain = other.removeprefix("Kabupaten ")
            index.setdefault(key(plain), []).append((code, plain != other))
    return index
