"""Progress of a long read, on standard error."""

from collections.abc import Iterator
from contextlib import contextmanager

import click


@contextmanager
def road_progress() -> Iterator[None]:
    from lumbung.models.core.watch import Watcher, watching

    told = -1

    def tell(left: float) -> None:
        nonlocal told
        if (quarter := int(4 * (1 - left))) > told:
            told = quarter
            click.echo(f"Reading the roads: {25 * quarter}%", err=True)

    with watching(Watcher(on_gap=tell)):
        yield
