"""A draft as plain JSON values and back, whole: faulty cells, open questions and answers."""

import re
from collections.abc import Mapping
from dataclasses import fields, replace
from datetime import date, datetime, time, timedelta
from math import isfinite
from typing import Any

import numpy as np
import pandas as pd

from ..case import ColumnRead, Reading
from ..messages import Message
from ..problems import Problem, Question
from .draft import Draft, Layer
from .files.grid import Sheet
from .tables.layout import Origin

_CLASSES = {
    each.__name__: each for each in (Draft, Layer, Origin, Sheet, Reading, ColumnRead, Problem, Question)
}
# A stored template comes from a file, and a format string can reach into the objects that it is given.
_PLAIN_FIELD = re.compile(r"\{\w+(:(raw|rp|,?(\.\d{1,2})?[dfg%]?))?\}")


def pack_draft(draft: Draft) -> dict[str, Any]:
    packed: dict[str, Any] = pack(replace(draft, extract=None))
    return packed


def unpack_draft(packed: Mapping[str, Any]) -> Draft:
    """Raises `ValueError` for anything that `pack_draft` did not write."""
    try:
        draft = unpack(packed)
    except (KeyError, TypeError, AttributeError, IndexError, RecursionError) as error:
        raise ValueError("not a draft") from error
    if not isinstance(draft, Draft):
        raise ValueError("not a draft")
    return draft


def pack(value: Any) -> Any:
    """What JSON lacks becomes an object with one key, which names the kind."""
    if isinstance(value, Message):
        return {"message": [value.template, pack(value.values)]}
    if isinstance(value, np.generic):
        return pack(value.item())
    if isinstance(value, float) and not isfinite(value):
        return {"float": str(value)}
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, list):
        return [pack(each) for each in value]
    if isinstance(value, tuple):
        return {"tuple": pack(list(value))}
    if isinstance(value, frozenset):
        return {"set": sorted(value)}
    if isinstance(value, Mapping):
        if value.get("type") == "FeatureCollection":
            return {"json": value}
        return {"mapping": [[pack(key), pack(each)] for key, each in value.items()]}
    if isinstance(value, pd.DataFrame):
        columns = [[pack(header), str(cells.dtype), pack(cells.tolist())] for header, cells in value.items()]
        return {"table": [value.index.tolist(), columns]}
    if value is pd.NA or value is pd.NaT:
        return None
    for kind in (datetime, date, time):
        if isinstance(value, kind):
            return {kind.__name__: value.isoformat()}
    if isinstance(value, timedelta):
        return {"seconds": value.total_seconds()}
    if (name := type(value).__name__) in _CLASSES:
        return {name: {each.name: pack(getattr(value, each.name)) for each in fields(value)}}
    return str(value)


def unpack(packed: Any) -> Any:
    if isinstance(packed, list):
        return [unpack(each) for each in packed]
    if not isinstance(packed, Mapping):
        return packed
    ((kind, content),) = packed.items()
    if kind in _CLASSES:
        return _CLASSES[kind](**{name: unpack(each) for name, each in content.items()})
    return _KINDS[kind](content)


def _message(content: list[Any]) -> Message:
    template, values = content
    if re.search("[{}]", _PLAIN_FIELD.sub("", template)):
        raise ValueError("not a message")
    return Message(template, **unpack(values))


def _table(content: list[Any]) -> pd.DataFrame:
    index, columns = content
    cells = {at: pd.Series(unpack(each), index, dtype) for at, (_, dtype, each) in enumerate(columns)}
    return pd.DataFrame(cells, index).set_axis([unpack(header) for header, _, _ in columns], axis=1)


_KINDS: dict[str, Any] = {
    "message": _message,
    "table": _table,
    "json": lambda content: content,
    "float": float,
    "tuple": lambda content: tuple(unpack(content)),
    "set": frozenset,
    "mapping": lambda content: {unpack(key): unpack(each) for key, each in content},
    "datetime": datetime.fromisoformat,
    "date": date.fromisoformat,
    "time": time.fromisoformat,
    "seconds": lambda content: timedelta(seconds=content),
}
