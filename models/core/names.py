"""Matching the names that people type to the names in a table."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches

from .messages import Message

_REGENCY = re.compile(r"^(?:kabupaten |kab\. ?|kab )(.+)$|^(.+) regency$")
_CITY = re.compile(r"^(?:kotamadya |kota (?:adm\. ?|administrasi )?|city of )(.+)$|^(.+) city$")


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
    """Finds a known name whatever its case or spacing."""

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
        return self._by_key.get(key) or self._unspaced.get(_unspaced(key))

    def nearest(self, typed: str, cutoff: float = 0.5) -> str | None:
        close = get_close_matches(name_key(typed), self._by_key, n=1, cutoff=cutoff)
        return self._by_key[close[0]] if close else None

    def mend(self, typed: str) -> Message:
        """What to tell someone whose name was not found."""
        if close := self.nearest(typed):
            return Message("This name is not known. Did you mean “{name}”?", name=close)
        return Message("This name is not known. Use one of: {names}.", names=list(self._exact))


def _unspaced(key: str) -> str:
    return key.replace(" ", "")
