"""Sentences that a model writes in English and a page can say again in another language."""

import re
from collections.abc import Mapping
from string import Formatter
from typing import Any

import numpy as np

NAMES_LISTED = 6


def N_(text: str) -> str:
    """Marks a text for translation where it is declared; it is translated where it is shown."""
    return text


class Wording(Formatter):
    """Fills a template in English. Other languages override the three hooks.

    Beyond Python's format specs: a number without a spec gets separators and at most two decimals,
    `{x:rp}` is rupiah in words, `{x:raw}` is left alone, and a list is joined with "and".
    """

    def translate(self, text: str) -> str:
        return text

    def term(self, name: str) -> str:
        return name

    def digits(self, english: str) -> str:
        return english

    def fill(self, template: str, values: Mapping[str, Any]) -> str:
        text = self.translate(template)
        return self.vformat(text, (), values) if values else text

    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec == "raw":
            return str(value)
        if isinstance(value, Message):
            return self.fill(value.template, value.values)
        if isinstance(value, list | tuple):
            return self._join([self.format_field(item, format_spec) for item in value])
        if not isinstance(value, int | float | np.number):
            return self.term(str(value))
        if format_spec == "rp":
            return self._rupiah(float(value))
        text = format(value, format_spec) if format_spec else _plain_number(float(value))
        return self.digits(re.sub(r"^-(?=[0.,]*%?$)", "", text))

    def _rupiah(self, amount: float) -> str:
        sign, size = "-" if amount <= -0.5 else "", abs(amount)
        words = (
            (1e12, N_("Rp {amount} trillion")),
            (1e9, N_("Rp {amount} billion")),
            (1e6, N_("Rp {amount} million")),
        )
        for unit, template in words:
            if size >= unit:
                return sign + self.fill(
                    template, {"amount": round(size / unit, 2 if size < 10 * unit else 1)}
                )
        return f"{sign}Rp {self.digits(f'{size:,.0f}')}"

    def _join(self, items: list[str]) -> str:
        if len(items) > NAMES_LISTED + 1:
            rest = self.fill(N_("{count} more"), {"count": len(items) - NAMES_LISTED})
            items = [*items[:NAMES_LISTED], rest]
        if len(items) < 2:
            return "".join(items)
        return self.fill(N_("{first} and {last}"), {"first": ", ".join(items[:-1]), "last": items[-1]})


def _plain_number(value: float) -> str:
    decimals = 2 if value == 0 or abs(value) >= 0.1 else 6
    return f"{value:,.{decimals}f}".rstrip("0").rstrip(".")


class Message(str):
    """English text that remembers its template and values."""

    template: str
    values: dict[str, Any]

    def __new__(cls, template: str, /, **values: Any) -> "Message":
        message = super().__new__(cls, Wording().fill(template, values))
        message.template, message.values = template, values
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Any]]:
        return (self.template,), self.values
