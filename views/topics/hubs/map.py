"""Districts shaded by the share of demand met, red zones, hubs, and the main flows."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from lumbung.models.hubs import HubSettings

from ...geography import Ground, bundled_features, ground, positions
from ...i18n import _, say
from ...maps import Area, Dot, Key, Line, Map, Position, radius_for, share_legend
from ...scene import Scene
from ...theme import BLUE, GREEN, INK, LAND, RED, share_colour

# The largest flows that together carry this share are drawn. The rest would only tangle.
FLOWS_DRAWN = 0.95


def draw(scene: Scene[HubSettings]) -> Map:
    service, flows = scene.plan["service"], scene.plan["flows"]
    food = scene.choose(
        "food",
        _("Commodity"),
        {"": _("All food"), **{name: say(name) for name in service["commodity"].unique()}},
    )
    legs = {
        "out": _("Hubs to consumers"),
        "in": _("Producers to hubs"),
        "in out": _("Both"),
        "": _("No flows"),
    }
    shown = scene.choose("flows", _("Flows"), legs).split()
    points = positions(scene.case["districts"])
    land = _ground(scene, points)
    totals = (
        (service[service["commodity"] == food] if food else service)
        .groupby("district")[["supplied", "demand"]]
        .sum()
    )
    shares, tips = (totals["supplied"] / totals["demand"]).to_dict(), _tips(service)
    hubs = scene.plan["hubs"].groupby("district")["tonnes"].sum()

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
            "data": {"share": shares.get(name), "red_zone": red},
        }
        if name in land.areas:
            areas.append(Area(**common, geometry=land.areas[name]))
            dots += [] if name in hubs else [Dot(name=name, at=at, radius=0, colour=INK, label=say(name))]
        else:
            dots.append(Dot(**common, at=at, radius=14 if len(points) < 60 else 8, label=say(name)))
    largest = max(plan["hubs"].groupby("district")["tonnes"].sum().max() for plan in scene.plans)
    for name, tonnes in hubs.items():
        tip = [_("Hub for {tonnes:,.0f} t a day", tonnes=tonnes), *tips.get(name, [])]
        size = radius_for(tonnes, largest, 10 if name in land.areas else 6, 3)
        label = say(name) if name in land.areas else ""
        dots.append(
            Dot(
                name=name,
                key=name,
                at=points[name],
                radius=size,
                form="square",
                colour=INK,
                label=label,
                tip=tip,
                data={"hub_tonnes": tonnes},
            )
        )

    colours = {"in": GREEN, "out": BLUE}
    moving = flows[(flows["from"] != flows["to"]) & ((flows["commodity"] == food) | (not food))]
    heaviest = max(
        plan["flows"].query("`from` != to").groupby(["leg", "from", "to"])["tonnes"].sum().max()
        for plan in scene.plans
    )
    lines = [
        line for leg in shown for line in _flows(moving[moving["leg"] == leg], points, colours[leg], heaviest)
    ]
    legend = [
        *share_legend(_("Demand met")),
        Key("red_zone", _("red zone"), RED),
        Key("square", _("hub, sized by capacity")),
        *(Key("line", legs[leg].lower(), colours[leg]) for leg in shown),
    ]
    title = _("{commodity}: demand met", commodity=food) if food else _("Demand met, hubs and main flows")
    credit = f"{_('The smallest flows are not drawn.')} {land.credit}" if shown else land.credit
    return Map("map", title, land.frame, land.background, areas, lines, dots, legend, credit)


def _ground(scene: Scene[HubSettings], points: dict[str, Position]) -> Ground:
    land = ground(scene.case, "west_java_districts" if scene.at_home else None, points.values())
    if scene.case.boundaries or not scene.at_home:
        return land
    by_code = {
        str(feature["properties"]["code"]): feature["geometry"]
        for feature in bundled_features("west_java_districts")
    }
    codes = scene.model.load()["districts"].set_index("name")["code"]
    return land._replace(areas={name: by_code[codes[name]] for name in points if name in codes})


def _tips(service: pd.DataFrame) -> dict[str, list[str]]:
    tips: dict[str, list[str]] = {}
    for row in service.itertuples():
        line = _(
            "{commodity}: {share:.0%} of {demand:,.0f} t",
            commodity=row.commodity,
            share=row.share,
            demand=row.demand,
        )
        tips.setdefault(row.district, []).append(line)
    return tips


def _flows(flows: pd.DataFrame, points: dict[str, Position], colour: str, heaviest: float) -> Iterator[Line]:
    tonnes = flows.groupby(["from", "to"])["tonnes"].sum().sort_values(ascending=False)
    for (origin, destination), amount in tonnes[
        tonnes.cumsum() - tonnes < FLOWS_DRAWN * tonnes.sum()
    ].items():
        (x0, y0), (x1, y1) = points[origin], points[destination]
        # Each bends to its right, so that flows in opposite directions do not hide each other.
        path = [
            (
                x0 + (x1 - x0) * t + (y1 - y0) * 0.4 * t * (1 - t),
                y0 + (y1 - y0) * t - (x1 - x0) * 0.4 * t * (1 - t),
            )
            for t in (step / 10 for step in range(11))
        ]
        yield Line(
            name=f"{say(origin)} → {say(destination)}",
            path=path,
            colour=colour,
            width=radius_for(amount, heaviest, 5, 1),
            arrow=True,
            tip=[_("{tonnes:,.0f} t a day", tonnes=amount)],
            data={"from": origin, "to": destination, "tonnes": amount},
        )
