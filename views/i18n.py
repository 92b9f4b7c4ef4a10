"""English and Bahasa Indonesia, numbers included. Everything here returns plain text, never markup."""

import csv
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from io import BytesIO
from pathlib import Path
from typing import Any

from babel.dates import get_day_names
from babel.messages.pofile import read_po

from lumbung.models.core.messages import Wording

LOCALE = Path(__file__).parent / "locale"
LANGUAGES = {"en": "English", "id": "Indonesia"}
MISSING = "–"

# The language, and whether the names on show are the bundled ones, which have translations.
_speaking: ContextVar[tuple[str, bool]] = ContextVar("speaking", default=("en", False))


class Indonesian(Wording):
    def translate(self, text: str) -> str:
        return catalogue().get(text, text)

    def term(self, name: str) -> str:
        base, mark, number = name.partition(" #")
        return _bundled_names().get(base, base) + mark + number if _speaking.get()[1] else name

    def digits(self, english: str) -> str:
        return english.translate(str.maketrans(",.", ".,"))


_WORDINGS = {"en": Wording(), "id": Indonesian()}


@cache
def catalogue() -> dict[str, str]:
    """The files only sort the texts by subject: any text may be used anywhere."""
    files = sorted((LOCALE / "id").glob("*.po"))
    entries = (entry for path in files for entry in read_po(BytesIO(path.read_bytes())))
    return {str(entry.id): str(entry.string) for entry in entries if entry.id and entry.string}


@cache
def _bundled_names() -> dict[str, str]:
    with (LOCALE / "id_names.csv").open(encoding="utf-8") as file:
        return {row["en"]: row["id"] for row in csv.DictReader(file)}


def language() -> str:
    return _speaking.get()[0]


@contextmanager
def speaking(code: str, bundled_names: bool = False) -> Iterator[None]:
    token = _speaking.set((code, bundled_names))
    try:
        yield
    finally:
        _speaking.reset(token)


def _(template: str, /, **values: Any) -> str:
    return _WORDINGS[language()].fill(template, values) if template else ""


def plural(one: str, many: str, count: float) -> str:
    """Indonesian has one form, so only `many` is translated."""
    return _(one if count == 1 and language() == "en" else many, count=count)


def say(value: Any, spec: str = "") -> str:
    """A number, a name, a list or a model's `Message`, in the current language."""
    if value is None or (isinstance(value, float) and not -float("inf") < value < float("inf")):
        return MISSING
    return _WORDINGS[language()].format_field(value, spec)


def day_name(day: int, period: int, short: bool = False) -> str:
    """A period of one week has weekdays; any other has numbered days."""
    if period != 7:
        return _("Day {day}", day=day)
    return str(get_day_names("abbreviated" if short else "wide", locale=language())[day - 1])
