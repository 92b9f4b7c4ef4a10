"""What was read survives scenario files, links, templates and the store."""

import json
from dataclasses import replace
from math import inf
from pathlib import Path

import pandas as pd
import pytest

from lumbung import models
from lumbung.models.core.intake import (
    Draft,
    Upload,
    add_uploads,
    case_of,
    draft_from,
    draft_of,
    pack_draft,
    unpack_draft,
)
from lumbung.models.core.scenario import Scenario, open_scenario, save_scenario
from lumbung.views.export.template import template
from lumbung.views.i18n import speaking

INPUTS = Path(__file__).parents[1] / "fixtures" / "inputs"
HUBS = models.get("hubs")


def reopened(case):
    return open_scenario("a", save_scenario(Scenario(case, HUBS.configure(case, {})))).case


def stored(draft):
    return unpack_draft(json.loads(json.dumps(pack_draft(draft), allow_nan=False)))


@pytest.mark.parametrize("language", ["en", "id"])
def test_no_road_survives(language):
    case = HUBS.load(INPUTS / "no-road")
    with speaking(language):
        workbook = add_uploads(HUBS, Draft(), [Upload("a.xlsx", template(case))])
    for each in (case, reopened(case), HUBS.load(workbook), HUBS.load(stored(draft_from(case)))):
        assert each["distances"]["km"].tolist() == [30, inf, inf]


def test_roads_travel_with_the_case():
    roads = {"nodes": [[1.5, 2.5]], "file": "a.osm"}
    draft = draft_of(HUBS, INPUTS / "no-road", Draft(roads=roads))
    assert draft_from(case_of(HUBS, stored(draft))).roads == roads


def test_a_faulty_draft_is_stored_whole():
    files = [Upload("districts.csv", b"name,lat,lon\nA,x,\n"), Upload("b.xlsx", b"PK\x03\x04")]
    draft = replace(add_uploads(HUBS, Draft(), files), answers={"year": "2030"})
    again = stored(draft)
    pd.testing.assert_frame_equal(again.tables["districts"], draft.tables["districts"])
    assert (again.problems, again.answers) == (draft.problems, draft.answers)
    assert again.problems[0].cause.template == draft.problems[0].cause.template


def test_a_stored_message_cannot_look_into_objects():
    with pytest.raises(ValueError, match="not a message"):
        unpack_draft({"Draft": {"notices": [{"message": ["{a.__class__}", {"mapping": [["a", 1]]}]}]}})
