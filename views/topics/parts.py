"""Pieces that the topics share."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from lumbung.models import Plan

from ..blocks import Block, Field, Heading, Maths, Prose, Series, Table
from ..i18n import _
from ..scene import Scene
from ..theme import BLUE, INK

Swept = Sequence[tuple[Mapping[str, Any], Plan]]
# A metric's or a setting's name, or a function of the plan.
Measure = str | Callable[[Plan], float]


def value_of(plan: Plan, measure: Measure) -> float:
    if callable(measure):
        return measure(plan)
    return float(plan.metrics[measure] if measure in plan.metrics else plan.settings[measure])


def curve(label: str, swept: Swept, x: Measure, y: Measure, colour: str = BLUE, **more: Any) -> Series:
    """Solved plans as points, each of which a click applies."""
    points = sorted(swept, key=lambda point: value_of(point[1], x))
    across, up = ([value_of(plan, measure) for _change, plan in points] for measure in (x, y))
    return Series(label, across, up, colour=colour, applies=[change for change, _plan in points], **more)


def this_plan(scene: Scene[Any], x: Measure, y: Measure) -> Series:
    return Series(_("This plan"), [value_of(scene.plan, x)], [value_of(scene.plan, y)], "ring", INK)


def click_hint() -> Prose:
    return Prose(_("Click a point to apply that plan."), "quiet")


def method(
    scene: Scene[Any], paragraphs: Sequence[str], maths: Sequence[tuple[str, str]], citation: str
) -> Iterator[Block]:
    yield Heading(_("How the plan is found"))
    yield from map(Prose, paragraphs)
    yield Prose(
        _("Before a plan is shown, separate code checks it against every rule and recomputes its cost.")
    )
    yield Maths(maths)
    yield Prose(_("The model is from: {citation:raw}", citation=citation), "quiet")


def beside_the_study(rows: Sequence[tuple[str, Any, Any, str]]) -> Table:
    """From rows of label, the study's figure, ours, and their format."""
    labels, theirs, ours, specs = zip(*rows, strict=True)
    fields = [Field(_("Figure"), labels), Field(_("The study"), theirs, specs), Field("Lumbung", ours, specs)]
    return Table("beside-the-study", _("The study's figures beside ours, on the bundled case"), fields)


def as_published(scene: Scene[Any], **changes: Any) -> Plan | None:
    """The bundled case with default settings but for `changes`, whatever the page shows."""
    return scene.solve(scene.model.load(), **{**dict(scene.model.settings()), **changes})


def noting(template: str) -> Callable[[Scene[Any]], str]:
    """A story's remark, filled from the live plan's metrics."""
    return lambda scene: _(template, **scene.plan.metrics)
