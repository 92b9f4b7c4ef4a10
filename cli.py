"""The `lumbung` command. Each subcommand imports what it needs, so that `--help` is quick."""

import json
import socket
import sys
import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from lumbung.models.core.scenario import Scenario

FAILED, BAD_INPUT, NO_PLAN, INTERRUPTED = 1, 2, 3, 130
MODELS = click.Choice(["markets", "hubs", "lockdown", "relief", "city"])
FILE = click.Path(dir_okay=False, path_type=Path)


@click.group(invoke_without_command=True)
@click.version_option(package_name="lumbung")
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option("--port", type=click.IntRange(1, 65535), help="[default: 8501, or the next free one]")
@click.option("--no-browser", is_flag=True, help="Do not open a browser.")
@click.pass_context
def lumbung(context: click.Context, host: str, port: int | None, no_browser: bool) -> None:
    """Plan food supply in a crisis. Without a command, this opens the dashboard."""
    if context.invoked_subcommand:
        return
    port = _free_port(host, [port] if port else range(8501, 8600))
    threading.Thread(target=_announce, args=(host, port, not no_browser), daemon=True).start()
    from streamlit.web.cli import main as streamlit

    flags = [f"--server.address={host}", f"--server.port={port}", "--server.headless=true"]
    streamlit(["run", str(Path(__file__).with_name("app.py")), *flags], standalone_mode=False)


def _case_options(command: Callable[..., None]) -> Callable[..., None]:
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


_set = click.option(
    "--set", "values", multiple=True, metavar="KEY=VALUE", help="A setting. Lists are comma-separated."
)
_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object and nothing else.")


@lumbung.command()
@_case_options
@_set
@_json
@click.option(
    "--out",
    multiple=True,
    type=FILE,
    help="Write .pdf, .png, .svg, .xlsx, .geojson, .json, .lumbung or .zip.",
)
@click.option("--figure", help="The chart or map for .png and .svg, instead of the main map.")
def solve(as_json: bool, out: Sequence[Path], figure: str | None, lang: str, **source: Any) -> None:
    """Find one plan."""
    from lumbung.views.terminal import solve_and_report

    plan = solve_and_report(_scenario(**source), out, figure, lang, quiet=as_json)
    if as_json:
        click.echo(json.dumps(plan.to_dict()))
    sys.exit(0 if plan.found else NO_PLAN)


@lumbung.command()
@_case_options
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

    varied = {name: split_list(values) or [""] for name, values in _pairs("--vary", vary).items()}
    statuses = sweep_and_report(_scenario(**source), varied, out, as_json, workers, scheduler)
    sys.exit(FAILED if "error" in statuses else 0 if statuses & {"optimal", "feasible"} else NO_PLAN)


@lumbung.command()
@_case_options
@click.option("--out", required=True, type=FILE, help="The .xlsx file to write.")
def template(out: Path, lang: str, **source: Any) -> None:
    """Write a case as a workbook, to change and hand back in with --data."""
    from lumbung.views.export.template import template as workbook
    from lumbung.views.i18n import speaking
    from lumbung.views.terminal import check_targets

    check_targets([out], [".xlsx"])
    with speaking(lang):
        out.write_bytes(workbook(_scenario(**source).case))


def _scenario(
    model: str,
    data: Sequence[Path],
    scenario: Path | None,
    columns: Sequence[str],
    decimal: str | None,
    values: Sequence[str] = (),
) -> "Scenario":
    from dataclasses import replace

    from lumbung import models
    from lumbung.models.core.intake import Draft, draft_of
    from lumbung.models.core.intake.draft import read_file
    from lumbung.models.core.scenario import Scenario, open_scenario

    chosen, changes = models.get(model), _pairs("--set", values)
    saved = open_scenario(scenario.name, read_file(scenario)) if scenario else None
    if saved and saved.case.model != model:
        raise click.UsageError(f"{scenario} is a scenario for {saved.case.model}, not for {model}.")
    case = saved.case if saved else chosen.load()
    if data:
        picked: dict[str, dict[str, str]] = {}
        for place, header in _pairs("--column", columns).items():
            table, _, column = place.partition(".")
            picked.setdefault(table, {})[column] = header
        draft = draft_of(chosen, data, Draft(boundaries=case.boundaries).with_tables(case.own_tables))
        case = chosen.load(
            replace(
                draft,
                columns=picked,
                decimal={"": {"": "." if decimal == "point" else ","}} if decimal else {},
            )
        )
    for notice in case.notices:
        click.echo(f"Note: {notice}", err=True)
    settings = chosen.configure(case, {**(saved.settings.changes() if saved else {}), **changes})
    return saved if saved and case is saved.case and settings == saved.settings else Scenario(case, settings)


def _pairs(option: str, texts: Sequence[str]) -> dict[str, str]:
    if bad := next((text for text in texts if "=" not in text), None):
        raise click.UsageError(f"{option} {bad}: write it as KEY=VALUE.")
    return {name.strip(): value for name, _, value in (text.partition("=") for text in texts)}


def _free_port(host: str, ports: Sequence[int]) -> int:
    for port in ports:
        try:
            socket.create_server(
                (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
            ).close()
        except OSError as error:
            reason = error.strerror
        else:
            return port
    raise click.UsageError(f"Cannot listen on {host}, port {ports[0]}: {reason}")


def _announce(host: str, port: int, browse: bool) -> None:
    local = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    for _ in range(600):
        try:
            socket.create_connection((local, port), 1).close()
            break
        except OSError:
            time.sleep(0.1)
    address = f"http://[{local}]:{port}" if ":" in local else f"http://{local}:{port}"
    click.echo(f"Lumbung is at {address}  (Ctrl+C stops it)")
    if browse:
        import webbrowser

        webbrowser.open(address)


def main() -> None:
    """No error reaches the user as a traceback."""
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
