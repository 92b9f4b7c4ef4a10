"""Matching the names that people type to the names in a table."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from functools import cached_property

import pandas as pd

from ..places.lookup import Level
from ..places.matching import hint_columns, match_names
from ..places.spelling import readings, split_parents
from .messages import Message

_REGENCY = re.compile(r"^(?:kabupaten |kab\. ?|kab )(.+)$|^(.+) regency$")
_CITY = re.compile(r"^(?:kotamadya |kota (?:adm\. ?|administrasi )?|city of )(.+)$|^(.+) city$")
# Any other sign may be what tells two things apart, as in "Grade A+".
_PLACE_NAME = re.compile(r"[^\W\d_][\w\s.,'’/()-]*")


def tidy(text: str) -> str:
    """Without stray spaces and invisible marks."""
    return " ".join(
        unicodedata.normalize("NFC", re.sub("[\u200b\u2060\ufeff\x00-\x08\x0e-\x1f]", "", text)).split()
    )


def name_key(name: str) -> str:
    """The same for two spellings of one name.

    A bare name is the regency, as in official lists, never the city.
    """
    key = (
        unicodedata.normalize("NFKC", tidy(name))
        .casefold()
        .replace("’", "'")
        .replace("–", "-")
        .rstrip(".,; ")
    )
    if city := _CITY.match(key):
        return f"{city[1] or city[2]} city"
    regency = _REGENCY.match(key)
    return regency[1] or regency[2] if regency else key


class Names:
    """Finds a known name whatever its case or spacing, and a district by any name that the atlas knows."""

    def __init__(self, known: Iterable[str]) -> None:
        self._exact = dict.fromkeys(known)
        self._by_key = {name_key(name): name for name in self._exact}
        self._unspaced: dict[str, str | None] = {}
        for key, name in self._by_key.items():
            self._unspaced[_unspaced(key)] = None if _unspaced(key) in self._unspaced else name

    def find(self, typed: str) -> str | None:
        if typed in self._exact:
            return typed
        key = name_key(typed)
        found = self._by_key.get(key) or self._unspaced.get(_unspaced(key))
        return found or self._find_district(typed) or self._find_village(typed)

    def _find_district(self, typed: str) -> str | None:
        if not self._districts:
            return None
        code, candidates = match_names([typed], "district", together=False)[0]
        provinces = {known[:2] for known in self._districts}
        near = [code] if code else [each for each in candidates if each[:2] in provinces]
        return self._districts.get(near[0]) if len(near) == 1 else None

    def _find_village(self, typed: str) -> str | None:
        found = {name for key in _village_keys(typed) for name in self._by_village_key.get(key, ())}
        return found.pop() if len(found) == 1 else None

    @cached_property
    def _districts(self) -> dict[str, str]:
        return _codes(list(self._exact), "district")

    @cached_property
    def _by_village_key(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for name in self._exact:
            for key in _village_keys(name):
                found.setdefault(key, []).append(name)
        return found

    def nearest(self, typed: str, cutoff: float = 0.5) -> str | None:
        close = get_close_matches(name_key(typed), self._by_key, n=1, cutoff=cutoff)
        return self._by_key[close[0]] if close else None

    def mend(self, typed: str) -> Message:
        """What to tell someone whose name was not found."""
        if close := self.nearest(typed):
            return Message("This name is not known. Did you mean “{name}”?", name=close)
        return Message("This name is not known. Use one of: {names}.", names=list(self._exact))


def join_names(
    typed: Sequence[str], known: Sequence[str], extras: pd.DataFrame | None = None
) -> list[str | None]:
    """The known name that each row means, or None. Unlike `Names.find`, it weighs the rest of the table.

    `extras` are other columns of the same rows, in which a kecamatan or a code can tell namesakes apart.
    """
    names, typed, known = Names(known), list(typed), list(dict.fromkeys(known))
    found = {name: names.find(name) for name in dict.fromkeys(typed)}
    if set(typed) <= set(known) and len(found) == len(typed):
        return list(typed)
    rows = place_rows(pd.Series(typed), extras)
    first = rows.drop_duplicates()
    hints = None if extras is None else extras.iloc[first.index]
    # The villages are read only for known names that say where they lie, as namesakes in a region do.
    levels: list[Level] = ["district", "village"] if any(split_parents(n)[1] for n in known) else ["district"]
    for level in levels:
        if codes := _codes(known, level):
            matches = match_names([typed[row] for row in first.index], level, hints, list(codes))
            settled = {place: match.code for place, match in zip(first, matches, strict=True)}
            return [
                codes.get(code, None if found[name] in codes.values() else found[name])
                if (code := settled[place])
                else found[name]
                for name, place in zip(typed, rows, strict=True)
            ]
    return [found[name] for name in typed]


def place_rows(names: pd.Series, extras: pd.DataFrame | None, repeats: bool = False) -> pd.Series:
    """For each row, a number that it shares with the rows about the same place.

    In a long table a name `repeats`, and means the same place. Where most names stand once, one that
    stands twice is two places, as Bogor is in a list with no titles.
    """
    hints = [] if extras is None else [extras[c].astype(str).to_numpy() for c in hint_columns(extras)]
    rows = names.groupby([names.to_numpy(), *hints], sort=False, dropna=False).ngroup()
    is_list = not repeats and rows.value_counts().eq(1).mean() > 0.5
    return pd.Series(range(len(rows)), rows.index) if is_list else rows


def _codes(names: list[str], level: Level) -> dict[str, str]:
    """The names by their codes in the atlas, if most of them are places of that level."""
    matches = match_names(names, level)
    if sum(bool(match.code or match.candidates) for match in matches) <= len(names) / 2:
        return {}
    # As in `name_key`, a bare name that the list leaves open is the regency.
    codes = [
        code or (min(both) if len(both) == 2 and level == "district" and both[0][:2] == both[1][:2] else None)
        for code, both in matches
    ]
    return {code: name for code, name in zip(codes, names, strict=True) if code}


def _village_keys(name: str) -> set[str]:
    """With and without a title such as "Kel." or "Desa"."""
    if not _PLACE_NAME.fullmatch(name):
        return set()
    return {key for kind, key in readings(name) if kind in (None, "village")}


def _unspaced(key: str) -> str:
    return key.replace(" ", "")
