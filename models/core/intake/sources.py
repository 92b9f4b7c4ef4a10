"""Starts a draft from paths, DataFrames or a region's name."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ..messages import Message
from ..names import Names
from ..problems import Problem
from .declaration import Declaration
from .draft import Draft
from .files.shapes import SHAPEFILE_PARTS, SUFFIXES
from .limits import check_size, refusal
from .uploads import TABLE_SUFFIXES, Upload, add_uploads

Source = str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | Mapping[str, pd.DataFrame] | Draft
_EXTRACTS = (".osm", ".pbf")


def draft_of(model: Declaration, data: Source, onto: Draft | None = None) -> Draft:
    if isinstance(data, Draft):
        return data
    onto = onto or Draft()
    if isinstance(data, Mapping):
        known = Names(table.name for table in model.tables)
        unknown = tuple(
            Problem(known.mend(str(name)), str(name)) for name in data if known.find(str(name)) != name
        )
        draft = replace(onto, problems=unknown)
        for name, frame in data.items():
            rows = frame.reset_index() if frame.index.name not in (None, *frame) else frame
            top = Draft().with_tables({name: rows}).layers(name)
            draft = draft.with_layers(name, [*onto.layers(name), *top])
        return draft
    paths = [data] if isinstance(data, str | os.PathLike) else data
    files = list(dict.fromkeys(file for path in paths for file in _files_at(Path(path))))
    extract = next((file for file in files if file.suffix.lower() in _EXTRACTS), onto.extract)
    uploads = [Upload(file.name, read_file(file)) for file in files if file.suffix.lower() not in _EXTRACTS]
    return replace(add_uploads(model, onto, uploads), extract=extract)


def read_file(path: Path) -> bytes:
    try:
        check_size(path.name, path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise refusal(str(path), Message("This cannot be opened. Check the path.")) from error


def _files_at(path: Path) -> list[Path]:
    if not path.is_dir():
        parts = SHAPEFILE_PARTS[1:] if path.suffix.lower() == ".shp" else ()
        return [path, *(beside for part in parts if (beside := path.with_suffix(part)).is_file())]
    readable = {*TABLE_SUFFIXES, *SUFFIXES, *SHAPEFILE_PARTS, *_EXTRACTS} - {".json", ".txt"}
    files = [
        file
        for file in sorted(path.iterdir())
        if file.name[0] not in ".~" and (file.suffix.lower() in readable or _is_geojson(file))
    ]
    if not files:
        raise refusal(str(path), Message("This folder has no CSV or xlsx file."))
    return files


def _is_geojson(file: Path) -> bool:
    """Other JSON files in a folder, such as a plan that was written there, are passed over."""
    if file.suffix.lower() != ".json" or not file.is_file():
        return False
    with file.open("rb") as stream:
        return b'"FeatureCollection"' in stream.read(2000)
