"""Pinning plans, and the tab that sets two side by side."""

from dataclasses import replace
from typing import Any

import streamlit as st

from lumbung.models.core.scenario import Scenario

from ..comparison import differences, gains_and_losses
from ..i18n import _
from ..scene import Scene
from .desk import MOST_PINS, Desk
from .markup import label, write
from .render import Renderer


def pin_form(desk: Desk, scene: Scene[Any], where: str) -> None:
    if len(desk.pins) >= MOST_PINS:
        write(
            "p",
            _("{count} plans are pinned, which is the most. Remove one to pin another.", count=MOST_PINS),
            "quiet",
        )
        return
    key = f"pin.{where}"
    spare = next(
        name
        for number in range(1, MOST_PINS + 2)
        if (name := _("Plan {number}", number=number)) not in desk.pins
    )

    def pin() -> None:
        name = " ".join(st.session_state[key].split()) or spare
        while name in desk.pins:
            name += " +"
        desk.pins[name] = Scenario(scene.case, scene.settings, scene.plan, name)

    with (
        st.form(f"{key}.form", clear_on_submit=True, border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        st.text_input(_("Pin this plan under a name"), key=key, placeholder=spare, max_chars=60, width=260)
        st.form_submit_button(_("Pin"), on_click=pin, icon=":material/push_pin:")


def compare_tab(desk: Desk, scene: Scene[Any], renderer: Renderer) -> None:
    if scene.plan.found:
        pin_form(desk, scene, "tab")
    if not desk.pins:
        write("p", _("Pin a plan, change a setting, and see here what it changed."), "plain")
        return
    scenes = {
        f"pin:{name}": replace(scene, case=pin.case, settings=pin.settings, plan=pin.plan, ask=None)
        for name, pin in desk.pins.items()
        if pin.plan
    }
    names = {f"pin:{name}": name for name in desk.pins}
    if scene.plan.found:
        scenes["now"], names["now"] = replace(scene, ask=None), _("The current plan")
    picked = (
        scene.choose("first", _("Compare"), names),
        scene.choose("second", _("with"), names, list(names)[-1]),
    )
    first, second = (scenes[key] for key in picked)
    titles = names[picked[0]], names[picked[1]]
    renderer.draw(differences(desk.topic, first, second, titles))
    maps = [desk.topic.map(replace(each, peers=[first.plan, second.plan])) for each in (first, second)]
    west, south, east, north = zip(*(each.frame for each in maps), strict=True)
    frame = min(west), min(south), max(east), max(north)
    for side, (column, figure, title, shown) in enumerate(
        zip(st.columns(2, gap="medium"), maps, titles, (first, second), strict=True)
    ):
        with column:
            renderer.side_map(replace(figure, key=f"compared-{side + 1}", title=title, frame=frame), shown)
    renderer.draw(gains_and_losses(desk.topic, first, second, titles))
    for number, (name, pin) in enumerate(list(desk.pins.items())):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.button(
                label(_("Go back to {name:raw}", name=name)),
                key=f"restore.{number}",
                on_click=desk.restore,
                args=(pin,),
            )
            st.button(_("Remove"), key=f"unpin.{number}", on_click=desk.unpin, args=(name,), type="tertiary")
