import os
import re
import tempfile
from pathlib import Path

import pytest

from lumbung.models.core.pool import Pool
from tests.browser import CHROMIUM, chromium, server

# What `--quick` leaves out besides the browser: whole pages, other processes, exports, and many solves.
SLOW = re.compile(
    r"tests/pages/|store/test_(pages|results)|test_(cli|pool|exports|decks)\.py"
    r"|_(statements|claims|words|page)\.py|examples_run|remed"
)


def pytest_addoption(parser):
    parser.addoption(
        "--quick", action="store_true", help="the first case of each test, without the slow ones"
    )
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


def pytest_collection_modifyitems(config, items):
    if config.getoption("--quick"):
        first = {}
        for item in items:
            if "browser" not in item.fixturenames and not SLOW.search(item.nodeid.partition("[")[0]):
                first.setdefault((item.path, item.originalname), item)
        config.hook.pytest_deselected(items=list(set(items) - set(first.values())))
        items[:] = first.values()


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
def address(browser):
    with server() as (started, _process):
        yield started


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        give_up = pytest.fail if os.environ.get("LUMBUNG_REQUIRE_BROWSER") else pytest.skip
        give_up("Chromium is not installed")
    with chromium() as started:
        yield started
