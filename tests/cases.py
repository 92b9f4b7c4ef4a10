"""A small case of each model, somewhere else on earth and with awkward names."""

from lumbung import models
from lumbung.views.scene import Scene
from reference import city, hubs, lockdown, markets, relief

AWKWARD = ["<img src=x onerror=alert(1)>", "=1+1", "**x** `y` {{ z }} $a$ :smile: _b"]
SETTINGS = {
    "relief": {"days": 2},
    "city": {**city.SMALL, "method": "exact"},
    "hubs": {"policy": "closed", "red_zones": ["=1+1"]},
}


def own_tables(name):
    tables, places = {
        "markets": lambda: (markets.random_case(0, 3, 9), "Market"),
        "hubs": lambda: (hubs.random_case(0, 5, 2), "District"),
        "lockdown": lambda: (lockdown.random_case(0, 3, 7, days=8), "Centre"),
        "relief": lambda: (relief.random_case(0, 3, 3, minutes=30), "Shelter"),
        "city": lambda: (city.small_case(0, 2, 3, 4), "Site"),
    }[name]()
    renamed = {f"{places} {number}": text for number, text in enumerate(AWKWARD, 1)}
    moved = {table: rows.replace(renamed) for table, rows in tables.items()}
    return {
        table: rows.assign(lat=rows["lat"] + 6, lon=rows["lon"] - 73) if "lat" in rows else rows
        for table, rows in moved.items()
    }


def scene_of(pool, name, tables=None, **settings):
    model = models.get(name)
    case = model.load(tables)
    chosen = model.configure(case, settings)
    return Scene(case, chosen, model.solve(case, chosen), pool)
