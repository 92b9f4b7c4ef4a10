"""Figures that pass their schema and still cannot be right, mostly because they are in another unit.

A whole column that is off is a question. A few odd rows get a notice, as does anything in a DataFrame,
since a program cannot answer.
"""

from collections.abc import Callable, Mapping
from math import log

import numpy as np
import pandas as pd

from ...distance import EARTH_RADIUS_KM
from ...messages import N_, Message
from ...schema import Column, Table
from ..tables.converting import ANY_UNIT
from ..tables.headers import spellings
from ..tables.tidy import Tidy
from ..tables.units import Unit, adds_up, choices_for, declared, factor, parse_unit
from ..tables.vocabulary import YEAR, words

# Of one commodity, in kg a head a day. Indonesians eat about 0.25 of rice.
USUAL_KG, MOST_KG, LEAST_KG = 0.25, 3, 0.001
MOST_UNITS_A_HEAD = 100
MOST_PRODUCTION_TO_DEMAND = 100
# A road against the straight line. Positions are rough, so a little shorter proves nothing.
SHORTEST, LONGEST, USUAL_DETOUR = 0.8, 100, 1.3
USUAL_KMH, SLOWEST_KMH = 30, 1.5

Giver = Callable[[str], Tidy | None]


def doubt(table: Table, frames: Mapping[str, pd.DataFrame], giver: Giver) -> None:
    if any(column.closable for column in table.columns):
        _doubt_distances(table, frames, giver)
    else:
        _doubt_amounts(table, frames, giver)


def doubt_unit_of_update(part: Tidy, name: str, new: pd.Series, old: pd.DataFrame) -> None:
    """A download is seldom in our unit, so one that names none is believed only if all else fits."""
    table = part.reader.table
    column = next(column for column in table.columns if column.name == name)
    if not (adds_up(column) and declared(column).kind == "mass") or part.states_unit(name):
        return
    measures = [name, *(c.name for c in table.columns if adds_up(c) and declared(c) == declared(column))]
    usual = next((old[each] for each in measures if old[each][new.notna()].sum() > 0), None)
    rows = new.notna() & (usual is not None and usual.notna())
    ratio = new[rows].sum() / usual[rows].sum() if usual is not None else 1
    header = part.reader.header[name]
    dated = YEAR.search(f"{header} {part.origin.title} {part.origin.name}") or part.consumed
    if ratio == 0 or (
        ((words(header) in spellings(column) and not dated) or not part.inquiry.file) and 0.05 < ratio < 12
    ):
        part.inquiry.note(
            Message("The column “{header:raw}” was read in {unit}.", header=header, unit=Message(column.unit))
        )
        return
    likely = _nearest_unit(column, ratio)
    # Amounts per head are much the same in large places and small ones.
    if name == "demand" and usual is not None and _spread(new[rows], old) < _spread(usual[rows], old) / 2:
        likely = (
            "kg/head/year"
            if new[rows].max() > 10
            else "kg/head/week"
            if new[rows].max() > 0.8
            else "kg/head/day"
        )
    _ask_unit(part, column, f"{name}.unit", Message("The file names no unit. Which is it in?"), likely)


def _spread(values: pd.Series, frame: pd.DataFrame) -> float:
    by_place = values.groupby(frame.iloc[:, 0]).sum()
    return float(by_place.std() / by_place.mean())


def _nearest_unit(column: Column, ratio: float, found: Unit | None = None) -> str:
    """The unit in which the figures would be the usual ones. Tonnes a year are the commonest mistake."""
    now = (factor(found, column) if found else 1) or 1

    def misfit(answer: str) -> float:
        unit = parse_unit(answer) or Unit()
        rare = 0 if unit in (declared(column), Unit("t", ("year",))) else 1.5 if unit.kind == "mass" else 0.5
        return abs(log(ratio / now * (factor(unit, column) or 1))) + rare

    return min((answer for answer in choices_for(column) if "head" not in answer), key=misfit)


def _ask_unit(part: Tidy, column: Column, key: str, cause: Message, likely: str) -> None:
    header, table = part.reader.header[column.name], part.reader.table.name
    if part.inquiry.given(f"{column.name}.unit") or part.inquiry.given(key):
        return
    if part.inquiry.file:
        part.inquiry.ask(key, cause, choices_for(column), likely, True, table=table, column=header)
    else:
        part.inquiry.note(Message("“{header:raw}”: {cause}", header=header, cause=cause))


def _question(part: Tidy, column: Column, ratio: float, cause: Message, key: str = "") -> None:
    if not part.reader.problems:
        units = part.conversions[column.name].units
        likely = _nearest_unit(column, ratio, units[0] if units else None)
        _ask_unit(part, column, key or f"{column.name}.unit", cause, likely)


def _doubt_amounts(table: Table, frames: Mapping[str, pd.DataFrame], giver: Giver) -> None:
    frame, columns = frames[table.name], {column.name: column for column in table.columns if adds_up(column)}
    if (
        {"demand", "production"} <= set(columns)
        and (part := giver("production"))
        and frame["demand"].sum() > 0
    ):
        ratio = frame["production"].sum() / frame["demand"][frame["production"].notna()].sum().clip(1e-9)
        if ratio > MOST_PRODUCTION_TO_DEMAND:
            cause = Message(
                "Production comes to {times:,.0f} times the demand. Which unit is it in?", times=ratio
            )
            _question(part, columns["production"], ratio, cause)
    name = next((name for name in ("demand", "quantity") if name in columns), "")
    places = frames.get(table.columns[0].refers_to[0].split(".")[0]) if table.columns[0].refers_to else None
    # A column of that name which the table does not declare is kept as text, and says nothing here.
    numbers = () if places is None else places.select_dtypes("number")
    counted = next((each for each in ("population", "people") if each in numbers), "")
    if places is None or not (name and counted and (part := giver(name))):
        return
    people = frame[table.key[0]].map(places.drop_duplicates("name").set_index("name")[counted])
    rows = people.gt(0) & frame[name].gt(0)
    sums = pd.DataFrame({"amount": frame[name], "people": people})[rows].groupby(frame[table.key[1]]).sum()
    if sums.empty:
        return
    column, most = columns[name], float((sums["amount"] / sums["people"]).max())
    if declared(column).kind == "mass":
        kg = most / (factor(Unit("kg"), column) or 1)
        if not LEAST_KG <= kg <= MOST_KG:
            cause = Message(
                "Demand comes to {kg} kg a head a day, where {usual} is usual for rice. Which unit is it in?",
                kg=kg,
                usual=USUAL_KG,
            )
            _question(part, column, kg / USUAL_KG, cause, "" if part.states_unit(name) else ANY_UNIT)
    elif most > MOST_UNITS_A_HEAD:
        cause = Message("Demand comes to {units:,.0f} units a head a day. Which unit is it in?", units=most)
        _question(part, column, most, cause)


def _doubt_distances(table: Table, frames: Mapping[str, pd.DataFrame], giver: Giver) -> None:
    frame, columns = frames[table.name], {column.name: column for column in table.columns}
    if not (part := giver("km")):
        return
    ends = (_positions(columns[end], frame, frames) for end in table.key)
    straight = pd.Series(_straight_km(*ends), frame.index)
    ratios = (frame["km"] / straight)[(straight > 0.05) & np.isfinite(frame["km"])]
    middle = float(ratios.median())
    # A workbook of format 1, which had no hours, opens without a notice. Its odd rows show in the account.
    released = part.origin.in_template and "hours" not in part.given
    if middle > LONGEST / 4 or (0 < middle < SHORTEST / 2 and not released):
        cause = Message(
            "These roads are {times} times as long as the straight line. Which unit are they in?",
            times=round(middle, 3 if middle < 1 else 0),
        )
        _question(part, columns["km"], middle / USUAL_DETOUR, cause)
        if part.reader.problems:
            return
    short = ratios.index[(ratios < SHORTEST) & (straight[ratios.index] - frame["km"][ratios.index] > 1)]
    for rows, notice in (
        (short, N_("Shorter than the straight line: {pairs}. Check the distances and positions.")),
        (
            ratios.index[ratios > LONGEST],
            N_("Over 100 times the straight line: {pairs}. For a closed road, write “no road”."),
        ),
    ):
        if len(rows):
            pairs = (frame["from"][rows] + " – " + frame["to"][rows]).tolist()
            (part.remarks.append if released else part.inquiry.note)(Message(notice, pairs=pairs[:1000]))
    speeds = (frame["km"] / frame["hours"])[frame["hours"].gt(0) & frame["km"].between(0.1, 1e5)]
    if (timed := giver("hours")) and (speed := float(speeds.median())) < SLOWEST_KMH:
        cause = Message(
            "These times give a speed of {speed} km an hour. Which unit are they in?", speed=speed
        )
        _question(timed, columns["hours"], USUAL_KMH / speed, cause)


def _positions(column: Column, frame: pd.DataFrame, frames: Mapping[str, pd.DataFrame]) -> np.ndarray:
    sources = [frames[name] for each in column.refers_to if (name := each.split(".")[0]) in frames]
    if not sources:
        return np.full((2, len(frame)), np.nan)
    places = pd.concat(sources).drop_duplicates("name").set_index("name").reindex(frame[column.name])
    return np.radians(places[["lat", "lon"]].to_numpy(float).T)


def _straight_km(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    half = np.sin((end - start) / 2) ** 2
    haversine = half[0] + np.cos(start[0]) * np.cos(end[0]) * half[1]
    km: np.ndarray = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine.clip(0, 1)))
    return km
