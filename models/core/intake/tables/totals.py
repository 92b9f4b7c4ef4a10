"""Finds the rows that only add up other rows, by their words and by their sums."""

import re
from collections.abc import Callable, Mapping
from functools import cache

import numpy as np
import pandas as pd

from ....places import atlas
from ...messages import Message
from ...schema import Table
from ..questions import Inquiry
from .cells import BLOCK
from .units import adds_up
from .vocabulary import AVERAGE, TOTAL, TOTAL_START, words
from .wide import Long

_LARGER_AREA = re.compile(
    r"(\d+ )?(provinsi|propinsi|prov|province)\b|.* province$|(indonesia|nasional|national)$"
)
_SMALLER_AREA = re.compile(r"(kecamatan|kec|kabupaten|kab|kota)\b")
# Published parts are rounded, so their sum is a little off.
_ROUNDING = 0.002

# Whether each name is one that another table defines, by column.
Known = Mapping[str, Callable[[str], bool]]


def totals_by_words(long: Long, table: Table) -> pd.Series:
    """Rows called "Jumlah", "Total" or "Rata-rata". A commodity of that name stays if there is no other."""
    names = [column.name for column in table.columns if column.name in table.key and column.required]
    keys, found = long.texts(names), pd.Series(False, long.cells.index)
    for name in keys:
        called = _matching(keys[name], lambda text: TOTAL.fullmatch(text) or AVERAGE.fullmatch(text))
        found |= called & (not called.all())
    for row in keys.index[keys.isna().any(axis=1) & ~found][:10_000]:
        labels = (words(cell) for cell in long.cells.loc[row] if isinstance(cell, str))
        found[row] = any(TOTAL_START.match(label) for label in labels)
    return found


def totals_by_sums(
    frame: pd.DataFrame, table: Table, facets: pd.DataFrame, around: str, known: Known, inquiry: Inquiry
) -> pd.Series:
    """Rows that equal the sum of the rows next to them, or of all others.

    Small tables are full of such sums by chance, so a row goes only if its name speaks for that too, or
    the sum is too exact for chance. `around` is the text of the file's title and headers.
    """
    values = [c.name for c in table.columns if adds_up(c) and frame[c.name].gt(0).any()]
    found = pd.Series(False, frame.index)
    axes = [c.name for c in table.columns if c.name in table.key and c.kind == "text"]
    for axis in axes if values and len(frame) > 1 else ():
        groups = pd.concat([frame[list(table.key)].assign(**{axis: 0}), facets], axis=1)
        group = groups.groupby(list(groups), dropna=False, sort=False).ngroup()
        if not _has_suspects(frame[values].fillna(0), group, frame[axis]):
            continue
        for _ in range(3):  # subtotals hide the grand total
            rows = frame[~found]
            judged = _Evidence(rows[values].fillna(0), group[rows.index], rows, axis, known.get(axis), around)
            if not (sure := judged.sure()).any():
                break
            found[sure.index[sure]] = True
        if (doubtful := judged.doubtful() & ~sure).any():
            found[doubtful.index[doubtful]] = _are_totals(table, rows[axis][doubtful], inquiry)
        elif (faint := judged.faint() & ~sure).any() and inquiry.file:
            notice = Message(
                "{names} equals the other rows together. If it is a total, remove it.",
                names=rows[axis][faint].unique().tolist(),
            )
            inquiry.note(notice)
    return found


def _has_suspects(amounts: pd.DataFrame, group: pd.Series, names: pd.Series) -> bool:
    """A quick look, which spares most tables the full one."""
    return bool(
        _parts(amounts, group, _ROUNDING).any()
        or _close(2 * amounts, amounts.groupby(group).transform("sum"), _ROUNDING)[amounts.any(axis=1)].any()
        or _matching(names, lambda name: TOTAL_START.match(name) or _LARGER_AREA.match(name)).any()
    )


class _Evidence:
    """What speaks for each row being a total of the others in its `group`, which differ only in `axis`."""

    def __init__(
        self,
        amounts: pd.DataFrame,
        group: pd.Series,
        rows: pd.DataFrame,
        axis: str,
        known: Callable[[str], bool] | None,
        around: str,
    ) -> None:
        self.group, names = group, rows[axis]
        self.size, at = group.groupby(group).transform("size"), group.groupby(group).cumcount()
        self.parts, self.exact_parts = (_parts(amounts, group, tolerance) for tolerance in (_ROUNDING, 1e-5))
        sums = amounts.groupby(group).transform("sum")
        whole = _close(2 * amounts, sums, _ROUNDING / 2) & amounts.any(axis=1)
        self.summed = whole | (self.parts > 0)
        # The first or last row, and the sum of two or more others.
        self.frames_all = whole & (self.size > 2) & ((at == 0) | (at == self.size - 1))
        self.largest = (amounts >= amounts.groupby(group).transform("max")).all(axis=1) & (self.size > 1)
        self.precise = amounts.max(axis=1).where(self.summed, 0).map(_digits) >= 3

        suspects = names.where(self.summed | self.largest)
        listed = known is not None and np.mean([*map(known, names.dropna().unique()[:300]), 1]) > 0.65
        # A name that another table defines is a real one, and so as a rule is a place with a position.
        self.real = names.isin([n for n in suspects.dropna().unique() if known and listed and known(n)])
        self.placed = rows["lat"].notna() if "lat" in rows else pd.Series(False, rows.index)
        self.wordy = _matching(suspects, TOTAL_START.match)
        self.titled = _matching(suspects, lambda name: len(name) > 3 and f" {name} " in f" {around} ")
        self.called_province = _rare(names, suspects, _LARGER_AREA.match)
        self.province = _rare(names, names.where(self.parts.gt(1) | self.frames_all), _is_province)
        self.called_area = _rare(names, suspects, _SMALLER_AREA.match)
        self.stranger = (listed or self.placed.any()) | self.called_area
        # Chance does not make one name the sum of the others in group after group.
        sums_up = (whole & (self.size > 2)).groupby(names, dropna=False)
        self.always_sum = (sums_up.transform("sum") > 2) & (sums_up.transform("mean") > 0.8)
        self.heads_its_group = _heads_its_group(rows, axis, amounts, group)

    def sure(self) -> pd.Series:
        named = (
            self.titled | (self.province & self.stranger) | (self.precise & (self.stranger | self.province))
        )
        by_sum = self.frames_all & (named | (self.precise & (self.size > 8)))
        by_sum |= self.heads_its_group | (self.province & self.precise & (self.exact_parts > 3))
        by_name = self.called_province & (self.largest | (self.parts > 1))
        sure = ((self.summed & self.wordy) | by_name | (by_sum & ~self.placed)) & ~self.real
        # With one part it is the name that tells the total from the part, so never both go.
        return sure & ~sure.groupby(self.group).transform("all")

    def doubtful(self) -> pd.Series:
        runs = (self.exact_parts > 1) & self.precise
        tile = runs.sum() > 1 and 0.8 * len(runs) <= (self.exact_parts[runs] + 1).sum() <= len(runs)
        odd_name = self.stranger | self.province
        unplaced = (self.frames_all & (odd_name | (self.precise & (self.size > 3)))) | (
            runs & (odd_name | tile)
        )
        unplaced |= self.wordy & self.largest
        placed = self.frames_all & self.precise & (self.size > 5)
        # Even with round figures or a position: areas whose members make up the rest of the table.
        heads = (self.exact_parts > 1) & (self.precise | self.called_area)
        placed |= heads & (heads.sum() > 1 and (self.exact_parts[heads] + 1).sum() == len(heads))
        return ((unplaced & ~self.placed) | placed | self.always_sum) & ~self.real

    def faint(self) -> pd.Series:
        return self.frames_all & ~self.placed & ~self.real & (self.group.nunique() == 1)


def _rare(names: pd.Series, suspects: pd.Series, test: Callable[[str], object]) -> pd.Series:
    """The suspects that pass the test, unless that is nothing special among the names."""
    passing = _matching(suspects, test)
    distinct = names.drop_duplicates()
    return passing & (passing.any() and _matching(distinct, test).mean() <= 1 / 3)


def _parts(amounts: pd.DataFrame, group: pd.Series, tolerance: float) -> pd.Series:
    """For each row, how many filled rows directly above or below it add up to it, or 0."""
    order = np.argsort(group.to_numpy(), kind="stable")
    parts = np.zeros(len(order), int)
    for rows in (order, order[::-1]):
        values, groups = amounts.to_numpy(float)[rows].clip(0), group.to_numpy()[rows]
        sums, size = values.cumsum(axis=0), values.sum(axis=1)
        filled, running = (size > 0).cumsum(), size.cumsum()
        after = np.searchsorted(running, running + size).clip(max=len(rows) - 1)
        for end in (after, (after - 1).clip(0)):
            equal = (abs(sums[end] - sums - values) <= tolerance * values + 1e-6).all(axis=1)
            count = np.where(equal & (groups[end] == groups) & (size > 0), filled[end] - filled, 0)
            parts[rows] = np.maximum(parts[rows], count)
    return pd.Series(parts, amounts.index)


def _close(one: pd.DataFrame, other: pd.DataFrame, tolerance: float) -> pd.Series:
    return ((one - other).abs() <= tolerance * other.abs() + 1e-9).all(axis=1)


def _heads_its_group(rows: pd.DataFrame, axis: str, amounts: pd.DataFrame, group: pd.Series) -> pd.Series:
    """A subtotal that bears the name of its group, as "Cereals" does where a column has the food groups.

    Villages are often named after their kecamatan, so most such rows must be the sum of their group.
    """
    heads, names = pd.Series(False, rows.index), rows[axis].str.casefold()
    for other in (name for name in rows.select_dtypes("str") if name != axis):
        labels = rows[other].str.casefold()
        if 1 < (same := labels == names).sum() <= len(same) / 2:
            members = amounts.groupby([group, labels], dropna=False)
            summed = same & _close(2 * amounts, members.transform("sum"), _ROUNDING) & amounts.any(axis=1)
            if summed[same].mean() > 0.7 and members.transform("size")[summed].max() > 2:
                heads |= same
    return heads


def _are_totals(table: Table, names: pd.Series, inquiry: Inquiry) -> bool:
    cause = Message("{names} equals the sum of other rows. Is it a total?", names=names.unique().tolist())
    options = {"drop": Message("A total: leave it out"), "keep": Message("A row of its own: keep it")}
    return (
        inquiry.ask("totals", cause, options, "drop", table=table.name, row=int(names.index[0] % BLOCK))
        == "drop"
    )


def _matching(names: pd.Series, test: Callable[[str], object]) -> pd.Series:
    return names.isin([name for name in names.dropna().unique() if test(words(name))])


def _digits(amount: float) -> int:
    return len(f"{amount:.8g}".replace(".", "").strip("0"))


def _is_province(name: str) -> bool:
    return re.sub(r"^\d+ ", "", name) in _provinces()


@cache
def _provinces() -> frozenset[str]:
    return frozenset(map(words, atlas.provinces()["name"]))
