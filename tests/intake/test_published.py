"""Files as their publishers gave them, in Python and in Chromium."""

import pandas as pd
import pytest

from lumbung import models
from tests.browser import Visit, server

HUBS = models.get("hubs")
BPS = "Produksi Padi Menurut Kabupaten_Kota, 2024.csv"


@pytest.fixture
def published(outside):
    return outside / "as_published"


def rice_a_year(case):
    return case["balance"].query("commodity == 'Rice'")["production"].sum() * 365


def test_a_bps_download_is_the_rice_harvest(published):
    assert rice_a_year(HUBS.load(published / BPS, {"period": "year", "milling": 1})) == pytest.approx(
        8_626_880, abs=1
    )
    assert rice_a_year(HUBS.load(published / BPS, {"likely": "yes"})) == pytest.approx(
        8_626_880 * 0.6402, abs=1
    )


def test_months_add_up_to_the_chosen_year(published):
    rows = pd.read_csv(file := published / "produksi_padi_jabar.csv", sep=";")
    case = HUBS.load(file, {"year": 2020, "month": "all", "milling": "100%"})
    assert rice_a_year(case) == pytest.approx(rows.query("tahun == 2020")["produksi_padi"].sum())


def test_men_and_women_add_up_to_the_population(published):
    rows = pd.read_csv(file := published / "penduduk.csv").query("tahun == 2022")
    districts = HUBS.load(file, {"year": 2022, "sex": "all"})["districts"]
    by_code = rows.groupby("kode_kabupaten_kota")["jumlah_penduduk"].sum()
    assert districts["population"].tolist() == by_code[districts["code"].astype(int)].tolist()


def test_consumption_per_head_becomes_demand_without_its_subtotals(published):
    with pytest.raises(models.InputError) as raised:
        HUBS.load(published / "konsumsi_pangan.csv", {"likely": "yes", "commodity.unknown": "new"})
    tables = raised.value.outcome.tables
    people = tables["districts"].set_index("name")["population"]["Lampung Barat"]
    demand = tables["balance"].set_index(["district", "commodity"])["demand"]["Lampung Barat"]
    assert demand["Rice"] == pytest.approx(107.48 * people / 1000 / 365)
    assert not {"Padi-Padian", "Gula", "Sayur dan Buah"} & set(demand.index)


@pytest.mark.parametrize(
    ("file", "first"), [("pasar_jambi.geojson", "Pasar Rakyat Aurduri"), ("wfp_markets_pse.csv", "Tubas")]
)
def test_lists_of_markets_are_read_and_want_their_figures(published, file, first):
    with pytest.raises(models.InputError) as raised:
        models.get("markets").load(published / file)
    assert raised.value.outcome.tables["markets"]["name"][0] == first
    assert {p.column for p in raised.value.problems if p.table == "markets"} == {"kiosks", "spread_rate"}


@pytest.mark.xdist_group("browser")
def test_in_chromium_with_no_edit(published, browser):
    def upload(name):
        page.settle(finished=True).upload("stTabs", name, (published / name).read_bytes())
        page.page.get_by_text(
            "Use these answers" if name.endswith(".csv") else "by position alone"
        ).wait_for()
        page.settle()

    with server() as (address, _process):
        page = Visit(browser, address).open("hubs").tab("Data")
        upload(BPS)
        assert "8,626,880 tonnes per year" in page.text
        page.changing_answer(lambda: page.button("Use these answers"))
        upload("produksi_padi_jabar.csv")
        assert "Which year is meant?" in page.text
        page.changing_answer(lambda: page.button("Use these answers"))
        upload("penduduk.csv")
        assert "51,316,378" in page.text
        assert "your files gave Population" in page.button("Use these answers").text

        assert "approximate" in page.open("markets").tab("Data").text
        upload("bandung_kelurahan.json")
        assert "approximate" not in page.text
        assert page.errors == []
