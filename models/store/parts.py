"""JSON cut into pieces that are named by their content.

A region's roads or boundaries are then written once, however many edits, pins and visitors share them.
"""

import hashlib
import json
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any
from weakref import WeakValueDictionary

# A smaller value stays inside the object that holds it, and so does each value of an object with more keys.
_SMALL_BYTES = 2000
_MOST_KEYS = 32

_alive: "WeakValueDictionary[str, Part]" = WeakValueDictionary()


@dataclass(frozen=True)
class Part:
    """`packed` is compressed JSON. If that is an object, `children` replace the nulls under their keys."""

    digest: str
    packed: bytes = field(compare=False, repr=False)
    children: Mapping[str, "Part"] = field(compare=False, repr=False)

    @classmethod
    def of(cls, value: Any) -> "Part":
        """Of JSON values. An object's values may be parts already, and then become its children."""
        return cls._make(*_split(value))

    @classmethod
    def checked(cls, digest: str, packed: bytes, children: Mapping[str, "Part"]) -> "Part":
        """A part as it was read. Raises `ValueError` if it is not what was written."""
        try:
            if _digest(zlib.decompress(packed), children) == digest:
                return _alive.setdefault(digest, cls(digest, packed, children))
        except zlib.error:
            pass
        raise ValueError("a damaged part")

    @classmethod
    def _make(cls, text: bytes, children: Mapping[str, "Part"]) -> "Part":
        digest = _digest(text, children)
        return _alive.get(digest) or _alive.setdefault(digest, cls(digest, zlib.compress(text, 3), children))

    def value(self) -> Any:
        own = json.loads(zlib.decompress(self.packed))
        return own | {key: child.value() for key, child in self.children.items()} if self.children else own

    def __getitem__(self, key: str) -> Any:
        """One value of an object, without unpacking the others."""
        child = self.children.get(key)
        return child.value() if child else json.loads(zlib.decompress(self.packed))[key]

    def walk(self) -> Iterator["Part"]:
        yield self
        for child in self.children.values():
            yield from child.walk()


def _split(value: Any) -> tuple[bytes, dict[str, Part]]:
    if not isinstance(value, Mapping) or len(value) > _MOST_KEYS:
        return json.dumps(value, separators=(",", ":"), allow_nan=False).encode(), {}
    entries, children = [], {}
    for key, item in value.items():
        text, below = (b"", {}) if isinstance(item, Part) else _split(item)
        if isinstance(item, Part) or below or len(text) > _SMALL_BYTES:
            children[str(key)] = item if isinstance(item, Part) else Part._make(text, below)
            text = b"null"
        entries.append(json.dumps(str(key)).encode() + b":" + text)
    return b"{" + b",".join(entries) + b"}", children


def _digest(text: bytes, children: Mapping[str, Part]) -> str:
    named = json.dumps({key: child.digest for key, child in children.items()})
    return hashlib.sha256(named.encode() + text).hexdigest()
