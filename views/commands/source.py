"""The options that name a case, and the scenario that they give."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from lumbung.models.core.scenario import Scenario

# A model is a folder with an `inputs.py`. Importing them to ask would make `--help` slow.
MODELS = click.Choice(
    sorted(path.parent.name for path in Path(__file__).parents[2].glob("models/*/inputs.py"))
)
FILE = click.Path(dir_okay=False, path_type=Path)


def case_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in (
        click.option(
            "--lang",
            type=click.Choice(["en", "id"]),
            default="en",
            help="The language of summaries and files.",
        ),
        click.option(
            "--decimal",
            type=click.Choice(["point", "comma"]),
            help="The decimal mark, where a file leaves it open.",
        ),
        click.option(
            "--column",
            "columns",
            multiple=True,
            metavar="TABLE.COLUMN=HEADER",
            help="Which header is a column.",
        ),
        click.option("--scenario", type=FILE, help="A saved scenario to start from."),
        click.option(
            "--data",
            multiple=True,
            type=click.Path(path_type=Path),
            help="A folder, workbook, table or boundaries.",
        ),
        click.argument("model", type=MODELS),
    ):
        command = option(command)
    return command


def scenario_of(
    model: str,
    data: Sequence[Path],
    scenario: Path | None,
    columns: Sequence[str],
    decimal: str | None,
    values: Sequence[str] = (),
) -> "Scenario":
    from dataclasses import replace

    from lumbung import models
    from lumbung.models.core.intake import draft_from, draft_of
    from lumbung.models.core.intake.draft import read_file
    from lumbung.models.core.scenario import Scenario, open_scenario

    chosen, changes = models.get(model), pairs("--set", values)
    saved = open_scenario(scenario.name, read_file(scenario)) if scenario else None
    if saved and saved.case.model != model:
        raise click.UsageError(f"{scenario} is a scenario for {saved.case.model}, not for {model}.")
    case = saved.case if saved else chosen.load()
    if data:
        picked: dict[str, dict[str, str]] = {}
        for place, header in pairs("--column", columns).items():
            table, _, column = place.partition(".")
            picked.setdefault(table, {})[column] = header
        draft = draft_of(chosen, data, draft_from(case))
        case = chosen.load(
            replace(
                draft,
                columns=picked,
                decimal={"": {"": "." if decimal == "point" else ","}} if decimal else {},
            )
        )
    for notice in case.notices:
        click.echo(f"Note: {notice}", err=True)
    settings = chosen.adjust(case, saved.settings.changes() if saved else {}, changes)
    return saved if saved and case is saved.case and settings == saved.settings else Scenario(case, settings)


def pairs(option: str, texts: Sequence[str]) -> dict[str, str]:
    if bad := next((text for text in texts if "=" not in text), None):
        raise click.UsageError(f"{option} {bad}: write it as KEY=VALUE.")
    return {name.strip(): value for name, _, value in (text.partition("=") for text in texts)}
