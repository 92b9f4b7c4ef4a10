"""PowerPoint decks: of a plan, of a story, and of plans compared. Text, tables and charts can be edited."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from lumbung.models.core.jobs import solving

from ...blocks import Chart, Field, Table, flatten
from ...comparison import differences, gains_and_losses, maps_on_one_scale
from ...i18n import _, say
from ...mapping.finishing import finished
from ...maps import Map
from ...scene import Scene
from ...topic import topic_for
from ...wording import standing
from ..captions import credit, dateline, main_settings
from ..findings import settled_findings, start_findings
from .slides import Deck


def plan_deck(scene: Scene[Any]) -> bytes:
    topic = topic_for(scene.case.model)
    start_findings(scene)
    deck = _opened(scene, topic.answer(scene))
    baseline = _("Baseline: {baseline}.", baseline=_(topic.baseline))
    deck.figures(topic.figures(scene), f"{baseline} {standing(scene.plan)}")
    deck.slide(topic.answer(scene), _map(scene))
    for finding in filter(None, settled_findings(scene)):
        deck.slide(*finding)
    _assumptions(deck, scene)
    return deck.saved()


def story_deck(scene: Scene[Any]) -> bytes:
    """The story is about the bundled case, whatever the scene's."""
    topic, model = topic_for(scene.case.model), scene.model
    case = model.load()
    steps = topic.story(case)
    chosen = [model.configure(case, step.changes) for step in steps]
    jobs = [scene.pool.submit(solving(model, case, settings), scene.owner) for settings in chosen]
    shown = [
        replace(scene.anew(), case=case, settings=settings, plan=job.result())
        for settings, job in zip(chosen, jobs, strict=True)
    ]
    deck = _opened(shown[0], _(topic.summary))
    for step, own in zip(steps, shown, strict=True):
        if own.plan.found:
            figure = own.awaited(step.chart or _map)
            deck.slide(own.awaited(step.notice), replace(figure, title=f"{step.title}. {figure.title}"))
    _assumptions(deck, shown[-1], _("What the last step rests on"))
    return deck.saved()


def comparison_deck(plans: Sequence[tuple[str, Scene[Any]]]) -> bytes:
    """Every plan's figures, and then each plan against the first."""
    (first_name, first), *others = plans
    topic = topic_for(first.case.model)
    deck = _opened(first, _("Plans compared: {names:raw}.", names=", ".join(name for name, _scene in plans)))
    figures = [{figure.label: figure.text(figure.value) for figure in topic.figures(s)} for _name, s in plans]
    rows = list(dict.fromkeys(label for own in figures for label in own))
    columns = [Field(name, map(own.get, rows)) for (name, _s), own in zip(plans, figures, strict=True)]
    if len(plans) > 2:
        deck.slide(
            _("The plans' key figures, side by side"), Table("figures", "", [Field("", rows), *columns])
        )
    for name, scene in others or plans:
        titles = first_name, name
        maps = [
            finished(each, s.case)
            for each, s in zip(maps_on_one_scale(topic, first, scene), (first, scene), strict=True)
        ]
        answered = _("{name:raw}: {answer:raw}", name=name, answer=topic.answer(scene))
        deck.slide(answered, *(replace(each, title=title) for each, title in zip(maps, titles, strict=True)))
        changes = [b for b in flatten(differences(topic, first, scene, titles)) if isinstance(b, Table)]
        deck.slide(
            _("What changes from {first:raw} to {second:raw}", first=first_name, second=name), *changes
        )
        places = [b for b in flatten(gains_and_losses(topic, first, scene, titles)) if isinstance(b, Table)]
        if places:
            counts = {"gains": 0, "losses": 0} | {table.key: len(table) for table in places}
            deck.slide(
                _("Places that gain with {name:raw}: {gains}. That lose: {losses}.", name=name, **counts),
                *places,
            )
    _assumptions(deck, first, _("What {name:raw} rests on", name=first_name))
    return deck.saved()


def _opened(scene: Scene[Any], subtitle: str) -> Deck:
    deck = Deck(credit(scene))
    deck.opening(dateline(scene), _(topic_for(scene.case.model).question), subtitle)
    return deck


def _map(scene: Scene[Any]) -> Map | Chart:
    return finished(topic_for(scene.case.model).map(scene), scene.case)


def _assumptions(deck: Deck, scene: Scene[Any], title: str = "") -> None:
    labels, values = zip(*main_settings(scene), strict=True)
    settings = Table("settings", "", [Field(_("Settings"), labels), Field("", values)])
    notes = [
        *map(say, scene.model.estimates_in(scene.case)),
        standing(scene.plan),
        _("The model is from: {citation:raw}", citation=topic_for(scene.case.model).citation),
    ]
    if not title:
        estimated = bool(scene.plan.estimates)
        title = (
            _("The plan rests on these settings, and partly on estimates")
            if estimated
            else _("The plan rests on these settings")
        )
    deck.slide(title, settings, notes)
