"""Pinning plans, and the tab that sets two side by side."""

from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

import streamlit as st

from lumbung.models import Model
from lumbung.models.core.scenario import Scenario

from ..comparison import differences, gains_and_losses, maps_on_one_scale
from ..export import comparison_deck
from ..i18n import _
from ..scene import Scene
from .desk import MOST_PINS, Desk
from .downloads import download
from .markup import label, write
from .render import Renderer
from .state import journal_of


def pin_form(desk: Desk, scene: Scene[Any], where: str) -> None:
    """In the Save menu it can also keep the plan as a named scenario."""
    key, journal, full = f"pin.{where}", journal_of(desk), len(desk.pins) >= MOST_PINS
    keeps = where == "menu" and journal.store is not None
    spare = next(name for number in count(1) if (name := _("Plan {number}", number=number)) not in desk.pins)

    def typed() -> str:
        return " ".join(st.session_state[key].split()) or spare

    def pin() -> None:
        name = typed()
        while name in desk.pins:
            name += " +"
        desk.pins[name] = Scenario(scene.case, scene.settings, scene.plan, name)

    def keep() -> None:
        if journal.keep_as(typed(), scene.plan):
            st.session_state[f"{key}.kept"] = typed()

    if keeps or not full:
        with (
            st.form(f"{key}.form", clear_on_submit=True, border=False),
            st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"),
        ):
            title = _("Name this plan") if keeps else _("Pin this plan under a name")
            st.text_input(title, key=key, placeholder=spare, max_chars=60, width=145 if keeps else 260)
            st.form_submit_button(_("Pin"), on_click=pin, icon=":material/push_pin:", disabled=full)
            if keeps:
                about = _("Lists it on the home page, for good.")
                st.form_submit_button(_("Keep"), about, keep, icon=":material/bookmark:")
    if kept := st.session_state.pop(f"{key}.kept", None):
        write("p", _("“{name:raw}” is now on the home page.", name=kept), "quiet")
    if full:
        text = _("{count} plans are pinned, which is the most. Remove one to pin another.", count=MOST_PINS)
        write("p", text, "quiet")


def compare_tab(desk: Desk, scene: Scene[Any], renderer: Renderer) -> None:
    if scene.plan.found:
        pin_form(desk, scene, "tab")
    if not desk.pins:
        write("p", _("Pin a plan, change a setting, and see here what it changed."), "plain")
        return
    pinned = {name: each for name, pin in desk.pins.items() if (each := _scene_of(pin, scene))}
    if pinned:
        _side_by_side(desk, scene, pinned, renderer)
    for number, (name, pin) in enumerate(list(desk.pins.items())):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button(
                label(_("Go back to {name:raw}", name=name)),
                key=f"restore.{number}",
                on_click=desk.restore,
                args=(pin,),
            )
            st.button(_("Remove"), key=f"unpin.{number}", on_click=desk.unpin, args=(name,), type="tertiary")


def _scene_of(pin: Scenario, scene: Scene[Any]) -> Scene[Any] | None:
    """A kept pin whose plan no longer passes its check is solved again."""
    plan = pin.plan or scene.compute(Model.solve, scene.model, pin.case, pin.settings)
    if plan is None or not plan.found:
        return None
    return replace(scene, case=pin.case, settings=pin.settings, plan=plan, ask=None)


def _side_by_side(desk: Desk, scene: Scene[Any], pinned: dict[str, Scene[Any]], renderer: Renderer) -> None:
    scenes = {f"pin:{name}": each for name, each in pinned.items()}
    names = {f"pin:{name}": name for name in pinned}
    if scene.plan.found:
        scenes["now"], names["now"] = replace(scene, ask=None), _("The current plan")
    picked = (
        scene.choose("first", _("Compare"), names),
        scene.choose("second", _("with"), names, list(names)[-1]),
    )
    first, second = (scenes[key] for key in picked)
    titles = names[picked[0]], names[picked[1]]
    if len(scenes) > 1 and not desk.presenting:
        deck = partial(comparison_deck, [(names[key], each) for key, each in scenes.items()])
        file = f"lumbung-{desk.case.model}-comparison.pptx"
        download(_("Compare as slides (PowerPoint)"), deck, file, "comparison")
    renderer.draw(differences(desk.topic, first, second, titles))
    maps = maps_on_one_scale(desk.topic, first, second)
    for side, (column, figure, title, shown) in enumerate(
        zip(st.columns(2, gap="medium"), maps, titles, (first, second), strict=True)
    ):
        with column:
            renderer.side_map(replace(figure, key=f"compared-{side + 1}", title=title), shown)
    renderer.draw(gains_and_losses(desk.topic, first, second, titles))
