"""Numbers as people write them: 1.234,5 and 1,234.5 and Rp 1.500.000."""

import re
import unicodedata
from collections.abc import Iterable
from math import inf, isfinite, nan
from numbers import Real
from typing import Any, Literal

from ...schema import Column

Mark = Literal[".", ","]
# What a cell comes to with a decimal point and with a decimal comma; a reading that is impossible is absent.
Readings = dict[Mark, float]

# How statistics offices write nil.
DASHES = ("-", "–", "—", "−")
_NOTHING = {"", *DASHES, "...", "na", "n/a", "n.a.", "null", "none", "nan"}
_BEYOND_DOUBT = re.compile(r"\d{1,15}|(?P<point>\d{1,15}\.(\d{1,2}|\d{4,20}))", re.ASCII)
_NO_ROAD = re.compile(
    r"no (road|route|link|access)|closed|blocked|impassable|unreachable|null|none|inf(inity)?|∞|x"
    r"|(tidak|tak) (ada( (jalan|rute|akses))?|terhubung)|(jalan )?(ter)?putus|(di|ter)?tutup"
)
_MONEY = re.compile(r"^([+-]?)(?:rp\.?|idr|\$) ?|(?: ?(?:rp|idr|rupiah)|[,.]--?)$")
_COMPASS = re.compile(r"^([\d.,]+) ?°? ?(n|s|e|w|lu|ls|bt|bb)$")


def _syntax(mark: Mark, group: Mark) -> re.Pattern[str]:
    thousands = rf"[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+"
    lakhs = rf"[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    return re.compile(rf"[+-]?(?:(?:\d+|{thousands}|{lakhs})(?:[{mark}]\d*)?|[{mark}]\d+)(?:e[+-]?\d+)?")


_SYNTAX: dict[Mark, re.Pattern[str]] = {".": _syntax(".", ","), ",": _syntax(",", ".")}


def readings(cell: Any, column: Column) -> Readings:
    """NaN for an empty cell, and no reading at all for one that is not a finite number."""
    if isinstance(cell, str) and (simple := _BEYOND_DOUBT.fullmatch(cell)):
        return {".": float(cell)} if simple["point"] else dict.fromkeys(_SYNTAX, float(cell))
    if column.closable and _NO_ROAD.fullmatch(" ".join(str(cell).casefold().split())):
        return dict.fromkeys(_SYNTAX, inf)
    if isinstance(cell, Real) and not isinstance(cell, bool):
        return dict.fromkeys(_SYNTAX, float(cell)) if abs(float(cell)) != float("inf") else {}
    text = " ".join(unicodedata.normalize("NFKC", str(cell)).casefold().split())
    text = text.replace("−", "-").replace("–", "-").replace("’", "'").replace("\u200b", "").lstrip("'")
    text = re.sub(r'^="(.*)"$', r"\1", text)
    if text in _NOTHING:
        return dict.fromkeys(_SYNTAX, nan)
    if column.unit:  # "15 kg" in a column of kg
        text = (
            text.removesuffix(unicodedata.normalize("NFKC", column.unit.split()[0].rstrip(","))).strip()
            or text
        )
    if column.name in ("lat", "lon"):
        if compass := _COMPASS.match(text):
            text = ("-" if compass[2] in ("s", "w", "ls", "bb") else "") + compass[1]
        text = text.removesuffix("°")
    text, money = _MONEY.subn(
        lambda found: found[1] or "", re.sub(r"^\((.*)\)$|^([\d.,]*\d)-$", r"-\1\2", text)
    )
    found = {
        mark: float(re.sub(f"[^\\d{mark}e+-]", "", text).replace(",", "."))
        for mark, syntax in _SYNTAX.items()
        if syntax.fullmatch(text)
    }
    if money and is_ambiguous(found):  # no price has three decimals
        mark = max(found, key=lambda mark: abs(found[mark]))
        found = {mark: found[mark]}
    return {mark: value for mark, value in found.items() if isfinite(value)}


def is_ambiguous(cell: Readings) -> bool:
    return len(cell) == 2 and abs(cell["."] - cell[","]) > 0


def marks_shown(cells: Iterable[Readings]) -> set[Mark]:
    """The decimal marks of the cells that can be read one way only."""
    return {next(iter(cell)) for cell in cells if len(cell) == 1}


def settle(cells: dict[Any, Readings], column: Column) -> Mark | None:
    """The decimal mark that the column itself calls for, if any."""
    doubtful = [cell for cell in cells.values() if is_ambiguous(cell)]
    if len(shown := marks_shown(cells.values())) == 1:
        return shown.pop()
    # Within the column's range, or a whole number where one is needed, under one mark only.
    possible = [mark for mark in _SYNTAX if all(_fits(cell[mark], column) for cell in doubtful)]
    if len(possible) == 1:
        return possible[0]
    # Where thousands are written without a separator, the mark in the doubtful cells is a decimal one.
    as_decimal = {min(cell, key=lambda mark: abs(cell[mark])) for cell in doubtful}
    if (
        not shown
        and len(as_decimal) == 1
        and any(re.fullmatch(r"\d{4,}", cell) for cell in cells if isinstance(cell, str))
    ):
        return as_decimal.pop()
    return None


def _fits(value: float, column: Column) -> bool:
    return (column.maximum is None or abs(value) <= column.maximum) and (
        column.kind != "whole" or value.is_integer()
    )
