"""The `lumbung` command. Each subcommand imports what it needs, so that `--help` is quick."""

import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from lumbung.views.commands.kept import kept
from lumbung.views.commands.output import print_in_utf8
from lumbung.views.commands.serve import serve, serve_options
from lumbung.views.commands.source import FILE, case_options, pairs, scenario_of, workbook_of

FAILED, BAD_INPUT, NO_PLAN, INTERRUPTED = 1, 2, 3, 130


@click.group(invoke_without_command=True)
@click.version_option(package_name="lumbung")
@serve_options
@click.pass_context
def lumbung(context: click.Context, **options: Any) -> None:
    """Plan food supply in a crisis. Without a command, this opens the dashboard."""
    if not context.invoked_subcommand:
        serve(**options)


_set = click.option(
    "--set", "values", multiple=True, metavar="KEY=VALUE", help="A setting. Lists are comma-separated."
)
_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else.")


@lumbung.command()
@case_options
@_set
@_json
@click.option(
    "--out",
    multiple=True,
    type=FILE,
    help="Write .pptx, .pdf, .png, .svg, .xlsx, .geojson, .json, .lumbung or .zip.",
)
@click.option("--figure", help="The chart or map for .png and .svg, instead of the main map.")
def solve(as_json: bool, out: Sequence[Path], figure: str | None, lang: str, **source: Any) -> None:
    """Find one plan."""
    from lumbung.views.terminal import solve_and_report

    plan = solve_and_report(scenario_of(**source), out, figure, lang, quiet=as_json)
    if as_json:
        click.echo(json.dumps(plan.to_dict()))
    sys.exit(0 if plan.found else NO_PLAN)


@lumbung.command()
@case_options
@_set
@_json
@click.option("--vary", multiple=True, required=True, metavar="KEY=V1,V2,...", help="Repeat it for a grid.")
@click.option("--out", multiple=True, type=FILE, help="Write the table as .csv, .xlsx or .json.")
@click.option(
    "--workers", type=click.IntRange(1, 256), help="Local worker processes. [default: one for each core]"
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
def sweep(
    vary: Sequence[str],
    as_json: bool,
    out: Sequence[Path],
    workers: int | None,
    scheduler: str | None,
    lang: str,
    **source: Any,
) -> None:
    """Find a plan for every combination of some settings, and write one table."""
    from lumbung.models.core.settings import split_list
    from lumbung.views.terminal import sweep_and_report

    varied = {name: split_list(values) or [""] for name, values in pairs("--vary", vary).items()}
    statuses = sweep_and_report(scenario_of(**source), varied, out, as_json, workers, scheduler)
    sys.exit(FAILED if "error" in statuses else 0 if statuses & {"optimal", "feasible"} else NO_PLAN)


@lumbung.command()
@case_options
@click.option("--out", required=True, type=FILE, help="The .xlsx file to write.")
def template(out: Path, lang: str, **source: Any) -> None:
    """Write a case as a workbook, to change and hand back in with --data."""
    from lumbung.views.i18n import speaking
    from lumbung.views.terminal import check_targets

    check_targets([out], [".xlsx"])
    with speaking(lang):
        out.write_bytes(workbook_of(**source))


lumbung.add_command(kept)


def main() -> None:
    """No error reaches the user as a traceback."""
    print_in_utf8()
    try:
        lumbung(standalone_mode=False)
    except click.ClickException as error:
        error.show()
        sys.exit(BAD_INPUT)
    except (click.Abort, KeyboardInterrupt):
        sys.exit(INTERRUPTED)
    except Exception as error:
        from lumbung.models import InputError

        expected = isinstance(error, InputError | OSError)
        click.echo(str(error) if expected else f"Something went wrong in Lumbung: {error}", err=True)
        sys.exit(BAD_INPUT if expected else FAILED)


if __name__ == "__main__":
    main()
