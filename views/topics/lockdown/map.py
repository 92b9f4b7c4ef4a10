"""Who supplies whom."""

from lumbung.models.lockdown import LockdownSettings

from ...geography import ground, positions
from ...i18n import _, say
from ...maps import Dot, Key, Line, Map, radius_for
from ...scene import Scene
from ...theme import MUTED, SERIES, series_colour
from .amounts import rounded, unit_of
from .amounts import safety_stocks as safety_stocks


def draw(scene: Scene[LockdownSettings]) -> Map:
    centres, communities = positions(scene.case["centres"]), positions(scene.case["communities"])
    land = ground(
        scene.case,
        "kota_bandung" if scene.at_home else None,
        [*centres.values(), *communities.values()],
        fit_outline=False,
    )
    unit = unit_of(scene)
    colours = {name: series_colour(index) for index, name in enumerate(centres)}
    links, waiting = scene.plan["assignment"], scene.plan["waiting"].set_index("community")
    sent = scene.plan["deliveries"].groupby(["community", "centre"])["quantity"].sum()
    links = links.assign(
        units=[sent.get(link, 0.0) for link in zip(links["community"], links["centre"], strict=True)]
    )
    lines = [
        Line(
            name=f"{row.centre} → {row.community}",
            path=[centres[row.centre], communities[row.community]],
            colour=colours[row.centre],
            width=1.8,
            tip=[_("{amount} {unit:raw}, {km:,.1f} km", amount=rounded(row.units), unit=unit, km=row.km)],
            data={"centre": row.centre, "community": row.community, "quantity": row.units, "km": row.km},
        )
        for row in links.itertuples()
    ]
    dots = []
    for name, own in (
        links.sort_values("units", ascending=False).groupby("community")["centre"].agg(list).items()
    ):
        tip = [
            _("Supplied by {centres}", centres=own),
            _(
                "Owed at the end: {amount} {unit:raw}",
                amount=rounded(waiting["owed_at_end"][name]),
                unit=unit,
            ),
        ]
        dots.append(
            Dot(
                name=name,
                at=communities[name],
                radius=5,
                colour=colours[own[0]],
                label=name,
                tip=tip,
                data={"centre": own[0]},
            )
        )
    largest = max(safety_stocks(plan).max() for plan in scene.plans)
    for name, stock in safety_stocks(scene.plan).items():
        tip, size = (
            [_("Holds {amount} {unit:raw} beforehand", amount=stock, unit=unit)],
            radius_for(stock, largest, 13, 6),
        )
        label = f"{name}: {say(stock)}"
        dots.append(
            Dot(
                name=name,
                at=centres[name],
                radius=size,
                form="square",
                colour=colours[name],
                label=label,
                tip=tip,
                data={"safety_stock": stock},
            )
        )
    legend = [Key("square", _("centre, sized by its stock"), MUTED), Key("disc", _("community"), MUTED)]
    if len(centres) <= len(SERIES):
        legend += [
            Key("title", _("Supplied by")),
            *(Key("line", name, colour) for name, colour in colours.items()),
        ]
    return Map(
        "map",
        _("Who supplies whom, and the stock held beforehand"),
        land.frame,
        land.background,
        (),
        lines,
        dots,
        legend,
        land.credit,
    )
