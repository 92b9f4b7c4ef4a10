"""Neighbourhoods shaded by trip or by day, markets sized by shoppers, and who goes where."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from lumbung.models.markets import MarketSettings, analysis

from ...axes import round_step
from ...geography import cells, ground, positions
from ...i18n import _, day_name
from ...maps import Area, Dot, Key, Line, Map, band_legend, radius_for
from ...scene import Scene
from ...theme import BLUES, INK, LAND, MUTED, ORANGE, PALE_SERIES, band, series_colour


def draw(scene: Scene[MarketSettings]) -> Map:
    case, period = scene.case, scene.settings.days
    by_day = scene.choose("shade", _("Shade by"), {"km": _("Trip length"), "day": _("Shopping day")}) == "day"
    day = scene.choose(
        "day", _("Show"), {0: _("All days"), **{d: day_name(d, period) for d in range(1, period + 1)}}
    )
    homes, markets = positions(case["neighbourhoods"]), positions(case["markets"])
    outline = "kota_bandung" if scene.at_home else None
    land = ground(case, outline, [*homes.values(), *markets.values()])
    shapes = land.areas or dict(zip(homes, cells(tuple(homes.values()), outline), strict=True))
    step = round_step(max(0.05, *(plan["visits"]["km"].quantile(0.9) / 5 for plan in scene.plans)))
    edges = [step * count for count in range(1, 5)]

    trips, areas, dots = analysis.trips(scene.plan, day or None).to_dict("index"), [], []
    for name, at in homes.items():
        colour, tip, trip = LAND, [_("Nobody shops on this day")], trips.get(name, {})
        if trip:
            colour = series_colour(trip["day"] - 1, pale=True) if by_day else band(trip["km"], edges, BLUES)
            tip = [
                _("Mainly {market}, on {day}", market=trip["market"], day=day_name(trip["day"], period)),
                _("{households} households, {km:,.1f} km", households=trip["households"], km=trip["km"]),
            ]
        if name in shapes:
            areas.append(Area(name=name, geometry=shapes[name], colour=colour, tip=tip, data=trip))
        else:
            dots.append(Dot(name=name, at=at, radius=4, colour=colour, tip=tip, data=trip))

    visits = scene.plan["visits"].query("day == @day") if day else scene.plan["visits"]
    sent = visits.groupby(["neighbourhood", "market"])["households"].sum()
    lines = [
        Line(
            name=f"{home} → {market}",
            path=[homes[home], markets[market]],
            colour=INK,
            width=0.8,
            faint=True,
            data={"households": count},
        )
        for (home, market), count in sent.items()
    ]
    days = [
        Key("area", day_name(d + 1, period), series_colour(d, pale=True))
        for d in range(min(period, len(PALE_SERIES)))
    ]
    legend = [
        *(
            [Key("title", _("Main shopping day")), *days]
            if by_day
            else band_legend(_("Average trip (km)"), edges)
        ),
        Key("title", _("Markets")),
        Key("disc", _("open, sized by shoppers"), ORANGE),
        Key("ring", _("shut"), MUTED),
        *([Key("cross", _("closed by you"))] if scene.settings.closed else []),
        Key("line", _("who goes where"), MUTED),
    ]
    credit = land.credit if land.areas else f"{_('Neighbourhood shapes are approximate.')} {land.credit}"
    title = _("Who shops where on {day}", day=day_name(day, period)) if day else _("Who shops where")
    return Map(
        "map",
        title,
        land.frame,
        land.background,
        areas,
        lines,
        [*dots, *_markets(scene, day)],
        legend,
        credit,
    )


def _markets(scene: Scene[MarketSettings], day: int) -> Iterator[Dot]:
    schedule, period = scene.plan["schedule"], scene.settings.days
    open_days = schedule.groupby("market")["day"].agg(list)
    shown = schedule[schedule["day"] == day] if day else schedule
    shoppers: pd.Series = shown.groupby("market")["shoppers"].sum()
    most = max(plan["schedule"].groupby("market")["shoppers"].sum().max() for plan in scene.plans)
    for name, at in positions(scene.case["markets"]).items():
        days = open_days.get(name, [])
        common: dict[str, Any] = {
            "name": name,
            "at": at,
            "key": name,
            "data": {"days_open": len(days), "shoppers": int(shoppers.get(name, 0))},
        }
        when = (
            _("Open on {days}", days=[day_name(d, period, short=True) for d in days])
            if days
            else _("Shut in this plan")
        )
        if name in scene.settings.closed:
            yield Dot(**common, radius=7, colour=INK, form="cross", label=name, tip=[_("Click to reopen")])
        elif name in shoppers:
            tip = [when, _("{count} shoppers", count=shoppers[name]), _("Click to close")]
            yield Dot(
                **common, radius=radius_for(shoppers[name], most, least=5), colour=ORANGE, label=name, tip=tip
            )
        else:
            yield Dot(**common, radius=4, colour=MUTED, form="ring", tip=[when, _("Click to close")])
