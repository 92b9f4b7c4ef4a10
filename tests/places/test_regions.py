"""From a region's name to a plan, in each model."""

import io
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from lumbung import models
from lumbung.models.core.estimates import is_estimated
from lumbung.models.core.intake import Draft, Upload, add_uploads
from lumbung.models.core.region import find_region, region_of, region_tables, shared_out, starter
from lumbung.models.core.scenario import Scenario, open_scenario, save_scenario
from lumbung.models.places import atlas
from lumbung.models.places.outlines import outlines_of
from lumbung.models.places.regions import Region
from lumbung.views.scene import Scene
from lumbung.views.topic import topic_for

HUBS = models.get("hubs")


def draft(region, tables):
    return Draft(region=region.code).with_tables(tables, settled=True)


def with_rice(name):
    """Half of the districts grow twice their rice and a little more, and the others none."""
    region, tables = region_tables(HUBS, name)
    balance = tables["balance"]
    grown = balance["demand"] * np.resize([2.1, 0], len(balance))
    return draft(
        region, {**tables, "balance": balance.assign(production=grown.where(balance["commodity"] == "Rice"))}
    )


def test_west_javas_estimate_adds_up_to_its_published_demand():
    estimated, published = region_tables(HUBS, "West Java")[1]["balance"], HUBS.load()["balance"]
    totals = [each.groupby("commodity")["demand"].sum().to_dict() for each in (estimated, published)]
    assert totals[0] == pytest.approx(totals[1], rel=0.003)
    assert estimated["production"].isna().all()
    assert is_estimated(estimated, "demand").all()


def test_the_amount_per_head_can_be_changed_and_spares_given_demand():
    _, tables = region_tables(HUBS, "Bali", {"beras": 0.3, "Maize": 0.1})
    demand = tables["balance"].groupby("commodity")["demand"].sum()
    assert demand[["Rice", "Maize"]].tolist() == pytest.approx([1312.579, 437.526], abs=0.01)
    tables["balance"].loc[0, ["demand", "estimated"]] = [7, "price"]
    changed = starter(HUBS).with_per_head(tables, {"Rice": 0.2})
    assert changed["balance"]["demand"][0] == 7
    assert starter(HUBS).per_head(changed)["Rice"] == 0.2


@pytest.mark.parametrize("name", models.NAMES)
@pytest.mark.parametrize("place", ["Kota Salatiga", "Jawa Tengah", "Indonesia"])
def test_a_region_alone_makes_no_case(name, place):
    model = models.get(name)
    region, tables = region_tables(model, place)
    assert all(len(frame) <= model.table(table).max_rows for table, frame in tables.items())
    assert all(tables[table][column].isna().all() for table, column in starter(model).wanted.items())
    with pytest.raises(models.InputError):
        model.load(draft(region, tables))


def test_every_districts_villages_have_a_name_of_their_own_and_a_position():
    for code in ("3204", "1312", "1108", "9504"):
        villages = Region(code).villages()
        assert len(villages) == len(atlas.inside(atlas.villages(), code))
        assert villages["name"].is_unique and villages[["lat", "lon"]].notna().all(axis=None)
    _, tables = region_tables(models.get("markets"), "Pasaman Barat")
    assert is_estimated(tables["neighbourhoods"], "lat").sum() == 71


@pytest.mark.parametrize("province", atlas.provinces().index)
def test_every_province_opens_solves_and_draws(province, pool):
    case = HUBS.load(with_rice(atlas.provinces()["name"][province]))
    settings = HUBS.configure(case, {"rules": "field", "gap": 0.05})
    plan = HUBS.solve(case, settings)
    assert plan.found
    names = set(atlas.inside(atlas.districts(), province)["name"])
    assert set(outlines_of(case["districts"])) == names
    assert {area.name for area in topic_for("hubs").map(Scene(case, settings, plan, pool)).areas} == names


@pytest.mark.parametrize("name", ["markets", "lockdown", "relief", "city"])
def test_sites_and_a_few_figures_give_a_plan_that_names_its_estimates(name):
    model = models.get(name)
    how, (region, tables) = starter(model), region_tables(model, "Salatiga")
    spots = region.villages()[["lat", "lon"]]
    for at, table in enumerate(how.sites):
        rows = spots.iloc[at::8].head(model.table(table).max_rows).reset_index(drop=True)
        tables[table] = rows.assign(name=table + rows.index.astype(str)).reindex(
            columns=tables[table].columns
        )
    values = {figure.key: figure.start or 6000 for figure in how.figures(region, tables)}
    case = model.load(draft(region, how.fill(region, tables, values)))
    plan = model.solve(case, rules="field", **({"time_limit": 1} if name == "city" else {}))
    assert plan.found and not case.bundled
    assert any(" is an estimate" in note or " are an estimate" in note for note in plan.estimates)


def test_a_total_is_shared_by_population_and_keeps_what_is_given():
    region, tables = region_tables(models.get("markets"), "Indonesia")
    places = tables["neighbourhoods"]
    places.loc[0, "households"] = 50_000
    shared = shared_out(region, places, "households", 70_000_000).set_index("name")
    assert (shared["households"].sum(), shared["households"].iloc[0]) == (70_000_000, 50_000)
    assert shared["households"]["Bogor"] == pytest.approx(5_809_790 / 284_973_643 * 7e7, rel=0.001)
    assert is_estimated(shared, "households").sum() == 513
    with pytest.raises(models.InputError, match="already add up to 50,000"):
        shared_out(region, places, "households", 100)


def test_a_regions_scenario_is_small_and_whole():
    case = HUBS.load(with_rice("Maluku"))
    settings = HUBS.configure(case, {})
    content = save_scenario(Scenario(case, settings, HUBS.solve(case)))
    opened = open_scenario("maluku.lumbung", content)
    assert len(content) < 30_000
    assert (opened.case.region, opened.case.fingerprint) == ("81", case.fingerprint)
    assert len(outlines_of(opened.case["districts"])) == 11
    assert "Demand is an estimate: population times an amount per head." in HUBS.estimates_in(opened.case)


def test_a_file_of_two_columns_fills_in_production_with_or_without_a_picked_region():
    districts = Region("34").districts()
    rows = "".join(f"{name.upper()},{at + 100}\n" for at, name in enumerate(districts["name"]))
    file = Upload("data.csv", f"Kabupaten/Kota,Produksi beras (ton/hari)\n{rows}".encode())
    for start in (draft(*region_tables(HUBS, "DIY")), Draft()):
        case = HUBS.load(add_uploads(HUBS, start, [file]))
        assert case["balance"]["production"].tolist() == [100, 101, 102, 103, 104]
        assert not is_estimated(case["balance"], "production").any()
        assert "Left out of the plan, for want of production figures: Eggs and Vegetables." in case.notices


def test_names_point_to_their_region():
    assert region_of(HUBS, ["Cilacap", "Demak", "Kudus"]) == "33"
    assert region_of(HUBS, list(Region("ID").districts()["name"])) == "ID"
    assert region_of(HUBS, ["Cilacap", "Gowa", "Sikka"]) is None
    assert region_of(models.get("markets"), list(Region("3374").villages()["name"])) == "3374"
    assert region_of(models.get("relief"), ["Cilacap", "Demak", "Kudus"]) is None


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("Bogor", "“Kab. Bogor, Jawa Barat” / “Kota Bogor, Jawa Barat”"),
        ("Jawa Tengha", "Did you mean “Jawa Tengah”"),
        ("Atlantis", "Name a province"),
    ],
)
def test_a_name_that_is_no_one_region_gets_advice(name, advice):
    with pytest.raises(models.InputError, match=advice):
        find_region(name)


def test_the_template_comes_filled_in_but_for_production(tmp_path):
    def lumbung(*arguments):
        command = [sys.executable, "-m", "lumbung.cli", *arguments, "hubs", "--region", "Bali"]
        return subprocess.run(command, capture_output=True, encoding="utf-8")

    file = tmp_path / "bali.xlsx"
    assert lumbung("template", "--out", str(file)).returncode == 0
    sheets = pd.read_excel(io.BytesIO(file.read_bytes()), sheet_name=None, engine="openpyxl")
    assert len(sheets["districts"]) == 9
    assert sheets["balance"]["demand"].gt(0).all() and sheets["balance"]["production"].isna().all()
    unfilled = lumbung("solve")
    assert unfilled.returncode == 2 and "production" in unfilled.stderr
    sheets["balance"].loc[sheets["balance"]["commodity"] == "Rice", "production"] = 130
    with pd.ExcelWriter(file) as workbook:
        for name in ("districts", "balance"):
            sheets[name].to_excel(workbook, sheet_name=name, index=False)
    plan = HUBS.solve(file)
    assert plan.found and any("Demand is an estimate" in note for note in plan.estimates)


def test_a_regency_is_planned_by_kecamatan_once_their_people_are_given():
    how, (region, tables) = starter(HUBS), region_tables(HUBS, "Sleman")
    assert tables["balance"]["demand"].isna().all()
    tables["balance"]["production"] = tables["balance"]["commodity"].map({"Rice": 20})
    assert [figure.key for figure in how.figures(region, tables)] == ["population", "Rice"]
    tables["districts"]["population"] = 50_000
    assert [figure.key for figure in how.figures(region, tables)] == ["Rice"]
    case = HUBS.load(draft(region, how.fill(region, tables, {"Rice": 0.3})))
    assert case["balance"]["demand"].tolist() == [15] * 17
    assert HUBS.solve(case, rules="field").found
