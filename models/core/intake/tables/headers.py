"""What one header says: the column that it names, and the unit, year, month, sex or goods beside that."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import Any

from ...schema import Column, Table
from .units import Unit, is_unit_word, parse_unit, tokens_of, unit_of
from .vocabulary import (
    AVERAGE,
    BRACKETS,
    BREAKDOWN,
    FILLERS,
    MONTHS,
    OTHER_MEASURES,
    SEXES,
    SYNONYMS,
    TOTAL,
    YEAR,
    goods_in,
    plain,
    words,
)

# Joins the rows of a stacked header.
STACKED = " | "
# Upper rows that only say what the lower ones are.
_OVER_DATES = [[word] for word in ("tahun", "year", "bulan", "month", "hari", "day")]
_DAY = re.compile(r"(?:(?:hari|day|h|d|tanggal|tgl) ?(?:ke ?)?)?(\d{1,3})|(\d{4} \d\d \d\d)")


@dataclass(frozen=True)
class Heading:
    """All that a header says besides its column's name.

    `facets` may hold a year, a month, a sex and a day. `rest` is the words that were not understood, and
    `above` those in the header's upper rows. `odd_unit` is a bracket that is no known unit.
    """

    unit: Unit = field(default_factory=Unit)
    odd_unit: str = ""
    facets: Mapping[str, str] = field(default_factory=dict)
    goods: Mapping[str, str] = field(default_factory=dict)
    is_total: bool = False
    rest: str = ""
    above: str = ""
    # Whether the column's name comes first in its row of the header.
    leads: bool = True

    @property
    def is_another_measure(self) -> bool:
        return not OTHER_MEASURES.isdisjoint(f"{self.rest} {self.above}".split())


@cache
def spellings(column: Column) -> tuple[str, ...]:
    own = [words(spelling) for spelling in (column.name, column.label, *column.aliases)]
    return (*own, *(other for spelling in own for other in SYNONYMS.get(spelling, ())))


def match_columns(
    table: Table, headers: Sequence[Any], picked: Mapping[str, str] | None = None
) -> dict[str, list[int]]:
    """For each column that is named outright, the positions of the headers that fit it best.

    `picked` is the user's own choice.
    """
    spelt: dict[str, list[int]] = {}
    for at, header in enumerate(headers):
        for key in _keys(str(header)):
            spelt.setdefault(key, []).append(at)
    found = {
        name: [list(headers).index(header)] for name, header in (picked or {}).items() if header in headers
    }
    taken = {places[0] for places in found.values()}
    for name, spelling in _by_rank(table):
        if spelling in spelt and name not in found:
            places = [at for at in spelt[spelling] if at not in taken]
            found |= {name: places} if places else {}
            taken.update(places)
    return found


@cache
def _by_rank(table: Table) -> list[tuple[str, str]]:
    """Each column's own name comes before any other column's alias."""
    ranked = [
        (rank, column.name, each) for column in table.columns for rank, each in enumerate(spellings(column))
    ]
    return [(name, each.replace(" ", "")) for _, name, each in sorted(ranked, key=lambda each: each[0])]


@lru_cache(maxsize=4096)
def _keys(header: str) -> set[str]:
    """ "weight (kg)" may also be the whole name of a column."""
    return {words(header[:400]).replace(" ", ""), re.sub(r"[\W_]+", "", plain(header[:400]))}


@lru_cache(maxsize=16384)
def read_heading(header: str, spelling: str = "") -> Heading | None:
    """The header, taken to hold this spelling of a column's name. None if it does not."""
    header = re.sub(r" \[\d+\]$", "", header[:400])
    parts = [_before_breakdown(tokens_of(BRACKETS.sub(" ", part))) for part in header.split(STACKED)]
    level, leads = 0, True
    if spelling:
        spans = [(at, span) for at, part in enumerate(parts) if (span := _span(part, spelling))]
        if not spans:
            return None
        level, (start, end) = spans[-1]
        leads = FILLERS.issuperset(parts[level][:start])
        parts[level] = parts[level][:start] + parts[level][end:]
    unit, odd = Unit(), ""
    for inside in BRACKETS.findall(header):
        if re.fullmatch(r"[1-9]\d{0,2}", inside):  # the number of a column or a footnote
            continue
        said = parse_unit(inside)
        _, known, unknown = _sorted(tokens_of(inside))
        if said is None and (unknown or known):
            odd = inside.strip()
        else:
            unit = unit.over(said or Unit())
            parts.append([token for token in tokens_of(inside) if not (said and is_unit_word(token))])
    facets: dict[str, str] = {}
    rest: list[str] = []
    above: list[str] = []
    for at, part in enumerate(parts):
        found, known, unknown = _sorted(
            [] if STACKED in header and at < header.count(STACKED) and part in _OVER_DATES else part
        )
        facets |= found
        if (said := unit_of(known)) is None or (unknown and not (said.per or said.kind == "mass")):
            unknown = [token for token in part if token in known or token in unknown]
        else:
            unit = unit.over(said)
        (above if at < level else rest).extend(unknown)
    lowest = words(header.split(STACKED)[-1])
    both_sexes = len({SEXES[token] for part in parts for token in part if token in SEXES}) > 1
    is_total = both_sexes or any(TOTAL.fullmatch(words(part)) for part in header.split(STACKED)[level + 1 :])
    if is_total:
        facets.pop("sex", None)
    if day := _DAY.fullmatch(lowest):
        facets["day"], rest, unit = (
            day[1] or day[2].replace(" ", "-"),
            [],
            Unit() if unit.kind == "time" else unit,
        )
    goods = goods_in(header)
    is_total = is_total or (not spelling and bool(TOTAL.fullmatch(lowest) or AVERAGE.fullmatch(lowest)))
    return Heading(unit, odd, facets, goods, is_total, " ".join(rest), " ".join(above), leads)


def _before_breakdown(tokens: list[str]) -> list[str]:
    """Of "Produksi menurut kabupaten, 2024, dalam ton", all but "menurut kabupaten"."""
    kept: list[str] = []
    skipping = False
    for token, following in zip(tokens, [*tokens[1:], ""], strict=False):
        if kept and (token in BREAKDOWN or (token == "per" and not is_unit_word(following))):
            skipping = True
        skipping = skipping and token not in ("dalam", "in")
        if not skipping or YEAR.fullmatch(token):
            kept.append(token)
    return kept


def _span(tokens: list[str], spelling: str) -> tuple[int, int] | None:
    """Where the spelling stands among the tokens, which may have a slash between its words."""
    wanted, places = spelling.split(), [at for at, token in enumerate(tokens) if token != "/"]
    own = [tokens[at] for at in places]
    for start in range(len(own) - len(wanted) + 1):
        if own[start : start + len(wanted)] == wanted:
            return places[start], places[start + len(wanted) - 1] + 1
    return None


def _sorted(tokens: list[str]) -> tuple[dict[str, str], list[str], list[str]]:
    """The facets among the tokens, the words of a unit, and the words that mean nothing here."""
    unit: list[str] = []
    facets, unknown = {}, []
    goods = " ".join(goods_in(" ".join(tokens)).values()).split()
    for at, token in enumerate(tokens):
        following = tokens[at + 1] if at + 1 < len(tokens) else ""
        if YEAR.fullmatch(token):
            facets["year"] = token
        elif token in MONTHS:
            facets["month"] = token.title()
        elif token in SEXES or tokens in (["l"], ["p"]):
            facets["sex"] = SEXES.get(token, "male" if token == "l" else "female")
        elif token in goods or (token in FILLERS and not unit and (following or not is_unit_word(token))):
            continue
        elif is_unit_word(token):
            unit.append(token)
        elif token not in FILLERS:
            unknown.append(token)
    return facets, unit if set(unit) != {"/"} else [], unknown
