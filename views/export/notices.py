"""Notices to print and put up: a page for each market, and one for each neighbourhood."""

from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from lumbung.models.markets import MarketSettings

from ..i18n import _, day_name, plural, say
from ..scene import Scene
from ..theme import MUTED, RULE, TEAL
from .canvas import wrapped
from .captions import credit
from .pdf import MARGIN, Pdf

DAY_COLUMN = 130
# Points for a headline and its details, by the number of entries: as large as the page allows.
TYPE_SIZES = {1: (34, 19), 2: (28, 16), 3: (24, 14)}


class Entry(NamedTuple):
    """A day, what holds on it, and the details."""

    day: str
    headline: str
    details: str = ""


class Notice(NamedTuple):
    name: str
    lead: str
    entries: list[Entry]
    closing: str = ""


def market_notices(scene: Scene[MarketSettings]) -> bytes:
    """A market that stays shut gets one too: its gate is where people need to be told."""
    period, visits = scene.settings.days, dict(list(scene.plan["visits"].groupby(["market", "day"])))
    open_days = scene.plan["schedule"].groupby("market")["day"].agg(sorted)

    def entry(market: str, day: int) -> Entry:
        if (own := visits.get((market, day))) is None:
            return Entry(day_name(day, period), _("Open, but nobody is sent here"))
        homes = ", ".join(f"{say(row.neighbourhood)} ({say(row.households)})" for row in own.itertuples())
        return Entry(day_name(day, period), _households(own), homes)

    def notice(market: str) -> Notice:
        if market not in open_days:
            return Notice(
                market, _("This market is shut."), [], _("Your neighbourhood's notice says where to shop.")
            )
        entries = [entry(market, day) for day in open_days[market]]
        shut = _("It is shut on all other days.") if len(entries) < period else ""
        return Notice(
            market, _("This market is open on these days, for these neighbourhoods."), entries, shut
        )

    names = sorted(scene.case["markets"]["name"], key=lambda name: (name not in open_days, name))
    return _printed(scene, _("Market days"), map(notice, names))


def neighbourhood_notices(scene: Scene[MarketSettings]) -> bytes:
    period = scene.settings.days
    lead = (
        _("Every household shops once a week.")
        if period == 7
        else _("Every household shops once in {days}.", days=plural("{count} day", "{count} days", period))
    )

    def notice(home: str, own: pd.DataFrame) -> Notice:
        entries = [
            Entry(
                day_name(row.day, period),
                say(row.market),
                f"{_households(own.loc[[row.Index]])}, {say(row.km, ',.1f')} km",
            )
            for row in own.itertuples()
        ]
        split = _("The households are divided over these. Ask at the neighbourhood office which is yours.")
        return Notice(home, lead, entries, split if len(entries) > 1 else "")

    homes = scene.plan["visits"].groupby("neighbourhood")
    return _printed(scene, _("Where and when to shop"), (notice(home, own) for home, own in homes))


def _households(visits: pd.DataFrame) -> str:
    return plural("{count} household", "{count} households", int(visits["households"].sum()))


def _printed(scene: Scene[MarketSettings], title: str, notices: Iterable[Notice]) -> bytes:
    pdf = Pdf()
    pdf.set_title(title)
    footer = wrapped(credit(scene), 7, pdf.epw)[:6]
    bottom = pdf.h - MARGIN - 10 * len(footer) - 12

    def make_room(notice: Notice, height: float | None = None) -> None:
        """Starts the notice's first page, or another if the height does not fit."""
        if height is None or pdf.y + height > bottom:
            pdf.add_page()
            pdf.put(footer, MARGIN, bottom + 12, 7, MUTED)
            pdf.prose(title, 16, TEAL, bold=True)
            pdf.prose(say(notice.name), 36 if len(notice.name) <= 40 else 18, bold=True)
            pdf.prose(notice.lead, 16 if notice.entries else 28)
            pdf.y += 10

    for notice in notices:
        make_room(notice)
        large, small = TYPE_SIZES.get(len(notice.entries), (17, 10.5))
        for entry in notice.entries:
            headline = wrapped(entry.headline, large, pdf.epw - DAY_COLUMN, True)[:4]
            details = wrapped(entry.details, small, pdf.epw - DAY_COLUMN) if entry.details else []
            make_room(notice, 1.35 * (large * len(headline) + small * min(len(details), 8)) + 18)
            pdf.set_draw_color(RULE)
            pdf.line(MARGIN, pdf.y, MARGIN + pdf.epw, pdf.y)
            pdf.y += 8
            pdf.put([entry.day], MARGIN, pdf.y + large - min(large, 18), min(large, 18), TEAL, bold=True)
            for lines, size in ((headline, large), (details, small)):
                for line in lines:
                    make_room(notice, 1.35 * size)
                    pdf.put([line], MARGIN + DAY_COLUMN, pdf.y, size, bold=size == large)
                    pdf.y += 1.35 * size
            pdf.y += 10
        if notice.closing:
            make_room(notice, 50)
            pdf.y += 6
            pdf.prose(notice.closing, 14)
    return bytes(pdf.output())
