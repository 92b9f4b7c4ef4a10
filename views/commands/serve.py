"""Starts the dashboard's server, and says where it is."""

import os
import re
import socket
import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import click

APP = Path(__file__).parents[2] / "app.py"


def serve_options(command: Callable[..., None]) -> Callable[..., None]:
    options = (
        click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on."),
        click.option("--port", type=click.IntRange(1, 65535), help="[default: 8501, or the next free one]"),
        click.option("--no-browser", is_flag=True, help="Do not open a browser."),
        click.option(
            "--base-path",
            default="",
            metavar="PATH",
            envvar="STREAMLIT_SERVER_BASE_URL_PATH",
            help="Serve under this sub-path, such as /lumbung.",
        ),
        click.option("--no-store", is_flag=True, help="Store nothing on disk: no work, and no results."),
    )
    for option in reversed(options):
        command = option(command)
    return command


def serve(host: str, port: int | None, no_browser: bool, base_path: str = "", no_store: bool = False) -> None:
    port = _free_port(host, [port] if port else range(8501, 8600))
    if not re.fullmatch(r"[\w/~-]*(\.[\w/~-]+)*", base_path := base_path.strip("/"), re.ASCII):
        raise click.UsageError(f"--base-path {base_path}: use letters, digits, - and _, with / between.")
    _set_up_store(no_store)
    from lumbung.models.core.garbage import collect_less_often

    from ..web.workers import pool

    collect_less_often()
    pool()
    threading.Thread(target=_announce, args=(host, port, not no_browser), daemon=True).start()
    from streamlit.web.cli import main as streamlit

    flags = [f"--server.address={host}", f"--server.port={port}", "--server.headless=true"]
    flags += [f"--server.baseUrlPath={base_path}"] if base_path else []
    streamlit(["run", str(APP), *flags], standalone_mode=False)


def _set_up_store(no_store: bool) -> None:
    from lumbung.models.store.folder import NO_STORE, size_caps

    if no_store:
        os.environ[NO_STORE] = "1"
    try:
        size_caps()
    except ValueError as error:
        raise click.UsageError(str(error)) from error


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
    from streamlit import get_option

    # Streamlit's word, since the sub-path can also come from its own configuration files.
    if path := get_option("server.baseUrlPath").strip("/"):
        address += f"/{path}"
    click.echo(f"Lumbung is at {address}  (Ctrl+C stops it)")
    if browse:
        import webbrowser

        webbrowser.open(address)
