"""A map of the places alone, for when there is no plan to draw, or the plan's map is only a diagram."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from lumbung.models.places import atlas
from lumbung.models.places.regions import COUNTRY, region_by_code

from ..geography import atlas_outline, frame_around, positions, region_frame
from ..i18n import _, say
from ..maps import Dot, Key, Map
from ..theme import GREY, INK, ORANGE, TEAL
from ..topic import Topic

# With more places of a kind than this, they are drawn small.
MANY = 60


def sites_map(
    topic: Topic, tables: Mapping[str, pd.DataFrame], region: str = "", listed: Collection[str] | None = None
) -> Map:
    """`region` is an atlas code. `listed` are the names on the topic's `toggles`, where those apply."""
    model, nouns = topic.model, {each.table: each.noun for each in topic.placed}
    toggled = model.settings.control(topic.toggles).names_from.split(".")[0] if topic.toggles else ""
    dots, legend, colours = [], [], iter((ORANGE, TEAL))
    for table in (name for name in dict.fromkeys([*nouns, model.places]) if name in tables):
        points = positions(tables[table].reindex(columns=["name", "lat", "lon"]).dropna())
        is_site = table in nouns and len(points) <= MANY
        colour = next(colours, INK) if table in nouns else GREY
        for name, at in points.items():
            key = name if listed is not None and table == toggled else None
            crossed = key is not None and key in (listed or ())
            dots.append(
                Dot(
                    name=name,
                    at=at,
                    radius=7 if is_site or crossed else 2.5,
                    colour=INK if crossed else colour,
                    form="cross" if crossed else "disc",
                    label=say(name) if is_site else "",
                    key=key,
                )
            )
        legend += [Key("disc", _(nouns.get(table, model.table(table).label)).lower(), colour)] * bool(points)
    if any(dot.form == "cross" for dot in dots):
        legend.append(Key("cross", _(model.settings.control(topic.toggles).label).lower()))

    points_shown, places = [dot.at for dot in dots], tables.get(model.places, pd.DataFrame())
    is_known = len(places) and places.reindex(columns=["lat", "lon"]).notna().all(axis=None)
    if not region and not is_known and (not dots or any(atlas.district_at(*np.transpose(points_shown)))):
        region = COUNTRY
    picked = region_by_code(region) if region else None
    frame = region_frame(picked.prefix, points_shown) if picked else frame_around(points_shown, room=0.07)
    background = [atlas_outline(picked.prefix)] if picked and picked.prefix else []
    return Map("places", _("The places"), frame, background, dots=dots, legend=legend)
