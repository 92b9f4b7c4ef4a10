"""The time from a plan to its pictures, its brief and its deck, with warm workers and an empty cache."""

from collections.abc import Iterator, Sequence
from functools import partial

from lumbung import models
from lumbung.models.core.pool import Pool
from lumbung.views.export import FILES, every_figure, picture
from lumbung.views.scene import Scene
from lumbung.views.topic import topic_for

from .measure import Result, at_most, timed


def run(names: Sequence[str]) -> Iterator[Result]:
    briefs, decks, pictures = [], [], []
    with Pool(1, 2, [f"lumbung.models.{name}.plan" for name in names]) as pool:
        for name in names:
            model = models.get(name)
            case = model.load()
            settings = model.configure(case, next(iter(topic_for(name).presets(case).values())))
            scene = Scene(case, settings, model.solve(case, settings), pool)
            FILES[".svg"].build(scene)  # loads Matplotlib
            briefs.append(timed(partial(FILES[".pdf"].build, scene), repeats=1))
            decks.append(timed(partial(FILES[".pptx"].build, scene), repeats=1))
            pictures += [
                timed(partial(picture, figure, scene, "png"), repeats=1) for figure in every_figure(scene)
            ]
    yield at_most(f"PNG, slowest of {len(pictures)}", max(pictures), 1)
    yield at_most(f"Deck once its plans are there, slowest of {len(decks)}", max(decks), 5)
    yield at_most(f"Brief with its findings solved, slowest of {len(briefs)}", max(briefs), 5)
