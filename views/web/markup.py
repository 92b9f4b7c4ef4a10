"""Text onto the page.

Users' text must show as typed, so prose goes out as escaped HTML and never as Markdown.
"""

import re
from collections.abc import Sequence
from html import escape

import streamlit as st

from ..blocks import KeyFigure, Table
from ..i18n import _, say
from ..maps import Key
from ..theme import ink_on

ROWS_SHOWN = 400


def tag(name: str, text: str, style: str = "") -> str:
    return f'<{name} class="{style}">{escape(text)}</{name}>'


def write(name: str, text: str, style: str = "") -> None:
    st.html(tag(name, text, style))


def label(text: str) -> str:
    """For widget labels, which are always Markdown.

    A word joiner stops links, emoji and arrows from forming.
    """
    parted = re.sub(r"(:(?=\S)|(?<=www)\.|@|[-<>~](?=[-=>]))", "\\1\u2060", text)
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", parted)


def figures_html(figures: Sequence[KeyFigure]) -> str:
    cards = (
        tag("p", figure.label, "label")
        + tag("p", figure.text(figure.value), "value")
        + tag("p", figure.against, "against")
        for figure in figures
    )
    return '<div class="figures">' + "".join(f'<div class="figure">{card}</div>' for card in cards) + "</div>"


def legend_html(legend: Sequence[Key], flat: bool = False) -> str:
    lines = (
        tag("p", key.label, "group")
        if key.form == "title"
        else f'<p><i class="{key.form}" style="--colour: {key.colour}"></i>{tag("span", key.label)}</p>'
        for key in legend
    )
    return f'<div class="legend{" flat" if flat else ""}">{"".join(lines)}</div>'


def table_html(table: Table) -> str:
    columns, head = [], ""
    for field in table.fields:
        style = "number" if field.is_numeric else ""
        head += tag("th", field.label, style)
        cells = []
        for row, text in enumerate(field.texts(ROWS_SHOWN)):
            fill = field.fills[row] if field.fills else None
            paint = f' style="background: {fill}; color: {ink_on(fill)}"' if fill else ""
            cells.append(f'<td class="{style}"{paint}>{escape(text)}</td>')
        columns.append(cells)
    body = "".join(f"<tr>{''.join(row)}</tr>" for row in zip(*columns, strict=True))
    more = _(
        "The first {shown} of {rows} rows. The download has them all.", shown=ROWS_SHOWN, rows=len(table)
    )
    return (
        tag("p", say(table.title), "caption")
        + f'<div class="sheet" tabindex="0"><table><thead><tr>{head}</tr></thead>'
        + f"<tbody>{body}</tbody></table></div>"
        + (tag("p", more, "quiet") if len(table) > ROWS_SHOWN else "")
    )
