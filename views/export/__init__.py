"""Everything that can be taken away, made with no browser and no network.

Heavy libraries load when first used.
"""

import io
import json
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Literal

from lumbung.models.core.messages import N_
from lumbung.models.core.scenario import Scenario, save_scenario

from ..blocks import Chart, flatten
from ..maps import Map
from ..scene import Scene
from ..topic import FileKind, topic_for
from .geojson import to_geojson
from .template import template
from .workbook import plan_workbook


def picture(figure: Chart | Map, scene: Scene[Any], kind: Literal["png", "svg"]) -> bytes:
    from .slide import slide

    return slide(figure, scene, kind)


def every_figure(scene: Scene[Any]) -> list[Chart | Map]:
    """The map, and each chart and map of each section. This waits for the solves that they need."""
    topic = topic_for(scene.case.model)

    def blocks(scene: Scene[Any]) -> list[Any]:
        return [
            topic.map(scene),
            *(
                block
                for section in topic.sections
                if not section.technical
                for block in flatten(section.build(scene))
            ),
        ]

    with _own(scene) as own:
        return [block for block in own.settled(blocks) if isinstance(block, Chart | Map)]


def _map(scene: Scene[Any]) -> Map:
    return topic_for(scene.case.model).map(scene.detached())


def _brief(scene: Scene[Any]) -> bytes:
    from .brief import brief

    with _own(scene) as own:
        return brief(own)


def _deck(scene: Scene[Any]) -> bytes:
    from .deck import plan_deck

    with _own(scene) as own:
        return plan_deck(own)


def story_deck(scene: Scene[Any]) -> bytes:
    from . import deck

    with _own(scene) as own:
        return deck.story_deck(own)


def comparison_deck(plans: Sequence[tuple[str, Scene[Any]]]) -> bytes:
    from . import deck

    return deck.comparison_deck([(name, scene.detached()) for name, scene in plans])


def _scenario(scene: Scene[Any]) -> bytes:
    return save_scenario(Scenario(scene.case, scene.settings, scene.plan))


def _everything(scene: Scene[Any]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for figure in every_figure(scene):
            archive.writestr(f"pictures/{figure.key}.png", picture(figure, scene, "png"))
            archive.writestr(f"pictures/{figure.key}.svg", picture(figure, scene, "svg"))
        for name in (
            "slides.pptx",
            "brief.pdf",
            "plan.xlsx",
            "plan.geojson",
            "plan.json",
            "scenario.lumbung",
        ):
            archive.writestr(name, FILES[name[name.index(".") :]].build(scene))
        for name, kind in topic_for(scene.case.model).files.items():
            archive.writestr(name, kind.build(scene))
        archive.writestr("data.xlsx", template(scene.case))
    return packed.getvalue()


@contextmanager
def _own(scene: Scene[Any]) -> Iterator[Scene[Any]]:
    own = scene.detached()
    try:
        yield own
    finally:
        own.pool.release(own.owner)


FILES = {
    ".pptx": FileKind(N_("Slides (PowerPoint)"), _deck),
    ".pdf": FileKind(N_("Brief (PDF)"), _brief),
    ".png": FileKind(N_("Map for a slide (PNG)"), lambda scene: picture(_map(scene), scene, "png")),
    ".svg": FileKind("", lambda scene: picture(_map(scene), scene, "svg")),
    ".xlsx": FileKind(N_("The plan as a workbook"), plan_workbook),
    ".geojson": FileKind(N_("The map as GeoJSON"), lambda scene: to_geojson(_map(scene), scene)),
    ".lumbung": FileKind(N_("Scenario file, to open again"), _scenario),
    ".json": FileKind("", lambda scene: json.dumps(scene.plan.to_dict()).encode()),
    ".zip": FileKind(N_("Everything, with all charts (zip)"), _everything),
}
