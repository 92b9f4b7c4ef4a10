"""Tells which of a model's tables a sheet holds, by its name and by its headers."""

from collections.abc import Sequence

from ...schema import Table
from ..files.grid import Sheet
from .columns import SAMPLE, Columns, is_named, named_in, plain_heading
from .layout import cut_out
from .matching import find_columns
from .units import adds_up, fits
from .vocabulary import KINDS, words


def tables_for(tables: Sequence[Table], sheet: Sheet) -> tuple[list[Table], bool]:
    """The tables that the sheet may be, and whether its name says so rather than its headers."""
    if exact := [table for table in tables if words(sheet.name) == words(table.name)]:
        return exact, True
    ranks = {table: _rank(table, sheet) for table in tables}
    best = max(ranks.values())
    likely = [table for table in tables if ranks[table] == best and any(best[:3])]
    return likely, bool(likely) and is_named(likely[0], sheet.name)


def _rank(table: Table, sheet: Sheet) -> tuple[bool, float, bool, bool]:
    found = find_columns(table, *cut_out(table, sheet, SAMPLE), {})
    named, values = (
        is_named(table, sheet.name),
        [c for c in found.absent if c.name in found.guesses and c.required and c.kind != "text"],
    )
    complete = not any(column.required for column in found.absent) and len(found.found) > 1
    # Any sheet of names and numbers can be read as wide, so that counts only if its headers are understood.
    unproven = found.spread and found.bare and not named and not _is_plainly_wide(found, sheet)
    score = len(found.found) + len(values) / 2 - (2 if unproven else 0)
    for at in found.figures[:1] if score == 1 else ():
        unit = plain_heading(found.headers[at]).unit
        score += 0.25 * any(unit.of and fits(unit, c) and adds_up(c) and c.required for c in table.columns)
    keyed = not found.found.isdisjoint(table.key) or len(found.found) > 1
    score += 0.25 * (not keyed and bool(found.found) and table.key[0] in found.guesses)
    keyed = keyed or table.key[0] in found.guesses
    return named and complete, score if keyed and score > 1 else 0, named, complete and not unproven


def _is_plainly_wide(found: Columns, sheet: Sheet) -> bool:
    values = [column for column in found.table.columns if found.places.get(column.name) == found.bare]
    title = cut_out(found.table, sheet, 1)[1].title
    return (
        found.spread not in KINDS and (found.spread == "day" or any(column.closable for column in values))
    ) or bool(named_in(f"{title}\n{sheet.name}", values))
