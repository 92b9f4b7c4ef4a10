"""A small map of each question, for the home page. A worker draws it, from a plan that it works out."""

import base64

from lumbung.models.core.jobs import Task
from lumbung.models.core.pool import Pool

from .scene import Scene
from .topic import topic_for

WIDTH, HEIGHT = 560, 380


def previewing(name: str) -> Task:
    return Task(preview, (name,))


def preview(name: str) -> str:
    """A PNG in base64, of the plan that the page opens on."""
    from .export.map_picture import thumbnail

    topic = topic_for(name)
    model, case = topic.model, topic.model.load()
    settings = model.configure(
        case, {**next(iter(topic.presets(case).values())), "rules": topic.opening_rules}
    )
    # At this size, a search's early plan looks like its last.
    plan = model.solve(case, settings, time_limit=settings.time_limit / 4)
    with Pool(0) as no_workers:
        drawing = topic.map(Scene(case, settings, plan, no_workers))
    return base64.b64encode(thumbnail(drawing, WIDTH, HEIGHT)).decode()
