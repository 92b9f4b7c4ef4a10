"""What the command line prints and writes. Results go to standard output, all else to standard error."""

import json
import signal
import sys
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

import click
import pandas as pd

from lumbung import models
from lumbung.models import Plan
from lumbung.models.core.jobs import solving
from lumbung.models.core.plan import JSON_FORMAT, rows_of
from lumbung.models.core.pool import Pool
from lumbung.models.core.scenario import Scenario
from lumbung.models.core.sweep import grid, run_all, tidy_row

from .export import FILES, every_figure, picture
from .export.sheets import Book
from .i18n import _, say, speaking
from .scene import Scene
from .topic import topic_for
from .wording import data_note, standing

SWEEP_FILES = (".csv", ".xlsx", ".json")


def check_targets(paths: Sequence[Path], endings: Collection[str]) -> None:
    """Before any work is done."""
    for path in paths:
        if path.suffix.lower() not in endings:
            raise click.UsageError(f"--out {path}: the name must end in one of {', '.join(endings)}.")
        if not path.parent.is_dir():
            raise click.UsageError(f"--out {path}: the folder {path.parent} does not exist.")


def solve_and_report(
    scenario: Scenario, out: Sequence[Path], figure: str | None, language: str, quiet: bool
) -> Plan:
    check_targets(out, FILES)
    model = models.get(scenario.case.model)
    more_solves = figure is not None or any(path.suffix.lower() in (".pdf", ".zip") for path in out)
    with (
        Pool(1, 2 * more_solves, [f"lumbung.models.{model.name}.plan"]) as pool,
        speaking(language, model.is_home(scenario.case)),
    ):
        plan: Plan = scenario.plan or pool.submit(solving(model, scenario.case, scenario.settings)).result()
        scene = Scene(scenario.case, scenario.settings, plan, pool)
        for reason in plan.reasons:
            click.echo(say(reason), err=True)
        if plan.found and not quiet:
            click.echo(_summary(scene))
        for path in out:
            if plan.found or path.suffix.lower() in (".json", ".lumbung"):
                path.write_bytes(_file(scene, path.suffix.lower(), figure))
    return plan


def _summary(scene: Scene[Any]) -> str:
    topic = topic_for(scene.case.model)
    figures = [
        f"  {figure.label}: {figure.text(figure.value)}" + (figure.against and f" ({figure.against})")
        for figure in topic.figures(scene)
    ]
    return "\n".join([topic.answer(scene), *figures, standing(scene.plan), data_note(scene.case)])


def _file(scene: Scene[Any], ending: str, figure: str | None) -> bytes:
    if figure is None or ending not in (".png", ".svg"):
        return FILES[ending].build(scene)
    figures = {each.key: each for each in every_figure(scene)}
    if figure not in figures:
        raise click.UsageError(f"--figure {figure}: choose from {', '.join(figures)}.")
    return picture(figures[figure], scene, "png" if ending == ".png" else "svg")


def sweep_and_report(
    scenario: Scenario,
    vary: Mapping[str, Sequence[str]],
    out: Sequence[Path],
    as_json: bool,
    workers: int | None,
    scheduler: str | None,
) -> set[str]:
    """Gives the statuses that occurred. Finished rows are kept whatever happens."""
    check_targets(out, SWEEP_FILES)
    case, model = scenario.case, models.get(scenario.case.model)
    points = grid(model, case, scenario.settings.changes(), vary)
    rows: dict[int, dict[str, Any]] = {}

    def table() -> pd.DataFrame:
        frame = pd.DataFrame([rows[index] for index in sorted(rows)])
        return frame[sorted(frame, key=lambda column: column == "reasons")]

    def as_object() -> str:
        about = {
            "settings": scenario.settings.model_dump(mode="json"),
            "vary": list(vary),
            "complete": len(rows) == len(points),
        }
        notes = {"bundled_tables": sorted(case.bundled), "estimates": model.estimates_in(case)}
        return json.dumps(
            {"format": JSON_FORMAT, "model": model.name, **about, **notes, "rows": rows_of(table())}
        )

    def save() -> None:
        for path in out:
            ending = path.suffix.lower()
            content = (
                _workbook(table(), data_note(case))
                if ending == ".xlsx"
                else (as_object() if ending == ".json" else _csv(table())).encode()
            )
            # Written beside it and then renamed, so that the file is whole at every moment.
            (partial := path.with_name(f".{path.name}.part")).write_bytes(content)
            partial.replace(path)

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        for index, result in run_all(
            [solving(model, case, settings) for settings in points], scheduler, workers
        ):
            rows[index] = row = tidy_row(points[index], list(vary), result)
            if len(rows) % (1 + len(rows) // 50) == 0:
                save()
            click.echo(
                f"[{len(rows)}/{len(points)}] {' '.join(f'{name}={row[name]}' for name in vary)}: "
                f"{row['status']}",
                err=True,
            )
    except KeyboardInterrupt:
        click.echo(f"Stopped. {len(rows)} of {len(points)} rows are kept.", err=True)
        raise
    finally:
        if rows:
            save()
            sys.stdout.write(as_object() + "\n" if as_json else "" if out else _csv(table()))
            click.echo(data_note(case), err=True)
    return {row["status"] for row in rows.values()}


def _csv(table: pd.DataFrame) -> str:
    """A spreadsheet would run text that starts like a formula, so such text gets an apostrophe."""
    safe = table.map(
        lambda cell: f"'{cell}" if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@")) else cell
    )
    return str(safe.to_csv(index=False, lineterminator="\n"))


def _workbook(table: pd.DataFrame, note: str) -> bytes:
    book = Book()
    book.table("sweep", list(table), [table[column].tolist() for column in table])
    book.page(_("Data"), [(note, "")], (120, 2))
    return book.close()
