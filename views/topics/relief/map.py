"""The shelters and their trips: on a map where they have positions, and otherwise in a plain diagram."""

from math import cos, pi, sin

from lumbung.models.relief import analysis

from ...geography import Ground, ground, positions
from ...i18n import _, plural, say
from ...maps import Dot, Key, Line, Map, Position, radius_for, share_legend
from ...theme import BLUE, GREY, INK, share_colour
from .headline import ReliefScene
from .sections import route_name


def draw(scene: ReliefScene) -> Map:
    names, points = scene.plan["service"]["shelter"], positions(scene.case["shelters"])
    listed = scene.case.get("depot")
    depots = {} if listed is None else positions(listed)
    if diagram := names.empty or not names.isin(points).all():
        turn = 2 * pi / max(len(names), 1)
        points = {name: (0.16 * sin(n * turn), 0.1 * cos(n * turn)) for n, name in enumerate(names)}
        depots = {_("Depot") if listed is None or listed.empty else listed["name"].iloc[0]: (0, 0)}
        note = _("A diagram, not a map: not every shelter's position is known.")
        land = Ground((-0.25, -0.125, 0.25, 0.135), (), {}, note)
    else:
        everything = [*points.values(), *depots.values()]
        land = ground(scene.case, "lumajang" if scene.at_home else None, everything, fit_outline=False)
    lines = _lines(scene, points, next(iter(depots.values()), None))
    dots = [
        Dot(name=name, at=at, radius=11, form="square", colour=INK, label=name) for name, at in depots.items()
    ]
    keys = {GREY: _("trips, wider for more"), BLUE: _("trips with several stops")}
    legend = [
        *share_legend(_("Demand met")),
        Key("disc", _("shelter, sized by demand"), GREY),
        *(
            Key("line", text, colour)
            for colour, text in keys.items()
            if any(it.colour == colour for it in lines)
        ),
    ]
    hint = "" if depots else _("Give the depot a position to see the trips.")
    return Map(
        "map",
        _("What each shelter gets"),
        land.frame,
        land.background,
        (),
        lines,
        [*dots, *_shelters(scene, points)],
        legend,
        f"{land.credit} {hint}".strip(),
        diagram,
    )


def _lines(scene: ReliefScene, points: dict[str, Position], depot: Position | None) -> list[Line]:
    routes = analysis.routes_driven(scene.plan)
    if depot is None or routes.empty:
        return []
    most = max([routes.max(), *(analysis.routes_driven(plan).max() for plan in scene.peers)])
    return [
        Line(
            name=route_name(route),
            path=[depot, *(points[name] for name in route), *([depot] if len(route) > 1 else [])],
            colour=GREY if len(route) == 1 else BLUE,
            width=max(1.5, (10 if len(routes) < 20 else 6) * count / most),
            tip=[plural("{count} trip", "{count} trips", count)],
            data={"trips": count},
        )
        for route, count in routes.items()
    ]


def _shelters(scene: ReliefScene, points: dict[str, Position]) -> list[Dot]:
    service, stops = scene.plan["service"], scene.plan["stops"]["shelter"].value_counts()
    largest = max(plan["service"]["demand"].max() for plan in scene.plans)
    far = analysis.out_of_reach(scene.case, scene.settings)[0] if scene.plan.metrics["out_of_reach"] else []
    sizes = (28, 9) if len(service) < 12 else (16, 5)
    return [
        Dot(
            name=row.shelter,
            at=points[row.shelter],
            radius=radius_for(row.demand, largest, *sizes),
            colour=share_colour(row.share),
            label=f"{row.shelter}: {_('out of reach') if row.shelter in far else say(row.share, '.1%')}",
            tip=[
                _("{share:.1%} of demand, {tonnes:,.1f} t", share=row.share, tonnes=row.tonnes),
                plural("{count} stop", "{count} stops", stops.get(row.shelter, 0)),
            ],
            data={"share": row.share, "demand": row.demand, "delivered": row.delivered, "tonnes": row.tonnes},
        )
        for row in service.itertuples()
    ]
