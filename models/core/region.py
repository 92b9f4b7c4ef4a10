"""Starting a model's tables from a region's name.

Each model's `region.py` has a `STARTER`. The atlas gives places, positions and population. What only the
user knows is left empty, so the tables make no case until it is given.
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from ..places import atlas
from ..places.lookup import address
from ..places.matching import match_names
from ..places.regions import COUNTRY, Region, regions_like, regions_named
from .estimates import ESTIMATED, filled, is_estimated, mark_estimated
from .messages import Message
from .problems import InputError, Problem
from .schema import Table

HOUSEHOLDS_SHARED = Message("Households are an estimate: a total, shared out.")

Tables = Mapping[str, pd.DataFrame]


class Figure(NamedTuple):
    """A number that the page asks for, mostly for a whole column. Without a `start`, none is assumed."""

    key: str
    label: Message
    start: float | None = None
    help: Message | None = None


@dataclass(frozen=True)
class Starter:
    """How a model gets from a region to a case.

    `wanted` has, by table, the column that the user has to give, and `sites` the tables whose places they
    have to put on the map. `fill` puts the values of the `figures` into cells that are still empty. `notes`
    says how an estimate was made, by table and column. `usable` leaves out what a plan can do without.
    `per_head` has the kg a day from which demand is estimated, and `with_per_head` applies other amounts.
    """

    start: Callable[[Region], Tables]
    figures: Callable[[Region, Tables], Sequence[Figure]]
    fill: Callable[[Region, Tables, Mapping[str, float]], Tables]
    request: Message
    wanted: Mapping[str, str] = field(default_factory=dict)
    sites: tuple[str, ...] = ()
    notes: Mapping[tuple[str, str], Message] = field(default_factory=dict)
    usable: Callable[[Tables], tuple[Tables, Sequence[Message]]] = lambda tables: (tables, ())
    per_head: Callable[[Tables], Mapping[str, float]] = lambda _: {}
    with_per_head: Callable[[Tables, Mapping[str, float]], Tables] | None = None


def starter(model: Any) -> Starter:
    found: Starter = model.part("region").STARTER
    return found


def find_region(name: str) -> Region:
    """Raises `InputError`, with the candidates, for a name that means no region or several."""
    found = regions_named(name)
    if len(found) == 1:
        return found[0]
    if found:
        cause = Message("More than one region has this name. Use {names:raw}.", names=_listed(found))
    elif close := regions_like(name):
        cause = Message("This region is not known. Did you mean {names:raw}?", names=_listed(close))
    else:
        cause = Message("This region is not known. Name a province, a regency, a city, or Indonesia.")
    raise InputError([Problem(cause, setting="region", value=name)])


def region_tables(
    model: Any, name: str, per_head: Mapping[str, float] | None = None
) -> tuple[Region, dict[str, pd.DataFrame]]:
    """The region of that name or code, and the model's tables with all that the atlas knows of it."""
    region, how = find_region(name), starter(model)
    tables = how.start(region)
    if per_head and not how.with_per_head:
        raise InputError([Problem(Message("This model has no demand per head."), setting="per_head")])
    if per_head and how.with_per_head:
        tables = how.with_per_head(tables, per_head)
    return region, {name: in_schema(model.table(name), frame) for name, frame in tables.items()}


def region_of(model: Any, names: Sequence[str]) -> str | None:
    """The code of the region whose places, as the model takes them, are nearly all of these names."""
    names, how = list(dict.fromkeys(names)), starter(model)
    if model.places in how.sites:
        return None
    for level in ("district", "subdistrict", "village"):
        matches = match_names(names, level)
        if sum(bool(match.code) for match in matches) < max(2, 0.6 * len(names)):
            continue
        codes = [match.code for match in matches if match.code]
        for digits in (4, 2, 0):
            home, count = Counter(code[:digits] for code in codes).most_common(1)[0]
            if count >= 0.9 * len(codes) and len(home) < len(codes[0]):
                own = how.start(Region(home or COUNTRY))[model.places]
                # Across provinces, a few districts are not the country.
                if len(own["code"].iloc[0]) == len(codes[0]) and (home or count > len(own) / 2):
                    return home or COUNTRY
    return None


def in_schema(table: Table, frame: pd.DataFrame) -> pd.DataFrame:
    """With the table's columns in their order, less the optional ones that it does not have."""
    names = [column.name for column in table.columns if column.required or column.name in frame]
    marks = [ESTIMATED] if ESTIMATED in frame and frame[ESTIMATED].notna().any() else []
    return frame.reindex(columns=[*names, *marks])


def small_places(region: Region) -> pd.DataFrame:
    """A district's villages, a province's kecamatan, or the country's districts: a few hundred at most."""
    if region.code == COUNTRY:
        return region.districts().drop(columns="population")
    return marked_positions(region.villages() if region.is_district else region.subdistricts())


def marked_positions(places: pd.DataFrame) -> pd.DataFrame:
    return mark_estimated(places.drop(columns="borrows"), ["lat", "lon"], places["borrows"])


def households_figure(region: Region, places: pd.DataFrame) -> list[Figure]:
    """A way on for a user who has no table of households."""
    rough = Message(
        "It is shared out over the places, and marked as an estimate. {region} has {people} people.",
        region=region.name,
        people=region.population,
    )
    asked = Figure("households", Message("Total households, if you have no table"), None, rough)
    return [asked] if places["households"].isna().any() else []


def shared_out(region: Region, places: pd.DataFrame, column: str, total: float) -> pd.DataFrame:
    """The empty cells share what is left of the total: by district population, and evenly within one."""
    known = places[column]
    if known.notna().all():
        return places
    if (left := total - known.sum()) <= 0:
        cause = Message("The rows that are filled in already add up to {sum}. Give more.", sum=known.sum())
        raise InputError([Problem(cause, column=column, value=f"{total:g}")])
    weight = pd.Series(1.0, places.index)
    if not region.is_district:
        found = atlas.district_at(places["lon"].to_numpy(float), places["lat"].to_numpy(float), within=5)
        district = pd.Series(found, places.index)
        weight = (
            district.map(atlas.districts()["population"]) / district.map(district.value_counts())
        ).fillna(0)
    weight = weight.where(known.isna(), 0)
    running = (weight.cumsum() / weight.sum() * left).round()
    return filled(places, column, running.diff().fillna(running))


def estimate_notes(model: Any, name: str, frame: pd.DataFrame) -> list[Message]:
    """A sentence for each kind of estimate in one of a case's tables.

    The starter's word on how it was made holds only for a whole column: single rows may be copies.
    """
    if ESTIMATED not in frame:
        return []
    table, notes, said, others = model.table(name), starter(model).notes, [], []
    for column in table.columns:
        rows = is_estimated(frame, column.name)
        if not rows.any() or column.name == "lon":
            continue
        if column.name == "lat":
            said.append(Message("Places with only a rough position: {count}.", count=int(rows.sum())))
        elif rows.all() and (name, column.name) in notes:
            said.append(notes[name, column.name])
        else:
            others.append(Message(column.label))
    if others:
        said.append(Message("Estimates in “{table}”: {columns}.", table=Message(table.label), columns=others))
    return list(dict.fromkeys(said))


def _listed(regions: Sequence[Region]) -> str:
    return " / ".join(f"“{address(region.code)}”" for region in regions)
