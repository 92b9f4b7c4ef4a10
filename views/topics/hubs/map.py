"""Districts shaded by the share of demand met, red zones, hubs, and the main flows."""

from collections.abc import Container, Iterator
from functools import lru_cache
from typing import Any

from shapely import contains_xy

from lumbung.models import Case
from lumbung.models.places.outlines import outlines_of

from ...geography import ground, positions
from ...i18n import _, say
from ...maps import Area, Dot, Key, Map, Position, radius_for, share_legend
from ...theme import BLUE, GREEN, INK, LAND, RED, share_colour
from .routes import FLOWS_DRAWN, Routes
from .shared import HubScene, commodities, enclaves, is_large, shares_by_district

__all__ = ["FLOWS_DRAWN", "draw"]

COLOURS = {"in": GREEN, "out": BLUE}


def draw(scene: HubScene) -> Map:
    service, flows, foods = scene.plan["service"], scene.plan["flows"], commodities(scene.plan)
    food = foods[0]
    if len(foods) > 1:
        food = scene.choose(
            "food", _("Commodity"), {"": _("All food"), **{name: say(name) for name in foods}}
        )
    legs = {
        "out": _("Hubs to consumers"),
        "in": _("Producers to hubs"),
        "in out": _("Both"),
        "": _("No flows"),
    }
    # With only surpluses on the road, a hub often stands where they are eaten, and little leaves it.
    usual = "in out" if scene.settings.local_supply else "out"
    shown = scene.choose("flows", _("Flows"), legs, usual).split()
    points = positions(scene.case["districts"])
    land = ground(scene.case, None, points.values())
    if not scene.case.roads:
        points |= _moved_inside(scene.case)
    shares = shares_by_district(service[service["commodity"] == food] if food else service).to_dict()
    tips, hubs, lost = _tips(scene), set(scene.plan["hubs"]["district"]), enclaves(scene.plan)

    areas, dots = [], []
    for name, at in points.items():
        red = name in scene.settings.red_zones
        common: dict[str, Any] = {
            "name": name,
            "key": name,
            "colour": share_colour(shares[name]) if name in shares else LAND,
            "red_zone": red,
            "tip": [
                *tips.get(name, []),
                _("Click to lift the red zone") if red else _("Click to make it a red zone"),
            ],
            "data": {"share": shares.get(name), "red_zone": red, "cut_off": name in lost},
        }
        if name not in land.areas:
            dots.append(
                Dot(**common, at=at, radius=8 if is_large(scene) or land.areas else 14, label=say(name))
            )
            continue
        areas.append(Area(**common, geometry=land.areas[name]))
        if name in lost and name not in hubs:
            dots.append(
                Dot(
                    **{**common, "colour": INK, "red_zone": False},
                    at=at,
                    radius=5,
                    form="cross",
                    label=say(name),
                )
            )
        elif name not in hubs:
            dots.append(Dot(name=name, at=at, radius=0, colour=INK, label=say(name)))
    dots += _hubs(scene, points, tips, land.areas)

    routes = Routes(scene, points)
    moving = flows[(flows["from"] != flows["to"]) & ((flows["commodity"] == food) | (not food))]
    lines = [line for leg in shown for line in routes.lines(moving[moving["leg"] == leg], COLOURS[leg])]
    keys = (
        (Key("red_zone", _("red zone"), RED), True),
        (Key("cross", _("cut off")), any(dot.form == "cross" for dot in dots)),
        (Key("square", _("hub, sized by capacity")), hubs),
        *((Key("line", legs[leg].lower(), COLOURS[leg]), lines) for leg in shown),
        (
            Key("dashed", _("by sea"), COLOURS[shown[-1]] if shown else INK),
            any(line.dashed for line in lines),
        ),
    )
    legend = [*share_legend(_("Demand met")), *(key for key, is_drawn in keys if is_drawn)]
    title = _("{commodity}: demand met", commodity=food) if food else _("Demand met, hubs and main flows")
    credit = f"{_('The smallest flows are not drawn.')} {land.credit}".strip() if lines else land.credit
    return Map("map", title, land.frame, land.background, areas, lines, dots, legend, credit)


@lru_cache(maxsize=8)
def _moved_inside(case: Case) -> dict[str, Position]:
    """A regency's middle can lie in the city that it surrounds, and its hub must not seem to."""
    points = positions(case["districts"])
    return {
        name: outline.point_on_surface().coords[0][:2]
        for name, outline in outlines_of(case["districts"], case.boundaries).items()
        if not (outline.is_empty or contains_xy(outline, *points[name]))
    }


def _hubs(
    scene: HubScene, points: dict[str, Position], tips: dict[str, list[str]], outlined: Container[str]
) -> Iterator[Dot]:
    sizes = [plan["hubs"].groupby("district")["capacity"].sum() for plan in scene.plans]
    largest = max(max([0, *each]) for each in sizes)
    for name, tonnes in sizes[0].items():
        exists = name in scene.settings.open_hubs
        words = (
            _("Existing hub for {tonnes:,.0f} t a day", tonnes=tonnes)
            if exists
            else _("Hub for {tonnes:,.0f} t a day", tonnes=tonnes)
        )
        yield Dot(
            name=name,
            key=name,
            at=points[name],
            radius=radius_for(tonnes, largest, 10 if name in outlined and not is_large(scene) else 6, 3),
            form="square",
            colour=INK,
            label=say(name) if name in outlined else "",
            tip=[words, *tips.get(name, [])],
            data={"hub_tonnes": tonnes, "exists": exists},
        )


def _tips(scene: HubScene) -> dict[str, list[str]]:
    tips: dict[str, list[str]] = {}
    for row in scene.plan["service"].itertuples():
        line = _(
            "{commodity}: {share:.0%} of {demand:,.0f} t",
            commodity=row.commodity,
            share=row.share,
            demand=row.demand,
        )
        tips.setdefault(row.district, []).append(line)
    for district, zones in enclaves(scene.plan).items():
        tips[district].append(_("Red zones cut it off. Opening {zones} would reach it.", zones=zones))
    return tips
