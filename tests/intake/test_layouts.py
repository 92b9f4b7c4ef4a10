"""Layouts, units and updates beyond the small cases: other files of the same kinds."""

import io
from math import inf

import pandas as pd
import pytest
import xlsxwriter

from lumbung import models
from lumbung.models.core.intake import draft_from
from tests.intake.saving import WORKBOOKS, as_xlsx, asked, folder, load, problems

LIKELY = {"likely": "yes"}
DISTRICTS = {"districts.csv": "name,lat,lon\nArga,-7,110\nBayu,-7,110.2\nCitra,-7,110.4\n"}
HUBS = DISTRICTS | {
    "balance.csv": "district,commodity,demand,production\nArga,Rice,10,30\nBayu,Rice,12,0\nCitra,Rice,9,0\n"
}
MARKETS = {name: each for name, each in folder("distances-in-metres").items() if name != "distances.csv"}
CITY = folder("total-as-supplier")


def column(case, table, name):
    return case[table][name].tolist()


@pytest.mark.parametrize(
    ("header", "factor"),
    [
        ("Kebutuhan (kg/hari)", 0.001),
        ("Kebutuhan (kuintal per minggu)", 0.1 / 7),
        ("demand_tonnes_per_year", 1 / 365),
        ("Kebutuhan [ribu ton/thn]", 1000 / 365),
        ("Demand ('000 t a year)", 1000 / 365),
        ("Kebutuhan (Juta Kg/Bulan)", 1000 * 12 / 365),
        ("Kebutuhan tahunan (ton)", 1 / 365),
        ("Jumlah Kebutuhan dalam ton per tahun", 1 / 365),
        ("Kebutuhan Tahun 2024 (ton/hari)", 1),
        ("kebutuhan_ton_tahun", 1 / 365),
        ("Demand (x 1.000 kg/day)", 1),
    ],
)
def test_a_unit_in_a_header(header, factor):
    case = load("hubs", DISTRICTS | {"a.csv": f"wilayah;komoditas;{header};production\nArga;Beras;700;0\n"})
    assert column(case, "balance", "demand") == [pytest.approx(700 * factor)]


@pytest.mark.parametrize(
    ("above", "below", "factor"),
    [
        ("Neraca Pangan 2024 (ribu ton per tahun)\n\n", "", 1000 / 365),
        ("Food balance, in kg a day\n", "", 0.001),
        ("Neraca\nSatuan:;kuintal/hari\n", "", 0.1),
        ("", "\nCatatan: angka dalam ton/tahun\n", 1 / 365),
        ("Neraca Pangan Tahun 2024 per Kabupaten\n", "Sumber: Dinas Pangan\n", 1),
    ],
)
def test_a_unit_in_a_title_or_a_note_holds_for_amounts_alone(above, below, factor):
    text = f"{above}wilayah;komoditas;kebutuhan;produksi;harga\nArga;Beras;700;70;9000\n{below}"
    balance = load("hubs", DISTRICTS | {"a.csv": text})["balance"]
    assert balance.loc[0, ["demand", "production", "price"]].tolist() == pytest.approx(
        [700 * factor, 70 * factor, 9000]
    )


@pytest.mark.parametrize(
    ("header", "key"),
    [
        ("(karung)", "demand.unit"),
        ("(liter/hari)", "demand.unit"),
        ("(Rp)", "demand.unit"),
        ("(ton)", "period"),
    ],
)
def test_a_unit_that_cannot_be_converted_is_a_question(header, key):
    files = DISTRICTS | {"a.csv": f"wilayah;komoditas;kebutuhan {header};produksi\nArga;Beras;700;0\n"}
    assert list(asked("hubs", files)) == [key]
    answer, tonnes = ("week", 100) if key == "period" else ("50 kg/week", 5)
    assert column(load("hubs", files, {key: answer}), "balance", "demand") == [pytest.approx(tonnes)]
    assert list(asked("hubs", files, {key: "furlongs"})) == [key]


def test_minutes_metres_money_and_thousands():
    shelters = models.get("relief").load()["shelters"]["name"]
    text = "posko;waktu tempuh (menit);ongkos (ribu Rp);pengungsi (ribu jiwa)\n" + "".join(
        f"{n};90;250;1,5\n" for n in shelters
    )
    row = load("relief", {"posko.csv": text})["shelters"].loc[0]
    assert row[["travel_hours", "trip_cost", "people"]].tolist() == [1.5, 250_000, 1500]
    roads = load("hubs", HUBS | {"a.csv": "dari,ke,jarak_m,durasi (menit)\nArga,Bayu,30500,45\n"}, LIKELY)[
        "distances"
    ]
    assert roads.loc[0, ["km", "hours"]].tolist() == [30.5, 0.75]


def test_people_are_not_households():
    text = "kelurahan,lat,lon,Jumlah KK (jiwa)\nMelati,-7.01,110.01,900\n"
    assert list(asked("markets", MARKETS | {"neighbourhoods.csv": text})) == ["households.unit"]


def test_a_converted_table_is_not_converted_again():
    case = load("hubs", folder("unit-column-ignored"))
    for again in (models.get("hubs").load(case.own_tables), models.get("hubs").load(draft_from(case))):
        assert column(again, "balance", "demand") == column(case, "balance", "demand")


@pytest.mark.parametrize(
    "text",
    [
        "Wilayah,Kebutuhan Beras,Kebutuhan Talas,Produksi Beras,Produksi Talas\nArga,1,2,3,4\nBayu,5,6,7,8\n",
        "Wilayah,Kebutuhan,,,Produksi,,\n,Beras,Talas,Jumlah,Beras,Talas,Jumlah\n"
        "Arga,1,2,3,3,4,7\nBayu,5,6,11,7,8,15\n",
        "No,Wilayah,Beras,,Talas,\n,,Kebutuhan,Produksi,Kebutuhan,Produksi\n"
        "1,Arga,1,3,2,4\n2,Bayu,5,7,6,8\n,Jumlah,6,10,8,12\n",
    ],
)
def test_a_column_for_each_commodity(text):
    balance = load("hubs", DISTRICTS | {"a.csv": text})["balance"]
    assert sorted(balance.iloc[:, :4].to_numpy().tolist()) == [
        ["Arga", "Beras", 1, 3],
        ["Arga", "Talas", 2, 4],
        ["Bayu", "Beras", 5, 7],
        ["Bayu", "Talas", 6, 8],
    ]


@pytest.mark.parametrize("head", ["{}", "Hari {}", "Day {}", "H{}", "2024-03-{:02}", "transposed"])
def test_a_column_for_each_day(head):
    demand = models.get("lockdown").load()["demand"].query("day <= 9")
    wide = demand.pivot(index="community", columns="day", values="quantity")
    wide = (
        wide.T if head == "transposed" else wide.rename(columns=head.format).assign(Jumlah=wide.sum(axis=1))
    )
    read = load("lockdown", {"kebutuhan.csv": wide.to_csv()})["demand"]
    assert sorted(read.to_numpy().tolist()) == sorted(demand.to_numpy().tolist())


def test_a_column_for_each_item_and_its_faults_by_cell():
    demand = models.get("relief").load()["demand"]
    wide = demand.pivot(index="shelter", columns="item", values="quantity").astype(object)
    read = load("relief", {"demand.csv": wide.to_csv()})["demand"]
    assert sorted(read.iloc[:, :3].to_numpy().tolist()) == sorted(demand.iloc[:, :3].to_numpy().tolist())
    wide.iloc[2, 3] = "many"
    (problem,) = problems("relief", {"demand.csv": wide.to_csv()})
    assert (problem.row, problem.column, problem.value) == (4, wide.columns[3], "many")


def test_a_matrix_with_gaps_closed_roads_and_a_unit():
    text = (
        "Jarak antar kota (meter)\ndari/ke,Arga,Bayu,Citra\n"
        "Arga,-,30000,tidak ada jalan\nBayu,,-,26000\nCitra,,,-\n"
    )
    distances = load("hubs", HUBS | {"tabel.csv": text})["distances"]
    assert distances.iloc[:, :3].to_numpy().tolist() == [
        ["Arga", "Bayu", 30],
        ["Arga", "Citra", inf],
        ["Bayu", "Citra", 26],
    ]
    assert asked("hubs", HUBS | {"tabel.csv": text.replace("26000", "-")}) == {"km.dash": "closed"}
    assert "km.unit" in asked("hubs", HUBS | {"tabel.csv": text.replace("meter", "menit")})


def test_a_matrix_may_have_the_markets_in_its_rows():
    text = "pasar,Melati,Mawar,Kenanga\nPasar Utara,1.9,5.3,4.1\nPasar Selatan,5.4,1.8,2.9\n"
    distances = load("markets", MARKETS | {"jarak.csv": text})["distances"].set_index(["from", "to"])
    assert distances["km"]["Mawar", "Pasar Utara"] == 5.3


@pytest.mark.parametrize(
    ("rows", "question"),
    [
        (
            "East,Rice,612\nWest,Rice,405\nSubtotal Jawa,Rice,1017\nNorth,Rice,700\nGrand Total,Rice,1717\n",
            False,
        ),
        ("Semua pemasok,Rice,1717\nEast,Rice,612\nWest,Rice,405\nNorth,Rice,700\n", False),
        ("East,Rice,612\nWest,Rice,405\nNorth,Rice,700\nJAWA BARAT,Rice,1717\n", False),
        ("East,Rice,612\nWest,Rice,405\nNorth,Rice,700\nPetani,Rice,1717\n", True),
    ],
)
def test_totals_by_their_words_and_sums(rows, question):
    files = CITY | {"suppliers.csv": f"supplier,product,capacity\n{rows}"}
    if question:
        assert asked("city", files) == {"totals": "drop"}
        assert len(load("city", files, {"totals": "keep"})["suppliers"]) == 4
    assert column(load("city", files, LIKELY), "suppliers", "supplier") == ["East", "West", "North"]


def test_a_commodity_that_adds_up_the_others_in_every_district():
    text = "district,commodity,demand,production\n" + "".join(
        f"{name},Rice,{rice},5\n{name},Eggs,2,1\n{name},Pangan,{rice + 2},6\n"
        for name, rice in (("Arga", 10), ("Bayu", 20), ("Citra", 30))
    )
    files = DISTRICTS | {"balance.csv": text}
    assert asked("hubs", files) == {"totals": "drop"}
    assert sum(column(load("hubs", files, LIKELY), "balance", "demand")) == 66


def test_subtotals_with_positions_and_round_figures():
    rows = (
        ("Kecamatan Utara", 300),
        ("A", 100),
        ("B", 200),
        ("Kecamatan Selatan", 900),
        ("C", 400),
        ("D", 500),
    )
    text = "nama,lat,lon,KK\n" + "".join(f"{name},-7.0{n},110,{kk}\n" for n, (name, kk) in enumerate(rows))
    files = MARKETS | {"neighbourhoods.csv": text}
    assert asked("markets", files) == {"totals": "drop"}
    assert column(load("markets", files, LIKELY), "neighbourhoods", "name") == ["A", "B", "C", "D"]


@pytest.mark.parametrize("header", ["people", "population"])
def test_a_count_of_heads_that_the_model_does_not_use_is_ignored(header):
    communities = models.get("lockdown").load()["communities"][["name", "lat", "lon"]]
    files = {
        "communities.csv": communities.assign(**{header: 900}).to_csv(index=False),
        "demand.csv": models.get("lockdown").load()["demand"].to_csv(index=False),
    }
    assert column(load("lockdown", files), "communities", "name") == communities["name"].tolist()


def test_sums_by_chance_are_no_totals():
    rows = (
        "Total Buah Segar,Rice,250\nEast,Rice,100\nWest,Rice,200\n"
        "North,Rice,300\nEast,Corn,50\nWest,Corn,50\n"
    )
    case = load("city", CITY | {"suppliers.csv": f"supplier,product,capacity\n{rows}"})
    assert (len(case["suppliers"]), case.notices) == (6, ())
    assert (
        load("hubs", HUBS | {"balance.csv": HUBS["balance.csv"].replace("Rice,10", "Rice,21")}).notices == ()
    )


def test_suppliers_named_for_their_province_are_no_subtotals():
    suppliers = models.get("city").load()["suppliers"].drop(columns=["lat", "lon"])
    assert len(load("city", {"suppliers.csv": suppliers.to_csv(index=False)})["suppliers"]) == len(suppliers)


def test_subtotals_that_bear_the_name_of_their_group():
    rows = [
        "Serealia;Serealia;13",
        "Serealia;Beras;10",
        "Serealia;Jagung;3",
        "Umbi;Umbi;4",
        "Umbi;Singkong;4",
    ]
    text = "wilayah;kelompok;komoditas;kebutuhan;produksi\n" + "".join(f"Arga;{row};0\n" for row in rows)
    assert column(load("hubs", DISTRICTS | {"a.csv": text}), "balance", "commodity") == [
        "Beras",
        "Jagung",
        "Singkong",
    ]


def test_an_hxl_row_is_no_market():
    text = "market,latitude,longitude,kiosks,r0\n#loc+market+name,#geo+lat,#geo+lon,,\nA,-7,110,20,2\n"
    assert column(load("markets", MARKETS | {"markets.csv": text}), "markets", "name") == ["A"]


@pytest.mark.parametrize("ending", WORKBOOKS)
def test_hidden_sheets_errors_and_merges_in_each_kind_of_workbook(ending):
    save, file = WORKBOOKS[ending], f"a.{ending}"
    districts = [["name", "lat", "lon", "hub_capacity"], ["Arga", -7, 110, 9], ["Bayu", -7, 110.2, None]]
    balance = [
        ["district", "commodity", "demand", "production"],
        ["Arga", "Rice", 1, 2],
        ["Bayu", "Rice", 3, 4],
    ]
    sheets = {"districts": districts, "balance": balance, "scratch": [["a", "b"], [1, 2]]}
    hiding = {file: save(sheets, hidden=("balance", "scratch"))}
    assert [p.question.likely for p in problems("hubs", hiding) if p.question] == ["balance"]
    case = load("hubs", hiding, LIKELY)
    assert (column(case, "balance", "demand"), case.notices) == (
        [1, 3],
        ("The hidden sheet “scratch” was left out.",),
    )
    files = {
        file: save({"districts": districts}, merged=[(1, 2, 3)]),
        "balance.csv": HUBS["balance.csv"].rsplit("Citra")[0],
    }
    assert asked("hubs", files) == {"hub_capacity.merged": "share"}
    assert column(load("hubs", files, {"hub_capacity.merged": "each"}), "districts", "hub_capacity") == [9, 9]
    districts[2][3] = "#N/A"
    assert [(p.row, p.value) for p in problems("hubs", {file: save(sheets)})] == [(3, "#N/A")]


def test_an_ods_file_in_a_folder_is_read(tmp_path):
    rows = [["name", "count", "max_kg", "max_m3"], ["Van", 7, 900, 5]]
    (tmp_path / "vehicles.ods").write_bytes(WORKBOOKS["ods"]({"Sheet1": rows}))
    assert column(models.get("relief").load(tmp_path), "vehicles", "count") == [7]


@pytest.mark.parametrize("stored", [0, 10])
def test_the_zero_that_a_script_stores_for_a_formula_is_no_result(stored):
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["name", "count", "max_kg", "max_m3"])
        sheet.write_row(1, 0, ["Big\rvan", None, 900, 5])
        sheet.write_formula(1, 1, "=2*5", None, stored)
    files = {"vehicles.xlsx": file.getvalue()}
    if stored:
        assert load("relief", files)["vehicles"].loc[0, ["name", "count"]].tolist() == ["Big van", 10]
    else:
        assert "no result yet" in problems("relief", files)[0].cause


def test_an_ignored_column_that_looks_like_ours_is_asked_about():
    files = HUBS | {
        "districts.csv": DISTRICTS["districts.csv"].replace("lon\n", "lon,biaya\n").replace("0\n", "0,5\n")
    }
    assert asked("hubs", files) == {"hub_cost.header": "biaya"}
    assert load("hubs", files, LIKELY)["districts"]["hub_cost"][0] == 5
    assert load("hubs", files, {"hub_cost.header": "none"})["districts"]["hub_cost"].isna().all()


def test_demand_far_from_the_usual_per_head_is_doubted():
    balance = models.get("hubs").load()["balance"]
    yearly = balance.assign(demand=balance["demand"] * 365, production=balance["production"] * 365).round(2)
    files = {"balance.csv": yearly.to_csv(index=False)}
    assert asked("hubs", files) == {"unit": "t/year"}
    pd.testing.assert_frame_equal(load("hubs", files, LIKELY)["balance"], balance)
    assert "kg a head a day" in models.get("hubs").load({"balance": yearly}).notices[0]


@pytest.mark.parametrize(
    ("text", "questions", "production"),
    [
        ("wilayah,produksi\nArga,20\nBayu,5\nCitra,7\n", {}, [20, 5, 7]),
        ("wilayah,produksi\nArga,7300\nBayu,365\nCitra,0\n", {"production.unit": "t/year"}, [20, 1, 0]),
        ("wilayah,Produksi Beras (kg/hari)\nKAB. BAYU,5000\nKAB. CITRA,7000\n", {}, [30, 5, 7]),
        (
            "wilayah,Produksi (ton GKG/hari)\nArga,100\nBayu,0\nCitra,-\n",
            {"milling": "0.6402"},
            [64.02, 0, 0],
        ),
        (
            "wilayah,Produksi Padi (t/hari),Produksi Beras (t/hari)\nArga,100,57\nBayu,2,1\nCitra,0,0\n",
            {},
            [57, 1, 0],
        ),
        (
            "wilayah,Luas Panen (ha),Produktivitas (ku/ha),Produksi (ton/hari)\n"
            "Arga,9,55,20\nBayu,8,54,5\nCitra,1,50,7\n",
            {},
            [20, 5, 7],
        ),
        (
            "Produksi Beras (ton)\nWilayah,2023,2024\nArga,1,7300\nBayu,2,365\nCitra,3,0\n",
            {"year": "2024", "period": "year"},
            [20, 1, 0],
        ),
        (
            "Produksi Beras (ton), 2023\nWilayah,Januari,Februari,Tahunan\n"
            "Arga,590,590,1180\nBayu,31,28,59\nCitra,0,0,0\n",
            {"month": "all"},
            [20, 1, 0],
        ),
        ("wilayah,produksi\nArga,20\nBayuu,5\nCitra,7\n", {"district.Bayuu": "Bayu"}, [20, 5, 7]),
        (
            "wilayah,hasil panen (ton/hari)\nArga,20\nBayu,5\nCitra,7\n",
            {"production.header": "hasil panen (ton/hari)"},
            [20, 5, 7],
        ),
    ],
    ids=range(10),
)
def test_a_file_of_some_columns_updates_them(text, questions, production):
    files = HUBS | {"unduhan.csv": text}
    if questions:
        assert asked("hubs", files) == questions
    case = load("hubs", files, questions)
    assert (column(case, "balance", "production"), column(case, "balance", "demand")) == (
        pytest.approx(production),
        [10, 12, 9],
    )


def test_an_answer_goes_to_the_file_that_asks():
    files = HUBS | {"unduhan.csv": "wilayah,produksi\nBayu,3650\nCitra,7300\n"}
    case = load("hubs", files, {"production.unit": "t/year"})
    assert column(case, "balance", "production") == [30, 10, 20]
    assert case.answers == {"unduhan.csv:production.unit": "t/year"}


YEARBOOK = """Tabel 5.1 Produksi Beras Menurut Kabupaten/Kota (ton); 2023
"Kabupaten/Kota\nRegency/Municipality";"Produksi\nProduction"
(1);(2)
Kabupaten/Regency
01. Bogor;36 500
02. Garut;7 300
Kota/Municipality
71. Bogor;365
Sumber: BPS; Survei KSA
"""
WEB_PAGE = """<table><tr><td colspan=3>Produksi Beras (ton)<tr><th rowspan=2>Wilayah<th colspan=2>Tahun
<tr><th>2023<th>2024<sup>1</sup><tr><td>Bogor<td>1<td>36500<tr><td>Garut<td>1<td>7300
<tr><td>Kota Bogor<td>1<td>365</table>"""
SEASON = "wilayah,Produksi Beras Januari-April (kuintal)\nBogor,121667\nGarut,24333\nKota Bogor,1216.7\n"


@pytest.mark.parametrize("text", [YEARBOOK, WEB_PAGE, SEASON], ids=["yearbook", "web page", "season"])
def test_harvests_as_offices_publish_them(text):
    balance = load("hubs", {"unduhan.xls": text}, LIKELY)["balance"].query("commodity == 'Rice'")
    harvests = balance.set_index("district")["production"][["Bogor", "Garut", "Bogor City"]]
    assert harvests.tolist() == pytest.approx([100, 20, 1], rel=1e-4)


@pytest.mark.parametrize(
    ("text", "questions"),
    [
        ("wilayah,komoditas,kebutuhan (kg/hari),produksi\nArga,Beras,7,9\n", {"production.unit": "kg/day"}),
        (
            "Neraca (karung)\nwilayah,komoditas,kebutuhan (t/hari),produksi\nArga,Beras,7,9\n",
            {"production.unit": None},
        ),
        (
            "wilayah,komoditas,kebutuhan,produksi,satuan\nArga,Beras,7,9,kg/hari\nBayu,Beras,7,9,\n",
            {"demand.unit.empty": None, "production.unit.empty": None},
        ),
    ],
)
def test_an_amount_beside_others_in_another_unit_is_asked_about(text, questions):
    assert asked("hubs", DISTRICTS | {"a.csv": text}) == questions


def test_villages_between_the_subtotals_of_their_kecamatan():
    villages = models.get("markets").load()["neighbourhoods"].assign(households=lambda t: t.index * 7 + 1001)
    text = "Kecamatan/Kelurahan,Jumlah KK\n" + "".join(
        f"KECAMATAN {name},{rows['households'].sum()}\n"
        + rows[["name", "households"]].to_csv(header=False, index=False)
        for name, rows in villages.groupby("district")
    )
    assert asked("markets", {"a.csv": text}) == {"totals": "drop"}
    assert (
        column(load("markets", {"a.csv": text}, LIKELY), "neighbourhoods", "households")
        == villages["households"].tolist()
    )


def test_two_files_of_one_column_each_make_a_table():
    files = {
        "kebutuhan.csv": "Kebutuhan (ton/hari)\nwilayah,Beras,Jagung\nArga,1,2\nBayu,3,4\n",
        "produksi.csv": (
            "wilayah,komoditas,produksi (ton/hari)\nBayu,Corn,8\nArga,Rice,5\nArga,Corn,6\nBayu,Rice,7\n"
        ),
    }
    balance = load("hubs", DISTRICTS | files)["balance"]
    assert sorted(balance[["demand", "production"]].to_numpy().tolist()) == [[1, 5], [2, 6], [3, 7], [4, 8]]


@pytest.mark.parametrize(
    ("text", "questions"),
    [
        (
            "Kabupaten/Kota,Jumlah Penduduk (Ribu Jiwa),,\n"
            ",Laki-Laki,Perempuan,Laki-Laki + Perempuan\nArga,1.5,1.25,2.75\nBayu,2,2,4\n",
            {},
        ),
        ("wilayah,Penduduk Laki-laki,Penduduk Perempuan\nArga,1500,1250\nBayu,2000,2000\n", {"sex": "all"}),
        (
            "wilayah,jenis kelamin,penduduk\nArga,L,1500\nArga,P,1250\n"
            "Arga,Jumlah,2750\nBayu,L,1\nBayu,P,3999\nBayu,Jumlah,4000\n",
            {},
        ),
        (
            "wilayah,umur,penduduk\nArga,0-14,750\nArga,15+,2000\nBayu,0-14,1000\nBayu,15+,3000\n",
            {"umur": None},
        ),
        (
            "wilayah,Kepadatan Penduduk,Persentase Penduduk,Jumlah Penduduk 2024\n"
            "Arga,70,40,2750\nBayu,80,60,4000\n",
            {},
        ),
    ],
    ids=range(5),
)
def test_population_by_sex_or_age(text, questions):
    files = HUBS | {
        "unduhan.csv": text,
        "balance.csv": "district,commodity,demand,production\nArga,Rice,1,2\n",
    }
    if questions:
        assert asked("hubs", files) == questions
    assert column(load("hubs", files, dict.fromkeys(questions, "all")), "districts", "population")[:2] == [
        2750,
        4000,
    ]


def test_an_update_of_the_bundled_case_says_whose_figures_they_are():
    model = models.get("hubs")
    districts, before = model.load()["districts"], model.load()["balance"]
    files = {
        "a.csv": districts.assign(produksi=500)[["name", "produksi"]].to_csv(index=False),
        "b.csv": districts[["name", "population"]].to_csv(index=False),
    }
    assert asked("hubs", files) == {"commodity": "Rice"}
    for case in (first := load("hubs", files, LIKELY), model.load(draft_from(first))):
        rice = case["balance"]["commodity"].eq("Rice")
        assert set(case["balance"]["production"][rice]) == {500}
        pd.testing.assert_frame_equal(case["balance"][~rice], before[~rice])
        assert case.bundled == {"red_zones"}
        assert "your files gave Production. The rest is the bundled case's" in " ".join(
            model.estimates_in(case)
        )


def test_names_and_production_are_enough_for_another_province():
    districts = models.get("hubs").start_in("Jawa Tengah").tables["districts"]
    rows = [
        ["Kabupaten/Kota", "Produksi Beras (ton/tahun)"],
        *([name, 3650 + at] for at, name in enumerate(districts["name"])),
    ]
    case = load(
        "hubs",
        {"unduhan.xlsx": as_xlsx({"Sheet1": [*rows, ["Jawa Tengah", sum(row[1] for row in rows[1:])]]})},
    )
    assert (case.region, case.bundled, len(case["balance"])) == ("33", frozenset(), 35)
    assert case["balance"]["production"][0] == pytest.approx(10)
    assert asked("hubs", {"unduhan.xlsx": as_xlsx({"Sheet1": rows[:-1]})}) == {"production.missing": "0"}
