"""The distance functions under the name by which programs know them. They live in `places.distance`."""

from ..places.distance import EARTH_RADIUS_KM, great_circle, listed_values, road_km

__all__ = ["EARTH_RADIUS_KM", "great_circle", "listed_values", "road_km"]
