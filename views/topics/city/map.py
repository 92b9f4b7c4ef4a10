"""The open centres with every route, and the supplying provinces."""

from typing import Any

from lumbung.models.city import CitySettings

from ...geography import bundled_features, frame_around, ground, positions
from ...i18n import _, say
from ...maps import Area, Dot, Key, Line, Map, radius_for
from ...scene import Scene
from ...theme import GREEN, GREY, INK, MUTED, PALE_SERIES, SERIES, series_colour
from .schedule import route_names

# Up to this many markets all are named.
FEW_MARKETS = 25


def idle_markets(scene: Scene[CitySettings]) -> list[str]:
    names = scene.case["markets"]["name"]
    return list(names[~names.isin(scene.plan["routes"]["market"])])


def draw(scene: Scene[CitySettings]) -> Map:
    names, plan = route_names(scene), scene.plan
    picked = scene.choose("route", _("Pick out a route"), {0: _("All routes"), **names})
    sites, markets = positions(scene.case["centres"]), positions(scene.case["markets"])
    land = ground(
        scene.case,
        "greater_jakarta" if scene.at_home else None,
        [*sites.values(), *markets.values()],
        fit_outline=False,
    )
    colours = {name: series_colour(index) for index, name in enumerate(sites)}
    lines, dots, stops = [], [], plan["routes"].groupby("route")["market"].agg(list)
    arrives = dict(zip(plan["routes"]["market"], plan["routes"]["arrives"], strict=True))
    for row in sorted(plan["vehicles"].itertuples(), key=lambda row: row.route == picked):
        faint = picked not in (0, row.route)
        colour, path = GREY if faint else colours[row.centre], [markets[name] for name in stops[row.route]]
        tip = [_("{stops} stops, {kg:,.0f} kg, {km:,.1f} km", stops=row.stops, kg=row.kg, km=row.km)]
        tip.append(_("{hours:,.1f} hours", hours=row.hours))
        data = {"route": row.route, "centre": row.centre, "kg": row.kg, "km": row.km, "hours": row.hours}
        width = 3.5 if row.route == picked else 1.6
        lines.append(
            Line(
                name=names[row.route],
                path=[sites[row.centre], *path, sites[row.centre]],
                colour=colour,
                width=width,
                faint=faint,
                tip=tip,
                data=data,
            )
        )
        for stop, name in enumerate(stops[row.route], 1):
            label, tip = (
                f"{stop}. {name}" if row.route == picked else name if len(markets) <= FEW_MARKETS else "",
                [_("Stop {stop} of route {route}", stop=stop, route=row.route)],
            )
            tip.append(_("First run arrives at {time}", time=arrives[name]))
            size = 4.5 if label else 3 if len(markets) < 500 else 2
            dots.append(
                Dot(
                    name=name,
                    at=markets[name],
                    radius=size,
                    colour=colour,
                    label=label,
                    tip=tip,
                    data={"route": row.route, "stop": stop, "arrives": arrives[name]},
                )
            )

    idle = idle_markets(scene)
    dots += [Dot(name=name, at=markets[name], radius=3, colour=GREY, tip=[_("No demand")]) for name in idle]
    opened, largest = (
        plan["centres"].set_index("name"),
        max(each["centres"]["capacity"].max() for each in scene.plans),
    )
    for name, at in sites.items():
        common: dict[str, Any] = {
            "name": name,
            "at": at,
            "key": name,
            "label": say(name),
            "data": {"open": name in opened.index},
        }
        if name in opened.index:
            capacity = opened["capacity"][name]
            tip = [
                _(
                    "{used:,.0f} of {capacity:,.0f} kg a day",
                    used=opened["kg_per_day"][name],
                    capacity=capacity,
                ),
                _("Click to close"),
            ]
            dots.append(
                Dot(
                    **common,
                    radius=radius_for(capacity, largest, 11, 6),
                    form="square",
                    colour=colours[name],
                    tip=tip,
                )
            )
        elif name in scene.settings.closed_sites:
            dots.append(Dot(**common, radius=7, form="cross", colour=INK, tip=[_("Click to reopen")]))
        else:
            dots.append(
                Dot(
                    **common,
                    radius=6,
                    form="ring",
                    colour=MUTED,
                    tip=[_("Shut in this plan"), _("Click to close")],
                )
            )
    legend = [
        Key("square", _("open centre, sized by capacity"), MUTED),
        Key("ring", _("site not used"), MUTED),
        *([Key("cross", _("closed by you"))] if scene.settings.closed_sites else []),
        Key("disc", _("market"), MUTED),
        *([Key("disc", _("market without demand"), GREY)] if idle else []),
    ]
    if len(sites) <= len(SERIES):
        legend += [
            Key("title", _("Routes from")),
            *(Key("line", say(name), colours[name]) for name in plan["vehicles"]["centre"].unique()),
        ]
    return Map(
        "map", _("Centres and routes"), land.frame, land.background, (), lines, dots, legend, land.credit
    )


def suppliers(scene: Scene[CitySettings]) -> Map | None:
    """None where no supplier that is used has a position."""
    points = positions(scene.case["suppliers"], "supplier")
    sent = scene.plan["supplier_stock"].groupby("supplier").agg({"kg_per_day": "sum", "product": list})
    if (sent := sent[sent.index.isin(points)]).empty:
        return None
    markets = scene.case["markets"]
    city = (markets["lon"].median(), markets["lat"].median())
    features = bundled_features("provinces") if scene.at_home else []
    used = set(scene.case["suppliers"].query("supplier in @sent.index")["province"])
    areas = [
        Area(name=name, geometry=f["geometry"], colour=PALE_SERIES[2])
        for f in features
        if (name := f["properties"]["province"]) in used
    ]
    lines, dots, most = (
        [],
        [Dot(name=_("The city"), at=city, radius=5, form="square", colour=INK)],
        sent["kg_per_day"].max(),
    )
    for name, (kg, products) in sent.iterrows():
        tip = [_("{kg:,.0f} kg a day", kg=kg), say(products)]
        lines.append(
            Line(
                name=name,
                path=[points[name], city],
                colour=GREEN,
                width=radius_for(kg, most, 3, 0.8),
                tip=tip,
            )
        )
        dots.append(
            Dot(
                name=name,
                at=points[name],
                radius=radius_for(kg, most, 10, 3),
                colour=GREEN,
                label=say(name),
                tip=tip,
            )
        )
    legend = [Key("disc", _("supplier, sized by kg a day"), GREEN), Key("square", _("The city").lower())]
    frame = frame_around([city, *(points[name] for name in sent.index)], [area.geometry for area in areas])
    return Map(
        "suppliers",
        _("Where the food comes from"),
        frame,
        (),
        areas,
        lines,
        dots,
        legend,
    )
