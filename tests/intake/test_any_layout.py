"""A clean table, written out in any mix of layouts and units, gives the same case or a question."""

import random

import pandas as pd
import pytest

from lumbung import models
from tests.intake.saving import WORKBOOKS, as_csv, load

NAMES = ["Arga", "Bayu", "Citra", "Dewa", "Eka Jaya", "Kota Fajar"]
DISTRICTS = "name,lat,lon\n" + "".join(f"{name},-7,{110 + at / 10}\n" for at, name in enumerate(NAMES))
MASSES = {"ton": 1, "tonnes": 1, "kg": 1000, "kuintal": 10, "ribu ton": 0.001}
PERIODS = {"hari": 1, "day": 1, "minggu": 7, "bulan": 365 / 12, "tahun": 365, "year": 365}
MONTHS = dict(zip(("Jan", "Feb", "Mar", "Apr", "Mei", "Jun"), (31, 28, 31, 30, 31, 30), strict=True))
HEADERS = (
    ("district", "commodity", "demand", "production"),
    ("Kabupaten/Kota", "Komoditas", "Kebutuhan", "Produksi"),
)


class Writer:
    """One random way to publish a balance. `truth` has the answers that its author would give."""

    def __init__(self, seed):
        self.random = chance = random.Random(seed)
        self.places, self.goods = (
            NAMES[: chance.randint(3, 6)],
            ["Beras", "Jagung", "Talas"][: chance.randint(2, 3)],
        )
        self.clean = {
            (place, kind): (
                round(chance.uniform(5, 90), 2),
                chance.choice([0, round(chance.uniform(5, 200), 2)]),
            )
            for place in self.places
            for kind in self.goods
        }
        self.headers, self.wide = chance.choice(HEADERS), chance.choice(["", "", "flat", "stacked"])
        self.long_by = chance.choice(["", "", "tahun", "bulan"])
        self.mass = chance.choice(list(MASSES))
        self.period = "bulan" if self.long_by == "bulan" else chance.choice(list(PERIODS))
        self.unit = self.mass + chance.choice([f"/{self.period}", f" per {self.period}", ""])
        self.unit_in = chance.choice(["header", "title", "column", "note"])
        self.total = chance.choice(["", "Jumlah", "TOTAL", "Provinsi Contoh"])
        period = {"hari": "day", "minggu": "week", "bulan": "month", "tahun": "year"}.get(
            self.period, self.period
        )
        self.truth = {"year": "2030", "month": "all", "period": period, "totals": "drop"}

    def header(self):
        place, kind, *measures = self.headers
        measures = [f"{each} ({self.unit})" if self.unit_in == "header" else each for each in measures]
        lead = [place, *[self.long_by] * bool(self.long_by), *["Satuan"] * (self.unit_in == "column")]
        if self.wide == "flat":
            return [[*lead, *(f"{each} {goods}" for each in measures for goods in self.goods)]]
        if self.wide:
            groups = [cell for each in measures for cell in (each, *[None] * (len(self.goods) - 1))]
            return [[*lead, *groups], [*[None] * len(lead), *self.goods * 2]]
        return [[*lead, kind, *measures]]

    def body(self):
        slices = {
            "tahun": {2029: 0.7, 2030: 1},
            "bulan": {m: d / PERIODS["bulan"] for m, d in MONTHS.items()},
        }
        subtotals, first = self.random.random() < 0.3, self.random.random() < 0.5
        for facet, share in slices.get(self.long_by, {None: 1}).items():
            scale = share * MASSES[self.mass] * PERIODS[self.period]
            figures = {
                p: pd.DataFrame([self.clean[p, kind] for kind in self.goods]) * scale for p in self.places
            }
            total = {self.total: sum(figures.values())} if self.total else {}
            for place, each in ({**total, **figures} if first else {**figures, **total}).items():
                lead = [place, *[facet] * bool(facet), *[self.unit] * (self.unit_in == "column")]
                if self.wide:
                    yield [*lead, *each[0], *each[1]]
                    continue
                yield from (
                    [*lead, kind, *row]
                    for kind, row in zip(self.goods, each.to_numpy().tolist(), strict=True)
                )
                if subtotals:
                    yield [*lead, "Jumlah", *each.sum().tolist()]

    def file(self):
        chance, header = self.random, self.header()
        title = [
            ["Neraca Pangan" + f" ({self.unit})" * (self.unit_in == "title")],
            *[[]] * chance.randint(0, 1),
        ]
        markers = [[f"({n + 1})" for n in range(len(header[0]))], ["#adm2+name", "#item"]]
        nil = chance.choice([0, "-", "–"])
        rows = [
            *(title if self.unit_in == "title" or chance.random() < 0.3 else []),
            *header,
            *chance.sample(markers, chance.randint(0, 1)),
            *([nil if cell == 0 else cell for cell in row] for row in self.body()),
            *([[], [f"Catatan: dalam {self.unit}"]] if self.unit_in == "note" else []),
            *[["Sumber: Dinas Pangan"]] * chance.randint(0, 1),
        ]
        if (ending := chance.choice(["csv", "csv", "csv", *WORKBOOKS])) != "csv":
            return {f"data.{ending}": WORKBOOKS[ending]({"Sheet1": rows})}
        marks = chance.choice([{}, str.maketrans(",.", ".,")])
        written = [[f"{c:,.9f}".translate(marks) if isinstance(c, float) else c for c in row] for row in rows]
        return {"data.csv": as_csv(written, chance.choice(";\t,"))}


@pytest.mark.parametrize("seed", range(40))
def test_the_same_case_or_a_question_whose_true_answer_gives_it(seed):
    writer = Writer(seed)
    files = {"districts.csv": DISTRICTS, **writer.file()}
    try:
        case = load("hubs", files)
    except models.InputError as error:
        assert [str(problem) for problem in error.problems if not problem.question] == []
        case = load(
            "hubs", files, {p.question.full_key: writer.truth[p.question.key] for p in error.problems}
        )
    read = case["balance"].set_index(["district", "commodity"])
    assert set(read.index) == set(writer.clean)
    for key, figures in writer.clean.items():
        assert read.loc[key, ["demand", "production"]].tolist() == pytest.approx(figures, rel=1e-6)
