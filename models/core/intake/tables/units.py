"""Units as people write them, "ribu ton/tahun" or "kg a day", and the factor from one to another."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from ...messages import N_, Message
from ...schema import Column
from .vocabulary import GOODS, YEAR, plain, word_set


class Word(NamedTuple):
    kind: str
    size: float
    many: str
    one: str
    spellings: str


WORDS = {
    "lb": Word("mass", 0.45359237, N_("pounds"), N_("pound"), "lbs pound pounds"),
    "g": Word("mass", 0.001, N_("grams"), N_("gram"), "gr gram grams"),
    "kg": Word("mass", 1, N_("kg"), N_("kg"), "kgs kilo kilogram kilograms"),
    "quintal": Word("mass", 100, N_("quintals"), N_("quintal"), "quintals kuintal kwintal kw ku kwt"),
    "t": Word("mass", 1000, N_("tonnes"), N_("tonne"), "ton tons tonne tonnes mt"),
    "m": Word("length", 0.001, N_("metres"), N_("metre"), "meter meters metre metres"),
    "km": Word("length", 1, N_("km"), N_("km"), "kilometer kilometers kilometre kilometres"),
    "mile": Word("length", 1.609344, N_("miles"), N_("mile"), "miles mil mi"),
    "s": Word("time", 1 / 86400, N_("seconds"), N_("second"), "sec secs second seconds detik"),
    "min": Word("time", 1 / 1440, N_("minutes"), N_("minute"), "mins minute minutes menit mnt"),
    "hour": Word("time", 1 / 24, N_("hours"), N_("hour"), "h hr hrs hours jam"),
    "day": Word("time", 1, N_("days"), N_("day"), "d days hari"),
    "week": Word("time", 7, N_("weeks"), N_("week"), "weeks wk minggu pekan mgg"),
    "month": Word("time", 365 / 12, N_("months"), N_("month"), "months mo bulan bln"),
    "year": Word("time", 365, N_("years"), N_("year"), "years yr annum tahun thn th"),
    "rp": Word("money", 1, N_("Rp"), N_("Rp"), "idr rupiah"),
    "litre": Word("volume", 0.001, N_("litres"), N_("litre"), "l litres liter liters ltr dm3"),
    "cm3": Word("volume", 1e-6, N_("cm³"), N_("cm³"), "cc ml"),
    "m3": Word("volume", 1, N_("m³"), N_("m³"), "cbm kubik"),
    "sack": Word("sack", 1, N_("sacks"), N_("sack"), "sacks bag bags karung sak zak"),
    "percent": Word("share", 1, N_("per cent"), N_("per cent"), "% persen"),
    "ha": Word("area", 1, N_("hectares"), N_("hectare"), "hektar hektare hectare hectares"),
    "unit": Word("count", 1, N_("units"), N_("unit"), "units pcs buah paket dus box ekor kios order trip"),
    "head": Word("people", 1, N_("people"), N_("head"), "jiwa orang people person persons kapita kap capita"),
    "household": Word("households", 1, N_("households"), N_("household"), "households kk keluarga ruta"),
}  # fmt: skip
PERIODS = ("day", "week", "month", "year")
_SPELT = {spelling: key for key, word in WORDS.items() for spelling in (key, *word.spellings.split())}
_TIMES = {
    spelling: size
    for size, spellings in {
        1e3: "ribu ribuan rb thousand thousands 000 000s",
        1e6: "juta jutaan jt million millions",
        1e9: "miliar milyar billion billions",
    }.items()
    for spelling in spellings.split()
}
_PER = ("/", "per", "a", "an", "tiap", "setiap")
_RATES = {
    spelling: period
    for period, spellings in {
        "day": "daily harian sehari perhari",
        "week": "weekly mingguan seminggu perminggu",
        "month": "monthly bulanan sebulan perbulan",
        "year": "yearly annual tahunan setahun pertahun",
        "head": "perkapita",
    }.items()
    for spelling in spellings.split()
}
_IDLE = word_set("dalam in of x satuan metric metrik kering giling panen there and back pergi pulang pp")
_COUNTED = {"population": "head", "people": "head", "households": "household"}


@dataclass(frozen=True)
class Unit:
    """`times` × `of`, per each of `per`. Any part may be left unsaid."""

    of: str = ""
    per: tuple[str, ...] = ()
    times: float = 1
    # How many of the period in `per`, as in a harvest of four months.
    periods: int = 1

    def __bool__(self) -> bool:
        return self != Unit()

    @property
    def kind(self) -> str:
        return WORDS[self.of].kind if self.of else ""

    @property
    def period(self) -> str:
        return next((word for word in self.per if WORDS[word].kind == "time"), "")

    def over(self, other: "Unit") -> "Unit":
        """With what this leaves unsaid taken from the other."""
        if self.of and other.of and self.kind != other.kind:
            return self
        kinds = {WORDS[word].kind for word in self.per}
        per = (*self.per, *(word for word in other.per if WORDS[word].kind not in kinds))
        scaled = self.times != 1 or (self.of and other.of)
        return Unit(self.of or other.of, per, self.times if scaled else other.times, self.periods)

    @property
    def spelt(self) -> str:
        """As an answer."""
        return ("" if self.times == 1 else f"{self.times:.0f} ") + "/".join([self.of, *self.per])

    @property
    def label(self) -> Message:
        label = Message(WORDS[self.of or "unit"].many)
        if self.times != 1:
            label = Message("{times} {unit}", times=self.times, unit=label)
        if self.periods > 1:
            return Message("{unit} in {count} months", unit=label, count=self.periods)
        for word in self.per:
            label = Message("{unit} per {each}", unit=label, each=Message(WORDS[word].one))
        return label


def tokens_of(text: str) -> list[str]:
    return re.findall(r"\d+(?:[.,]\d+)+|[^\W_]+|[/%$]", plain(text).replace("^", ""))


def is_unit_word(token: str) -> bool:
    return token in _SPELT or token in _TIMES or token in _PER or token in _RATES


def unit_of(tokens: Iterable[str]) -> Unit | None:
    """None if a word is not understood, or if the words make no one unit."""
    of, per, times, below = "", [], 1.0, False
    for token in tokens:
        word = _SPELT.get(token)
        if token in _PER:
            below = True
        elif token in _RATES:
            per.append(_RATES[token])
        elif word and (below or (of and WORDS[word].kind == "time" and WORDS[of].kind != "time")):
            per.append(word)
        elif word and of in ("", word):
            of = word
        elif (of, word) == ("m", "m3"):  # meter kubik
            of = "m3"
        elif token in _TIMES and not below:
            times *= _TIMES[token]
        elif re.fullmatch(r"1([.,]?000)+|[1-9]\d{0,2}", token) and not below and not of:
            times *= float(re.sub("[.,]", "", token))
        elif not (token in _IDLE or token in GOODS or YEAR.fullmatch(token)):
            return None
    per = list(dict.fromkeys(per))
    return Unit(of, tuple(per), times) if len({WORDS[word].kind for word in per}) == len(per) else None


def parse_unit(text: str) -> Unit | None:
    """ "Tahun 2024" is a date, and no unit."""
    return unit_of(tokens_of(re.sub(r"(?i)\b(tahun|year) \d{4}\b", "", text[:200])))


@cache
def declared(column: Column) -> Unit:
    """The column's own unit, which is empty for one that nothing converts to, such as degrees."""
    if column.kind == "text" or column.name == "day":
        return Unit()
    if not column.unit:
        return Unit(_COUNTED.get(column.name, "unit")) if column.kind == "whole" else Unit()
    tokens = tokens_of(column.unit.split(",")[0])
    known = tokens[0] in _SPELT and unit_of(filter(is_unit_word, tokens))
    return known or Unit()


def adds_up(column: Column) -> bool:
    """Whether a sum of its rows means something, as with tonnes or people but not with prices."""
    unit = declared(column)
    return unit.kind in ("count", "people", "households") or (unit.kind == "mass" and bool(unit.period))


def fits(unit: Unit, column: Column) -> bool:
    """Whether a unit that stands apart from the headers can be meant for this column."""
    own = declared(column)
    if not unit.of:
        return adds_up(column) and (not unit.period or bool(own.period))
    return unit.kind == own.kind or (unit.kind == "count" and column.kind == "whole")


def factor(source: Unit, column: Column) -> float | None:
    """What turns a figure into the column's unit, or None. Parts that are left unsaid are the column's."""
    target = declared(column)
    result = source.times / source.periods
    if source.of and source.kind == target.kind:
        result *= WORDS[source.of].size / WORDS[target.of].size
    elif source.of and not fits(source, column):
        return None
    sizes = {WORDS[word].kind: WORDS[word].size for word in target.per}
    for word in (WORDS[word] for word in source.per):
        if word.kind in sizes:
            result *= sizes[word.kind] / word.size
        elif word.kind != "count" and not (word.kind == "people" and target.kind == "mass" and target.period):
            return None
    return result


def choices_for(column: Column) -> dict[str, Message]:
    """The units that a question offers. Any other can be typed."""
    own = declared(column)
    tops = {
        "mass": ("t", "kg", "quintal"),
        "length": ("km", "m", "mile"),
        "time": ("hour", "min", "s", "day"),
        "volume": ("m3", "litre", "cm3"),
    }.get(own.kind, (own.of,))
    rest = tuple(word for word in own.per if word != own.period)
    pers = [(*rest, period) for period in PERIODS] if own.period and own.kind != "time" else [own.per]
    units = [own, *(Unit(top, per) for top in tops for per in pers)]
    if len(tops) == 1:
        units += [Unit(own.of, own.per, 1e3), Unit(own.of, own.per, 1e6)]
    if column.name == "demand" and own.kind == "mass":
        units += [Unit("kg", ("head", period)) for period in ("year", "week", "day")]
    return {unit.spelt: unit.label for unit in units}


def units_in(text: str) -> list[Unit]:
    """The units in a title or a footnote. A single letter there is more often an initial."""
    found = []
    for clause in re.split(r"[()\[\];\n]|, ", re.sub(r"(?i)\b(tahun|year) \d{4}\b", ";", text)):
        run: list[str] = []
        tokens = tokens_of(clause)
        for token in [*tokens, ""]:
            if is_unit_word(token) and (len(token) > 1 or run or len(tokens) < 4):
                run.append(token)
            elif run and not (token in GOODS or token in ("kering", "giling")):
                unit, whole = unit_of(run), len(run) + 2 > len(tokens)
                if unit and (
                    unit.kind not in ("time", "count", "people", "households") or whole or unit.times > 1
                ):
                    found += [] if set(run) <= set(_RATES) else [unit]
                run = []
    return list(dict.fromkeys(found))


def period_hinted(text: str) -> str:
    """The period in words such as "laporan bulanan", which may or may not speak of the figures."""
    return next((_RATES[token] for token in tokens_of(text) if _RATES.get(token) in PERIODS), "")
