"""Runs the benchmarks and prints a Markdown table for each group. Exits with 1 if a target is missed."""

import sys
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import click

from lumbung.models import NAMES

from .measure import Result

# These are functions of each model's file. Any other group has a file of its own.
OF_A_MODEL = ("speed", "study", "quality", "scale")
GROUPS = (*OF_A_MODEL, "exports", "browser", "tabs", "visitors", "roads", "places", "reading")


def results(group: str, models: tuple[str, ...], outside: Path | None) -> Iterator[Result]:
    if group not in OF_A_MODEL:
        yield from import_module(f"benchmarks.{group}").run(models)
        return
    for name in models:
        if measure := getattr(import_module(f"benchmarks.{name}"), group, None):
            yield from measure(outside) if group == "quality" else measure()


@click.command(help=__doc__)
@click.argument("groups", nargs=-1, type=click.Choice(GROUPS))
@click.option("--model", "models", multiple=True, type=click.Choice(NAMES), help="Only this model.")
@click.option(
    "--outside", type=click.Path(exists=True, path_type=Path), help="The folder of public benchmarks."
)
def main(groups: tuple[str, ...], models: tuple[str, ...], outside: Path | None) -> None:
    missed = False
    for group in groups or GROUPS:
        click.echo(f"\n## {group}\n\n| what | measured | target | met |\n|---|---|---|---|")
        for result in results(group, models or NAMES, outside):
            verdict = "" if result.met is None else "yes" if result.met else "**no**"
            click.echo(f"| {result.what} | {result.measured} | {result.target} | {verdict} |")
            missed |= verdict == "**no**"
    sys.exit(missed)


if __name__ == "__main__":
    main()
