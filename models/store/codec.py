"""Results as JSON values and back, exactly: types, dtypes and indexes too.

Unlike a pickle, reading one calls nothing that the file names. Records are filled in field by field.
"""

import base64
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from importlib import import_module
from string import Formatter
from typing import Any

import numpy as np
import pandas as pd

from ..core.messages import Message
from ..core.settings import Settings

_OURS = __name__.rsplit(".", 2)[0] + "."
_SEQUENCES = {kind.__name__: kind for kind in (list, tuple, set, frozenset)}


def encode(value: Any) -> Any:
    """A plain value as it is, and any other as `[kind, ...]`. Raises `TypeError` for what is not data."""
    kind = type(value)
    if value is None or kind in (str, int, float, bool):
        return value
    if kind in _SEQUENCES.values():
        return [kind.__name__, *map(encode, value)]
    name, *content = _taken_apart(value)
    return [name, *map(encode, content)]


def decode(encoded: Any) -> Any:
    if type(encoded) is not list:
        return encoded
    name, content = encoded[0], [decode(each) if type(each) is list else each for each in encoded[1:]]
    return _SEQUENCES[name](content) if name in _SEQUENCES else _BUILDERS[name](*content)


def _taken_apart(value: Any) -> tuple[Any, ...]:
    match value:
        case dict() if type(value) is dict:
            return "dict", list(value), list(value.values())
        case Message():
            return "message", value.template, value.values
        case np.generic():
            return "scalar", np.asarray(value)
        case np.ndarray() if value.dtype == object:
            return "objects", value.shape, value.ravel().tolist()
        case np.ndarray() if type(value) is np.ndarray and value.dtype.kind in "biufmMU":
            return "array", value.dtype.str, value.shape, base64.b64encode(value.tobytes()).decode()
        case pd.DataFrame():
            return "frame", value.index, value.columns, value.attrs, [_cells(c) for _, c in value.items()]
        case pd.Series():
            return "series", _cells(value), value.index, value.name
        case pd.RangeIndex():
            return "range", value.start, value.stop, value.step, value.name
        case pd.MultiIndex():
            return "levels", [value.get_level_values(level) for level in range(value.nlevels)]
        case pd.Index():
            return "index", _cells(value), value.name
        case pd.Categorical():
            return "categories", value.codes, value.categories, value.ordered
        case pd.api.extensions.ExtensionArray():
            return "cells", value.tolist(), str(value.dtype)
    if value is pd.NA:
        return ("missing",)
    return _record(value)


def _cells(column: Any) -> Any:
    return column.to_numpy() if isinstance(column.dtype, np.dtype) else column.array


def _record(value: Any) -> tuple[Any, ...]:
    kind = type(value)
    if kind.__module__.startswith(_OURS) and "." not in kind.__qualname__:
        where = "record", kind.__module__, kind.__name__
        if isinstance(value, Settings):
            return *where, dict(value)
        if is_dataclass(value):
            return *where, {each.name: getattr(value, each.name) for each in fields(value)}
        if isinstance(value, tuple) and hasattr(value, "_asdict"):
            return *where, value._asdict()
    raise TypeError(f"{kind.__name__} is not data")


def _filled(module: str, name: str, values: dict[str, Any]) -> Any:
    kind: Any = getattr(import_module(module), name) if module.startswith(_OURS) else None
    if not isinstance(kind, type) or kind.__module__ != module:
        raise TypeError("not a record")
    if issubclass(kind, Settings):
        return kind.model_construct(**values)
    if issubclass(kind, tuple):
        return tuple.__new__(kind, values.values())
    if not is_dataclass(kind):
        raise TypeError("not a record")
    record = object.__new__(kind)
    for each in fields(kind):
        object.__setattr__(record, each.name, values[each.name])
    return record


def _message(template: str, values: dict[str, Any]) -> Message:
    """A field such as `{x.y}` would reach into the value that it is given."""
    for _, name, spec, _ in Formatter().parse(template):
        if name is not None and (not name.isidentifier() or "{" in (spec or "")):
            raise ValueError("not a message")
    return Message(template, **values)


def _array(dtype: str, shape: tuple[int, ...], text: str) -> np.ndarray:
    return np.frombuffer(bytearray(base64.b64decode(text)), dtype).reshape(shape)


def _series(cells: Any, index: pd.Index, name: Any = None) -> pd.Series:
    return pd.Series(cells, index, cells.dtype, name, copy=False)


def _frame(index: pd.Index, columns: pd.Index, attrs: dict[Any, Any], cells: list[Any]) -> pd.DataFrame:
    # Text in an array of objects would be converted, and a `Message` among it would lose its template.
    kept = [_series(each, index) if each.dtype == object else each for each in cells]
    frame = pd.DataFrame(dict(enumerate(kept)), index)
    frame.columns, frame.attrs = columns, attrs
    return frame


_BUILDERS: dict[str, Callable[..., Any]] = {
    "dict": lambda keys, values: dict(zip(keys, values, strict=True)),
    "message": _message,
    "scalar": lambda array: array[()],
    "objects": lambda shape, items: np.fromiter(items, object, len(items)).reshape(shape),
    "array": _array,
    "frame": _frame,
    "series": _series,
    "range": lambda start, stop, step, name: pd.RangeIndex(start, stop, step, name=name),
    "levels": pd.MultiIndex.from_arrays,
    "index": lambda cells, name: pd.Index(cells, cells.dtype, name=name, tupleize_cols=False),
    "categories": pd.Categorical.from_codes,
    "cells": pd.array,
    "missing": lambda: pd.NA,
    "record": _filled,
}
