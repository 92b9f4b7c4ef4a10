import json
from pathlib import Path

import pandas as pd
import pytest

from lumbung import models
from lumbung.models.core.scenario import open_scenario, save_scenario

# Written by released versions. Add to these, and never regenerate one.
FIXTURES = Path(__file__).parent / "fixtures"
FORMATS = ("format-1", "format-2")
SAVED = FIXTURES / "format-1" / "markets.lumbung"


@pytest.mark.parametrize("folder", FORMATS)
@pytest.mark.parametrize("name", models.NAMES)
def test_released_scenarios_open_whole(name, folder):
    content = (FIXTURES / folder / f"{name}.lumbung").read_bytes()
    stored, scenario = json.loads(content), open_scenario(name, content)
    assert scenario.plan.objective == stored["plan"]["objective"]
    assert scenario.settings.model_dump(mode="json").items() >= stored["settings"].items()
    assert {name: len(rows) for name, rows in scenario.case.own_tables.items()} == {
        name: len(table["rows"]) for name, table in stored["tables"].items()
    }
    again = open_scenario(name, save_scenario(scenario))
    for table, rows in scenario.plan.tables.items():
        pd.testing.assert_frame_equal(again.plan[table], rows)
    assert bool(again.case.boundaries) == bool(stored["boundaries"])
    assert (scenario.case.notices, scenario.case.answers) == ((), stored.get("answers", {}))


@pytest.mark.parametrize("folder", FORMATS)
@pytest.mark.parametrize("name", models.NAMES)
def test_released_workbooks_open_whole(name, folder):
    scenario = open_scenario(name, (FIXTURES / folder / f"{name}.lumbung").read_bytes())
    case = models.get(name).load(FIXTURES / folder / f"{name}.xlsx")
    assert (case.bundled, case.notices) == (frozenset(), ())
    for table, rows in scenario.case.own_tables.items():
        pd.testing.assert_frame_equal(case[table], rows)


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda text: text[:500], "damaged"),
        (lambda _: "[]", "damaged"),
        (lambda text: text.replace('"rows"', '"rose"'), "damaged"),
        (lambda text: text.replace('"format": 1', '"format": 3'), "newer version"),
        (lambda text: text.replace('"days": 7', '"days": 0'), "setting days"),
    ],
)
def test_a_file_that_cannot_be_opened_says_why(damage, words):
    with pytest.raises(models.InputError, match=words):
        open_scenario("mine.lumbung", damage(SAVED.read_text(encoding="utf-8")).encode())


def test_a_plan_that_was_changed_is_not_shown():
    scenario = open_scenario("mine.lumbung", SAVED.read_bytes().replace(b'"days": 7', b'"days": 8'))
    assert (scenario.plan, scenario.settings.days) == (None, 8)
    assert "worked out again" in scenario.case.notices[-1]
