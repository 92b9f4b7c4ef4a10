"""Reduces the ways of writing a place's name to one key, and reads the kind of place off its title."""

import re
import unicodedata
from typing import Literal, NamedTuple

Kind = Literal["province", "regency", "city", "subdistrict", "village"]

_ADMINISTRATIVE = r"(?: (?:adm|admin|administrasi|administratif|dati ii|daerah tingkat ii))?"
# The titles that stand before a name, and those that may follow it.
_TITLES: dict[Kind, tuple[str, str]] = {
    "province": ("provinsi|propinsi|prov|prop|province of", "province"),
    "regency": (f"(?:kabupaten|kab|regency of){_ADMINISTRATIVE}", "regency|kabupaten|kab"),
    "city": (f"(?:kota madya|kotamadya|kodya|kota|city of){_ADMINISTRATIVE}", "city|municipality|kota"),
    "subdistrict": ("kecamatan|kec|distrik|kapanewon|kemantren", "subdistrict"),
    "village": ("kelurahan|kalurahan|kel|desa|ds|kampung|gampong|nagari|pekon|negeri", "village"),
}
_TITLED = {kind: re.compile(f"(?:{a}) (.+)|(.+) (?:{b})") for kind, (a, b) in _TITLES.items()}
_ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii", "xiii", "xiv", "xv")
_SAME_WORD = {
    "kep": "kepulauan",
    "tj": "tanjung",
    "tg": "tanjung",
    "gn": "gunung",
    "sei": "sungai",
    "sumatra": "sumatera",
    "java": "jawa",
    "dan": "",
    "and": "",
    **{numeral: str(number) for number, numeral in enumerate(_ROMAN, 1)},
}
_COMPASS = {
    "southeast": "tenggara",
    "southwest": "barat daya",
    "north": "utara",
    "south": "selatan",
    "east": "timur",
    "west": "barat",
    "central": "tengah",
}
_WORD = re.compile(r"[^\W_]+")
_SPACED_LETTERS = re.compile(r"\b[a-z](?: [a-z]\b)+")
_OTHER_SPACE = re.compile(r"(?<!\d) | (?!\d)")
_LIST_NUMBER = re.compile(r"^\W*(\d[\d.]*)[\s.)\]:-]+(?=[^\W\d])")
_FOOTNOTE = re.compile(r"\s*(?:[*¹²³]+\)?|(?<![(\d])\d\))$")


class Reading(NamedTuple):
    """One way to take a name. "Kota Baru" may be the city Baru, or a place of any kind called Kotabaru."""

    kind: Kind | None
    key: str


def key(name: str) -> str:
    """The same whatever the case, spaces, accents, punctuation and usual abbreviations."""
    return _joined(_words(name))


def readings(name: str) -> list[Reading]:
    """With its title taken as a title, then with the title as part of the name."""
    words = _words(name)
    titled = [(kind, found) for kind, title in _TITLED.items() if (found := title.fullmatch(words))]
    # In "Kab. Lima Puluh Kota" the first title is the one that counts.
    titled = [(kind, found) for kind, found in titled if found[1]] or titled
    return [
        *(Reading(kind, _joined(found[1] or found[2])) for kind, found in titled),
        Reading(None, key(name)),
    ]


def english(province: str) -> str:
    """The usual English name of a province that is named after a point of the compass."""
    for side, word in _COMPASS.items():
        if (island := province.removesuffix(f" {word.title()}")) != province:
            return f"{side.title()} {island}".replace("Jawa", "Java").replace("Sumatera", "Sumatra")
    return province


def without_marks(text: str) -> tuple[str, str]:
    """The name without a footnote mark or the code before it, and that code: "33.01. Cilacap *)"."""
    text = _FOOTNOTE.sub("", text)
    number = _LIST_NUMBER.match(text)
    return (text[number.end() :], number[1].replace(".", "")) if number else (text, "")


def split_parents(text: str) -> tuple[str, list[str]]:
    """A name, and the larger places written after it: "Sukamaju (Cibeunying Kidul), Kota Bandung"."""
    name, *parents = [part.strip() for part in re.split(r"[,()]", text) if part.strip()] or [""]
    return name, parents


def _words(name: str) -> str:
    if not name.isascii():
        name = "".join(c for c in unicodedata.normalize("NFKD", name) if unicodedata.category(c)[0] != "M")
    words = " ".join(_WORD.findall(name.casefold().replace("'", "").replace("’", "")))
    words = words.removeprefix("adm ").removeprefix("administrasi ")
    return _SPACED_LETTERS.sub(lambda letters: letters[0].replace(" ", ""), words)


def _joined(words: str) -> str:
    parts = words.split()
    if len(parts) > 1 and parts[0] in _COMPASS:
        parts = [*parts[1:], _COMPASS[parts[0]].replace(" ", "")]
    elif len(parts) > 1 and parts[-1] == "islands":
        parts = ["kepulauan", *parts[:-1]]
    # Two numbers stay apart: "1.5" is not "15".
    return _OTHER_SPACE.sub("", " ".join([_SAME_WORD.get(word, word) for word in parts]))
