"""Adds files to a draft: tells which table each sheet holds, and whether it replaces or updates it."""

import hashlib
import io
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import PurePath
from typing import Any, NamedTuple
from zipfile import ZipFile

from ..messages import Message
from ..names import Names
from ..problems import InputError, Problem, Question
from ..region import region_of, region_tables
from ..schema import Table
from .declaration import Declaration, bundled_table
from .draft import Draft, Layer
from .files import read_sheets
from .files.grid import Sheet, texts_of
from .files.shapes import SHAPEFILE_PARTS, is_boundaries, read_shapes
from .limits import check_size, refusal
from .questions import Inquiry, option_meant
from .tables.columns import NONE, Columns, is_whole
from .tables.layout import cut_out
from .tables.matching import find_columns
from .tables.recognising import tables_for
from .tables.vocabulary import TOTAL, words

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
GUIDE_SHEETS = ("guide", "panduan")


class Upload(NamedTuple):
    """`table` is the user's word on which table the file holds."""

    name: str
    content: bytes
    table: str | None = None


class _Arrival(NamedTuple):
    sheet: Sheet
    layer: Layer
    found: Columns
    by_name: bool

    @property
    def is_whole(self) -> bool:
        return is_whole(self.found.table, self.found.found)


def add_uploads(model: Declaration, draft: Draft, uploads: Iterable[Upload]) -> Draft:
    """The draft with these files' tables in place of its own, or on top where they have only some columns."""
    problems: list[Problem] = []
    features: list[dict[str, Any]] = []
    sheets: list[tuple[Sheet, str | None]] = []
    for upload in _with_shapefiles_zipped(uploads):
        try:
            check_size(upload.name, len(upload.content))
            if is_boundaries(upload.name):
                polygons, read = read_shapes(upload.name, upload.content)
                features += polygons
            elif not (read := [sheet for sheet in read_sheets(upload.name, upload.content) if sheet.rows]):
                raise refusal(upload.name, Message("The file is empty."))
        except InputError as error:
            problems += error.problems
            continue
        digest = hashlib.sha256(upload.content).hexdigest()[:16]
        guided = any(words(sheet.name) in GUIDE_SHEETS for sheet in read)
        for sheet in (sheet for sheet in read if words(sheet.name) not in GUIDE_SHEETS):
            draft = _without_stale_answers(draft, sheet.source, digest)
            sheets.append((replace(sheet, digest=digest, in_template=guided), upload.table))
    boundaries = {"type": "FeatureCollection", "features": features} if features else draft.boundaries
    return _add_sheets(
        model,
        replace(draft, boundaries=boundaries, notices=(), problems=tuple(problems), unplaced=()),
        sheets,
    )


def place_answered(model: Declaration, draft: Draft) -> Draft:
    """The draft with those of its waiting sheets added whose table the user has named."""
    names = [*(table.name for table in model.tables), NONE]
    said = {
        sheet.source: option_meant(Inquiry(draft.answers, sheet.source).given("table") or "", names)
        for sheet in draft.unplaced
    }
    if not any(said.values()):
        return draft
    rest = replace(
        draft.answering({f"{source}:table": name for source, name in said.items() if name}),
        problems=tuple(p for p in draft.problems if not (p.question and said.get(p.question.file))),
        unplaced=tuple(sheet for sheet in draft.unplaced if not said[sheet.source]),
    )
    placed = [(sheet, name) for sheet in draft.unplaced if (name := said[sheet.source]) not in (None, NONE)]
    return _add_sheets(model, rest, placed)


def _with_shapefiles_zipped(uploads: Iterable[Upload]) -> Iterator[Upload]:
    parts: dict[str, list[Upload]] = {}
    for upload in uploads:
        if (path := PurePath(upload.name)).suffix.lower() in SHAPEFILE_PARTS:
            parts.setdefault(path.stem, []).append(upload)
        else:
            yield upload
    for stem, files in parts.items():
        with ZipFile(content := io.BytesIO(), "w") as archive:
            for file in files:
                archive.writestr(PurePath(file.name).name, file.content)
        yield Upload(f"{stem}.zip", content.getvalue())


def _without_stale_answers(draft: Draft, source: str, digest: str) -> Draft:
    """A changed file may be in another unit or year, so it is asked about anew."""
    origins = [layer.origin for name in draft.tables for layer in draft.layers(name)]
    digests = {each.source: each.digest for each in draft.readings}
    digests |= {each.source: each.digest for each in origins}
    return draft if digests.get(source, digest) == digest else draft.forgetting(source)


def _add_sheets(model: Declaration, draft: Draft, sheets: Iterable[tuple[Sheet, str | None]]) -> Draft:
    arrivals: dict[str, list[_Arrival]] = {}
    strays: list[tuple[Sheet, list[Table]]] = []
    for sheet, named in sheets:
        tables, by_name = ([model.table(named)], True) if named else tables_for(model.tables, sheet)
        if len(tables) == 1 and (named or not sheet.hidden):
            arrivals.setdefault(tables[0].name, []).append(_arrival(tables[0], sheet, by_name))
        else:
            strays.append((sheet, tables))
    if not arrivals and (chosen := _by_file_name(model, [sheet for sheet, _ in strays if not sheet.hidden])):
        arrivals[chosen.found.table.name] = [chosen]
        strays = [(sheet, []) for sheet, _ in strays if sheet is not chosen.sheet]

    whole = {name for name, each in arrivals.items() if any(arrival.is_whole for arrival in each)}
    if whole >= {table.name for table in model.tables if table.required}:
        draft = replace(draft, region="")
    elif not whole:
        draft = _in_their_region(model, draft, [arrival for each in arrivals.values() for arrival in each])
    books = {arrival.sheet.file for each in arrivals.values() for arrival in each if arrival.is_whole}
    for name, each in arrivals.items():
        # In a workbook of whole tables, a sheet that only looks like part of one is the user's own business.
        aside = [a for a in each if not (a.is_whole or a.by_name) and a.sheet.tab and a.sheet.file in books]
        wholes = [a for a in each if a.is_whole]
        first = [a for a in wholes if a.by_name] or wholes
        aside += [a for a in wholes if all(a is not other for other in first)]
        strays += [(arrival.sheet, []) for arrival in aside]
        parts = [a for a in each if not a.is_whole and all(a is not other for other in aside)]
        draft = _with_arrivals(draft, model.table(name), first, parts)
    for sheet, tables in strays:
        tables = [table for table in tables if not (sheet.hidden and table.name in arrivals)]
        draft = _with_stray(model, draft, sheet, tables, bool(arrivals))
    return draft


def _arrival(table: Table, sheet: Sheet, by_name: bool) -> _Arrival:
    rows, origin = cut_out(table, sheet)
    return _Arrival(sheet, Layer(rows, origin), find_columns(table, rows, origin, {}), by_name)


def _by_file_name(model: Declaration, sheets: list[Sheet]) -> _Arrival | None:
    """In a workbook that is named for a table, the one sheet that has most of its columns."""
    tried = [
        _arrival(table, sheet, True)
        for sheet in sheets
        for table in model.tables
        if sheet.tab and words(PurePath(sheet.file).stem) in map(words, (table.name, *table.aliases))
    ]
    most = max((len(arrival.found.found) for arrival in tried), default=0)
    best = [arrival for arrival in tried if len(arrival.found.found) == most]
    return best[0] if most and len(best) == 1 else None


def _with_arrivals(draft: Draft, table: Table, wholes: list[_Arrival], parts: list[_Arrival]) -> Draft:
    if len(wholes) > 1:
        one, other = (arrival.sheet.tab or arrival.sheet.name for arrival in wholes[:2])
        cause = Message("Both “{one:raw}” and “{other:raw}” hold this table. Keep one.", one=one, other=other)
        draft = replace(draft, problems=(*draft.problems, Problem(cause, table.name)))
    new = [arrival.layer for arrival in (*wholes[:1], *sorted(parts, key=lambda a: -len(a.found.found)))]
    sources = {layer.origin.source for layer in new}
    old = (
        [] if wholes else [layer for layer in draft.layers(table.name) if layer.origin.source not in sources]
    )
    # An optional table with nothing but its header, as in a template, is no table.
    layers = [layer for layer in (*old, *new) if len(layer.rows) or table.required]
    columns, decimal = (
        {name: each for name, each in said.items() if name != table.name}
        for said in (draft.columns, draft.decimal)
    )
    return replace(draft.with_layers(table.name, layers), columns=columns, decimal=decimal) if new else draft  # type: ignore[arg-type]


def _with_stray(model: Declaration, draft: Draft, sheet: Sheet, tables: list[Table], others: bool) -> Draft:
    if not tables and (others or sheet.hidden):
        notice = (
            Message("The hidden sheet “{sheet:raw}” was left out.", sheet=sheet.tab)
            if sheet.hidden
            else Message("“{sheet:raw}” is none of this model's tables, and was left out.", sheet=sheet.name)
        )
        return replace(draft, notices=(*draft.notices, notice))
    if sheet.hidden:
        cause = Message("{file:raw} is a hidden sheet. Is it to be used?", file=sheet.source)
    else:
        names = ", ".join(table.name for table in tables or model.tables)
        cause = Message(
            "It is not clear which table {file:raw} holds. Name the file or sheet one of: {names:raw}.",
            file=sheet.source,
            names=names,
        )
    ranked = [*tables, *(table for table in model.tables if table not in tables)]
    options: Mapping[str, str] = {**{t.name: Message(t.label) for t in ranked}, NONE: Message("Leave it out")}
    question = Question("table", options, tables[0].name if len(tables) == 1 else None, file=sheet.source)
    problem = Problem(cause, ask="table", question=question)
    return replace(draft, problems=(*draft.problems, problem), unplaced=(*draft.unplaced, sheet))


def _in_their_region(model: Declaration, draft: Draft, arrivals: list[_Arrival]) -> Draft:
    """Figures for the places of another region start that region, unless the places are the user's."""
    layers = draft.layers(model.places)
    own = layers and not draft.region and not any(r.onto == "bundled" for r in draft.readings)
    present = (
        layers[0].rows
        if layers and layers[0].settled
        else bundled_table(model.name, model.table(model.places))
    )
    if present is None or (own and (layers[0].settled or _is_whole_layer(model, layers[0]))):
        return draft
    for arrival in arrivals:
        table, places = arrival.found.table, arrival.found.places
        named = (
            c.name for c in table.columns if c.refers_to == (f"{model.places}.name",) and c.name in table.key
        )
        column = "name" if table.name == model.places else next(named, "")
        if column in arrival.found.guesses:
            places = {**places, column: [arrival.found.headers.index(arrival.found.guesses[column])]}
        if column not in places or "lat" in places or len(arrival.layer.rows) > 200_000:
            continue
        texts = texts_of(arrival.layer.rows.iloc[:, places[column][0]]).dropna().unique()
        names, known = [name for name in texts if not TOTAL.fullmatch(words(name))], Names(present["name"])
        fitting = {known.find(name) for name in names} - {None}
        if (
            2 * len(fitting) < len(names)
            and len(fitting) < 0.9 * len(present)
            and (code := region_of(model, names))
        ):
            region, tables = region_tables(model, code)
            notice = Message(
                "These are places of {region}, so the case now covers that region.", region=region.name
            )
            fresh = Draft(
                answers=draft.answers, region=region.code, problems=draft.problems, notices=(notice,)
            )
            return fresh.with_tables(tables, settled=True)
    return draft


def _is_whole_layer(model: Declaration, layer: Layer) -> bool:
    table = model.table(model.places)
    return is_whole(table, find_columns(table, layer.rows, layer.origin, {}).found)
