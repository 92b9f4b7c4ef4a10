"""The shelters on a map where they have positions, and otherwise in a plain diagram around the depot."""

from math import cos, pi, sin

from lumbung.models.relief import ReliefSettings

from ...geography import Ground, ground, positions
from ...i18n import _, plural, say
from ...maps import Dot, Key, Line, Map, radius_for, share_legend
from ...scene import Scene
from ...theme import GREY, INK, share_colour


def draw(scene: Scene[ReliefSettings]) -> Map:
    service, trips = scene.plan["service"], scene.plan["trips"]["shelter"].value_counts()
    points = positions(scene.case["shelters"])
    lines, dots, legend = (
        [],
        [],
        [*share_legend(_("Demand met")), Key("disc", _("shelter, sized by demand"), GREY)],
    )
    if diagram := not service["shelter"].isin(points).all():
        turn = 2 * pi / len(service)
        points = {
            name: (0.16 * sin(n * turn), 0.1 * cos(n * turn)) for n, name in enumerate(service["shelter"])
        }
        land = Ground(
            (-0.25, -0.125, 0.25, 0.135),
            (),
            {},
            _("A diagram, not a map: the shelters' positions are not known."),
        )
        dots.append(Dot(name=_("Depot"), at=(0, 0), radius=11, form="square", colour=INK, label=_("Depot")))
        most = max(plan["trips"]["shelter"].value_counts().max() for plan in scene.plans)
        lines = [
            Line(
                name=name,
                path=[(0, 0), points[name]],
                colour=GREY,
                width=max(1, 10 * count / most),
                tip=[plural("{count} trip", "{count} trips", count)],
            )
            for name, count in trips.items()
        ]
        legend.append(Key("line", _("trips, wider for more"), GREY))
    else:
        land = ground(scene.case, "lumajang" if scene.at_home else None, points.values(), fit_outline=False)
    largest = max(plan["service"]["demand"].max() for plan in scene.plans)
    for row in service.itertuples():
        made = plural("{count} trip", "{count} trips", trips.get(row.shelter, 0))
        dots.append(
            Dot(
                name=row.shelter,
                at=points[row.shelter],
                radius=radius_for(
                    row.demand, largest, 28 if len(service) < 12 else 16, 9 if len(service) < 12 else 5
                ),
                colour=share_colour(row.share),
                label=f"{row.shelter}: {say(row.share, '.1%')}",
                tip=[
                    _("{delivered:,.0f} of {demand:,.0f} units", delivered=row.delivered, demand=row.demand),
                    made,
                ],
                data={"share": row.share, "demand": row.demand, "delivered": row.delivered},
            )
        )
    return Map(
        "map",
        _("What each shelter gets"),
        land.frame,
        land.background,
        (),
        lines,
        dots,
        legend,
        land.credit,
        diagram,
    )
