"""Puts a section's blocks on the page."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import streamlit as st

from ..blocks import Block, Chart, Heading, Maths, Prose, Row, Table
from ..export import picture
from ..export.workbook import table_workbook
from ..i18n import _, say
from ..mapping.finishing import finished
from ..maps import Map
from ..scene import Scene
from .charts import to_plotly
from .desk import Desk
from .downloads import download
from .leaflet import show_map
from .markup import label, legend_html, table_html, write
from .state import bound

# Up to this many short options stand side by side. More go into a list.
BUTTONS = 4


class Renderer:
    """Also draws the choices that a section asks for as it goes, those that follow each other in one row."""

    def __init__(self, desk: Desk, scene: Scene[Any]) -> None:
        self._desk, self._scene = desk, scene
        self._choices: Any = None

    def ask(self, key: str, title: str, options: Mapping[Any, str], value: Any, narrow: bool = False) -> None:
        self._choices = self._choices or st.container(
            horizontal=not narrow, gap="xsmall" if narrow else "medium"
        )
        desk, texts = self._desk, {each: say(text) for each, text in options.items()}
        as_buttons = not narrow and len(texts) <= BUTTONS and sum(map(len, texts.values())) < 60
        kept = bound(
            f"{desk.topic.model.name}.choice.{key}",
            value,
            lambda new: desk.choices.update({key: new}),
            "default" if as_buttons else "index",
            {each: label(text) for each, text in texts.items()} if as_buttons else texts,
        )
        if as_buttons:
            self._choices.segmented_control(title, required=True, **kept)
        else:
            self._choices.selectbox(title, width="stretch" if narrow else 280, **kept)

    def draw(self, blocks: Iterable[Block]) -> None:
        self._choices = None
        for block in blocks:
            self._block(block)
            self._choices = None

    def picture_buttons(self, figure: Chart | Map, scene: Scene[Any] | None = None) -> None:
        if not self._desk.presenting:
            with st.container(horizontal=True, key=f"save-{figure.key}"):
                for kind in ("png", "svg"):
                    build = partial(picture, figure, scene or self._scene, kind)
                    download(
                        kind.upper(),
                        build,
                        f"lumbung-{self._scene.case.model}-{figure.key}.{kind}",
                        f"{figure.key}.{kind}",
                    )

    def side_map(self, figure: Map, scene: Scene[Any] | None = None) -> None:
        figure = finished(figure, (scene or self._scene).case)
        write("p", figure.title, "caption")
        show_map(figure, f"{self._scene.case.model}.{figure.key}", 340)
        st.html(legend_html(figure.legend, flat=True))
        self.picture_buttons(figure, scene)

    def _block(self, block: Block) -> None:
        match block:
            case Heading(text):
                write("h2", text, "heading")
            case Prose(text, tone):
                write("p", text, tone)
            case Maths(lines):
                with st.expander(_("The maths")):
                    for words, formula in lines:
                        write("p", words, "quiet")
                        st.latex(formula)
            case Row(blocks):
                for column, part in zip(st.columns(len(blocks), gap="medium"), blocks, strict=True):
                    with column:
                        self._block(part)
            case Table():
                st.html(table_html(block))
                if not self._desk.presenting:
                    with st.container(key=f"save-{block.key}"):
                        file = f"lumbung-{self._scene.case.model}-{block.key}.xlsx"
                        download("Excel", partial(table_workbook, block, self._scene), file, block.key)
            case Chart():
                self.chart(block)
            case Map():
                self.side_map(block)

    def chart(self, chart: Chart, large: bool = False) -> None:
        desk = self._desk
        # The key changes with the settings, which clears the point that was clicked.
        key = f"chart.{chart.key}.{large}.{hash(desk.settings)}"

        def apply() -> None:
            for point in st.session_state[key].selection.points[:1]:
                if applies := chart.series[point["curve_number"]].applies:
                    desk.change(applies[point["point_index"]])

        write("p", chart.title, "caption")
        on_select: Any = apply if any(series.applies for series in chart.series) else "ignore"
        figure = to_plotly(chart, 17 if desk.presenting else 13)
        st.plotly_chart(
            figure,
            theme=None,
            height="stretch" if large else "content",
            key=key,
            on_select=on_select,
            selection_mode="points",
            config={"displayModeBar": False},
            alt=label(chart.title),
        )
        if not large:
            self.picture_buttons(chart)
