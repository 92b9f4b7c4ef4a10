"""Matching the names that people type to the names in a table."""

from collections.abc import Iterable
from difflib import get_close_matches

from .messages import Message


class Names:
    """Finds a known name whatever its case or spacing."""

    def __init__(self, known: Iterable[str]) -> None:
        self._by_key = {_key(name): name for name in known}

    def find(self, typed: str) -> str | None:
        return self._by_key.get(_key(typed))

    def mend(self, typed: str) -> Message:
        """What to tell someone whose name was not found."""
        if close := get_close_matches(_key(typed), self._by_key, n=1, cutoff=0.5):
            return Message("This name is not known. Did you mean “{name:raw}”?", name=self._by_key[close[0]])
        return Message("This name is not known. Use one of: {names}.", names=list(self._by_key.values()))


def _key(name: str) -> str:
    return " ".join(name.casefold().split())
