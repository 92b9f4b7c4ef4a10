"""An installed Lumbung, used from a folder outside the checkout. `.ci/wheel` installs it and runs this."""

import json
import os
import subprocess
from pathlib import Path

import pytest
from PIL import Image
from pptx import Presentation
from pypdf import PdfReader

from lumbung.models import NAMES
from tests.browser import Visit, chromium, server

BIN = Path(os.environ["LUMBUNG_INSTALLED"])


def run(folder, program, *arguments):
    return subprocess.run([BIN / program, *arguments], cwd=folder, check=True, stdout=subprocess.PIPE).stdout


def test_the_dashboard_opens_with_its_theme(tmp_path):
    with server([BIN / "lumbung"], cwd=tmp_path) as (address, _process), chromium() as browser:
        visit = Visit(browser, address).open("markets?lang=id")
        assert "Buka 11 dari 26 pasar" in visit.answer
        assert visit.map.locator("path.leaflet-interactive").count() > 151
        tab = visit.page.get_by_role("tab", selected=True)
        assert tab.evaluate("tab => getComputedStyle(tab).color") == "rgb(11, 107, 107)"
        assert (visit.elsewhere, visit.errors) == ([], [])


def test_it_is_one_package_of_its_own(tmp_path):
    script = "import importlib.metadata as m; print(*{f.parts[0] for f in m.files('lumbung')} - {'..'})"
    assert [name for name in run(tmp_path, "python", "-c", script).split() if b"." not in name] == [
        b"lumbung"
    ]


@pytest.mark.parametrize("name", NAMES)
def test_it_solves_and_exports(tmp_path, name):
    quick = ["--set", "time_limit=1"] if name == "city" else []
    files = [f"--out=plan.{ending}" for ending in ("png", "pdf", "xlsx", "geojson")]
    result = json.loads(run(tmp_path, "lumbung", "solve", name, "--json", *quick, *files))
    assert result["status"] == ("feasible" if name == "city" else "optimal")
    assert Image.open(tmp_path / "plan.png").size == (1920, 1080)
    assert "The model is from" in " ".join(PdfReader(tmp_path / "plan.pdf").pages[-1].extract_text().split())
    assert json.loads((tmp_path / "plan.geojson").read_text("utf-8"))["features"]


def test_it_opens_a_region_by_name_and_writes_a_deck(tmp_path):
    harvests = (
        "Kabupaten/Kota,Produksi beras (ton/hari)\nSleman,400\nBantul,300\nGunungkidul,450\nKulon Progo,200\n"
    )
    (tmp_path / "beras.csv").write_text(harvests + "Kota Yogyakarta,0\n", "utf-8")
    run(tmp_path, "lumbung", "solve", "hubs", "--region=DI Yogyakarta", "--data=beras.csv", "--out=deck.pptx")
    slides = Presentation(tmp_path / "deck.pptx").slides
    assert "Yogyakarta" in " ".join(shape.text for shape in slides[0].shapes if shape.has_text_frame)
    assert len(slides) >= 5
