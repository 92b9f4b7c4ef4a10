"""Makes a wide table long: a row for each year, month, sex, day, commodity or destination in its headers."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...messages import Message
from ...names import name_key
from ..files.grid import texts_of
from ..questions import Inquiry
from .cells import BLOCK
from .columns import NONE, Columns, facet_of
from .headers import Heading
from .numerals import DASHES
from .units import adds_up

_FACETS = ("year", "month", "sex")


@dataclass
class Long:
    """`cells` has one column for each of the table's that was found, at `places`, and then the spare ones.

    `facets` has the year, month and sex of each row, as far as they are known. `sources` has, for each
    column and each block of rows, the position in the file that it came from.
    """

    cells: pd.DataFrame
    places: dict[str, int]
    facets: pd.DataFrame
    sources: dict[str, list[int | None]]

    def keep(self, rows: pd.Series) -> None:
        self.cells, self.facets = self.cells[rows.to_numpy(bool)], self.facets[rows.to_numpy(bool)]

    def texts(self, names: list[str]) -> pd.DataFrame:
        own = {name: texts_of(self.cells.iloc[:, self.places[name]]) for name in names if name in self.places}
        return pd.DataFrame(own, self.cells.index)


def lengthen(found: Columns, raw: pd.DataFrame, inquiry: Inquiry) -> Long:
    by_facets = {name: _by_facets(found, name, inquiry) for name in list(found.places)}
    varying = {name: each for name, each in by_facets.items() if len(each) > 1 or _is_labelled(found, name)}
    blocks = list(dict.fromkeys(block for each in varying.values() for block in each)) or [("",) * 4]
    blocks = [b for b in blocks if not any(other != b and _covers(b, other) for other in blocks)]
    sources = {name: _sources(found, name, each, blocks, inquiry) for name, each in by_facets.items()}
    index = (raw.index.to_numpy() + BLOCK * np.arange(len(blocks))[:, None]).ravel()

    def column(positions: list[int | None]) -> pd.Series:
        if len(positions) == 1 and positions[0] is not None:
            return raw.iloc[:, positions[0]]
        nothing = np.full(len(raw), None)
        parts = [nothing if at is None else raw.iloc[:, at].to_numpy(object) for at in positions]
        return pd.Series(np.concatenate(parts), index, object)

    def repeated(at: int) -> pd.Series:
        return pd.Series(np.repeat([block[at] or None for block in blocks], len(raw)), index, "str")

    cells = {found.headers[found.places[name][0]]: column(each) for name, each in sources.items()}
    places = {name: at for at, name in enumerate(sources)}
    if found.spread:
        places[found.spread] = len(cells)
        cells[f"{found.spread} "] = repeated(3)
    facets = pd.DataFrame(
        {name: repeated(at) for at, name in enumerate(_FACETS) if any(b[at] for b in blocks)}, index
    )
    spare = [
        at
        for at in found.spare
        if not (found.spread and found.numeric[at] and not facet_of(found.headers[at]))
    ]
    own = [*cells.values(), *(column([at] * len(blocks)) for at in spare)]
    frame = pd.DataFrame(dict(enumerate(own)), index).set_axis(
        [*cells, *(found.headers[at] for at in spare)], axis=1
    )
    long = Long(frame, places, facets, sources)
    if found.spread:
        _drop_empty_cells(long, found, list(varying), inquiry)
    _count_days(long)
    return long


def _is_labelled(found: Columns, name: str) -> bool:
    return found.places[name][0] in found.labels


def _by_facets(found: Columns, name: str, inquiry: Inquiry) -> dict[tuple[str, ...], int]:
    """The column's positions by year, month, sex and label. Two that are alike in all are a question."""
    places, is_key = found.places[name], name in found.table.key
    first_spelling: dict[str, str] = {}
    for label in found.labels.values():
        first_spelling.setdefault(name_key(label), label)

    def facets(at: int) -> tuple[str, ...]:
        heading = Heading() if is_key else found.headings[at]
        label = first_spelling.get(name_key(found.labels.get(at, "")), "")
        return (*(heading.facets.get(facet, "") for facet in _FACETS), label)

    by_facets = {facets(at): at for at in places}
    if len(by_facets) == len(places):
        return by_facets
    headers = [found.headers[at] for at in places]
    cause = Message("The headers {headers} both fit. Remove one, or pick the right one.", headers=headers)
    options = {header: header for header in headers}
    inquiry.ask(f"{name}.header", cause, options, ask="column", table=found.table.name, column=name)
    found.places[name] = places[:1]
    return {facets(places[0]): places[0]}


def _covers(general: tuple[str, ...], block: tuple[str, ...]) -> bool:
    return all(mine in ("", theirs) for mine, theirs in zip(general, block, strict=True))


def _sources(
    found: Columns,
    name: str,
    by_facets: dict[tuple[str, ...], int],
    blocks: list[tuple[str, ...]],
    inquiry: Inquiry,
) -> list[int | None]:
    """A header without a year holds for every year. An amount is never repeated for each sex or commodity."""
    alone = len(by_facets) == 1 and not _is_labelled(found, name)
    sources = [
        by_facets.get(block)
        if block in by_facets
        else next((at for own, at in by_facets.items() if alone or _covers(own, block)), None)
        for block in blocks
    ]
    if adds_up(next(column for column in found.table.columns if column.name == name)):
        seen = set()
        for number, (block, at) in enumerate(zip(blocks, sources, strict=True)):
            if (key := (at, block[0], block[1], block[3])) in seen:
                sources[number] = None
            seen.add(key)
        if alone and found.spread not in ("", "day") and len({block[3] for block in blocks}) > 1:
            cause = Message("This holds one figure for several columns. Give each its own, or leave it out.")
            options = {NONE: Message("Leave it out")}
            header = found.headers[found.places[name][0]]
            inquiry.ask(f"{name}.header", cause, options, table=found.table.name, column=header)
    return sources


def _drop_empty_cells(long: Long, found: Columns, values: list[str], inquiry: Inquiry) -> None:
    """An empty cell of a wide table makes no row, and nor does the diagonal of a matrix."""
    texts = long.texts(values)
    empty = texts.isna().all(axis=1)
    start, end = (c for c in found.table.columns if c.name in (found.table.key[0], found.table.key[-1]))
    if any(column.closable for column in found.table.columns):
        ends = long.texts([start.name, end.name])
        keys = {name: name_key(name) for name in pd.unique(ends.to_numpy().ravel()) if isinstance(name, str)}
        diagonal = ends[start.name].map(keys) == ends[end.name].map(keys)
        nothing = empty | texts.iloc[:, 0].isin([*DASHES, "x", "X"])
        nothing |= texts.iloc[:, 0].str.fullmatch(r"0([.,]0*)?") & (start.refers_to == end.refers_to)
        long.keep(~(empty | (diagonal & nothing)))
        return
    if empty.any():
        inquiry.note(Message("Empty cells, which were left out: {count}.", count=int(empty.sum())))
    long.keep(~empty)


def _count_days(long: Long) -> None:
    """Dates in place of days are counted from the first."""
    if "day" in long.places:
        texts = long.texts(["day"])["day"]
        if texts.notna().any() and texts.dropna().str.fullmatch(r"\d{4}-\d\d-\d\d").all():
            dates = pd.to_datetime(texts, format="%Y-%m-%d", errors="coerce")
            days = (dates - dates.min()).dt.days + 1
            long.cells = long.cells.copy()
            long.cells.isetitem(long.places["day"], days.astype(object).where(dates.notna(), texts))
