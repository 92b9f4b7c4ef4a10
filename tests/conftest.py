import os
import tempfile
from pathlib import Path

import pytest

from lumbung.models.core.pool import Pool
from tests.browser import CHROMIUM, chromium


def pytest_addoption(parser):
    parser.addoption(
        "--outside",
        default=os.environ.get("LUMBUNG_OUTSIDE"),
        help="folder of third-party data and public benchmarks (see docs/development.md)",
    )
    parser.addoption(
        "--cut",
        type=float,
        metavar="SECONDS",
        help="cut the connection for this long, instead of shortening the life of a session",
    )


def pytest_configure(config):
    """Before any test is collected, so that no test or child process can touch the user's own folder."""
    home = tempfile.TemporaryDirectory(prefix="lumbung-tests-", ignore_cleanup_errors=True)
    config.add_cleanup(home.cleanup)
    os.environ["LUMBUNG_HOME"] = home.name
    os.environ.pop("LUMBUNG_NO_STORE", None)


@pytest.fixture(scope="session")
def outside(request):
    folder = request.config.getoption("--outside")
    if not folder or not Path(folder).is_dir():
        pytest.skip("third-party data is absent: pass --outside=FOLDER")
    return Path(folder)


@pytest.fixture(scope="session")
def pool():
    with Pool(2, 2) as started:
        yield started


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        give_up = pytest.fail if os.environ.get("LUMBUNG_REQUIRE_BROWSER") else pytest.skip
        give_up("Chromium is not installed")
    with chromium() as started:
        yield started
