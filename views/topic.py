"""How a model is put to people. The page and every export are built from this."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, NamedTuple

import pandas as pd

from lumbung.models import Case, Model, Plan
from lumbung.models.core.settings import Rules

from .blocks import Block, Chart, KeyFigure, Table
from .mapping.clicks import Placed
from .maps import Map
from .scene import Scene

Changes = Mapping[str, Any]


class Section(NamedTuple):
    """A tab below the map. The presentation view leaves out technical ones."""

    key: str
    title: str
    build: Callable[[Scene[Any]], Iterable[Block]]
    technical: bool = False


class Step(NamedTuple):
    """One step of a guided story: the settings, and what to notice in the plan that they give."""

    title: str
    changes: Changes
    notice: Callable[[Scene[Any]], str]
    # Takes the map's place, where the point is not a place.
    chart: Callable[[Scene[Any]], Chart] | None = None


class Finding(NamedTuple):
    """One sentence that states a result, and the chart or short table that shows it."""

    title: str
    evidence: Chart | Table


class Findings(NamedTuple):
    """What the deck and the brief say after the answer.

    Each gives None while work that it asked of the scene is not done, and where there is nothing to say.
    """

    worst_off: Callable[[Scene[Any]], Finding | None] = lambda _scene: None
    trade_off: Callable[[Scene[Any]], Finding | None] = lambda _scene: None
    risk: Callable[[Scene[Any]], Finding | None] = lambda _scene: None


class PlaceScores(NamedTuple):
    """One number for each place, to tell who gains and who loses between two plans."""

    label: str
    spec: str
    values: pd.Series
    more_is_better: bool


class FileKind(NamedTuple):
    """Something to take away. One without a title is not offered on the page."""

    title: str
    build: Callable[[Scene[Any]], bytes]


class ResultLabels(NamedTuple):
    """Words for a plan's tables and columns.

    `shares` are the columns shown as percentages, and `codes` gives words for the values of a column.
    """

    tables: Mapping[str, str]
    columns: Mapping[str, str]
    shares: Sequence[str] = ()
    codes: Mapping[str, Mapping[str, str]] = {}


UNLABELLED = ResultLabels({}, {})


@dataclass(frozen=True)
class Topic:
    """Texts here are marked with `N_` and translated when shown; functions return translated text.

    `presets` gives named changes from the defaults, and the page opens on the first. One that does not name
    `rules` keeps those in use. `stops` replaces a slider's stops to suit a case.
    `trade_off` and `handout` are the chart and the table of the brief.
    """

    model: Model[Any]
    name: str
    question: str
    summary: str
    place: str
    citation: str
    baseline: str
    main_settings: Sequence[str]
    presets: Callable[[Case], Mapping[str, Changes]]
    answer: Callable[[Scene[Any]], str]
    figures: Callable[[Scene[Any]], Sequence[KeyFigure]]
    map: Callable[[Scene[Any]], Map]
    sections: Sequence[Section]
    trade_off: Callable[[Scene[Any]], Chart]
    handout: Callable[[Scene[Any]], Table]
    places: Callable[[Scene[Any]], PlaceScores]
    story: Callable[[Case], Sequence[Step]]
    # The list setting in which a click on the map toggles a name.
    toggles: str = ""
    stops: Callable[[Case], Mapping[str, Sequence[float | None]]] = lambda _: {}
    result_labels: ResultLabels = UNLABELLED
    # The rules that the page opens on with the bundled case.
    opening_rules: Rules = "study"
    # What the field rules gain or cost, in a line, from the study's plan and the field's. Both were found.
    rules_effect: Callable[[Scene[Any], Plan, Plan], str] = lambda _scene, _study, _field: ""
    # Keeps the solve under the other rules short, for a search that always uses all its time.
    rules_search: Callable[[Scene[Any]], Changes] = lambda _scene: {}
    # The settings that have no effect on this case under the others, and are left off the page.
    hidden_settings: Callable[[Case, Any], Collection[str]] = lambda _case, _settings: ()
    # The tables whose places can be added, moved and removed on the map.
    placed: Sequence[Placed] = ()
    findings: Findings = field(default_factory=Findings)
    # The two or three settings that a presenter moves. Without any, the first main ones.
    presented_settings: Sequence[str] = ()
    # Files of this model alone, by name.
    files: Mapping[str, FileKind] = field(default_factory=dict)


def topic_for(name: str) -> Topic:
    topic: Topic = import_module(f"lumbung.views.topics.{name}").TOPIC
    return topic
