"""Bad input gets all its problems in one list, each with its place and its mend."""

import io
import zipfile

import pytest

from lumbung import models
from lumbung.models.core.intake import Draft, Upload, add_uploads, limits
from reference.markets import random_case


def problems(model, data=None, **settings):
    model = models.get(model)
    with pytest.raises(models.InputError) as raised:
        model.solve(add_uploads(model, Draft(), [data]) if isinstance(data, Upload) else data, **settings)
    return raised.value.problems


def bundled(model, table):
    return models.get(model).load()[table].copy()


def test_every_problem_at_once():
    rows = [
        "name,lat,lon,kiosks,spread_rate",
        "Fine,-6.9,107.6,10,1",
        "Gap,-6.9,107.6,,1",
        "Negative,-6.9,107.6,-3,1",
        "Endless,-6.9,107.6,inf,1",
        "Zero,-6.9,107.6,10,0",
        "Swapped,107.6,-6.9,10,1",
        "Impossible,-6.9,1076,10,1",
        "North,6.9,107.6,10,1",
        "FINE,-6.9,107.6,10,1",
        "Shifted,-6,9,107.6,10,1",
    ]
    found = {
        (p.row, p.column, p.value): p.cause
        for p in problems("markets", Upload("markets.csv", "\n".join(rows).encode()))
    }
    expected = {
        (3, "kiosks", None): "empty",
        (4, "kiosks", "-3"): "at least 0",
        (5, "kiosks", "inf"): "not a number",
        (6, "spread_rate", "0"): "above 0",
        (7, "lat", "107.6"): "swapped",
        (8, "lon", "1076"): "between -180 and 180",
        (9, "lat", "6.9"): "minus sign",
        (10, "name", "FINE"): "Row 2 has the same name",
        (11, None, None): "more cells than the header",
    }
    assert [place for place, words in expected.items() if words not in found.get(place, "")] == []


def test_an_unknown_name_gets_its_nearest_match():
    balance = bundled("hubs", "balance")
    balance.loc[1, "district"] = "Garutt"
    assert str(*problems("hubs", {"balance": balance})) == (
        "table balance, row 3, column district, value “Garutt”: This name is not known. Did you mean “Garut”?"
    )


def test_missing_days_are_listed_along_with_other_faults():
    demand = bundled("lockdown", "demand").drop([2, 3])
    demand.loc[0, "quantity"] = -1
    negative, missing = problems("lockdown", {"demand": demand})
    assert (negative.row, missing.cause) == (2, "Cibuntu has no row for day 3 and 4. Add one for each day.")


def test_a_header_that_cannot_be_matched_can_be_picked():
    upload, model = (
        Upload("markets.csv", b"name,lat,lon,booths,spread_rate\nA,-6.9,107.6,10,1\n"),
        models.get("markets"),
    )
    assert [(p.column, p.ask) for p in problems("markets", upload)] == [("kiosks", "column")]
    draft = Draft(add_uploads(model, Draft(), [upload]).tables, columns={"markets": {"kiosks": "booths"}})
    assert model.load(draft)["markets"]["kiosks"].tolist() == [10]


def test_own_places_are_not_mixed_with_a_bundled_region_far_away():
    nairobi = random_case(0, 2, 4)["neighbourhoods"].assign(lat=-1.29, lon=36.82)
    assert [p.table for p in problems("markets", {"neighbourhoods": nairobi})] == ["markets"]


def test_a_complete_case_uses_nothing_bundled():
    case = models.get("hubs").load({name: bundled("hubs", name) for name in ("districts", "balance")})
    assert (case.bundled, set(case.tables)) == (frozenset(), {"districts", "balance"})


def test_bad_settings_are_all_listed():
    found = problems("markets", days="0", visitor_limit="nan", closed="Barru", dayz="1", max_km="far")
    assert {p.setting for p in found} == {"days", "visitor_limit", "closed", "dayz", "max_km"}
    assert "Did you mean “Baru”?" in str(found[0])


def zipped(content):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", content)
    return file.getvalue()


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("markets.csv", b"x" * 2_000_001, "larger than"),
        ("markets.xlsx", zipped(b"0" * 2_000_001), "unpacks to more than"),
        ("areas.zip", zipped(b"0" * 2_000_001), "unpacks to more than"),
        ("markets.csv", b"a," * 300 + b"a", "200 columns"),
        (
            "markets.csv",
            b"name,lat,lon,kiosks,spread_rate\n" + b"A,0,0,1,1\n" * 601,
            "601 rows and the limit is 600",
        ),
        ("markets.xlsx", zipped(b"not a workbook"), "cannot be read"),
        ("markets.xls", b"\xd0\xcf\x11\xe0", "old or password-protected"),
        ("markets.csv", b"", "is empty"),
        ("notes.csv", b"a,b\n1,2\n", "not clear which table"),
        ("areas.geojson", b"<OGRVRTDataSource/>", "boundaries cannot be read"),
    ],
    ids=range(10),
)
def test_files_that_are_refused(monkeypatch, name, content, words):
    monkeypatch.setattr(limits, "MAX_FILE", 2_000_000)
    monkeypatch.setattr(limits, "MAX_UNPACKED", 2_000_000)
    assert words in str(*problems("markets", Upload(name, content)))
