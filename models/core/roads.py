"""Fills a case's `distances` from a road extract, and keeps that table in step with places and closures."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .case import Case
from .intake import Draft
from .messages import Message
from .problems import InputError, Problem
from .schema import Table
from .watch import stop_if_cancelled, watcher

if TYPE_CHECKING:
    from ..places.roads.roadmap import Ends, RoadMap, Survey

# A closure must be given this near to its road.
CLOSURE_METRES = 100
Frames = Mapping[str, pd.DataFrame]
_PAIR = ["from", "to"]


def road_map_of(roads: Mapping[str, Any]) -> "RoadMap":
    """From `Case.roads`. SciPy loads only now, so a case without roads does not wait for it."""
    from ..places.roads.roadmap import RoadMap

    try:
        road_map = RoadMap.unpacked(roads)
        road_map.check()
    except (ValueError, KeyError, TypeError, IndexError, AttributeError) as error:
        raise _refusal(Message("The saved roads are damaged. Load the road extract again.")) from error
    return road_map


def read_roads(ends: "Ends", path: Path, name: str) -> dict[str, Any]:
    """The `roads` for a draft with these places, from the extract called `name`. Raises `InputError`."""
    from ..places.roads.extract import Unreadable
    from ..places.roads.roadmap import NoRoads, read_road_map

    def progress(share: float) -> None:
        stop_if_cancelled()
        if report := watcher().on_gap:
            report(1 - share)

    try:
        return read_road_map(path, ends, progress).packed()
    except OSError as error:
        raise _refusal(Message("{file:raw} cannot be opened. Check the path.", file=name)) from error
    except Unreadable as error:
        cause = Message(
            "{file:raw} is cut short, or is not an OpenStreetMap file. Download it again.", file=name
        )
        raise _refusal(cause) from error
    except NoRoads as error:
        if error.elsewhere is None:
            raise _refusal(Message("{file:raw} has no roads that a truck may use.", file=name)) from error
        cause = Message(
            "{file:raw} covers another region: most of this case's places are over 10 km from its roads. "
            "It has roads near latitude {lat:.2f}, longitude {lon:.2f}.",
            file=name,
            lon=error.elsewhere[0],
            lat=error.elsewhere[1],
        )
        raise _refusal(cause) from error


def roads_or_problems(*arguments: Any) -> dict[str, Any] | list[Problem]:
    """`read_roads` for a worker, from which an error would come back as mere text."""
    try:
        return read_roads(*arguments)
    except InputError as error:
        return error.problems


def ends_of(tables: Sequence[Table], frames: Frames) -> "Ends":
    """The places with a position between which the model takes distances.

    While one side has none yet, a place of the other stands in, so that its marketplaces can be looked for.
    """
    from ..places.roads.roadmap import Ends, Place

    table = next(table for table in tables if table.name == "distances")

    def places(sources: Iterable[str]) -> tuple[Place, ...]:
        placed = [frame.reindex(columns=["name", "lon", "lat"]).dropna() for frame in _named(frames, sources)]
        rows = (row for frame in placed for row in frame.to_numpy().tolist())
        return tuple(dict.fromkeys(Place(*row) for row in rows))

    origins, destinations = (places(column.refers_to) for column in table.columns[:2])
    ends = Ends(origins or destinations[:1], destinations or origins[:1])
    if len(ends.places) < 2:
        raise _refusal(Message("Roads need the positions of the places. Give them `lat` and `lon` first."))
    for side in ends:
        names = pd.Index([place.name for place in side])
        if twice := list(names[names.duplicated()]):
            raise _refusal(
                Message("Roads need a name for each place, but these are shared: {names}.", names=twice)
            )
    if (pairs := len(ends.origins) * len(ends.destinations)) > table.max_rows:
        cause = Message(
            "These places make {pairs} pairs, and road distances are limited to {most}.",
            pairs=pairs,
            most=table.max_rows,
        )
        raise _refusal(cause)
    return ends


def case_on_roads(tables: Sequence[Table], draft: Draft, case_of: Callable[[Draft], Case]) -> Case:
    """The draft's case, with a distance along its roads for every pair.

    The user's own rows stay, until a closure or a move changes the road between that pair.
    """
    if not (draft.roads or draft.extract):
        return case_of(draft)
    bare = case_of(_with_distances(draft, None))
    if draft.extract:
        roads = read_roads(ends_of(tables, bare.tables), draft.extract, draft.extract.name)
        kept = without_roads(draft, case_on_roads(tables, replace(draft, extract=None), case_of))
        draft = replace(kept, roads=roads, extract=None)
    old = road_map_of(draft.roads or {})
    new = old.surveyed(ends_of(tables, bare.tables))
    draft = _without_places(draft, {p.name for p in old.survey.ends.places} - place_names(tables, bare))
    case = case_of(draft)
    if new.is_elsewhere:
        case = case_of(without_roads(draft, case))
        notice = Message("The roads were for another region, so they are no longer used.")
        return replace(case, notices=(*case.notices, notice))
    listed = case.get("distances")
    rows = _merged(listed, old.survey, new.survey)
    if new is old and listed is not None and len(rows) == len(listed):
        return case
    return case_of(replace(_with_distances(draft, rows), roads=new.packed()))


def as_loaded(draft: Draft, case: Case) -> Draft:
    """The draft with the distances that loading it worked out, so that later edits start from those."""
    return replace(_with_distances(draft, case.get("distances")), roads=case.roads, extract=None)


def without_roads(draft: Draft, case: Case) -> Draft:
    """The draft of this case with only the distances that the user gave."""
    if not (case.roads and draft.roads and "distances" in case.tables):
        return replace(draft, roads=None)
    own = _own_rows(case["distances"], _rows(road_map_of(case.roads).survey))
    return replace(_with_distances(draft, own if len(own) else None), roads=None)


def closing(draft: Draft, positions: Iterable[tuple[float, float]]) -> Draft:
    """The draft with the roads closed at these latitudes and longitudes too."""
    if not draft.roads:
        raise _refusal(Message("A road can be closed only once a road extract is loaded."))
    road_map = road_map_of(draft.roads)
    closed = list(road_map.closed)
    for lat, lon in positions:
        if not (spot := road_map.network.nearest(np.array([lon, lat]), within=CLOSURE_METRES)):
            cause = Message(
                "No road passes within {metres} m of latitude {lat:raw}, longitude {lon:raw}.",
                metres=CLOSURE_METRES,
                lat=lat,
                lon=lon,
            )
            raise _refusal(cause)
        closed.append(tuple(road_map.network.position_of(spot).tolist()))
    return replace(draft, roads=replace(road_map, closed=tuple(closed)).packed())


def _refusal(cause: Message) -> InputError:
    return InputError([Problem(cause)])


def _named(frames: Frames, sources: Iterable[str]) -> list[pd.DataFrame]:
    return [frames[name] for source in sources if (name := source.split(".")[0]) in frames]


def place_names(tables: Sequence[Table], case: Case) -> set[str]:
    columns = next(table for table in tables if table.name == "distances").columns
    return {
        name
        for column in columns
        for frame in _named(case.tables, column.refers_to)
        for name in frame["name"]
    }


def _with_distances(draft: Draft, rows: pd.DataFrame | None) -> Draft:
    if rows is None:
        return replace(
            draft, tables={name: each for name, each in draft.tables.items() if name != "distances"}
        )
    return draft.with_tables({"distances": rows}, settled=True)


def _without_places(draft: Draft, names: set[str]) -> Draft:
    rows = draft.tables.get("distances")
    if not names or rows is None or not set(_PAIR) <= set(rows):
        return draft
    rows = rows[~rows[_PAIR].isin(names).any(axis=1)]
    return (
        replace(draft, tables={**draft.tables, "distances": rows})
        if len(rows)
        else _with_distances(draft, None)
    )


def _rows(survey: "Survey") -> pd.DataFrame:
    """Indexed by pair."""
    pairs = pd.MultiIndex.from_product([[place.name for place in side] for side in survey.ends], names=_PAIR)
    hours = np.where(np.isfinite(survey.hours), survey.hours, np.nan)
    rows = pd.DataFrame({"km": survey.km.ravel(), "hours": hours.ravel()}, pairs)
    return rows[~np.eye(len(survey.km), dtype=bool).ravel()] if survey.ends.are_one_set else rows


def _agree(rows: pd.DataFrame, others: pd.DataFrame) -> np.ndarray:
    ours, theirs = (each[["km", "hours"]].to_numpy(float) for each in (rows, others.reindex(rows.index)))
    agree: np.ndarray = np.isclose(ours, theirs, rtol=0, atol=1e-6, equal_nan=True).all(axis=1)
    return agree


def _own_rows(listed: pd.DataFrame, by_road: pd.DataFrame) -> pd.DataFrame:
    return listed[~_agree(listed.set_index(_PAIR), by_road)]


def _merged(listed: pd.DataFrame | None, old: "Survey", new: "Survey") -> pd.DataFrame:
    """The listed rows, with the new survey's for the pairs that are missing or whose road has changed."""
    before, after = _rows(old), _rows(new)
    if listed is None:
        return after.reset_index()
    if new.ends.are_one_set:
        # A row of the user's that is listed one way holds both ways.
        back = _own_rows(listed, before).rename(columns={"from": "to", "to": "from"})
        listed = pd.concat([listed, back]).drop_duplicates(_PAIR)
    rows = listed.set_index(_PAIR)
    changed = after.index[~_agree(after, before) & after.index.isin(before.index)]
    fresh = after.index.difference(rows.index, sort=False).union(changed, sort=False)
    rows = rows.reindex(after.index.union(rows.index, sort=False))
    rows.loc[fresh, ["km", "hours"]] = after.loc[fresh].to_numpy()
    return rows.reset_index()
