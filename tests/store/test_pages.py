"""Kept work on the pages, without a browser. Each `visit` is a new session, as after a refresh."""

import json
import shutil
from pathlib import Path

import pytest
import shapely
from click.testing import CliRunner
from streamlit.testing.v1 import AppTest

from lumbung import models
from lumbung.models.core.intake import Upload
from lumbung.models.core.jobs import solving
from lumbung.models.core.scenario import Scenario
from lumbung.models.store import Store, open_store
from lumbung.views.commands.kept import kept
from lumbung.views.topic import topic_for
from lumbung.views.web.desk import Desk
from lumbung.views.web.journal import Journal
from lumbung.views.web.snapshot import unpack_scenario
from lumbung.views.web.state import Visitor, bound
from tests.cases import SETTINGS, own_tables

ROOT = Path(__file__).parents[2]
FIXTURE = ROOT / "tests" / "fixtures" / "store-1"
# A fleet of five trucks, as links carried it before there were rules or keys.
OLD_DATA = (
    "eNqrVipLzchMzkktVrJSqFZKzs8pzc2DsPMSc1OBDKWS1IoSJR0FoFxpXglIoDwjPycVJJKbWBGfnQ4SyivNTUotgonlGiOJ1QIF"
    "i_LLQWZGRyuFFJUmZwPVmQKRhSWQNDSOja2tBQBc8Ckr"
)
FLEET = b"name,count,max_kg,max_m3\nTruk,%s,5895,13\n"


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("LUMBUNG_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


class Session:
    def __init__(self, owner, page="relief", **address):
        self.app = AppTest.from_file(ROOT / "views" / "shell.py", default_timeout=120)
        self.app.session_state["visitor"] = self.visitor = Visitor("test", "en", owner=owner)
        self.run()
        if page:
            self.app.switch_page(f"../pages/{page}.py")
            self.app.query_params.update(address)
            self.run()

    def run(self):
        self.app.session_state["take-away"] = True  # the Save menu is open
        assert not self.app.run().exception
        return self

    def upload(self, trucks):
        self.desk.upload([Upload("vehicles.csv", FLEET % trucks)])
        return self.run()

    def click(self, label, name=None):
        button = next(each for each in self.app.button if each.label == label)
        if name:
            next(box for box in self.app.text_input if box.form_id == button.form_id).set_value(name)
        button.click()
        return self.run()

    @property
    def desk(self):
        return self.visitor.desks["relief"]

    @property
    def trucks(self):
        return self.desk.case["vehicles"]["count"].tolist()

    @property
    def address(self):
        return dict(self.app.query_params)

    @property
    def text(self):
        return " ".join(each.proto.body for each in self.app.get("html") if "<style" not in each.proto.body)


def test_faults_pins_and_undo_survive_and_a_link_gives_others_only_a_copy():
    maker = Session("A", rules="study", days="2").upload(b"4").click("Pin", "Four").upload(b"many")
    again = Session("A", **maker.address)
    assert (again.trucks, list(again.desk.pins), again.desk.settings.days) == ([4], ["Four"], 2)
    assert again.desk.problems == maker.desk.problems != []
    assert again.address == maker.address
    before = open_store().works(None)
    assert len(before) == 1

    guest = Session("B", **maker.address)
    assert (guest.trucks, list(guest.desk.pins), guest.desk.problems) == ([4], ["Four"], [])
    assert open_store().works(None) == before
    guest.desk.unpin("Four")
    assert guest.upload(b"9").address["work"] != maker.address["work"]
    assert open_store().works("A") == before
    assert Session("C").desk.case.is_bundled

    assert (again.click("Undo").trucks, again.desk.problems) == ([4], [])
    last = Session("A")
    assert "where you left off" in last.text
    assert last.click("Undo").desk.case.is_bundled and list(last.desk.pins) == ["Four"]
    assert "Undo" not in [button.label for button in last.app.button]


def test_the_list_opens_renames_and_deletes_and_a_named_scenario_never_changes():
    maker = Session("A", rules="study", days="2").upload(b"4").click("Keep", "<b>Four</b>")
    link = maker.address
    maker.desk.change({"days": 3})
    maker.upload(b"5")
    assert "Your" not in Session("B", None).text.replace("Your region", "")

    home = Session("A", None)
    assert "&lt;b&gt;Four&lt;/b&gt;" in home.text and "Your recent work" in home.text
    assert "Flood" in home.click("Save", "Flood").text
    home.click("Open")
    assert (home.trucks, home.desk.settings.days) == ([4], 2)
    assert home.desk.opened_plan()

    assert "Flood" not in Session("A", None).click("Delete for good").text
    assert "pinned with this link are not kept" in Session("B", **link).text
    gone = Session("B", **{**link, "data": "file"})
    assert "was deleted" in gone.text and "nothing was changed" not in gone.text


def test_the_home_page_leads_to_a_region_and_earlier_work_stays_in_the_list():
    Session("A", rules="study", days="2").upload(b"4")
    home = Session("A", None)
    region, question = home.app.selectbox
    region.select(next(label for label in region.options if "Cimahi" in label))
    question.select("Relief")
    assert home.run().click("Start").desk.draft.region
    text = Session("A", None).text
    assert "Cimahi" in text and "the bundled case, edited" in text


def test_work_whose_browser_has_lost_its_cookie_is_found_from_the_command_line():
    Session("A", rules="study", days="2").upload(b"4").click("Keep", "Flood")
    _changed, link, name = CliRunner().invoke(kept).stdout.strip().split("\t")
    key = link.removeprefix("/relief?work=")
    found = Session("B", work=key)
    assert (name, found.trucks, found.desk.settings.days) == ("Flood", [4], 2)
    assert CliRunner().invoke(kept, ["--delete", key, "--delete", "typo"]).exit_code == 2
    assert len(open_store().works("A")) == 1
    assert CliRunner().invoke(kept, ["--delete", key]).stdout == ""
    assert open_store().works("A") == []


@pytest.mark.parametrize(
    ("address", "rules"),
    [({"days": "2"}, "study"), ({"days": "2", "rules": "field"}, "field"), ({"data": OLD_DATA}, "study")],
)
def test_a_link_that_names_no_rules_means_the_studys(address, rules):
    Session("A").upload(b"9")
    opened = Session("A", **address)
    assert opened.desk.settings.rules == opened.address["rules"] == rules
    assert opened.trucks[0] != 9
    assert "data" not in address or opened.trucks[0] == 5


@pytest.mark.parametrize("stored", [True, False])
def test_the_page_works_without_a_store(home, monkeypatch, stored):
    home.mkdir()
    (home / "work.sqlite").write_bytes(b"damaged" * 100)
    monkeypatch.setenv("LUMBUNG_NO_STORE", "0" if stored else "1")
    page = Session("A", rules="study", days="2").upload(b"4")
    assert ("is damaged, and is left as it is" in page.text) == stored
    assert page.trucks == [4] and "work" not in page.address
    assert page.click("Undo").desk.case.is_bundled
    assert ("is damaged" if stored else "stores nothing") in Session("A", None).text
    assert (home / "work.sqlite").read_bytes() == b"damaged" * 100


def test_a_widget_that_has_been_replaced_changes_nothing(monkeypatch):
    monkeypatch.setattr("streamlit.session_state", state := {})
    heard = []
    old, new = (bound("zones", zones, heard.append) for zones in ([], ["Bogor"]))
    state |= {old["key"]: [], new["key"]: ["Bogor", "Garut"]}
    for widget in (old, new):
        widget["on_change"]()
    assert heard == [["Bogor", "Garut"]]


def squares(places):
    features = [
        {
            "type": "Feature",
            "properties": {"name": place.name},
            "geometry": shapely.Point(place.lon, place.lat).buffer(0.01, 1).__geo_interface__,
        }
        for place in places.itertuples()
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode()


@pytest.mark.parametrize("name", ["markets", "hubs", "lockdown", "city"])
def test_a_restored_desk_asks_for_the_very_same_solve(name, tmp_path):
    def journal():
        return Journal(Desk(topic_for(name)), Store(tmp_path, 2**30), "A")

    first, second, model = journal(), journal(), models.get(name)
    first.desk.use(first.desk.draft.with_tables(own_tables(name)))
    first.desk.upload([Upload("outlines.geojson", squares(first.desk.case[model.places]))])
    first.desk.change({"rules": "field", **SETTINGS.get(name, {})})
    first.desk.pins["unsolved"] = Scenario(first.desk.case, first.desk.settings)
    first.record()
    unpack_scenario.cache_clear()
    second.open(second.latest().key)
    assert second.desk.case.boundaries and not second.desk.refused
    desks = first.desk, second.desk, second.desk.pins["unsolved"]
    assert len({solving(model, each.case, each.settings).key for each in desks}) == 1


def test_a_store_of_format_1_opens_whole(home):
    shutil.copytree(FIXTURE, home)
    expected = json.loads((FIXTURE / "expected.json").read_text(encoding="utf-8"))
    works = open_store().works("fixture")
    assert sorted(work.key for work in works) == sorted(expected)
    for work in works:
        journal = Journal(desk := Desk(topic_for(work.model)), open_store(), "fixture")
        journal.open(work.key)
        wanted = expected[work.key]
        assert (work.name, desk.refused, desk.notices) == (wanted["name"], [], [])
        assert wanted["settings"].items() <= desk.settings.model_dump(mode="json").items()
        assert {name: len(desk.case[name]) for name in wanted["rows"]} == wanted["rows"]
        assert {name: pin.plan.objective for name, pin in desk.pins.items()} == wanted["pins"]
        assert [problem.value for problem in desk.problems] == wanted["faults"]
        assert bool(desk.opened_plan()) == bool(work.name)
        while journal.can_undo:
            journal.undo()
        assert desk.case.is_bundled
