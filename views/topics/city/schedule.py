"""The routes as they are handed out: when each leaves, and where it is at what time."""

import pandas as pd

from lumbung.models import Plan
from lumbung.models.city import CitySettings
from lumbung.models.city.timetable import clock_time, departures

from ...blocks import Field, Table
from ...i18n import _
from ...scene import Scene
from ...theme import MUTED

CityScene = Scene[CitySettings]
ROWS_A_PAGE = 24


def runs(scene: CityScene) -> list[float]:
    return departures(scene.settings, scene.plan.metrics["delivery_days"])


def how_often(scene: CityScene) -> str:
    """Such as "at 04:00 and 16:00"."""
    days, times = scene.plan.metrics["delivery_days"], [clock_time(hour) for hour in runs(scene)]
    if not times:
        return _("every {hours:,.1f} hours", hours=24 * days)
    if round(days) > 1:
        return _("every {days} days at {times}", days=round(days), times=times)
    return _("daily at {times}", times=times)


def route_names(scene: CityScene) -> dict[int, str]:
    return {
        int(row.route): _("Route {route}, {centre}", route=row.route, centre=row.centre)
        for row in scene.plan["vehicles"].itertuples()
    }


def rides(plan: Plan) -> pd.Series:
    """The km from the centre to each market, along its route."""
    routes = plan["routes"]
    return routes.groupby("route")["km"].cumsum().set_axis(routes["market"])


def route_table(scene: CityScene) -> Table:
    vehicles = scene.plan["vehicles"]
    fields = [
        Field(_("Route"), vehicles["route"]),
        Field(_("Centre"), vehicles["centre"]),
        Field(_("Stops"), vehicles["stops"]),
        Field(_("Load (kg)"), vehicles["kg"], ",.0f"),
        Field(_("Full"), vehicles["fullness"], ".0%"),
        Field(_("km"), vehicles["km"], ",.1f"),
        Field(_("Hours"), vehicles["hours"], ",.1f"),
    ]
    return Table("routes", _("Every route"), fields)


def route_sheets(scene: CityScene) -> bytes:
    """A page for each route, or more for a long one, to hand to its driver."""
    from ...export.captions import credit, dateline
    from ...export.pdf import MARGIN, Pdf

    pdf, note, data = Pdf(), sheet_note(scene), credit(scene)
    for vehicle in scene.plan["vehicles"].itertuples():
        sheet = route_sheet(scene, vehicle.route)
        for start in range(0, len(sheet), ROWS_A_PAGE):
            pdf.add_page()
            pdf.prose(sheet.title, 16, bold=True)
            pdf.prose(dateline(scene), 8, MUTED)
            leaves = _("Leaves {often} with {kg:,.0f} kg.", often=how_often(scene), kg=vehicle.kg)
            pdf.prose(f"{leaves} {note}", 9)
            part = [
                Field(each.label, each.values[start:][:ROWS_A_PAGE], each.specs[0]) for each in sheet.fields
            ]
            pdf.sheet(Table(sheet.key, _("Route sheet"), part), pdf.h - MARGIN)
            pdf.prose(data, 7, MUTED)
    return bytes(pdf.output())


def route_sheet(scene: CityScene, route: int) -> Table:
    """From the centre and back to it, with a column of arrival times for each run of a day."""
    stops = scene.plan["routes"][scene.plan["routes"]["route"] == route]
    vehicle = scene.plan["vehicles"].set_index("route").loc[route]
    after = [0.0, *stops["hours"], vehicle["hours"]]
    times = [
        Field(_("Run {number}", number=number), [_time(start + hours, start) for hours in after])
        for number, start in enumerate(runs(scene) or [scene.settings.first_departure], 1)
    ]
    fields = [
        Field(_("Stop"), [None, *stops["stop"], None]),
        Field(_("Place"), [vehicle["centre"], *stops["market"], vehicle["centre"]]),
        *times,
        Field(_("Unload (kg)"), [None, *stops["kg"], None], ",.0f"),
        Field(_("km"), [None, *stops["km"], vehicle["km"] - stops["km"].sum()], ",.1f"),
    ]
    return Table("route-sheet", route_names(scene)[route], fields)


def sheet_note(scene: CityScene) -> str:
    note = _(
        "Times are arrivals, with {minutes} minutes to unload at each market.",
        minutes=scene.settings.unload_minutes,
    )
    if runs(scene):
        return note
    later = _("They are for the first run, and later ones follow {often}.", often=how_often(scene))
    return f"{note} {later}"


def _time(hours: float, start: float) -> str:
    """A route that lasts a day or more says how many days have passed."""
    days = int((hours - start) // 24)
    return clock_time(hours) + (f" (+{days})" if days else "")
