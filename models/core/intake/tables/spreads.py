"""Recognises wide tables, whose headers hold commodities, days, years or places."""

import re

import pandas as pd

from ...names import name_key
from ..files.grid import as_text
from .columns import (
    NONE,
    POSITION,
    SAMPLE,
    Columns,
    is_named,
    missing_kind,
    named_in,
    plain_heading,
)
from .headers import STACKED, Heading
from .layout import Origin
from .units import units_in
from .vocabulary import BRACKETS, TOTAL, words


def spread_by_heading(found: Columns) -> None:
    """ "Produksi Beras" beside "Produksi Jagung", or "Demand" over days 1 to 7."""
    values = [c.name for c in found.table.columns if c.kind != "text" and c.name not in found.table.key]
    positions = [at for name in values for at in found.places.get(name, ())]
    kind = missing_kind(found)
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


def read_as_matrix(found: Columns, raw: pd.DataFrame, origin: Origin) -> bool:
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


def take_bare_figures(found: Columns, origin: Origin, answer: str | None) -> None:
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
