"""Adding, moving and removing places by clicks, in every model, with no browser."""

import pandas as pd
import pytest

from lumbung import models
from lumbung.models.core.estimates import is_estimated
from lumbung.models.core.intake import Draft
from lumbung.views.geography import positions
from lumbung.views.i18n import say
from lumbung.views.mapping.clicks import Click
from lumbung.views.placing.sites import Sites
from lumbung.views.placing.sites_map import sites_map
from lumbung.views.topic import topic_for
from lumbung.views.web import site_clicks
from lumbung.views.web.desk import Desk
from lumbung.views.web.site_clicks import desk_tables, site_modes
from lumbung.views.wording import data_note
from tests.cases import own_tables

PLACED = [(name, each) for name in models.NAMES for each in topic_for(name).placed if each.table != "depot"]


@pytest.fixture(autouse=True)
def english(monkeypatch):
    monkeypatch.setattr(site_clicks, "visitor", lambda: type("Visitor", (), {"language": "en"}))


def modes(desk, bare=False):
    return {mode.key: mode for mode in site_modes(desk, desk_tables(desk), bare)}


def click(desk, mode, at=(0, 0), key="", bare=False):
    modes(desk, bare)[mode].act(Click(key, at, 0.001))


def add(desk, placed, name, at):
    sites = Sites(desk.topic.model, placed, desk_tables(desk))
    proposal = sites.proposal()
    site_clicks._edit(desk, sites.added(name, at, proposal, proposal.rows))
    return proposal


def test_every_model_has_places_to_click():
    assert {name for name, _placed in PLACED} == set(models.NAMES)


@pytest.mark.parametrize("own", [False, True])
@pytest.mark.parametrize(("name", "placed"), PLACED, ids=[f"{name}-{each.table}" for name, each in PLACED])
def test_a_place_is_added_moved_and_removed_and_leaves_nothing_behind(name, placed, own):
    desk = Desk(topic_for(name))
    if own:
        desk.use(Draft().with_tables(own_tables(name)))
    before, key = desk.case, f"{placed.table}:New: one"
    lon, lat = next(iter(positions(before[placed.table]).values()), (113.2, -8.1))

    proposal = add(desk, placed, "New: one", (lon + 0.01, lat))
    assert not desk.problems
    assert positions(desk.case[placed.table])["New: one"] == (lon + 0.01, lat)
    assert bool(proposal.like) != placed.bare
    assert ("Estimates in" in data_note(desk.case)) != placed.bare

    click(desk, "move", (lon, lat + 0.01), key)
    assert not desk.problems
    assert positions(desk.case[placed.table])["New: one"] == (lon, lat + 0.01)

    click(desk, "remove", key=key)
    assert not desk.problems
    assert set(desk.case.tables) == set(before.tables)
    for table in desk.topic.model.tables:
        if table.name in before.tables:
            columns = [column.name for column in table.columns]
            pd.testing.assert_frame_equal(desk.case[table.name][columns], before[table.name][columns])


def test_only_the_figures_left_as_proposed_are_estimates():
    desk = Desk(topic_for("markets"))
    sites = Sites(desk.topic.model, desk.topic.placed[0], desk_tables(desk))
    proposal = sites.proposal()
    assert proposal.rows["markets"]["kiosks"][0] == sites.rows["kiosks"].median()
    typed = {"markets": proposal.rows["markets"].assign(kiosks=12)}
    rows = sites.added("Mine", (107.6, -6.9), proposal, typed)["markets"]
    assert list(rows["name"][is_estimated(rows, "spread_rate")]) == ["Mine"]
    assert not is_estimated(rows, "kiosks").any()


def test_bundled_estimates_are_still_called_so_after_a_click():
    desk = Desk(topic_for("city"))
    click(desk, "move", (106.7, -6.2), "centres:Tangerang")
    assert say(desk.topic.model.estimates["centres"]) in data_note(desk.case)


def test_removing_a_closed_market_keeps_the_others_closed():
    desk = Desk(topic_for("markets"))
    desk.change({"closed": ["Baru", "Kosambi"]})
    click(desk, "remove", key="markets:Baru")
    assert (desk.settings.closed, len(desk.case["markets"])) == (("Kosambi",), 27)


def test_a_district_with_demand_is_no_site_to_remove():
    desk = Desk(topic_for("hubs"))
    assert "remove" not in modes(desk)
    add(desk, desk.topic.placed[0], "Port", (108.5, -6.7))
    assert [handle.name for handle in modes(desk)["remove"].handles] == ["Port"]


def test_a_move_drops_the_distances_that_it_made_wrong_and_says_so():
    desk = Desk(topic_for("lockdown"))
    desk.edit("distances", pd.DataFrame({"from": ["Andir", "Kosambi"], "to": "Garuda", "km": [9.0, 8.0]}))
    click(desk, "move", (107.58, -6.91), "centres:Andir")
    assert list(desk.case["distances"]["from"]) == ["Kosambi"]
    assert desk.notices


def test_shelters_get_positions_only_from_the_user_and_keep_their_published_times():
    desk = Desk(topic_for("relief"))
    published = desk.case["shelters"].set_index("name")["travel_hours"]
    assert not sites_map(desk.topic, desk_tables(desk), "3508").dots
    first = published.index[0]
    click(desk, f"place:shelters:{first}", (113.2, -8.1))
    assert positions(desk.case["shelters"]) == {first: (113.2, -8.1)}

    click(desk, "move", (113.21, -8.1), f"shelters:{first}")
    assert desk.case["shelters"].set_index("name")["travel_hours"].equals(published)

    click(desk, "add:depot", (113.1, -8.1))
    assert "add:depot" not in modes(desk)
    click(desk, "move", (113.22, -8.1), f"shelters:{first}")
    assert not desk.problems
    assert list(desk.case["shelters"]["travel_hours"].isna()) == [True] + [False] * (len(published) - 1)


def test_a_table_with_no_rows_takes_a_first_one_with_no_figures():
    desk = Desk(topic_for("markets"))
    desk.edit("markets", desk.case["markets"].iloc[:0])
    assert desk.problems
    click(desk, "add:markets", (107.6, -6.9), bare=True)
    click(desk, "add:markets", (107.62, -6.9), bare=True)
    rows = desk.rows("markets")
    assert positions(rows) == {"New market 1": (107.6, -6.9), "New market 2": (107.62, -6.9)}
    assert rows[["kiosks", "spread_rate"]].isna().all(axis=None)
    assert len(sites_map(desk.topic, desk_tables(desk)).dots) == 153
