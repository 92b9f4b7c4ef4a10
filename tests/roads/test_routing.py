"""Distances on small networks with known answers, and on random and real ones against a plain search."""

import numpy as np
import pytest

from lumbung.models.places.roads import roadmap
from lumbung.models.places.roads.roadmap import Ends, Place, RoadMap, read_road_map
from lumbung.models.places.roads.tags import road_of
from reference.roads import arcs_of, quickest_from, read_all, street_grid, write_extract
from tests.roads.networks import MAIN, RIVER, STREET, at, extract

INF = float("inf")


def surveyed(path, **places):
    ends = tuple(Place(name, *position) for name, position in places.items())
    return read_road_map(path, Ends(ends, ends))


def closed(road_map, *positions):
    return RoadMap.unpacked({**road_map.packed(), "closed": positions}).surveyed(road_map.survey.ends)


def near(value):
    return pytest.approx(np.array(value, float), abs=0.005)


@pytest.mark.parametrize("ending", [".osm", ".osm.pbf"])
def test_a_river_is_crossed_by_its_one_bridge(tmp_path, ending):
    roads = surveyed(extract(tmp_path, RIVER, ending), west=at(0, 0), east=at(1, 0))
    assert roads.survey.km == near([[0, 11], [11, 0]])
    assert roads.survey.hours[0, 1] == pytest.approx(10 / 20 + 1 / 40, abs=1e-3)
    assert len(roads.rivers.counts) == 1


def test_a_closed_bridge_cuts_off_one_bank_and_opens_again(tmp_path):
    roads = surveyed(extract(tmp_path, RIVER), west=at(0, 0), north=at(0, 4), east=at(1, 0))
    after = closed(roads, at(0.5, 5))
    assert after.survey.km[0] == near([0, 4, INF])
    assert (after.cut_off(), after.longest_detour(), after.unreached()) == (["east"], None, [])
    assert closed(after).survey.km == near(roads.survey.km)


def test_a_closure_sends_trips_to_the_next_bridge(tmp_path):
    ways = [*RIVER, ([(0, 0), (0, -7), (1, -7), (1, 0)], STREET)]
    roads = closed(surveyed(extract(tmp_path, ways), a=at(0, 0), b=at(1, 5), c=at(0, 5)), at(0.5, 5))
    assert roads.cut_off() == []
    assert roads.longest_detour() == ("b", "c", pytest.approx(1, abs=0.01), pytest.approx(25, abs=0.01))


def test_a_closure_parts_places_on_one_stretch_only_where_it_lies_between(tmp_path):
    roads = surveyed(extract(tmp_path, [([(0, 0), (9, 0)], STREET)]), a=at(1, 0), b=at(3, 0), c=at(8, 0))
    assert closed(roads, at(5, 0)).survey.km[0] == near([0, 2, INF])


def test_a_closure_takes_both_halves_of_a_divided_road(tmp_path):
    halves = [
        ([(0, 0), (1, y), (4, y), (5, 0)], {**MAIN, "oneway": way})
        for y, way in ((0.01, "yes"), (-0.01, "-1"))
    ]
    roads = surveyed(extract(tmp_path, halves), a=at(0, 0), b=at(5, 0))
    assert closed(roads, at(2, 0.01)).survey.km == near([[0, INF], [INF, 0]])


@pytest.mark.parametrize(
    ("tags", "there", "back"),
    [({"oneway": "yes"}, 1, 7), ({"oneway": "-1"}, 7, 1), ({"junction": "roundabout"}, 1, 7), ({}, 1, 1)],
)
def test_a_one_way_loop(tmp_path, tags, there, back):
    loop = [([(0, 0), (2, 0), (2, 2), (0, 2), (0, 0)], STREET | tags)]
    roads = surveyed(extract(tmp_path, loop), a=at(0.5, 0), b=at(1.5, 0))
    assert roads.survey.km == near([[0, there], [back, 0]])


@pytest.mark.parametrize(
    ("ferry", "km", "hours"),
    [
        (None, INF, INF),
        ({"route": "ferry", "motor_vehicle": "no"}, INF, INF),
        ({"route": "ferry"}, 9.5, 6.5 / 20 + 3 / 15),
        ({"route": "ferry", "duration": "01:30"}, 9.5, 6.5 / 20 + 1.5),
    ],
)
def test_an_island_with_and_without_a_ferry(tmp_path, ferry, km, hours):
    ways = [([(0, 0), (6, 0)], STREET), ([(9, 0), (9.5, 0)], STREET), ([(6, 0), (9, 0)], ferry or {})]
    roads = surveyed(extract(tmp_path, ways), town=at(0, 0), port=at(6, 0), isle=at(9.5, 0))
    assert [roads.survey.km[0, 2], roads.survey.hours[0, 2]] == near([km, hours])
    assert roads.unreached() == (["isle"] if km == INF else [])


def test_the_quicker_road_wins_and_parallel_roads_are_not_added_up(tmp_path):
    ways = [([(0, 0), (4, 0)], STREET)] * 2 + [([(0, 0), (0, 1), (4, 1), (4, 0)], MAIN)]
    assert surveyed(extract(tmp_path, ways), a=at(0, 0), b=at(4, 0)).survey.km[0, 1] == near(6)
    assert surveyed(extract(tmp_path, ways[:2]), a=at(0, 0), b=at(4, 0)).survey.km[0, 1] == near(4)


def test_a_place_passes_over_a_scrap_of_road_and_a_footpath(tmp_path):
    ways = [
        ([(0, 0), (9, 0)], STREET),
        ([(5, 0.3), (5.1, 0.3)], STREET),
        ([(0, 0), (5, 0.3)], {"highway": "path"}),
    ]
    assert surveyed(extract(tmp_path, ways), a=at(0, 0), b=at(5, 0.3)).survey.km[0, 1] == near(5.3)


def test_a_place_does_not_start_from_a_one_way_dead_end(tmp_path):
    ways = [([(0, 0), (5, 0), (9, 0)], STREET), ([(5, 0), (5, 2)], STREET | {"oneway": "yes"})]
    roads = surveyed(extract(tmp_path, ways), a=at(0, 0), b=at(5, 2))
    assert (roads.survey.km, roads.survey.far) == (near([[0, 7], [7, 0]]), {"b": 2})


def test_places_far_from_roads_are_named(tmp_path):
    path = extract(tmp_path, [([(0, 0), (9, 0)], STREET)])
    roads = surveyed(path, a=at(0, 0), b=at(9, 0), hill=at(4, 3), lost=at(4, 30))
    assert roads.survey.far == {"hill": 3, "lost": 30}
    assert roads.survey.km[0] == near([0, 9, 7, INF])
    assert roads.unreached() == ["lost"]


def test_a_bridge_far_outside_the_case_is_still_found(tmp_path):
    banks = [([(x, y), (x, y + 5)], STREET) for x in (0, 1) for y in range(0, 40, 5)]
    path = extract(tmp_path, [*banks, ([(0, 40), (1, 40)], STREET)])
    assert surveyed(path, a=at(0, 0), b=at(1, 0)).survey.km[0, 1] == pytest.approx(81, abs=0.02)


@pytest.mark.parametrize("ids", [(3, 1, 2), (-1, -2, 7)])
def test_ways_before_nodes_unsorted_ids_unsaved_nodes_and_missing_ones(tmp_path, ids):
    refs = "".join(f'<nd ref="{ref}"/>' for ref in (*ids, 99))
    nodes = [f'<node id="{n}" lon="{at(x, 0)[0]}" lat="0"/>' for n, x in zip(ids, (0, 1, 3), strict=True)]
    text = f'<osm version="0.6"><way id="1">{refs}<tag k="highway" v="road"/></way>{"".join(nodes)}</osm>'
    (path := tmp_path / "edited.osm").write_text(text, encoding="utf-8")
    assert surveyed(path, a=at(0, 0), b=at(3, 0)).survey.km[0, 1] == near(3)


def test_the_most_particular_access_tag_decides_and_a_limit_only_slows():
    assert road_of(STREET | {"access": "no", "hgv": "yes"})
    assert not road_of(STREET | {"access": "yes", "hgv": "no"})
    assert [road_of(MAIN | {"maxspeed": limit}).kmh for limit in ("30", "90", "walk")] == [30, 40, 40]


def agrees_with_a_plain_search(path, nodes, ways, count, seed):
    arcs = arcs_of(nodes, ways)
    hub = max(list(arcs)[:: len(arcs) // 12], key=lambda node: len(quickest_from(arcs, node)))
    picked = np.random.default_rng(seed).choice(sorted(quickest_from(arcs, hub)), count, replace=False)
    searches = {node: quickest_from(arcs, node) for node in picked.tolist()}
    searches = {node: found for node, found in searches.items() if hub in found}
    roads = surveyed(path, **{f"n{node}": nodes[node] for node in searches})
    hours, km = np.array([[found[node] for node in searches] for found in searches.values()]).transpose(
        2, 0, 1
    )
    assert len(searches) > count / 2
    assert roads.survey.hours == pytest.approx(hours, abs=4e-4)
    # Two ways can take the same time to within the rounding, and differ in length.
    assert np.isclose(roads.survey.km, km, atol=0.003).mean() > 0.99
    return roads


@pytest.mark.parametrize("seed", range(3))
def test_random_towns_agree_with_a_plain_search(tmp_path, seed):
    nodes, ways = street_grid(seed, 22, (107.5, -7), 0.05)
    agrees_with_a_plain_search(write_extract(tmp_path / "town.osm.pbf", nodes, ways), nodes, ways, 15, seed)


def test_a_real_extract_agrees_with_a_plain_search(outside):
    if not (path := outside / "roads" / "Helsinki.osm.pbf").exists():
        pytest.skip("the extract of Helsinki is absent")
    agrees_with_a_plain_search(path, *read_all(path), 40, 0)


def test_a_trimmed_network_gives_the_same_distances_and_ways(tmp_path, monkeypatch):
    monkeypatch.setattr(roadmap, "MOST_POINTS", 2000)
    nodes, ways = street_grid(5, 25, (107.5, -7), 0.05)
    roads = agrees_with_a_plain_search(write_extract(tmp_path / "town.osm", nodes, ways), nodes, ways, 6, 1)
    assert roads.drawn["trimmed"]
    assert len(roads.network.tail) < len(ways) / 2
    assert roads.router.table(*roads.survey.ends.numbers)[0] == near(roads.survey.km)
    positions = roads.router.way(0, 1, roads.survey.hours[0, 1]).positions
    drawn_km = 111.195 * np.hypot(*(np.diff(positions, axis=0) * [np.cos(np.radians(7)), 1]).T).sum()
    assert drawn_km == pytest.approx(roads.survey.km[0, 1], abs=0.01)
