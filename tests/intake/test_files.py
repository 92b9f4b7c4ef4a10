"""Files as people really save them give the same case as clean ones."""

import io

import geopandas
import openpyxl
import pandas as pd
import pytest

from lumbung import models
from lumbung.models.core.intake import Draft, Upload, add_uploads
from lumbung.models.core.intake.tables.numerals import readings
from lumbung.models.core.names import Names
from lumbung.models.core.schema import Column
from lumbung.views.export.template import template
from lumbung.views.i18n import speaking

CLEAN = "name,lat,lon,kiosks,spread_rate\nBaru,-6.92,107.6,4672,2.75\nCafé Andir,-6.9178,107.5903,895,1.5\n"
INDONESIAN = (
    "DATA PASAR KOTA\nTahun 2020\n\nNo; Nama Pasar ;LINTANG;Bujur;Jumlah Kios;Laju Penularan\n"
    "(1);(2);(3);(4);(5);(6)\n"
    "1;Baru;-6,92;107,6;4.672;2,75\n;;;;;\n2; Café  Andir ;6,9178° LS;107,5903;895;1,5\n"
    ";Jumlah;;;5.567;\n\nSumber: BPS\n"
)


def load(model, name, content):
    model = models.get(model)
    return model.load(add_uploads(model, Draft(), [Upload(name, content)]))


def workbook(rows, merge=None):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    if merge:
        book.active.merge_cells(merge)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode(),
        CLEAN.replace("\n", "\r").encode(),
        ("sep=;\n" + CLEAN.replace(",", ";")).encode(),
        CLEAN.replace("4672", '"4,672"').encode(),
        CLEAN.replace("rate\n", "rate\n,deg,deg,-,-\n").encode(),
        f"```csv\n{CLEAN}```\n".encode(),
        (CLEAN + "TOTAL,-13.8,215.2,5567,4.25\n").encode(),
        INDONESIAN.encode(),
        workbook(line.split(";") for line in INDONESIAN.splitlines()),
    ],
    ids=range(14),
)
def test_the_same_table_however_it_is_saved(content):
    expected = pd.read_csv(io.StringIO(CLEAN))
    pd.testing.assert_frame_equal(
        load("markets", "Book1.dat", content)["markets"][expected.columns], expected
    )


def test_a_guessed_character_set_is_said_aloud():
    assert "Café" in load("markets", "markets.csv", CLEAN.encode("cp1252")).notices[0]
    assert (
        "markets.csv does not say"
        in load("markets", "markets.csv", CLEAN.replace("Baru", "粗囱贷霖").encode("gbk")).notices[0]
    )


def test_one_stray_byte_does_not_garble_a_utf8_file():
    case = load("markets", "markets.csv", CLEAN.replace("Baru", "Vérçôë?").encode().replace(b"?", b"\xeb"))
    assert case["markets"]["name"][1] == "Café Andir"
    assert "\ufffd" in case.notices[0]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1.234,5", {1234.5}),
        ("1,234.5", {1234.5}),
        ("Rp 1.500.000", {1_500_000}),
        ("Rp1.500,-", {1500}),
        ("1\u00a0234,5", {1234.5}),
        ("0.125", {0.125}),
        ("2E+08", {2e8}),
        ("−5", {-5}),
        ("15 kg", {15}),
        ("5.831", {5.831, 5831}),
        *((text, set()) for text in ("15 t", "1.2.3", "inf", "1e999", "12%", "#DIV/0!")),
    ],
)
def test_numbers_as_people_write_them(text, values):
    assert set(readings(text, Column("weight", "", unit="kg a unit")).values()) == values


@pytest.mark.parametrize(
    ("other", "expected"), [("2,5", 5831), ("2.5", 5.831), ("1.234.567", 5831), ("12000", 5.831)]
)
def test_a_doubtful_number_is_settled_by_its_column(other, expected):
    content = f"name;count;max_kg;max_m3\nA;1;5.831;9\nB;1;{other};9\n".encode()
    assert load("relief", "vehicles.csv", content)["vehicles"]["max_kg"][0] == expected


def test_a_doubtful_number_that_nothing_settles_is_asked_about():
    model = models.get("relief")
    draft = add_uploads(model, Draft(), [Upload("vehicles.csv", b"name;count;max_kg;max_m3\nA;1;5.831;9\n")])
    with pytest.raises(models.InputError) as raised:
        model.load(draft)
    assert [(problem.row, problem.value, problem.ask) for problem in raised.value.problems] == [
        (2, "5.831", "decimal")
    ]
    assert (
        model.load(Draft(draft.tables, decimal={"vehicles": {"max_kg": ","}}))["vehicles"]["max_kg"][0]
        == 5831
    )


def test_regency_and_city_are_never_confused():
    both = Names(["Bogor", "Bogor City", "Kotabaru"])
    assert [both.find(name) for name in ("Kab. Bogor", "KABUPATEN  BOGOR", "bogor.")] == ["Bogor"] * 3
    assert [both.find(name) for name in ("Kota Bogor", "bogor city", "Kab. Kotabaru")] == [
        "Bogor City"
    ] * 2 + ["Kotabaru"]
    assert Names(["Bogor"]).find("Kota Bogor") is None
    assert Names(["Kota Bogor"]).find("Kab. Bogor") is None


def test_a_cell_merged_down_and_two_spellings_of_one_name():
    rows = [
        ["Kabupaten", "Komoditas", "Kebutuhan", "Produksi"],
        ["Kota Bogor", "Beras", 1, 2],
        [None, "Telur", 3, 4],
        ["Kab. Bogor", "BERAS.", 5, 6],
    ]
    balance = load("hubs", "data.xlsx", workbook(rows, "A2:A3"))["balance"]
    assert balance["district"].tolist() == ["Bogor City", "Bogor City", "Bogor"]
    assert balance["commodity"].tolist() == ["Beras", "Telur", "Beras"]


@pytest.mark.parametrize(("name", "language"), list(zip(models.NAMES, ("en", "id") * 3, strict=False)))
def test_template_out_and_in_again(name, language):
    model = models.get(name)
    with speaking(language):
        again = load(name, "mine.xlsx", template(model.load()))
    assert (again.bundled, again.notices) == (frozenset(), ())
    assert again.tables.keys() == model.load().tables.keys()
    for table, rows in model.load().tables.items():
        pd.testing.assert_frame_equal(again[table], rows, check_exact=True)
    assert model.estimates_in(again) == model.estimates_in(model.load())
    if name != "city":  # whose search depends on the clock
        assert model.solve(again).objective == model.solve().objective


@pytest.mark.parametrize(
    ("file", "crs", "by"),
    [("a.geojson", 32748, "code"), ("a.gpkg", 3857, "name"), ("a.shp.zip", 32748, "name")],
)
def test_boundaries_in_any_crs_join_by_name_or_code(tmp_path, file, crs, by):
    districts = models.get("hubs").load()["districts"].head(3)
    points = geopandas.GeoSeries.from_xy(districts["lon"], districts["lat"], crs=4326).to_crs(crs)
    labels = {
        "name": "KAB. " + districts["name"].str.upper(),
        "code": districts["code"].str[:2] + "." + districts["code"].str[2:],
    }
    geopandas.GeoDataFrame({"other": "x", "label": labels[by]}, geometry=points.buffer(5000)).to_file(
        tmp_path / file
    )
    case = models.get("hubs").load(tmp_path / file)
    joined = geopandas.GeoDataFrame.from_features(case.boundaries["features"])
    assert joined["name"].tolist() == districts["name"].tolist()
    assert joined.contains(points.to_crs(4326).set_crs(None, allow_override=True)).all()
    assert "No boundary has the name or code of" in case.notices[0]


def test_real_files(outside):
    assert (
        len(models.get("markets").load(outside / "bandung" / "neighbourhoods.csv")["neighbourhoods"]) == 151
    )
    with pytest.raises(models.InputError) as raised:
        models.get("city").load(outside / "jakarta" / "markets.csv")
    found = {(problem.table, problem.row) for problem in raised.value.problems}
    assert found == {("markets", 44), ("markets", 131), ("demand", None)}
    paddy, districts = (
        pd.read_csv(outside / "west_java" / "paddy_by_year.csv", dtype=str),
        models.get("hubs").load()["districts"],
    )
    assert (
        paddy["name"]
        .map(Names(districts["name"]).find)
        .equals(paddy["code"].map(districts.set_index("code")["name"]))
    )
