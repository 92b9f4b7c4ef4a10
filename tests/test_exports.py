import io
import json
import zipfile
from xml.etree import ElementTree

import geopandas
import openpyxl
import pytest
from PIL import Image
from pypdf import PdfReader

from lumbung import models
from lumbung.views.blocks import Chart, Prose, Table, flatten
from lumbung.views.export import FILES
from lumbung.views.export.template import template
from lumbung.views.i18n import speaking
from lumbung.views.topic import topic_for
from tests.cases import AWKWARD, SETTINGS, own_tables, scene_of

BUNDLED_WORDS = ("Bandung", "West Java", "Jakarta", "Semeru", "geoBoundaries", "are estimates")


def pdf_text(content):
    pages = PdfReader(io.BytesIO(content)).pages
    assert len(pages) <= 2
    return " ".join(" ".join(page.extract_text() for page in pages).split())


def cells(content):
    return [cell for sheet in openpyxl.load_workbook(io.BytesIO(content)) for row in sheet for cell in row]


@pytest.mark.parametrize("name", models.NAMES)
def test_every_figure_exports_and_users_text_stays_text(pool, name):
    scene = scene_of(pool, name, own_tables(name), **SETTINGS.get(name, {}))
    files = zipfile.ZipFile(io.BytesIO(FILES[".zip"].build(scene)))
    blocks = scene.settled(
        lambda own: flatten(b for section in topic_for(name).sections for b in section.build(own))
    )
    charts = {block.key for block in blocks if isinstance(block, Chart)}
    assert len(charts) >= 3
    assert not [job.error for job in scene.jobs if job.error]
    words = [
        str(vars(block))
        for block in blocks
        if isinstance(block, Prose | Table) and "The model is from" not in str(block)
    ]
    for key in {"map", *charts}:
        assert Image.open(files.open(f"pictures/{key}.png")).size == (1920, 1080)
        words += ElementTree.parse(files.open(f"pictures/{key}.svg")).getroot().itertext()

    brief = pdf_text(files.read("brief.pdf"))
    written = [*cells(files.read("plan.xlsx")), *cells(files.read("data.xlsx"))]
    assert {cell.data_type for cell in written} <= {"s", "n"}
    assert set(AWKWARD) <= {cell.value for cell in written}
    assert any(text in brief for text in AWKWARD)
    assert set(AWKWARD) <= set(geopandas.read_file(files.open("plan.geojson"))["name"])
    everything = " ".join(
        [*words, brief.split("The model is from")[0], *(str(cell.value) for cell in written)]
    )
    assert [word for word in BUNDLED_WORDS if word in everything] == []


@pytest.mark.parametrize("name", models.NAMES)
def test_bundled_exports_say_what_is_estimated(pool, name):
    scene = scene_of(pool, name, **({"time_limit": 1} if name == "city" else {}))
    note = str(scene.plan.estimates[0])
    assert note in pdf_text(FILES[".pdf"].build(scene))
    assert note in " ".join(" ".join(ElementTree.fromstring(FILES[".svg"].build(scene)).itertext()).split())
    assert note in json.loads(FILES[".geojson"].build(scene))["credit"]
    for workbook in (FILES[".xlsx"].build(scene), template(scene.case)):
        assert any(note in str(cell.value) for cell in cells(workbook))


def test_the_brief_in_indonesian(pool):
    with speaking("id", bundled_names=True):
        text = pdf_text(FILES[".pdf"].build(scene_of(pool, "relief")))
    assert "setiap posko mendapat 74,9%" in text
    assert "Rp 37,8 miliar" in text


def test_shelters_without_positions_get_none_in_geojson(pool):
    features = json.loads(FILES[".geojson"].build(scene_of(pool, "relief")))["features"]
    assert {feature["geometry"] for feature in features} == {None}
