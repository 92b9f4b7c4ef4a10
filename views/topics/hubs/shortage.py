"""Who is short and why, which red zone to open, and what another priority would change."""

from collections.abc import Iterator

import pandas as pd

from lumbung.models.hubs import analysis

from ...blocks import Axis, Block, Chart, Field, Heading, Prose, Row, Series, Table
from ...i18n import _, say
from ...theme import share_colour
from .shared import HubScene, alternatives, enclaves, side_by_side

MOST_BARS = 10


def worst_off(scene: HubScene) -> Iterator[Block]:
    is_short = scene.plan.metrics["lowest_share"] < 1 - analysis.SHORT
    if not is_short:
        yield Prose(_("No district is short of anything."))
    elif (short := scene.compute(analysis.shortages, scene.case, scene.settings, scene.plan)) is not None:
        fields = [
            Field(_("District"), short["district"]),
            Field(_("Commodity"), short["commodity"]),
            Field(_("Demand met"), short["share"], ".0%", map(share_colour, short["share"])),
            Field(_("Short (t a day)"), short["short"], ",.1f"),
            Field(_("Why"), [" ".join(map(say, causes)) for causes in short["causes"]]),
        ]
        yield Table("shortages", _("Who is short, and why"), fields)
    if lost := enclaves(scene.plan):
        fields = [Field(_("District"), lost), Field(_("Reached by opening"), map(say, lost.values()))]
        yield Table("cut-off", _("Districts that red zones cut off"), fields)
    if is_short and scene.settings.red_zones:
        yield from _opening(scene)
    if is_short:
        yield from _priorities(scene)


def gains(scene: HubScene) -> pd.DataFrame | None:
    return scene.compute(analysis.gain_if_opened, scene.case, scene.settings)


def opening_sentence(scene: HubScene) -> str:
    """Empty until the red zones are ranked."""
    if (ranked := gains(scene)) is None or ranked.empty:
        return ""
    best = ranked.iloc[0]
    if best["tonnes"] < 0.05:
        return _("Opening any one red zone would deliver no more food.")
    if pd.isna(best["people"]):
        return _("Opening {district} would deliver the most: {tonnes:,.1f} t a day more.", **best)
    return _(
        "Opening {district} would feed the most: {tonnes:,.0f} t a day more, for {people:,.0f} people.",
        **best,
    )


def opening_chart(scene: HubScene) -> Chart:
    """A click on a bar lifts that red zone."""
    ranked, series = gains(scene), []
    by_people = pd.notna(scene.plan.metrics["rations_short"])
    if ranked is not None:
        top = ranked[ranked["tonnes"] > 0].head(MOST_BARS)
        lifted = [
            {"red_zones": [z for z in scene.settings.red_zones if z != name]} for name in top["district"]
        ]
        values = top["people" if by_people else "tonnes"].tolist()
        series = [Series(_("If opened"), top["district"].tolist(), values, "bar", applies=lifted)]
    up = Axis(_("Daily rations more") if by_people else _("tonnes a day"))
    return Chart(
        "opening",
        _("More food delivered if this one red zone is opened"),
        Axis(),
        up,
        series,
        horizontal=True,
    )


def _opening(scene: HubScene) -> Iterator[Block]:
    yield Heading(_("Which red zone to open first"))
    if (ranked := gains(scene)) is None:
        return
    yield Prose(opening_sentence(scene))
    if ranked["tonnes"].max() < 0.05:
        return
    fields = [Field(_("Red zone"), ranked["district"]), Field(_("tonnes a day"), ranked["tonnes"], ",.0f")]
    if ranked["people"].notna().any():
        fields.append(Field(_("Daily rations more"), ranked["people"], ",.0f"))
    if ranked["reaches"].map(len).any():
        fields.append(Field(_("Also reaches"), [say(names) if names else "" for names in ranked["reaches"]]))
    yield Row([opening_chart(scene), Table("opening-table", _("The red zones, ranked"), fields)])
    yield Prose(
        _("Each is lifted alone, and the hubs are planned again. Click a bar to lift that one."), "quiet"
    )


def _priorities(scene: HubScene) -> Iterator[Block]:
    yield Heading(_("Who gains and who loses with another priority"))
    plans = alternatives(scene, "priority")
    yield side_by_side(scene, "priorities", _("The three priorities"), plans)
    cells = ["district", "commodity"]
    now = scene.plan["service"].set_index(cells)["share"]
    shares = pd.DataFrame({label: plan["service"].set_index(cells)["share"] for label, plan in plans.items()})
    moved = shares[shares.sub(now, axis=0).abs().max(axis=1) > 0.005]
    if len(moved):
        names = [
            Field(label, moved.index.get_level_values(level))
            for level, label in enumerate((_("District"), _("Commodity")))
        ]
        met = [Field(label, moved[label], ".0%", map(share_colour, moved[label])) for label in moved]
        yield Table("priority-changes", _("Demand met where the priority matters"), [*names, *met])
    elif len(plans) == 3:
        yield Prose(_("Here the priority changes no district's share by more than half a point."), "quiet")
