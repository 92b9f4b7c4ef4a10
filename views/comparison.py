"""Two plans side by side: the settings that differ, the figures, and who gains and who loses."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from .blocks import Block, Field, KeyFigure, Prose, Row, Table
from .i18n import MISSING, _, say
from .maps import Map
from .scene import Scene
from .topic import Topic
from .wording import setting_lines


def differences(
    topic: Topic, first: Scene[Any], second: Scene[Any], titles: tuple[str, str]
) -> Iterator[Block]:
    changed = [name for name, value in first.settings if value != getattr(second.settings, name)]
    rows = [
        (label, a, b)
        for (label, a), (_same, b) in zip(
            *(setting_lines(s.settings, changed) for s in (first, second)), strict=True
        )
    ]
    for table in topic.model.tables:
        a, b = first.case.get(table.name), second.case.get(table.name)
        if a is not b and (a is None or not a.equals(b)):
            rows.append((_(table.label), _source(first, table.name), _source(second, table.name)))
    settings: Block = Prose(_("Their settings and data are the same."))
    if rows:
        settings = Table(
            "differences",
            _("What differs"),
            [
                Field(label, column)
                for label, column in zip(("", *titles), zip(*rows, strict=True), strict=True)
            ],
        )
    after = {figure.label: figure for figure in topic.figures(second)}
    pairs = [(figure, after[figure.label]) for figure in topic.figures(first) if figure.label in after]
    fields = [
        Field("", [a.label for a, _b in pairs]),
        *(
            Field(title, [pair[side].text(pair[side].value) for pair in pairs])
            for side, title in enumerate(titles)
        ),
        Field(_("Change"), [change_text(a, b) for a, b in pairs]),
    ]
    yield Row([settings, Table("figures-compared", _("What that changes"), fields)])


def maps_on_one_scale(topic: Topic, first: Scene[Any], second: Scene[Any]) -> list[Map]:
    maps = [topic.map(replace(each, peers=[first.plan, second.plan])) for each in (first, second)]
    west, south, east, north = zip(*(each.frame for each in maps), strict=True)
    return [replace(each, frame=(min(west), min(south), max(east), max(north))) for each in maps]


def _source(scene: Scene[Any], table: str) -> str:
    return (
        _("bundled")
        if table in scene.case.bundled
        else _("your own")
        if table in scene.case.tables
        else _("none")
    )


def change_text(before: KeyFigure, after: KeyFigure) -> str:
    if before.text(before.value) == after.text(after.value):
        return MISSING
    change = after.value - before.value
    sign = "+" if change > 0 else "−"
    if before.spec.endswith("%"):
        return sign + _("{size:.1f} points", size=100 * abs(change))
    return sign + before.text(abs(change))


def gains_and_losses(
    topic: Topic, first: Scene[Any], second: Scene[Any], titles: tuple[str, str]
) -> Iterator[Block]:
    before, after = topic.places(first), topic.places(second)
    both = pd.concat([before.values, after.values], axis=1, keys=["before", "after"], join="inner")
    both = both[
        both["before"].map(lambda x: say(x, before.spec)) != both["after"].map(lambda x: say(x, before.spec))
    ]
    gain = (both["after"] - both["before"]) * (1 if before.more_is_better else -1)
    if both.empty:
        yield Prose(_("No place gains or loses."))
        return

    def table(key: str, title: str, gains: pd.Series) -> Block:
        if gains.empty:
            return Prose(title)
        rows = both.loc[gains.abs().sort_values(ascending=False).index]
        fields = [
            Field(_("Place"), rows.index),
            *(Field(name, rows[side], before.spec) for name, side in zip(titles, rows, strict=True)),
        ]
        return Table(key, f"{title} {before.label}", fields)

    winners, losers = gain[gain > 0], gain[gain < 0]
    yield Row(
        [
            table("gains", _("Places that gain: {count}.", count=len(winners)), winners),
            table("losses", _("Places that lose: {count}.", count=len(losers)), losers),
        ]
    )
