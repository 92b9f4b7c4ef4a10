"""The marketplaces of a road extract, as a model's table of markets."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from lumbung.models.core.distance import great_circle
from lumbung.models.core.messages import Message
from lumbung.models.core.roads import road_map_of

from ..i18n import _
from ..topic import Topic
from .sites import Sites, Tables

# A marketplace belongs to the case if it lies this near to one of its places.
NEAR_KM = 3
# Two points this near each other are the same market.
SAME_KM = 0.2


def marketplaces_for(topic: Topic, tables: Tables, roads: Mapping[str, Any] | None) -> pd.DataFrame:
    """Names and positions, each market once. Empty for a model without markets."""
    found = pd.DataFrame(road_map_of(roads).marketplaces() if roads else [], columns=["name", "lon", "lat"])
    placed = [rows[["lat", "lon"]] for rows in tables.values() if {"lat", "lon"} <= set(rows)]
    if found.empty or not placed or "markets" not in (each.table for each in topic.placed):
        return found[:0]
    places = pd.concat(placed).apply(pd.to_numeric, errors="coerce")
    found = found[(great_circle(found, places) <= NEAR_KM).any(axis=1)]
    # A market is often mapped twice, as a point and as a building. The named one is kept.
    found = found.sort_values("name", key=lambda names: names == "", kind="stable")
    found = found[~np.tril(great_circle(found, found) <= SAME_KM, -1).any(axis=1)]
    names = found["name"].map(lambda name: " ".join(name.split())).replace("", _("Unnamed market"))
    repeat = names.groupby(names.str.casefold()).cumcount() + 1
    numbered = names.where(repeat == 1, names + " (" + repeat.astype(str) + ")")
    return found.assign(name=numbered)[: topic.model.table("markets").max_rows]


def with_marketplaces(topic: Topic, tables: Tables, found: pd.DataFrame) -> tuple[Tables, Message]:
    """The tables that change, and what was assumed.

    A market that the case already has, by name or by position, keeps its row. Others get typical figures.
    """
    placed = next(each for each in topic.placed if each.table == "markets")
    before = Sites(topic.model, placed, tables)
    old, proposal = before.rows, before.proposal(bare=before.rows.empty)
    same_name = (
        found["name"].str.casefold().to_numpy()[:, None] == old["name"].astype(str).str.casefold().to_numpy()
    )
    same = same_name | (great_circle(found, old) <= SAME_KM)
    new = found[~same.any(axis=1)]
    changed: Tables = {}
    for name, lon, lat in new.itertuples(index=False):
        changed |= Sites(topic.model, placed, tables | changed).added(
            name, (lon, lat), proposal, proposal.rows
        )
    for name in old["name"][~same.any(axis=0)]:
        changed |= Sites(topic.model, placed, tables | changed).removed(name)
    if proposal.like and len(new):
        return changed, Message(
            "Markets new from the extract: {count}. "
            "They have the figures of {like}, which are assumed for them.",
            count=len(new),
            like=proposal.like,
        )
    return changed, Message("Markets new from the extract: {count}.", count=len(new))
