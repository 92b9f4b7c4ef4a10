"""Which of a file's columns is which of a table's."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches

import pandas as pd

from ...names import name_key
from ...schema import Column, Table
from ..files.grid import as_text
from .headers import STACKED, Heading, match_columns, read_heading, spellings
from .layout import Origin, looks_numeric
from .units import declared, units_in
from .vocabulary import BRACKETS, FACET_HEADERS, GOODS, HINTS, KINDS, TOTAL, UNIT_HEADERS, words

# The answer that no header is this column.
NONE = "none"
POSITION = ("lat", "lon")
SAMPLE = 200


@dataclass
class Columns:
    """`places` has the positions of each column found. Several differ in a facet, such as the year.

    In a wide table the headers hold the key `spread`, and `labels` has its value by position. `bare`
    positions have figures under a header that names no column. `guesses` has a header for some of the
    columns that were not found.
    """

    table: Table
    headers: list[str]
    numeric: list[bool]
    places: dict[str, list[int]]
    headings: dict[int, Heading] = field(default_factory=dict)
    spread: str = ""
    labels: dict[int, str] = field(default_factory=dict)
    bare: list[int] = field(default_factory=list)
    guesses: dict[str, str] = field(default_factory=dict)
    # Totals beside their parts, and parts beside their total.
    dropped: list[int] = field(default_factory=list)

    @property
    def spare(self) -> list[int]:
        used = {*self.dropped, *(at for places in self.places.values() for at in places)}
        return [at for at in range(len(self.headers)) if at not in used]

    @property
    def found(self) -> set[str]:
        return {*self.places, self.spread} - {""}

    @property
    def absent(self) -> list[Column]:
        return [column for column in self.table.columns if column.name not in self.found]

    @property
    def figures(self) -> list[int]:
        """The spare columns of numbers that could be one of ours."""
        return [
            at
            for at in self.spare
            if self.numeric[at]
            and not facet_of(self.headers[at])
            and not plain_heading(self.headers[at]).is_another_measure
        ]


def facet_of(header: str) -> str:
    return next((facet for facet, names in FACET_HEADERS.items() if words(header) in names), "")


def is_unit_header(header: str) -> bool:
    return words(header).partition(" ")[0] in UNIT_HEADERS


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
    if not _read_as_matrix(found, raw, origin):
        _match_loosely(found, {name for name, header in picked.items() if header == NONE})
        _kind_by_values(found, raw)
        _spread_by_heading(found)
        _take_bare_figures(found, origin, values)
        _prefer_totals(found)
        _guess(found)
    return found


def plain_heading(header: str) -> Heading:
    return read_heading(header) or Heading()


def _mostly_numbers(cells: pd.Series) -> bool:
    texts = [text for cell in cells if (text := as_text(cell))]
    numbers = sum(looks_numeric(text) or text in ("-", "–", "—") or text[0] == "#" for text in texts)
    return 2 * numbers >= max(len(texts), 1)


def _best_heading(header: str, column: Column) -> tuple[tuple[int, ...], Heading | None]:
    """By the spelling that leaves least of the header unexplained, with a score that is lower for better."""
    scored = [
        ((len(heading.rest.split()), len(heading.above.split()), -len(spelling.split()), rank), heading)
        for rank, spelling in enumerate(spellings(column))
        if spelling and (heading := read_heading(header, spelling))
    ]
    return min(scored, key=lambda each: each[0], default=((), None))


def _missing_kind(found: Columns) -> str:
    return next((column.name for column in found.absent if column.name in KINDS and column.required), "")


def _match_loosely(found: Columns, refused: set[str]) -> None:
    """Headers with more in them than a column's name. Each other word must be understood."""
    candidates = []
    for at in (at for at in found.spare if not is_unit_header(found.headers[at])):
        for column in (column for column in found.absent if column.name not in refused):
            score, heading = _best_heading(found.headers[at], column)
            if heading and not heading.is_another_measure and found.numeric[at] != (column.kind == "text"):
                candidates.append((column.kind != "text", score, at, column, heading))
    best: dict[str, tuple[int, ...]] = {}
    for _, score, at, column, heading in sorted(candidates, key=lambda each: each[:3]):
        if column.kind == "text":
            # "Wilayah Jawa Barat" is the district, but "Nama Provinsi" is not the name.
            named = spellings(column)[score[-1]] not in ("name", "nama")
            sure = best.get(column.name, score) == score and (not heading.rest or (heading.leads and named))
        elif column.name in found.table.key:
            sure = not (heading.rest or heading.facets)
        else:
            sure = not heading.rest or bool(heading.leads and _missing_kind(found))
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
        if (kind := _missing_kind(found)) and 2 * len(names & set(GOODS)) > len(names):
            found.places[kind], found.headings[at] = [at], Heading()


def _spread_by_heading(found: Columns) -> None:
    """ "Produksi Beras" beside "Produksi Jagung", or "Demand" over days 1 to 7."""
    values = [c.name for c in found.table.columns if c.kind != "text" and c.name not in found.table.key]
    positions = [at for name in values for at in found.places.get(name, ())]
    kind = _missing_kind(found)
    labels = {at: label for at in positions if (label := _kind_label(found.headers[at], found.headings[at]))}
    if kind and len(set(labels.values())) > 1 and any(len(found.places.get(name, ())) > 1 for name in values):
        found.spread, found.labels = kind, labels
    elif "day" in found.table.key and "day" not in found.places:
        found.labels = {at: day for at in positions if (day := found.headings[at].facets.get("day"))}
        found.spread = "day" if found.labels else ""


def _kind_label(header: str, heading: Heading) -> str:
    """The words that name the goods, in the header's own order and case."""
    said = {
        *" ".join(heading.goods.values()).split(),
        *(heading.rest or heading.above * (not heading.goods)).split(),
    }
    label = " ".join(word for word in dict.fromkeys(re.findall(r"[^\W_]+", header)) if words(word) in said)
    return label[:1].upper() + label[1:]


def _read_as_matrix(found: Columns, raw: pd.DataFrame, origin: Origin) -> bool:
    """Distances with a row for each origin and a column for each destination."""
    km = next((column for column in found.table.columns if column.closable), None)
    start, end = found.table.key[0], found.table.key[-1]
    if not km or {start, end} <= set(found.places) or len(found.headers) < 3:
        return False
    first = next((at for at, numeric in enumerate(found.numeric) if not numeric), 0)
    labels = {
        at: header.split(STACKED)[-1]
        for at, header in enumerate(found.headers)
        if at > first and not TOTAL.fullmatch(words(header)) and not re.fullmatch(r"\[\d+\]", header)
    }
    names = {name_key(text) for cell in raw.iloc[: 5 * SAMPLE, first] if (text := as_text(cell))}
    square = 2 * sum(name_key(label) in names for label in labels.values()) > len(labels)
    wide = km.name not in found.places and 2 * sum(found.numeric[at] for at in labels) > len(labels)
    if len(labels) < 2 or not (square or (wide and is_named(found.table, f"{origin.name} {origin.title}"))):
        return False
    unit = next(
        iter(units_in(found.headers[first] + ";" + found.headers[first + 1].rpartition(STACKED)[0])), None
    )
    found.places, found.spread, found.labels = {start: [first], km.name: list(labels)}, end, labels
    found.headings = dict.fromkeys(labels, Heading(unit) if unit else Heading())
    found.bare, found.dropped = list(labels), found.spare
    return True


def _take_bare_figures(found: Columns, origin: Origin, answer: str | None) -> None:
    """Figures under years, days, goods or places, whose column is named by a title or by the user."""
    table = found.table
    values = [c for c in table.columns if c.kind != "text" and c.name not in (*table.key, *POSITION)]
    keys = [column for column in found.absent if column.name in table.key]
    headings = {at: plain_heading(found.headers[at]) for at in found.figures}
    days = {at: heading.facets["day"] for at, heading in headings.items() if "day" in heading.facets}
    named = {
        at: BRACKETS.sub("", found.headers[at].split(STACKED)[-1]).strip()
        if heading.rest or heading.facets.get("day")
        else _kind_label(found.headers[at], heading)
        for at, heading in headings.items()
        if (heading.rest or heading.goods) and not heading.is_total
    }
    texts = [column.name for column in keys if column.kind == "text"]
    if days and any(column.name == "day" for column in keys):
        spread, labels = "day", days
    elif len(texts) == 1 and not any(c.required and c.name != texts[0] for c in keys) and len(table.key) > 1:
        several = len(named) > 1 or (len(named) == 1 and not headings[next(iter(named))].rest)
        spread, labels = (texts[0], named) if several else ("", {})
    else:
        spread, labels = "", {}
    totals = [
        at for c in values for at in found.places.get(c.name, ()) if TOTAL.fullmatch(words(found.headers[at]))
    ]
    if any(
        at not in totals or not labels for c in values if c.required for at in found.places.get(c.name, ())
    ):
        return
    found.bare = list(labels) or [at for at, heading in headings.items() if not heading.rest]
    absent = [c for c in values if c in found.absent or set(found.places[c.name]) <= set(totals)]
    required = [column for column in values if column.required]
    chosen = (
        [column for column in absent if column.name == answer]
        or named_in(origin.title, absent)
        or named_in(origin.name, absent)
        or (required if labels else [])
    )
    if found.bare and len(chosen) == 1 and answer != NONE:
        found.dropped += totals + [at for at, heading in headings.items() if labels and heading.is_total]
        found.places[chosen[0].name] = found.bare
        found.headings |= {at: headings[at] for at in found.bare}
        found.spread, found.labels = spread, labels


def named_in(title: str, columns: Sequence[Column]) -> list[Column]:
    lines = [line for line in title.splitlines() if not plain_heading(line).is_another_measure]
    return [column for column in columns if any(_is_about(line, column) for line in lines)]


def _is_about(line: str, column: Column) -> bool:
    """Whether the line names the column. "Jumlah" alone starts too many titles."""
    return any(read_heading(line, each) for each in spellings(column) if not TOTAL.fullmatch(each))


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


def is_whole(table: Table, given: Collection[str]) -> bool:
    """Whether these columns make the table by themselves, rather than an update of it."""
    values = [column for column in table.columns if column.name not in table.key]
    # Where all but the name is optional, a table still needs its first figure or its positions.
    enough = (
        any(column.required for column in values) or not values or values[0].name in given or "lat" in given
    )
    return enough and all(column.name in given for column in table.columns if column.required)


def is_named(table: Table, title: str) -> bool:
    return any(
        f" {words(name)} " in f" {words(title)} " for name in (table.name, table.label, *table.aliases)
    )
