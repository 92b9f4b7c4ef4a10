"""Long tables, with several rows for each place: picks a year, and adds up months or sexes on request."""

import pandas as pd

from ...messages import Message
from ...names import name_key
from ...schema import Table
from ..files.grid import texts_of
from ..questions import Inquiry
from .columns import facet_of, is_unit_header
from .units import adds_up
from .vocabulary import MONTH_DAYS, SEXES, TOTAL, month_of, words
from .wide import Long

ALL = "all"
_MOST_VALUES = 400
_WHOLE = ("tahunan", "annual", "setahun", "semua", "all", "both", "l p", "lp")


def narrow(long: Long, table: Table, inquiry: Inquiry) -> list[str]:
    """Keeps the rows that the user means, and gives the facets that are to be added up."""
    keys = long.texts(list(table.key))
    keys = keys.apply(lambda texts: texts.map({text: name_key(text) for text in texts.dropna().unique()}))
    others = []
    for at in range(len(long.places), long.cells.shape[1]):
        header = str(long.cells.columns[at])
        if (facet := facet_of(header)) and facet not in long.facets:
            long.facets = long.facets.assign(**{facet: texts_of(long.cells.iloc[:, at])})
        elif not is_unit_header(header):
            others.append(at)
    summed: list[str] = []

    def repeats(*more: pd.Series) -> pd.Series:
        rows = pd.concat([keys.loc[long.cells.index], long.facets[summed], *more], axis=1)
        return rows.set_axis(range(rows.shape[1]), axis=1).duplicated(keep=False)

    def settle(facet: str) -> None:
        if facet != "year" and _took_totals(long, facet, inquiry):
            return
        if (answer := _ask(table, facet, long.facets[facet], inquiry)) == ALL:
            summed.append(facet)
        else:
            long.keep(long.facets[facet] == answer)

    if keys.columns.empty:
        return summed
    for facet in (facet for facet in ("year", "month", "sex") if facet in long.facets):
        if long.facets[facet].nunique() > 1 and repeats().any():
            settle(facet)
    # Any other column that tells most of the repeated rows apart, such as an age group or a quarter.
    while (before := repeats()).mean() > 0.5:
        texts = {at: texts_of(long.cells.iloc[:, at]) for at in others}
        fit = [
            at
            for at in others
            if texts[at].notna().all() and texts[at].nunique() <= min(_MOST_VALUES, len(before) / 2)
        ]
        sizes = {
            at: texts[at].groupby([keys[name] for name in keys], dropna=False).nunique().mean() for at in fit
        }
        if (at := max(fit, key=lambda at: (sizes[at], -texts[at].nunique()), default=-1)) < 0 or sizes[
            at
        ] < 1.5:
            break
        others.remove(at)
        facet = words(long.cells.columns[at]).replace(" ", "_") or f"column_{at}"
        long.facets = long.facets.assign(**{facet: texts[at]})
        settle(facet)
    return summed


def _took_totals(long: Long, facet: str, inquiry: Inquiry) -> bool:
    """The total of both sexes is read in place of its parts. A year's total gives way to its months."""

    def is_total(value: str) -> bool:
        said = words(value)
        return (
            bool(TOTAL.fullmatch(said)) or said in _WHOLE or len({*map(SEXES.get, said.split())} - {None}) > 1
        )

    values = long.facets[facet].dropna().unique()
    if not (totals := [value for value in values if is_total(value)]):
        return False
    if facet == "month":
        long.keep(~long.facets[facet].isin(totals))
        inquiry.note(Message("The rows for “{value:raw}” were left out as totals.", value=totals[0]))
        return False
    long.keep(long.facets[facet] == totals[0])
    inquiry.note(Message("Only the rows for “{value:raw}” were read, and not their parts.", value=totals[0]))
    return True


def _ask(table: Table, facet: str, values: pd.Series, inquiry: Inquiry) -> str:
    options: dict[str, str] = {value: value for value in values.dropna().unique()[:_MOST_VALUES]}
    if facet == "year":
        options = {year: year for year in sorted(options, reverse=True)}
        counts = values.value_counts()
        likely = next((year for year in options if counts[year] >= 0.9 * counts.max()), next(iter(options)))
        cause = Message("There are rows for several years. Which year is meant?")
        return inquiry.ask(facet, cause, options, likely, table=table.name) or likely
    causes = {
        "month": Message("There is a row for each month. Take them together, or one?"),
        "sex": Message("Men and women have rows of their own. Add them up?"),
    }
    other = Message("There is a row for each “{header:raw}”. Add them up, or take one?", header=facet)
    options = {ALL: Message("All together"), **options}
    answer = inquiry.ask(
        facet, causes.get(facet, other), options, ALL if facet in causes else None, table=table.name
    )
    return answer or ALL


def days_in(months: pd.Series) -> pd.Series:
    numbers = {text: month_of(text) for text in months.dropna().unique()}
    days = {text: MONTH_DAYS[number - 1] for text, number in numbers.items() if number}
    return months.map(days).astype(float).fillna(365 / 12)


def add_up(frame: pd.DataFrame, table: Table, facets: pd.DataFrame, inquiry: Inquiry) -> pd.DataFrame:
    """One row for each key. Figures are daily rates or counts by now, so months weigh by their days."""
    keys = [frame[name] for name in table.key]
    # Namesakes stay rows of their own.
    keys.append(frame.groupby([*keys, *(facets[name] for name in facets)], dropna=False).cumcount())
    month = facets["month"] if "month" in facets else pd.Series("", frame.index)
    days = days_in(month)

    def by_key(values: pd.Series, *more: pd.Series) -> pd.core.groupby.SeriesGroupBy:
        return values.groupby([*keys, *more], dropna=False, sort=False)

    result = frame.copy()
    for column in (c for c in table.columns if c.kind != "text" and c.name not in table.key):
        values = frame[column.name]
        if values.isna().all() or (by_key(values).nunique().max() <= 1 and not adds_up(column)):
            result[column.name] = by_key(values).transform("first")
            continue
        weights = days.where(values.notna())
        counted = weights / by_key(values, month).transform("count") if adds_up(column) else weights
        result[column.name] = by_key(values * weights).transform("sum") / by_key(counted).transform("sum")
        if column.kind == "whole":
            result[column.name] = result[column.name].round()
    parts = by_key(month).transform("size")
    if short := frame[table.key[0]][parts < parts.max()].dropna().unique().tolist():
        inquiry.note(Message("These have fewer rows than the others: {names}.", names=short))
    return result[by_key(month).cumcount() == 0]
