import os
import tempfile
from pathlib import Path

import pytest

from lumbung.models.core.pool import Pool


def pytest_addoption(parser):
    parser.addoption(
        "--outside",
        default=os.environ.get("LUMBUNG_OUTSIDE"),
        help="folder of third-party data and public benchmarks (see docs/development.md)",
    )


def pytest_configure(config):
    """Before any test is collected, so that no test or child process can touch the user's own folder."""
    home = tempfile.TemporaryDirectory(prefix="lumbung-tests-", ignore_cleanup_errors=True)
    config.add_cleanup(home.cleanup)
    os.environ["LUMBUNG_HOME"] = home.name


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
