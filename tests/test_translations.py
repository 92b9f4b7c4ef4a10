import ast
import re
from pathlib import Path
from string import Formatter

import pytest

from lumbung.models.core.messages import Message
from lumbung.models.relief import ReliefSettings
from lumbung.views.i18n import _, catalogue, plural, say, speaking
from lumbung.views.wording import value_text

ROOT = Path(__file__).parents[1]
SOURCES = [path for folder in ("models", "views", "pages") for path in sorted((ROOT / folder).rglob("*.py"))]
MARKERS = {"_": 0, "N_": 0, "Message": 0, "plural": 1}


def calls():
    for path in SOURCES:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call) and node.args:
                yield getattr(node.func, "id", getattr(node.func, "attr", "")), node.args


def marked_texts():
    marked = (arguments[MARKERS[name]] for name, arguments in calls() if name in MARKERS)
    return list(dict.fromkeys(text.value for text in marked if isinstance(text, ast.Constant)))


def test_every_text_is_translated_and_no_translation_is_left_over():
    texts = marked_texts()
    assert [text for text in texts if text not in catalogue()] == []
    assert set(catalogue()) - set(texts) == set()


def test_translations_keep_their_placeholders():
    def fields(template):
        return sorted(
            (name, spec) for _text, name, spec, _conversion in Formatter().parse(template) if name is not None
        )

    assert [text for text, translation in catalogue().items() if fields(text) != fields(translation)] == []


def test_no_words_reach_a_widget_or_a_block_unmarked():
    showing = {"Prose", "Heading", "Field", "Axis", "Series", "KeyFigure", "Step", "download"}
    showing |= {
        "button",
        "selectbox",
        "slider",
        "toggle",
        "expander",
        "popover",
        "text_input",
        "file_uploader",
    }
    names = {"Lumbung", "Excel"}
    plain = [
        first.value
        for name, (first, *_rest) in calls()
        if name in showing and isinstance(first, ast.Constant)
    ]
    assert [
        text for text in plain if isinstance(text, str) and re.search("[a-z]{2}", text) and text not in names
    ] == []


@pytest.mark.parametrize(
    ("value", "spec", "english", "indonesian"),
    [
        (1234.5, "", "1,234.5", "1.234,5"),
        (100_000.0, "", "100,000", "100.000"),
        (37_806_950_000, "rp", "Rp 37.8 billion", "Rp 37,8 miliar"),
        (0.74945, ".1%", "74.9%", "74,9%"),
        (-0.0001, ".1f", "0.0", "0,0"),
        (["A", "B", "C"], "", "A, B and C", "A, B dan C"),
    ],
)
def test_numbers_and_lists(value, spec, english, indonesian):
    assert say(value, spec) == english
    with speaking("id"):
        assert say(value, spec) == indonesian


def test_a_models_message_is_said_again_in_indonesian():
    reason = Message("A longest trip of {km} km would do.", km=3.5)
    with speaking("id"):
        assert say(reason) == "Jarak terjauh 3,5 km sudah cukup."
        assert plural("{count} hub", "{count} hubs", 1) == "1 hub"


def test_only_bundled_names_are_translated():
    for bundled, shown in ((True, "Beras"), (False, "Rice")):
        with speaking("id", bundled):
            assert _("{commodity}: demand met", commodity="Rice").startswith(shown)


def test_one_of_a_unit_is_singular():
    hours = ReliefSettings.control("hours")
    assert [value_text(hours, value) for value in (1, 2)] == ["1 hour a day", "2 hours a day"]
