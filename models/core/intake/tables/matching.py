"""Finds a table's columns among a file's headers, and guesses at those that it cannot find."""

from collections.abc import Mapping
from dataclasses import replace
from difflib import get_close_matches

import pandas as pd

from ...schema import Column, Table
from ..files.grid import as_text
from .columns import NONE, POSITION, SAMPLE, Columns, facet_of, is_unit_header, missing_kind, plain_heading
from .headers import Heading, match_columns, read_heading, spellings
from .layout import Origin, looks_numeric
from .spreads import read_as_matrix, spread_by_heading, take_bare_figures
from .units import declared
from .vocabulary import GOODS, HINTS, TOTAL, words


def find_columns(
    table: Table, raw: pd.DataFrame, origin: Origin, picked: Mapping[str, str], values: str | None = None
) -> Columns:
    """`picked` has the user's choice of a header by column, and `values` of a column for the bare figures."""
    headers = [str(header) for header in raw.columns]
    numeric = [_mostly_numbers(raw.iloc[:SAMPLE, at]) for at in range(len(headers))]
    found = Columns(table, headers, numeric, match_columns(table, headers, picked))
    for column in table.columns:
        if picked.get(column.name) == NONE and NONE not in headers:
            found.places.pop(column.name, None)
        for at in found.places.get(column.name, ()):
            found.headings[at] = _best_heading(headers[at], column)[1] or plain_heading(headers[at])
    if not read_as_matrix(found, raw, origin):
        _match_loosely(found, {name for name, header in picked.items() if header == NONE})
        _kind_by_values(found, raw)
        spread_by_heading(found)
        take_bare_figures(found, origin, values)
        _prefer_totals(found)
        _guess(found)
    return found


def _mostly_numbers(cells: pd.Series) -> bool:
    texts = [text for cell in cells if (text := as_text(cell))]
    numbers = sum(looks_numeric(text) or text in ("-", "–", "—") or text[0] == "#" for text in texts)
    return 2 * numbers >= max(len(texts), 1)


def _best_heading(header: str, column: Column) -> tuple[tuple[int, ...], Heading | None]:
    """By the spelling that leaves least of the header unexplained, with a score that is lower for better."""
    own = {word for spelling in spellings(column) for word in spelling.split()}

    def bilingual(heading: Heading) -> Heading:
        """A header may name its column in both languages."""
        return replace(heading, rest="") if own.issuperset(heading.rest.split()) else heading

    scored = [
        (
            (len(heading.rest.split()), len(heading.above.split()), -len(spelling.split()), rank),
            bilingual(heading),
        )
        for rank, spelling in enumerate(spellings(column))
        if spelling and (heading := read_heading(header, spelling))
    ]
    return min(scored, key=lambda each: each[0], default=((), None))


def _match_loosely(found: Columns, refused: set[str]) -> None:
    """Headers with more in them than a column's name. Each other word must be understood."""
    candidates = []
    for at in (at for at in found.spare if not is_unit_header(found.headers[at])):
        for column in (column for column in found.absent if column.name not in refused):
            score, heading = _best_heading(found.headers[at], column)
            if heading and not heading.is_another_measure and found.numeric[at] != (column.kind == "text"):
                candidates.append(((column.kind != "text", not column.required), score, at, column, heading))
    best: dict[str, tuple[int, ...]] = {}
    for _, score, at, column, heading in sorted(candidates, key=lambda each: each[:3]):
        if column.kind == "text":
            # "Wilayah Jawa Barat" is the district, but "Nama Provinsi" is not the name.
            named = spellings(column)[score[-1]] not in ("name", "nama")
            sure = best.get(column.name, score) == score and (not heading.rest or (heading.leads and named))
            # "Kecamatan/Kelurahan" lists the smaller places, between subtotals for the larger.
            sure = sure or (
                column.required and named and heading.rest == "kecamatan" and "/" in found.headers[at]
            )
        elif column.name in found.table.key:
            sure = not (heading.rest or heading.facets)
        else:
            sure = not heading.rest or bool(heading.leads and missing_kind(found))
            sure = sure and (not heading.unit.of or bool(declared(column)) or column.name in POSITION)
        if sure and at not in found.headings:
            found.places.setdefault(column.name, []).append(at)
            found.headings[at], best[column.name] = heading, score
    for name, places in list(found.places.items()):
        places.sort()
        sexes = {found.headings[at].facets.get("sex") for at in places}
        if name in best and len(sexes) == 1 and None not in sexes:  # the men alone are not the population
            found.guesses[name] = found.headers[found.places.pop(name)[0]]


def _kind_by_values(found: Columns, raw: pd.DataFrame) -> None:
    """A column of "Beras" and "Jagung" holds the commodity, whatever its header."""
    for at in (at for at in found.spare if not (found.numeric[at] or is_unit_header(found.headers[at]))):
        names = {words(cell) for cell in raw.iloc[:SAMPLE, at].dropna()}
        if (kind := missing_kind(found)) and 2 * len(names & set(GOODS)) > len(names):
            found.places[kind], found.headings[at] = [at], Heading()


def _prefer_totals(found: Columns) -> None:
    """Of the sexes and their total, the total is read. Of months, days or goods, the parts are."""
    for name, places in found.places.items():
        totals = [at for at in places if found.headings[at].is_total] if len(places) > 1 else []
        in_parts = any(at in found.labels or "month" in found.headings[at].facets for at in places)
        if in_parts:
            kept = [at for at in places if at in found.labels or "month" in found.headings[at].facets]
        else:
            kept = totals or places
        found.dropped += [at for at in places if at not in kept]
        found.places[name] = kept


def _guess(found: Columns) -> None:
    """A spare header that holds a column's name, is part of it, or misspells it."""
    for column in found.absent:
        own = spellings(column)
        hints = [hint for spelling in own for hint in HINTS.get(spelling, ())]
        for at in found.spare if column.kind == "text" else found.figures:
            header, said = found.headers[at], words(found.headers[at])
            if header in found.guesses.values() or not said or facet_of(header) or is_unit_header(header):
                continue
            close = get_close_matches(said, own, 1, 0.8)
            if column.kind != "text":
                part = not TOTAL.fullmatch(said) and any(f" {said} " in f" {each} " for each in own)
                close = close or [each for each in (*own, *hints) if part or read_heading(header, each)]
            if close:
                found.guesses.setdefault(column.name, header)
    texts = [at for at in found.spare if not found.numeric[at] and not is_unit_header(found.headers[at])]
    if texts and found.table.key[0] not in found.found:
        found.guesses.setdefault(found.table.key[0], found.headers[texts[0]])
