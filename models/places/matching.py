"""Settles which places a column of names means, from what else the table says. It never guesses."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import pandas as pd

from . import atlas
from .lookup import DIGITS, Level, bearers, is_code, kind_of, position
from .spelling import readings, split_parents, without_marks

_PARENT_HEADERS: dict[Level, str] = {
    "village": r"desa|kelurahan|village",
    "subdistrict": r"\bkec|subdistrict",
    "district": r"\bkab|\bkota\b|regency|\bcity|\bdistrict",
    "province": r"\bpro[vp]",
}
_CODE_HEADER = r"\b(kode|code|kd)"
# A table is about a place that holds this share of its names, if no other place comes near that.
_MOST = 0.6
# In degrees: a lone district this far from all the others is more likely a slip than meant.
_FAR = 3.0


class Match(NamedTuple):
    """`code` is None while the name is not settled. `candidates` are then the places that bear it."""

    code: str | None
    candidates: tuple[str, ...] = ()


def match_names(
    names: Sequence[str],
    level: Level,
    extras: pd.DataFrame | None = None,
    around: Sequence[str] = (),
    answers: Mapping[str, str] | None = None,
    together: bool = True,
) -> list[Match]:
    """A match for each name, taking each to be another place.

    `extras` are other columns of the same rows, which may hold codes or the names of larger places. `around`
    has the codes of places that the case is known to be about, and `answers` the user's word, by name.
    Unless the places lie `together`, as suppliers need not, where one lies says nothing of another.
    """
    bearing, options = [], []
    for name, (parents, codes) in zip(names, _hints(extras, level, len(names)), strict=True):
        plain, found, written, code = _read(name, level)
        bearing.append((plain, found))
        options.append(_hinted(found, [*parents, *written], [*codes, code]))
    answered = {
        row: [code] for row, name in enumerate(names) if is_code(code := (answers or {}).get(name, ""))
    }
    hinted = {row for row, own in enumerate(options) if 0 < len(own) < len(bearing[row][1])}
    options = [answered.get(row, own) for row, own in enumerate(options)]
    doubtful: set[int] = set()
    if together:
        doubtful = _keep_together(options, level, around, {*answered, *hinted})
    _eliminate(options)
    if level == "district":
        _by_titles(options, [plain for plain, _ in bearing], together)
    elif level == "village":
        _by_order(options)
    _eliminate(options)
    return [
        Match(own[0]) if len(own) == 1 and row not in doubtful else Match(None, tuple(own) or bearing[row][1])
        for row, own in enumerate(options)
    ]


def hint_columns(extras: pd.DataFrame) -> list[str]:
    """The columns whose headers say that they tell where a place lies."""
    pattern = "|".join([*_PARENT_HEADERS.values(), _CODE_HEADER])
    return [header for header in extras if re.search(pattern, _plain_header(header))]


def _read(text: str, level: Level) -> tuple[str, tuple[str, ...], list[tuple[str, ...]], str]:
    """The name proper, its bearers, the larger places written after it, and the code written before it."""
    if found := bearers(text, level):
        return text, found, [], ""
    text, code = without_marks(text)
    if found := bearers(text, level):
        return text, found, [], code
    # A former name beside the present one: "Toba Samosir / Toba".
    if len(both := {bearers(part, level) for part in re.split(r"[/()]", text) if part.strip()}) == 1 and all(
        both
    ):
        return text, both.pop(), [], code
    name, parents = split_parents(text)
    above = [each for each in DIGITS if DIGITS[each] < DIGITS[level]]
    written = [tuple(code for each in above for code in bearers(parent, each)) for parent in parents]
    # What follows a name and is no place makes it another thing: "Bogor (pasar induk)".
    return name, bearers(name, level) if all(written) else (), written, code


def _plain_header(header: object) -> str:
    return re.sub(r"[\W_]+", " ", str(header).casefold())


def _hints(
    extras: pd.DataFrame | None, level: Level, rows: int
) -> list[tuple[list[tuple[str, ...]], list[str]]]:
    """For each row: for each larger place that it names, the codes that this can be; and its own codes."""
    hints: list[tuple[list[tuple[str, ...]], list[str]]] = [([], []) for _ in range(rows)]
    for header, cells in extras.items() if extras is not None else ():
        words = _plain_header(header)
        parent = next((each for each, pattern in _PARENT_HEADERS.items() if re.search(pattern, words)), None)
        for (parents, codes), cell in zip(hints, cells, strict=True):
            if pd.isna(cell):
                continue
            if re.search(_CODE_HEADER, words):
                codes.append(re.sub(r"\D", "", str(cell).removesuffix(".0")))
            elif parent and DIGITS[parent] < DIGITS[level] and (found := _read(str(cell), parent)[1]):
                parents.append(found)
    return hints


def _hinted(found: Sequence[str], parents: Sequence[tuple[str, ...]], codes: Sequence[str]) -> list[str]:
    """A code only picks among the bearers of the name, since BPS gives some numbers to other places."""
    own = [code for code in found if all(code.startswith(parent) for parent in parents)]
    return [code for code in own if code in codes] or own


def _keep_together(options: list[list[str]], level: Level, around: Sequence[str], sure: set[int]) -> set[int]:
    """Drops the bearers outside the table's own province, district or kecamatan. Gives the rows in doubt."""
    homes = {}
    for digits in (digits for digits in (2, 4, 6) if digits < DIGITS[level]):
        known = Counter(code[:digits] for code in around if len(code) >= digits)
        if home := _home(options, digits, known):
            homes[digits] = home
            for row, own in enumerate(options):
                options[row] = [code for code in own if code.startswith(home)] or own
    settled = {row: own[0] for row, own in enumerate(options) if len(own) == 1}
    if level == "province":
        return set()
    if level == "district":
        # A table about a few provinces rules out the others as well.
        provinces = {code[:2] for code in settled.values()}
        for row, own in enumerate(options if len(settled) > 2 else ()):
            options[row] = [code for code in own if code[:2] in provinces] or own
        strays = {row for row, code in settled.items() if not code.startswith(homes.get(2, ""))} - sure
        return {row for row in strays if _is_far(settled[row], [*settled.values(), *around])}
    # Small places have namesakes everywhere, and a slip can turn one into another: each needs company.
    digits = DIGITS[level] // 2 - 1
    company = Counter(code[:digits] for code in (*settled.values(), *around))
    return {
        row
        for row, code in settled.items()
        if row not in sure and code[:digits] != homes.get(digits) and company[code[:digits]] < 3
    }


def _home(options: Sequence[Sequence[str]], digits: int, known: Counter[str]) -> str | None:
    votes = known + Counter(area for own in options for area in {code[:digits] for code in own})
    voters = known.total() + sum(map(bool, options))
    (home, first), (_, second) = [*votes.most_common(2), ("", 0), ("", 0)][:2]
    # Within a district, a table is about one kecamatan only if all of it fits there.
    clear = first >= _MOST * voters and first >= 1.5 * second and digits < 6
    return home if clear or (first == voters > second and (digits < 6 or voters > 2)) else None


def _is_far(code: str, others: Sequence[str]) -> bool:
    lat, lon = position(code)
    spots = map(position, set(others) - {code})
    return all(max(abs(lat - other_lat), abs(lon - other_lon)) > _FAR for other_lat, other_lon in spots)


def _eliminate(options: list[list[str]]) -> None:
    """A place that one row is sure to mean is not meant by another."""
    taken = {own[0] for own in options if len(own) == 1}
    for row, own in enumerate(options):
        options[row] = [code for code in own if code not in taken] or own


def _by_titles(options: list[list[str]], names: Sequence[str], together: bool) -> None:
    """Tells a regency from the city of the same name by how the table writes its other districts."""
    settled = {row: kind_of(own[0]) for row, own in enumerate(options) if len(own) == 1}
    has_title = {row: _has_title(names[row], options[row][0]) for row in settled}
    titled = {kind for row, kind in settled.items() if has_title[row]}
    bare = {kind for row, kind in settled.items() if not has_title[row]}
    twins: dict[tuple[str, ...], list[int]] = {}
    for row, own in enumerate(options):
        if len(own) == 2 and own[0][:2] == own[1][:2]:
            twins.setdefault(tuple(sorted(own)), []).append(row)
    for (regency, city), rows in twins.items():
        if len(rows) == 2 and _is_official_list(options, dict(zip(rows, (regency, city), strict=True))):
            options[rows[0]], options[rows[1]] = [regency], [city]
        elif len(rows) == 1 and together and len(titled) == len(bare) == 1 and titled != bare:
            options[rows[0]] = [regency if "regency" in bare else city]


def _has_title(name: str, code: str) -> bool:
    """The word "Kota" in the name of a regency is no title."""
    return any(kind == kind_of(code) for kind, _ in readings(name))


def _is_official_list(options: Sequence[Sequence[str]], tried: Mapping[int, str]) -> bool:
    """Whether, with the codes `tried` in their rows, the table lists their province as BPS does.

    That is whole, with no titles, the regencies before the cities, and mostly in the order of the codes.
    """
    province = min(tried.values())[:2]
    rows = [row for row, own in enumerate(options) if any(code.startswith(province) for code in own)]
    codes = [tried.get(row, options[row][0]) for row in rows if row in tried or len(options[row]) == 1]
    rises = [one < other for one, other in pairwise(codes) if kind_of(other) == "regency"]
    return (
        len(rows) >= len(atlas.inside(atlas.districts(), province)) - 1
        and ("city", "regency") not in pairwise(map(kind_of, codes))
        and sum(rises) >= 0.75 * len(rises)
    )


def _by_order(options: list[list[str]]) -> None:
    """In a list that goes kecamatan by kecamatan, a village is in that of the last or next known row."""
    settled = {row: own[0][:6] for row, own in enumerate(options) if len(own) == 1}
    runs = [one == other for one, other in pairwise(settled.values())]
    if len(runs) < 3 or sum(runs) < _MOST * len(runs):
        return
    known = pd.Series(settled).reindex(range(len(options)))
    beside = zip(options, known.ffill(), known.bfill(), strict=True)
    near = [[code for code in own if code[:6] in (before, after)] for own, before, after in beside]
    claims = Counter(code for own in near for code in own)
    for row, own in enumerate(near):
        if len(own) == 1 and claims[own[0]] == 1:
            options[row] = own
