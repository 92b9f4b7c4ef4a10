"""The words that statistical tables use, in English and Indonesian, whatever the model."""

import re
import unicodedata
from typing import Any

from ...messages import N_


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
YEAR = re.compile(r"(19[5-9]|20\d)\d")
TOTAL = re.compile(
    r"(grand |sub ?)?(totals?|jumlah|jml|sum)( keseluruhan| total| semua| seluruhnya)?|keseluruhan"
)
AVERAGE = re.compile(r"rata ?rata|rerata|average|mean")
# A name that starts so may be a total, or a shop called Total Buah.
TOTAL_START = re.compile(r"(grand |sub ?)?(totals?|jumlah|jml|semua|seluruh|all)\b")

# A column that has the first spelling also goes by the others.
SYNONYMS = {
    "kabupaten": ("kab kota", "kabkota", "kabupatenkota", "kota kabupaten", "regency", "regency city",
                  "regency municipality", "kecamatan"),
    "kelurahan": ("desa kelurahan", "kelurahan desa", "village"),
    "kebutuhan": ("konsumsi", "consumption"),
    "komoditas": ("komoditi", "commodity", "bahan pangan"),
    "kk": ("kepala keluarga", "keluarga", "household"),
    "hub capacity": ("kapasitas", "capacity"),
    "penduduk": ("populasi",),
}  # fmt: skip
# Headers that may mean such a column, but too often do not.
HINTS = {
    "produksi": ("hasil", "panen", "output", "harvest", "supply", "pasokan", "ketersediaan"),
    "waktu tempuh": ("duration", "durasi", "waktu", "time"),
    "lat": ("y",),
    "lon": ("x",),
}
# Words that add nothing to a header.
FILLERS = word_set(
    "nama name jumlah jml total banyaknya number of the data bps kemendagri pangan food jenis value nilai "
    "angka dalam in dan and tahun year bulan month satuan hasil panen "
    "rekap tanaman deg degrees derajat"
)
# Words that make a header mean something else: "Kepadatan Penduduk" is no population.
OTHER_MEASURES = word_set(
    "luas area produktivitas productivity yield persentase persen percent percentage share kepadatan "
    "density pertumbuhan growth rasio ratio indeks index selisih surplus defisit target miskin kode code "
    "id no nomor fid objectid rank peringkat"
)
# What follows one of these tells how a table is broken down, and where.
BREAKDOWN = frozenset(("menurut", "berdasarkan", "by", "di"))

_MONTH_NAMES = (
    "januari january jan", "februari february pebruari feb", "maret march mar", "april apr", "mei may",
    "juni june jun", "juli july jul", "agustus august agu agt ags aug", "september sep sept",
    "oktober october okt oct", "november nopember nov nop", "desember december des dec",
)  # fmt: skip
MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
MONTH_DAYS = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
SEXES = dict.fromkeys(("laki", "lakilaki", "pria", "male", "males", "men"), "male") | dict.fromkeys(
    ("perempuan", "wanita", "female", "females", "women"), "female"
)
FACET_HEADERS = {
    "year": ("tahun", "year", "thn", "tahun data", "periode tahun"),
    "month": ("bulan", "month", "nama bulan", "bln"),
    "sex": ("jenis kelamin", "kelamin", "sex", "gender", "jk"),
}
UNIT_HEADERS = ("satuan", "unit", "units", "uom")

# The key columns that say what kind of goods a row is about.
KINDS = ("commodity", "product", "item")
RICE, PADDY = "rice", "paddy"
_GOODS = (
    "rice, beras", "paddy, padi, gabah, gkg, gkp, gabah kering giling, gabah kering panen",
    "eggs, egg, telur, telur ayam", "vegetables, vegetable, sayur, sayuran, sayur sayuran",
    "maize, corn, jagung", "soybeans, soybean, kedelai", "cassava, singkong, ubi kayu",
    "sweet potato, ubi jalar", "sugar, gula, gula pasir", "beef, daging sapi", "chicken, daging ayam",
    "fish, ikan", "milk, susu", "cooking oil, minyak goreng", "flour, terigu", "fruit, buah buahan",
    "chilli, chili, cabai, cabe", "shallot, bawang merah", "garlic, bawang putih", "potato, kentang",
    "tomato, tomat", "carrot, wortel", "avocado, alpukat", "mango, mangga", "orange, jeruk",
)  # fmt: skip
GOODS = {name: names.split(", ")[0] for names in _GOODS for name in names.split(", ")}

# What a tonne of paddy gives in rice, by BPS's national conversion survey of 2018.
MILLING = {
    "0.6402": N_("Dry paddy (GKG): 64.02% becomes rice"),
    "0.5338": N_("Harvested paddy (GKP): 53.38% becomes rice"),
    "1": N_("Take the figures as rice"),
}


def plain(text: Any) -> str:
    """In lower case and without accents."""
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", str(text)).casefold())


def words(text: Any) -> str:
    """Lower-case words without accents, punctuation or a unit in brackets."""
    return " ".join(re.sub(r"[\W_]+", " ", plain(BRACKETS.sub(" ", str(text)))).split())


def bracketed(header: str) -> str:
    found = BRACKETS.search(header)
    return found[1].strip() if found else ""


def goods_in(text: str) -> dict[str, str]:
    """The goods that a text names, each as the text spells it."""
    left, found = f" {words(re.sub(r'[][()]', ' ', text))} ".replace(" padi padian ", " "), dict[str, str]()
    for name in sorted((name for name in GOODS if f" {name} " in left), key=len, reverse=True):
        if f" {name} " in left:
            found.setdefault(GOODS[name], name)
            left = left.replace(f" {name} ", " ")
    return found


def month_of(text: str) -> int | None:
    if date := re.fullmatch(r"\d{4}-(0[1-9]|1[0-2])(-01)?", text):
        return int(date[1])
    if text.isdecimal():
        return int(text) if len(text) < 3 and 1 <= int(text) <= 12 else None
    return next((MONTHS[word] for word in words(text).split() if word in MONTHS), None)
