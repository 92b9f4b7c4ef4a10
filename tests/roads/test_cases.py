"""Extracts as input to the five models: the distances table, closures, scenarios, maps and marketplaces."""

import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from lumbung import models
from lumbung.models import InputError
from lumbung.models.core.estimates import is_estimated
from lumbung.models.core.intake import draft_from, draft_of
from lumbung.models.core.roads import closing, road_map_of
from lumbung.models.core.scenario import Scenario, open_scenario, save_scenario
from lumbung.views.export import FILES
from lumbung.views.mapping.clicks import Click
from lumbung.views.mapping.finishing import finished
from lumbung.views.mapping.roads import closures_after_click
from lumbung.views.placing.marketplaces import marketplaces_for, with_marketplaces
from lumbung.views.topic import topic_for
from reference.roads import street_grid, write_extract
from tests.cases import SETTINGS, own_tables, scene_of
from tests.roads.networks import BRIDGE, RIVER, STREET, at, extract, places, river_town

MARKETS = models.get("markets")


def on_roads(model, tables, path):
    return model.load(draft_of(model, [path], draft_of(model, tables)))


def km(case):
    return {(a, b): round(value, 2) for a, b, value in case["distances"][["from", "to", "km"]].to_numpy()}


@pytest.fixture
def town(tmp_path):
    return on_roads(MARKETS, river_town(), extract(tmp_path, RIVER))


def test_shoppers_use_the_market_that_is_nearest_by_road(town):
    assert km(town) == {("Quay", "West"): 4, ("Quay", "East"): 11, ("Hill", "West"): 2, ("Hill", "East"): 5}
    assert set(MARKETS.solve(river_town(), weight_openings=0)["visits"]["market"]) == {"East", "West"}
    assert set(MARKETS.solve(town, weight_openings=0)["visits"]["market"]) == {"West"}


def test_a_saved_scenario_closes_a_bridge_without_the_extract(town, tmp_path):
    saved = save_scenario(Scenario(town, MARKETS.configure(town, {}), MARKETS.solve(town)))
    (tmp_path / "roads.osm").unlink()
    opened = open_scenario("town.lumbung", saved)
    assert (opened.plan.found, opened.case.notices, opened.case.fingerprint) == (True, (), town.fingerprint)
    plan = MARKETS.solve(closing(draft_from(opened.case), [BRIDGE[::-1]]))
    assert set(plan["visits"].query("neighbourhood == 'Hill'")["market"]) == {"East"}
    assert "Roads closed: 1." in plan.estimates
    assert any(note.startswith("Cut off from the rest") for note in plan.estimates)


def test_the_users_rows_stay_until_their_road_changes(tmp_path):
    own = pd.DataFrame({"from": "Quay", "to": ["West", "East"], "km": [4.5, 12]})
    case = on_roads(MARKETS, {**river_town(), "distances": own}, extract(tmp_path, RIVER))
    assert list(km(case).values()) == [4.5, 12, 2, 5]
    assert list(km(MARKETS.load(closing(draft_from(case), [BRIDGE[::-1]]))).values()) == [
        4.5,
        np.inf,
        np.inf,
        5,
    ]


def test_added_moved_and_removed_places_get_road_distances(town):
    markets = places(West=(0, 1), North=(1, 3)).assign(kiosks=50, spread_rate=1)
    case = MARKETS.load(draft_from(town).with_tables({"markets": markets}))
    assert km(case) == {("Quay", "West"): 1, ("Quay", "North"): 8, ("Hill", "West"): 5, ("Hill", "North"): 2}


def test_a_far_place_is_named_in_the_plan(town):
    homes = places(Quay=(0, 0), Hill=(1, 5), Farm=(-2, 2)).assign(households=100)
    plan = MARKETS.solve(draft_from(town).with_tables({"neighbourhoods": homes}))
    assert "Far from any road, and joined to it by a straight line: Farm (2 km)." in plan.estimates


def test_roads_are_dropped_with_a_notice_when_the_places_are_elsewhere(town):
    case = MARKETS.load(draft_from(town).with_tables(own_tables("markets")))
    assert (case.roads, case.get("distances")) == (None, None)
    assert "another region" in case.notices[-1]


@pytest.mark.parametrize(
    ("ways", "ending", "kept", "cause"),
    [
        (RIVER, ".osm", 0.8, "cut short"),
        (RIVER, ".osm.pbf", 0.9, "cut short"),
        (RIVER, ".osm.pbf", 0, "cut short"),
        (RIVER[3:], ".osm", 1, "has no roads"),
        ([([(500, 0), (501, 0)], STREET)], ".osm", 1, "covers another region.*114.5"),
        ([([(12, 0), (13, 0)], STREET)], ".osm", 1, "covers another region"),
    ],
)
def test_a_bad_extract_is_refused_with_its_cause(tmp_path, ways, ending, kept, cause):
    path = extract(tmp_path, ways, ending)
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    with pytest.raises(InputError, match=f"roads{ending}.*{cause}"):
        on_roads(MARKETS, river_town(), path)


def test_damaged_roads_in_a_scenario_are_refused(town):
    content = json.loads(save_scenario(Scenario(town, MARKETS.configure(town, {}))))
    content["roads"]["drawn"]["network"]["tail"] = "AAAA"
    with pytest.raises(InputError, match="roads are damaged"):
        open_scenario("town.lumbung", json.dumps(content).encode())


def test_lines_cross_by_the_bridge_and_a_click_closes_and_opens_it(town, pool):
    scene = scene_of(pool, "markets", town, closed=["East"])
    straight = topic_for("markets").map(scene)
    drawn = finished(straight, town)
    line = next(line for line in drawn.lines if line.name.startswith("Hill"))
    assert np.array(line.path) == pytest.approx(np.array([at(1, 5), at(0, 5), at(0, 4)]), abs=1e-5)
    assert (len(drawn.rivers), bool(drawn.roads)) == (1, True)
    assert b"OpenStreetMap contributors, ODbL" in FILES[".geojson"].build(scene)

    click = Click("", at(0.5, 5.03), 0.001)
    closed = closures_after_click(straight, road_map_of(town.roads), click)
    assert np.array(closed) == pytest.approx(np.array([BRIDGE]), abs=1e-6)
    assert closures_after_click(straight, road_map_of({**town.roads, "closed": closed}), click) == ()
    assert closures_after_click(straight, road_map_of(town.roads), Click("", at(0.5, 2), 0.001)) is None


def test_marketplaces_become_the_markets_with_assumed_figures(tmp_path):
    named = {"amenity": "marketplace", "name": "=Pasar"}
    hall = ([(1, 2), (1.05, 2), (1.05, 2.05), (1, 2)], named)
    marked = {(0.05, 4): {"amenity": "marketplace"}, (1.02, 2.02): {"amenity": "marketplace"}, (0, 1): named}
    case = on_roads(MARKETS, river_town(), extract(tmp_path, [*RIVER, hall], marked=marked))
    topic, tables = topic_for("markets"), dict(case.tables)
    changed, notice = with_marketplaces(topic, tables, marketplaces_for(topic, tables, case.roads))
    after = MARKETS.load(draft_from(case).with_tables(changed, settled=True))
    assert list(after["markets"]["name"]) == ["West", "=Pasar", "=Pasar (2)"]
    assert km(after)["Quay", "=Pasar"] == 1
    assert "new from the extract: 2" in notice
    assert list(is_estimated(after["markets"], "kiosks")) == [False, True, True]


@pytest.mark.parametrize("name", models.NAMES)
def test_every_model_plans_and_draws_on_roads(tmp_path, pool, name):
    model, tables = models.get(name), own_tables(name)
    tables.pop("distances", None)
    if name == "relief":
        shelters = tables["shelters"]
        tables["shelters"] = shelters.assign(lat=np.linspace(0, 0.1, len(shelters)), lon=110.0)
        tables["depot"] = pd.DataFrame({"name": ["Depot"], "lat": 0.05, "lon": 110.1})
    spots = pd.concat([rows[["lon", "lat"]] for rows in tables.values() if "lat" in rows]).dropna()
    grid = street_grid(0, 30, tuple(spots.min()), float((spots.max() - spots.min()).max()), bends=1)
    case = on_roads(model, tables, write_extract(tmp_path / "grid.osm.pbf", *grid))
    scene = scene_of(pool, name, case, **SETTINGS.get(name, {}))
    assert scene.plan.found
    assert np.isfinite(case["distances"][["km", "hours"]].to_numpy()).all()
    straight = topic_for(name).map(scene)
    drawn = finished(straight, case)
    assert sum(len(line.path) for line in drawn.lines) > 2 * sum(len(line.path) for line in straight.lines)


def test_the_command_reads_an_extract_and_closes_a_road(tmp_path):
    for name, rows in river_town().items():
        rows.to_csv(tmp_path / f"{name}.csv", index=False)
    extract(tmp_path, RIVER, ".osm.pbf")
    command = [sys.executable, "-m", "lumbung.cli", "solve", "markets", "--data", tmp_path]
    done = subprocess.run(
        [*command, f"--close={BRIDGE[1]},{BRIDGE[0]}"], capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, done.stderr
    assert "Reading the roads" in done.stderr
    assert "Cut off from the rest" in done.stdout
