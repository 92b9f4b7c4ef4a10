"""Questions are answered on the command line and on the desk."""

import io
import json
from math import inf

import openpyxl
import pytest
from click.testing import CliRunner

from lumbung import cli, models
from lumbung.models.core.intake import Upload
from lumbung.views.commands.source import scenario_of, workbook_of
from lumbung.views.topic import topic_for
from lumbung.views.web import editor
from lumbung.views.web.desk import Desk
from tests.intake.saving import INPUTS, folder

HUBS = models.get("hubs")


def harvests(region):
    names = HUBS.start_in(region).tables["districts"]["name"]
    return "Kabupaten,Produksi Beras (ton/tahun)\n" + "".join(f"{name},365000\n" for name in names)


def test_a_question_names_the_option_that_answers_it():
    arguments = ["solve", "markets", "--json", "--data", str(INPUTS / "distances-in-metres")]
    error = CliRunner().invoke(cli.lumbung, arguments).exception
    assert "--answer km.unit=m (in Python, answers={'km.unit': 'm'})" in str(error)
    for more in (["--answer", "km.unit=metres"], ["--likely"]):
        plan = json.loads(CliRunner().invoke(cli.lumbung, [*arguments, *more]).stdout)
        assert plan["metrics"]["mean_km"] == pytest.approx(2.065)


def test_a_regions_workbook_lacks_only_production_and_comes_back_filled_in(tmp_path):
    source = {"data": (), "scenario": None, "columns": (), "decimal": None}
    book = openpyxl.load_workbook(
        io.BytesIO(workbook_of("hubs", **source, region="Bali", per_head=["rice=0.3"]))
    )
    headers, *rows = book["balance"].iter_rows()
    demand, production = ([cell.value for cell in headers].index(name) for name in ("demand", "production"))
    assert {(row[demand].value > 0, row[production].value) for row in rows} == {(True, None)}
    for row in rows[:9]:
        row[production].value = 100
    book.save(tmp_path / "bali.xlsx")
    case = scenario_of("hubs", **{**source, "data": [tmp_path / "bali.xlsx"]}).case
    assert case["balance"]["demand"].sum() == pytest.approx(
        0.3 * case["districts"]["population"].sum() / 1000, 1e-4
    )


def test_a_region_in_python(tmp_path):
    (file := tmp_path / "a.csv").write_text(harvests("Bali"), encoding="utf-8")
    assert HUBS.load(file, region="Bali")["balance"]["production"].tolist() == [1000] * 9
    with pytest.raises(models.InputError, match="Production is still needed"):
        HUBS.solve(region="Bali")


def test_another_provinces_file_needs_no_click_and_takes_the_field_rules():
    desk = Desk(topic_for("hubs"))
    desk.change({"rules": "study", "red_zones": ["Bogor"], "transport_cost": 2000})
    desk.upload([Upload("a.csv", harvests("Jawa Tengah").encode())])
    assert (desk.problems, len(desk.case["districts"])) == ([], 35)
    assert (desk.settings.rules, desk.settings.red_zones, desk.settings.transport_cost) == ("field", (), 2000)
    desk.edit("balance", desk.rows("balance"))
    desk.upload([Upload("b.csv", harvests("Jawa Tengah").replace("Beras", "Telur").encode())])
    assert set(desk.case["balance"]["commodity"]) == {"Rice", "Eggs"}


def test_the_last_good_case_stands_until_the_answer_which_can_be_taken_back():
    desk = Desk(topic_for("hubs"))
    desk.upload([Upload(*file) for file in folder("long-form-years").items()])
    assert desk.case.is_bundled
    assert [(reading.source, reading.rows_used) for reading in desk.readings] == [
        ("districts.csv", 3),
        ("balance.csv", 3),
    ]
    desk.answer({desk.problems[0].question.full_key: "2029"})
    assert (desk.problems, len(desk.case["balance"])) == ([], 3)
    desk.use(desk.draft.forgetting("balance.csv"))
    assert [problem.question.key for problem in desk.problems] == ["year"]


def test_a_tick_in_the_editor_closes_a_road_and_its_removal_opens_one(monkeypatch):
    desk, shown = Desk(topic_for("hubs")), {}
    desk.upload([Upload(*file) for file in folder("no-road").items()])
    monkeypatch.setattr(editor.st, "session_state", {})
    monkeypatch.setattr(editor.st, "data_editor", lambda rows, **more: shown.update(more, rows=rows))
    editor.table_editor(desk, "distances", "tab")
    tick = shown["rows"].columns[-1]
    assert shown["rows"][tick].tolist() == [False, True, True]
    edited = {0: {tick: True}, 1: {tick: False, "km": 55}}
    editor.st.session_state[shown["key"]] = {"edited_rows": edited, "added_rows": [], "deleted_rows": []}
    shown["on_change"](*shown["args"])
    assert desk.case["distances"]["km"].tolist() == [inf, 55, inf]
