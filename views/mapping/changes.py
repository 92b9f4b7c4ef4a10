"""What a viewer would want pointed out between one plan's map and the next."""

from typing import NamedTuple

from ..maps import Dot, Map

# A dot has to grow or shrink by this share of its radius.
NOTICED = 0.2
# With more than this share of the areas or dots changed, marks would only hide the map.
TOO_MANY = 0.6


class Changes(NamedTuple):
    """`areas` are indices into the later map's. `dots` are (lon, lat, radius), also of those that went."""

    areas: list[int]
    dots: list[tuple[float, float, float]]


def changes_between(before: Map, after: Map) -> Changes:
    looks = {area.name: (area.colour, area.red_zone) for area in before.areas}
    areas = [
        at for at, area in enumerate(after.areas) if looks.get(area.name) != (area.colour, area.red_zone)
    ]
    old, new = _largest_by_place(before), _largest_by_place(after)
    dots = [
        (*at, max(dot.radius for dot in (old.get(at), new.get(at)) if dot))
        for at in {**old, **new}
        if _differ(old.get(at), new.get(at))
    ]
    return Changes(
        areas if len(areas) <= max(3, TOO_MANY * len(after.areas)) else [],
        dots if len(dots) <= max(12, TOO_MANY * len(new)) else [],
    )


def _largest_by_place(figure: Map) -> dict[tuple[float, float], Dot]:
    return {dot.at: dot for dot in sorted(figure.dots, key=lambda dot: dot.radius) if dot.radius}


def _differ(one: Dot | None, other: Dot | None) -> bool:
    if not one or not other:
        return True
    looks_alike = (one.form, one.colour, one.red_zone) == (other.form, other.colour, other.red_zone)
    return not looks_alike or abs(one.radius - other.radius) > NOTICED * one.radius
