"""The user's word on which header is which column."""

from collections.abc import Mapping

import pandas as pd

from ...messages import Message
from ...schema import Column, Table
from ..questions import Inquiry, option_meant
from .columns import NONE, POSITION, Columns
from .layout import Origin
from .matching import find_columns
from .units import declared


def chosen_columns(
    table: Table, raw: pd.DataFrame, origin: Origin, picked: Mapping[str, str], inquiry: Inquiry
) -> Columns:
    headers, chosen = [str(header) for header in raw.columns], {}
    for name in (column.name for column in table.columns):
        typed = inquiry.given(f"{name}.header") or picked.get(name)
        if header := typed and option_meant(typed, [*headers, NONE]):
            chosen[name] = header
    found = find_columns(table, raw.set_axis(headers, axis=1), origin, chosen, inquiry.given("values"))
    for column in table.columns:
        if not (column.name in chosen or column.required) and column.name in found.guesses:
            _doubt_ignored(found, column, inquiry)
    return found


def ask_for_header(
    found: Columns, column: Column, inquiry: Inquiry, cause: Message, or_none: str = ""
) -> None:
    """`or_none` is the label of the answer that no header is the column, if that will do."""
    spare = found.spare if column.kind == "text" else found.figures or found.spare
    options: dict[str, str] = {
        found.headers[at]: found.headers[at] for at in spare or range(len(found.headers))
    }
    likely = found.guesses.get(column.name, NONE if or_none else None)
    options |= {NONE: or_none} if or_none else {}
    inquiry.ask(
        f"{column.name}.header",
        cause,
        options,
        likely,
        ask="column",
        table=found.table.name,
        column=column.name,
    )


def _doubt_ignored(found: Columns, column: Column, inquiry: Inquiry) -> None:
    header = found.guesses[column.name]
    # A time without its unit, such as a router's "duration", would only lead to the next question.
    if (
        inquiry.file
        and column.kind != "text"
        and (declared(column).kind != "time" or "(" in header or column.name[:4] in header.casefold())
    ):
        cause = Message(
            "Is the column “{header:raw}” the {label}?", header=header, label=Message(column.label)
        )
        ask_for_header(found, column, inquiry, cause, Message("No, leave it out"))
    elif column.name not in POSITION:
        inquiry.note(
            Message(
                "The column “{header:raw}” was ignored. Did you mean “{name:raw}”?",
                header=header,
                name=column.name,
            )
        )


def is_refused(column: str, inquiry: Inquiry) -> bool:
    return inquiry.given(f"{column}.header") == NONE
