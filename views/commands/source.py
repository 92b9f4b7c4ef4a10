"""The options that name a case, and the scenario that they give."""

from collections.abc import Callable, Sequence
from math import isfinite
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from lumbung.models import Case, Model
    from lumbung.models.core.intake import Draft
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
        click.option("--close", "closures", multiple=True, metavar="LAT,LON", help="Close the road there."),
        click.option("--marketplaces", is_flag=True, help="Add the road extract's marketplaces as markets."),
        click.option("--likely", is_flag=True, help="Take the likely answer to each question."),
        click.option(
            "--answer", "answers", multiple=True, metavar="KEY=VALUE", help="Answers a question about a file."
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
        click.option(
            "--per-head", multiple=True, metavar="COMMODITY=KG", help="A region's demand a head a day."
        ),
        click.option("--region", metavar="NAME", help="A province, regency or city, or Indonesia."),
        click.option("--scenario", type=FILE, help="A saved scenario to start from."),
        click.option(
            "--data",
            multiple=True,
            type=click.Path(path_type=Path),
            help="A folder, workbook, table, map file or road extract.",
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
    marketplaces: bool = False,
    closures: Sequence[str] = (),
    **reading: Any,
) -> "Scenario":
    """`reading` has the options of `_draft_of`."""
    from lumbung import models
    from lumbung.models.core.scenario import Scenario

    from .progress import road_progress

    chosen, changes = models.get(model), pairs("--set", values)
    saved = _saved(model, scenario)
    case = saved.case if saved else chosen.load()
    if draft := _draft_of(chosen, case, data, columns, decimal, **reading):
        with road_progress():
            case = chosen.load(draft)
    _tell(case)
    case = _on_roads(chosen, case, marketplaces, closures)
    kept = saved.settings.changes() if saved else {}
    if saved and case is not saved.case:  # what followed from the old case follows from the new one
        kept = {
            name: value for name, value in chosen.chosen(saved.case, saved.settings).items() if name in kept
        }
    settings = chosen.adjust(case, kept, changes)
    return saved if saved and case is saved.case and settings == saved.settings else Scenario(case, settings)


def workbook_of(model: str, **source: Any) -> bytes:
    """The case as a workbook. A region that still wants figures gives one with those cells empty."""
    from lumbung.models import Case
    from lumbung.models.core.intake import Unfinished

    from ..export.template import template

    try:
        return template(scenario_of(model, **source).case)
    except Unfinished as error:
        if any(problem.question or problem.value for problem in error.problems) or not (
            source.get("region") or any(problem.ask == "file" for problem in error.problems)
        ):
            raise
        for problem in error.problems[:10]:
            click.echo(f"To fill in: {problem}", err=True)
        return template(Case(model, error.outcome.tables))


def _saved(model: str, file: Path | None) -> "Scenario | None":
    from lumbung.models.core.intake.sources import read_file
    from lumbung.models.core.scenario import open_scenario

    saved = open_scenario(file.name, read_file(file)) if file else None
    if saved and saved.case.model != model:
        raise click.UsageError(f"{file} is a scenario for {saved.case.model}, not for {model}.")
    return saved


def _draft_of(
    model: "Model[Any]",
    case: "Case",
    data: Sequence[Path],
    columns: Sequence[str],
    decimal: str | None,
    answers: Sequence[str] = (),
    likely: bool = False,
    region: str | None = None,
    per_head: Sequence[str] = (),
) -> "Draft | None":
    """None where the options leave the case as it is."""
    from dataclasses import replace

    from lumbung.models.core.intake import draft_from, draft_of
    from lumbung.models.core.intake.questions import LIKELY

    if per_head and not region:
        raise click.UsageError("--per-head needs --region.")
    if not (data or region):
        return None
    amounts = {name: _numbers("--per-head", kg, 1)[0] for name, kg in pairs("--per-head", per_head).items()}
    draft = model.start_in(region, amounts) if region else draft_from(case)
    draft = draft_of(model, data, draft) if data else draft
    picked: dict[str, dict[str, str]] = {}
    for place, header in pairs("--column", columns).items():
        table, _, column = place.partition(".")
        picked.setdefault(table, {})[column] = header
    draft = replace(
        draft, columns=picked, decimal={"": {"": "." if decimal == "point" else ","}} if decimal else {}
    )
    return draft.answering(pairs("--answer", answers) | ({LIKELY: "yes"} if likely else {}))


def _tell(case: "Case") -> None:
    for notice in case.notices:
        click.echo(f"Note: {notice}", err=True)
    for reading in (reading for reading in case.readings if reading.onto):
        given = ", ".join(
            f"{read.column} (total {read.total:,.1f})" for read in reading.columns if read.total
        )
        click.echo(f"Note: {reading.source} updates {reading.table}: {given or 'by name'}.", err=True)


def _on_roads(model: "Model[Any]", case: "Case", marketplaces: bool, closures: Sequence[str]) -> "Case":
    from lumbung.models.core import roads
    from lumbung.models.core.intake import draft_from

    if marketplaces:
        from ..placing.marketplaces import marketplaces_for, with_marketplaces
        from ..topic import topic_for

        topic, tables = topic_for(model.name), dict(case.tables)
        if (found := marketplaces_for(topic, tables, case.roads)).empty:
            raise click.UsageError(
                "--marketplaces needs a model with markets, and a road extract with some nearby."
            )
        changed, notice = with_marketplaces(topic, tables, found)
        case = model.load(draft_from(case).with_tables(changed, settled=True))
        click.echo(f"Note: {notice}", err=True)
    spots = [(lat, lon) for lat, lon in (_numbers("--close", text, 2) for text in closures)]
    return model.load(roads.closing(draft_from(case), spots)) if spots else case


def _numbers(option: str, text: str, count: int) -> list[float]:
    try:
        numbers = [float(part) for part in text.split(",")]
    except ValueError:
        numbers = []
    if len(numbers) != count or not all(map(isfinite, numbers)):
        example = "0.25" if count == 1 else "-6.92,107.61"
        raise click.UsageError(f"{option}: write {text} like {example}.")
    return numbers


def pairs(option: str, texts: Sequence[str]) -> dict[str, str]:
    if bad := next((text for text in texts if "=" not in text), None):
        raise click.UsageError(f"{option} {bad}: write it as KEY=VALUE.")
    return {name.strip(): value for name, _, value in (text.partition("=") for text in texts)}
