import io
import zipfile
from itertools import combinations

import openpyxl
import pytest
from pptx import Presentation
from pptx.enum.shapes import MSO_SHAPE_TYPE

from lumbung import models
from lumbung.views.blocks import Axis, Chart, Field, Series, Table
from lumbung.views.export import FILES, comparison_deck, story_deck
from lumbung.views.export.deck.slides import Deck
from lumbung.views.export.findings import settled_findings
from lumbung.views.i18n import speaking
from lumbung.views.topic import topic_for
from tests.cases import AWKWARD, SETTINGS, own_tables, scene_of


def slides_of(content):
    deck = Presentation(io.BytesIO(content))
    assert deck.slide_width * 9 == deck.slide_height * 16
    for slide in deck.slides:
        for shape in slide.shapes:
            assert 0 <= shape.left <= shape.left + shape.width <= deck.slide_width
            assert 0 <= shape.top <= shape.top + shape.height <= deck.slide_height
        for a, b in combinations((s for s in slide.shapes if s.shape_type != MSO_SHAPE_TYPE.AUTO_SHAPE), 2):
            apart = (
                b.left - a.left - a.width,
                a.left - b.left - b.width,
                b.top - a.top - a.height,
                a.top - b.top - b.height,
            )
            assert max(apart) >= -2, (slide.shapes.title.text, a.name, b.name)
    return list(deck.slides)


def titles(slides):
    return [slide.shapes.title.text for slide in slides]


def words(slides):
    shapes = [shape for slide in slides for shape in slide.shapes]
    cells = [cell for shape in shapes if shape.has_table for cell in shape.table.iter_cells()]
    names = [name for shape in shapes if shape.has_chart for name in shape.chart.plots[0].categories]
    return " ".join([*(each.text for each in (*filter(lambda s: s.has_text_frame, shapes), *cells)), *names])


def only_part(part):
    deck = Deck("credit")
    deck.slide("Title", part)
    return slides_of(deck.saved())[0].shapes


@pytest.mark.parametrize("name", models.NAMES)
def test_a_deck_states_the_findings_and_only_its_map_is_a_picture(pool, name):
    scene, topic = scene_of(pool, name, own_tables(name), **SETTINGS.get(name, {})), topic_for(name)
    slides = slides_of(FILES[".pptx"].build(scene))
    findings = [finding.title for finding in settled_findings(scene) if finding]
    assert len(findings) >= 2
    assert titles(slides)[:-1] == [topic.question, topic.answer(scene), *findings]
    kinds = [shape.shape_type for slide in slides for shape in slide.shapes]
    assert kinds.count(MSO_SHAPE_TYPE.PICTURE) == 1
    assert all(figure.text(figure.value) in words(slides[:1]) for figure in topic.figures(scene))


def test_users_text_stays_text_in_titles_tables_charts_and_their_workbooks():
    names = [*AWKWARD, "a\x0bb & </a:t>"]
    deck = Deck(names[0])
    deck.slide(names[2], Table("t", "", [Field(names[1], names)]))
    deck.slide(names[1], Chart("c", "", Axis(), Axis(), [Series(names[1], names, [1, 2, 3, 4], "bar")]))
    slides = slides_of(content := deck.saved())
    assert all(name in words([slide]) for name in AWKWARD for slide in slides)
    files = zipfile.ZipFile(io.BytesIO(content))
    (book,) = [name for name in files.namelist() if name.endswith(".xlsx")]
    cells = [cell for row in openpyxl.load_workbook(io.BytesIO(files.read(book))).active for cell in row]
    assert "f" not in {cell.data_type for cell in cells}
    assert [cell.coordinate for cell in cells if cell.value == "=1+1"] == ["B1", "A3"]


def test_a_chart_holds_its_numbers_in_the_units_of_its_axes():
    series = [
        Series("Cost", [1, 2], [3e9, 5e9]),
        Series("Met", [1, 2, 3], [0.5, float("nan"), 1], right=True),
    ]
    chart = Chart("c", "", Axis("Hubs"), Axis("Cost", "rp"), series, Axis("Met", "%"))
    (native,) = [shape.chart for shape in only_part(chart) if shape.has_chart]
    assert [[each.values for each in plot.series] for plot in native.plots] == [[(3, 5)], [(0.5, 1)]]
    assert "Cost (Rp billion)" in native._chartSpace.xml
    sheet = openpyxl.load_workbook(io.BytesIO(native.part.chart_workbook.xlsx_part.blob)).active
    for each in native.series:
        reference = each._element.xpath("c:yVal//c:f")[0].text.split("!")[1].replace("$", "")
        assert tuple(row[0].value for row in sheet[reference]) == each.values


def test_a_long_table_says_how_much_of_it_is_shown():
    shapes = only_part(Table("t", "", [Field("Place", [f"Place {n}" for n in range(90)])]))
    (rows,) = [len(shape.table.rows) - 1 for shape in shapes if shape.has_table]
    assert f"The first {rows} of 90 rows." in [shape.text for shape in shapes if shape.has_text_frame]


def test_a_story_has_a_slide_for_each_step_in_indonesian(pool):
    scene = scene_of(pool, "relief")
    with speaking("id", bundled_names=True):
        slides, steps = slides_of(story_deck(scene)), topic_for("relief").story(scene.case)
    assert len(slides) == len(steps) + 2
    assert titles(slides)[0].startswith("Truk mana")
    assert all(step.title in words([slide]) for step, slide in zip(steps, slides[1:], strict=False))


def test_pinned_plans_are_compared_with_the_first(pool):
    plans = [(name, scene_of(pool, "lockdown", days=days)) for name, days in (("=Short", 7), ("Long", 14))]
    slides = slides_of(comparison_deck(plans))
    assert "What changes from =Short to Long" in titles(slides)
    assert "Length of the lockdown 7 days 14 days" in words(slides)
