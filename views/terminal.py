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

from .commands.output import replace_file, write_beside
from .export import FILES, every_figure, picture, story_deck
from .export.sheets import Book
from .i18n import _, say, speaking
from .scene import Scene
from .topic import topic_for
from .wording import data_note, has_our_names, standing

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
    with (
        Pool(1, 2, [f"lumbung.models.{model.name}.plan"]) as pool,
        speaking(language, has_our_names(scenario.case)),
    ):
        plan: Plan = scenario.plan or pool.submit(solving(model, scenario.case, scenario.settings)).result()
        scene = Scene(scenario.case, scenario.settings, plan, pool)
        for reason in plan.reasons:
            click.echo(say(reason), err=True)
        if plan.found and not quiet:
            click.echo(_summary(scene))
        held = []
        for path in out:
            if plan.found or path.suffix.lower() in (".json", ".lumbung"):
                content = _file(scene, path.suffix.lower(), figure)
                try:
                    path.write_bytes(content)
                except PermissionError:
                    held.append(write_beside(path, content))
    _raise_if_held(held)
    return plan


def _raise_if_held(errors: Sequence[OSError]) -> None:
    """A script must not take the old file for the new one, so the command fails."""
    if errors:
        raise OSError("\n".join(map(str, errors)))


def _summary(scene: Scene[Any]) -> str:
    topic = topic_for(scene.case.model)
    figures = [
        f"  {figure.label}: {figure.text(figure.value)}" + (figure.against and f" ({figure.against})")
        for figure in topic.figures(scene)
    ]
    return "\n".join([topic.answer(scene), *figures, standing(scene.plan), data_note(scene.case)])


def _file(scene: Scene[Any], ending: str, figure: str | None) -> bytes:
    builds = {name: kind.build for name, kind in topic_for(scene.case.model).files.items()}
    builds["story.pptx"] = story_deck
    if build := builds.get(f"{figure}{ending}"):
        return build(scene)
    if figure is None or ending not in (".png", ".svg", ".pdf", ".pptx"):
        return FILES[ending].build(scene)
    figures = {each.key: each for each in every_figure(scene)}
    others = [Path(name).stem for name in builds]
    if figure not in figures and figure not in others:
        raise click.UsageError(f"--figure {figure}: choose from {', '.join([*figures, *others])}.")
    if figure in figures and ending in (".png", ".svg"):
        return picture(figures[figure], scene, "png" if ending == ".png" else "svg")
    # The name is meant for another of the files that are asked for.
    return FILES[ending].build(scene)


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

    warned: set[Path] = set()
    held: list[OSError] = []

    def save(last: bool = False) -> None:
        for path in out:
            ending = path.suffix.lower()
            content = (
                _workbook(table(), data_note(case))
                if ending == ".xlsx"
                else (as_object() if ending == ".json" else _csv(table())).encode()
            )
            try:
                replace_file(path, content)
            except PermissionError:
                if last:
                    held.append(write_beside(path, content))
                elif path not in warned:
                    warned.add(path)
                    click.echo(f"{path} cannot be replaced. If it is open in Excel, close it.", err=True)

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
            save(last=True)
            sys.stdout.write(as_object() + "\n" if as_json else "" if out else _csv(table()))
            click.echo(data_note(case), err=True)
            _raise_if_held(held)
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
