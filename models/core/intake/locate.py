"""Gives positions to the places that a user's tables only name."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from ...places import atlas
from ...places.lookup import DIGITS, Level, address, has_position, level_of, name_of, position, similar
from ...places.matching import Match, match_names
from ...places.spelling import key, readings
from ..estimates import mark_estimated
from ..messages import Message
from ..names import Names, place_rows
from ..schema import Table

MOST_CANDIDATES = 30
# Suppliers may be anywhere. The places of any other table belong to one region.
_ANYWHERE = {"suppliers"}
_LEVELS: tuple[Level, ...] = ("district", "village", "subdistrict", "province")


class Doubt(NamedTuple):
    """A name that could not be placed. `candidates` has an address for each code that it may mean."""

    table: str
    row: int
    name: str
    cause: Message
    candidates: dict[str, str]


@dataclass
class Located:
    """`frames` has all the tables, changed or not."""

    frames: dict[str, pd.DataFrame]
    notices: list[Message] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)


def locate(
    tables: Sequence[Table],
    places: str,
    frames: Mapping[str, pd.DataFrame],
    own: Collection[str],
    extras: Mapping[str, pd.DataFrame] | None = None,
    answers: Mapping[str, str] | None = None,
) -> Located:
    """Fills in `lat` and `lon` where a row of the user's `own` tables has neither, by its name.

    `places` is the table that says most about the region. `extras` has the columns that are not the
    schema's, by table, and `answers` the user's choice of a code, by name.
    """
    found = Located(dict(frames))
    placed = [
        table for table in tables if table.name in frames and any(c.name == "lat" for c in table.columns)
    ]
    for table in sorted(placed, key=lambda table: table.name != places):
        frame = found.frames[table.name]
        frame = frame.assign(**{axis: float("nan") for axis in ("lat", "lon") if axis not in frame})
        if table.name in own and _unplaced(table, frame).any():
            found.frames[table.name] = frame
            mine = [found.frames[each.name] for each in placed if each.name in {*own} - _ANYWHERE]
            _locate_table(found, table, (extras or {}).get(table.name), _districts_of(mine), answers or {})
    return found


def places_named(
    tables: Sequence[Table],
    places: str,
    frames: Mapping[str, pd.DataFrame],
    own: Collection[str],
    bundled: pd.DataFrame,
) -> pd.DataFrame | None:
    """The places that the user's other tables name, if they gave no table of them and mean another region."""
    source = f"{places}.name"
    columns = [
        frames[table.name][column.name]
        for table in tables
        for column in table.columns
        if table.required and table.name in own and table.name in frames and column.refers_to == (source,)
    ]
    if places in own or not columns:
        return None
    names = pd.concat(columns).dropna().drop_duplicates()
    known = Names(bundled["name"])
    strangers = [name for name in names if not known.find(name)]
    # One name too many among the bundled ones is a slip, unless it is a district in its own right.
    if len(strangers) <= len(names) / 2 and not any(
        match.code for match in match_names(strangers, "district", together=False)
    ):
        return None
    _, matches = _best_level(names.tolist(), None, [], {}, _LEVELS)
    return names.rename("name").to_frame() if any(m.code or m.candidates for m in matches) else None


def _unplaced(table: Table, frame: pd.DataFrame) -> pd.Series:
    return frame["lat"].isna() & frame["lon"].isna() & frame[table.key[0]].notna()


def _districts_of(frames: Sequence[pd.DataFrame]) -> list[str]:
    """For each position that is known already, the code of its district, or "" outside Indonesia."""
    known = [frame.reindex(columns=["lon", "lat"]).dropna().drop_duplicates() for frame in frames]
    points = pd.concat(known).to_numpy(float).T if known else None
    return [] if points is None else [code or "" for code in atlas.district_at(*points)]


def _locate_table(
    found: Located, table: Table, extras: pd.DataFrame | None, around: list[str], answers: Mapping[str, str]
) -> None:
    frame, anywhere = found.frames[table.name].copy(), table.name in _ANYWHERE
    if not anywhere and around.count("") > len(around) / 2:
        return
    named = frame[frame[table.key[0]].notna()]
    hints = _hints(table, named, extras)
    place = place_rows(named[table.key[0]], hints, repeats=len(table.key) > 1)
    first = place.drop_duplicates().index
    names, around = named[table.key[0]][first].tolist(), [code for code in around if code]
    if anywhere:
        matches = _provinces_or_districts(names, hints.loc[first], answers)
        level: Level = "district"
    else:
        level, matches = _best_level(names, hints.loc[first], around, answers, _levels_for(table))
    match_of = dict(zip(place[first], matches, strict=True))
    rows = {row: match_of[place[row]] for row in frame.index[_unplaced(table, frame)]}
    codes = {row: match.code for row, match in rows.items() if match.code}
    if next(column.required for column in table.columns if column.name == "lat"):
        if not any(match.code or match.candidates for match in matches) and len(rows) == len(named):
            return
        within = _common_start([*around, *(match.code for match in matches if match.code)], level)
        open_rows = [row for row in rows if row not in codes]
        found.doubts += [
            # Looking for near spellings is slow, and of no use in a table that is mostly unknown.
            _doubt(table, row, frame[table.key[0]][row], rows[row], level, within, len(open_rows) <= 60)
            for row in open_rows
        ]
    elif not anywhere and (len(codes) < max(2, len(rows))):
        # Where a plan can do without positions, a name that happens to be a village's proves nothing.
        return
    if codes:
        found.frames[table.name] = _told_apart(table, _with_positions(table, frame, codes), codes)
        found.notices += _what_was_matched({code: frame[table.key[0]][row] for row, code in codes.items()})


def _hints(table: Table, frame: pd.DataFrame, extras: pd.DataFrame | None) -> pd.DataFrame:
    """The text columns that may say where a place lies, each under all the headers that it goes by."""
    texts = {
        " ".join([column.name, *column.aliases]): frame[column.name]
        for column in table.columns
        if column.kind == "text" and column.name not in table.key and column.name in frame
    }
    declared = {column.name for column in table.columns}
    others = [frame[[name for name in frame if name not in declared]], extras]
    more = {str(h): cells for each in others if each is not None for h, cells in each.items()}
    return pd.DataFrame({**more, **texts}).reindex(frame.index)


def _levels_for(table: Table) -> tuple[Level, ...]:
    """Villages come first for a table that is declared to hold them, since some bear a district's name."""
    of_villages = (
        "kelurahan" in next(column for column in table.columns if column.name == table.key[0]).aliases
    )
    return ("village", "subdistrict", "district") if of_villages else _LEVELS


def _best_level(
    names: list[str],
    hints: pd.DataFrame | None,
    around: list[str],
    answers: Mapping[str, str],
    levels: Sequence[Level],
) -> tuple[Level, list[Match]]:
    """The kind of place as which most of the names can be read."""
    tried = []
    for level in levels:
        matches = match_names(names, level, hints, around, answers)
        score = sum(1 if match.code else 0.4 * bool(match.candidates) for match in matches)
        tried.append((score, level, matches))
        if score == len(names) or (level == "district" and all(m.code or m.candidates for m in matches)):
            return level, matches
    _, level, matches = max(tried, key=lambda each: each[0])
    return level, matches


def _provinces_or_districts(names: list[str], hints: pd.DataFrame, answers: Mapping[str, str]) -> list[Match]:
    provinces, districts = (
        match_names(names, level, hints, (), answers, together=False) for level in ("province", "district")
    )
    return [one if one.code else other for one, other in zip(provinces, districts, strict=True)]


def _common_start(codes: Sequence[str], level: Level) -> str:
    """The code of the district or province that holds most of the places, or ""."""
    for digits in (digits for digits in (4, 2) if codes and digits < DIGITS[level]):
        shares = pd.Series([code[:digits] for code in codes]).value_counts(normalize=True)
        if shares.iloc[0] > 0.8:
            return str(shares.index[0])
    return ""


def _doubt(table: Table, row: int, name: str, match: Match, level: Level, within: str, look: bool) -> Doubt:
    here = [code for code in match.candidates if code.startswith(within)]
    near = [] if here or not look else similar(name, level, within)
    codes = list(dict.fromkeys(here or [*near, *match.candidates]))
    if len(codes) > MOST_CANDIDATES:
        cause = Message(
            "{count} places are called “{name:raw}”. Add a column with its regency, or its position.",
            count=len(codes),
            name=name,
        )
        codes = []
    elif len(here) > 1:
        cause = Message("More than one place is called “{name:raw}”. Which is meant?", name=name)
    elif codes:
        cause = Message("It is not certain which place “{name:raw}” is. Is it one of these?", name=name)
    else:
        cause = Message(
            "The atlas has no place “{name:raw}”. Check the name, or give lat and lon.", name=name
        )
    return Doubt(table.name, int(row), name, cause, {code: address(code) for code in codes})


def _with_positions(table: Table, frame: pd.DataFrame, codes: Mapping[int, str]) -> pd.DataFrame:
    spots = {code: position(code) for code in set(codes.values())}
    frame.loc[list(codes), ["lat", "lon"]] = [spots[code] for code in codes.values()]
    known = {"code": pd.Series(codes, dtype="str")}
    known["population"] = known["code"].map(atlas.districts()["population"])
    for name in (column.name for column in table.columns if column.name in known):
        values = known[name].reindex(frame.index)
        frame[name] = frame[name].fillna(values) if name in frame and frame[name].notna().any() else values
    rough = [row for row, code in codes.items() if not has_position(code)]
    return mark_estimated(frame, ["lat", "lon"], frame.index.isin(rough)) if rough else frame


def _told_apart(table: Table, frame: pd.DataFrame, codes: Mapping[int, str]) -> pd.DataFrame:
    """Rows of one name that turned out to be different places get names of their own."""
    names = frame[table.key[0]].copy()
    shared = pd.Series(codes).groupby(names).transform("nunique") > 1
    for row in shared.index[shared]:
        code = codes[row]
        parents = [name_of(code[:digits]) for digits in (6, 4) if digits < len(code)]
        names[row] = f"{names[row]} ({', '.join(parents)})" if parents else name_of(code)
    return frame.assign(**{table.key[0]: names})


def _what_was_matched(names: Mapping[str, str]) -> list[Message]:
    """Where the places are, and each name that was taken for more than another spelling of itself."""
    digits = 2 if any(level_of(code) in ("province", "district") for code in names) else 4
    areas = list(dict.fromkeys(name_of(code[:digits]) for code in names))
    said = [Message("Placed by name, from the atlas: {count} in {areas}.", count=len(names), areas=areas)]
    others = [f"{name} = {name_of(code)}" for code, name in names.items() if _says_less(name, code)]
    return [*said, Message("Names were read as: {names}.", names=others)] if others else said


def _says_less(name: str, code: str) -> bool:
    """Whether the name is a former or short one, or one that a regency and a city share."""
    official = readings(name_of(code))[0].key
    if official not in key(name) and official not in {spelt for _, spelt in readings(name)}:
        return True
    return level_of(code) == "district" and not match_names([name], "district", together=False)[0].code
