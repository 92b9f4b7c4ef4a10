"""What a reader is told about a case's roads and their closures."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from .case import Case
from .messages import Message
from .roads import place_names, road_map_of
from .schema import Table

if TYPE_CHECKING:
    from ..places.roads.roadmap import RoadMap


def road_notes(tables: Sequence[Table], case: Case) -> list[Message]:
    """What a reader must know about distances from these roads."""
    if not case.roads:
        return []
    road_map = road_map_of(case.roads)
    notes = [
        Message(
            "Distances follow the quickest roads (© OpenStreetMap contributors, ODbL), at assumed speeds."
        )
    ]
    far, unreached = road_map.survey.far, road_map.unreached()
    if walked := [Message("{name} ({km} km)", name=n, km=far[n]) for n in far if n not in unreached]:
        notes.append(
            Message("Far from any road, and joined to it by a straight line: {places}.", places=walked)
        )
    if unreached:
        notes.append(Message("No road in the extract joins these to the rest: {places}.", places=unreached))
    if unplaced := place_names(tables, case) - {place.name for place in road_map.survey.ends.places}:
        notes.append(Message("These have no position, and so no road: {places}.", places=sorted(unplaced)))
    if road_map.drawn["trimmed"] and not road_map.survey.is_first:
        notes.append(
            Message(
                "Places have changed, and not all side streets were kept. "
                "Load the extract again for exact distances."
            )
        )
    return notes + closure_notes(road_map)


def closure_notes(road_map: "RoadMap") -> list[Message]:
    if not road_map.closed:
        return []
    notes = [Message("Roads closed: {count}.", count=len(road_map.closed))]
    if cut_off := road_map.cut_off():
        notes.append(Message("Cut off from the rest: {places}.", places=cut_off))
    if detour := road_map.longest_detour():
        origin, destination, before, after = detour
        notes.append(
            Message(
                "The trip from {origin} to {destination} grows most, from {before:,.1f} to {after:,.1f} km.",
                origin=origin,
                destination=destination,
                before=before,
                after=after,
            )
        )
    survey = road_map.survey
    if lost := int((np.isinf(survey.km) & np.isfinite(survey.open_km)).sum()):
        notes += [] if cut_off else [Message("Trips that can no longer be made: {count}.", count=lost)]
    elif not detour:
        notes.append(Message("No trip grows by more than 50 m."))
    if road_map.drawn["trimmed"] and (lost or detour):
        notes.append(Message("Side streets far from the routes were not kept, and may offer a way round."))
    return notes
