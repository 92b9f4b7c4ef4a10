"""What was read survives scenario files, links, templates and the store."""

import json
from dataclasses import replace
from importlib import import_module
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
RELEASED = {
    "boundaries": "SUFFIXES MAX_FEATURES read_boundaries join_boundaries is_boundaries",
    "cells": "LARGEST ROWS_LISTED TableReader as_text",
    "draft": "TABLE_SUFFIXES GUIDE_SHEETS Upload Draft Source draft_of add_uploads read_file",
    "headers": "HEADER_WITHIN words bracketed match_columns header_row tables_for data_rows",
    "limits": (
        "MEGABYTE MAX_FILE MAX_UNPACKED MAX_ROWS MAX_COLUMNS "
        "MAX_CELLS MAX_TEXT refusal check_size open_zip too_many_cells"
    ),
    "numerals": "Mark Readings readings is_ambiguous marks_shown settle",
    "positions": "ANYWHERE FAR_DEGREES check_positions in_another_region",
    "sheets": "Sheet read_sheets is_blank",
    "validate": "case_of",
}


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


def test_answers_travel_with_the_scenario_and_hold_for_that_file_alone():
    def uploaded(content):
        return add_uploads(HUBS, draft_from(again), [Upload("balance.csv", content)])

    case = HUBS.load(INPUTS / "long-form-years", {"year": 2029})
    again, same_file = reopened(case), (INPUTS / "long-form-years" / "balance.csv").read_bytes()
    assert (again.answers, again.readings, again.notices) == ({"balance.csv:year": "2029"}, case.readings, ())
    assert HUBS.load(stored(uploaded(same_file))).fingerprint == case.fingerprint
    with pytest.raises(models.InputError, match="Which year"):
        HUBS.load(uploaded(same_file.replace(b"10,30", b"11,30")))


def test_a_saved_case_with_boundaries_is_the_same_case():
    case = HUBS.load(INPUTS / "kml")
    assert reopened(case).fingerprint == case.fingerprint != replace(case, boundaries=None).fingerprint


def test_a_sheet_that_waits_for_its_table_is_stored_too():
    upload = Upload("a.csv", b"Arga,-7,110\nBayu,-7,110.2\nCitra,-7,110.4\n")
    draft = stored(add_uploads(HUBS, draft_of(HUBS, INPUTS / "no-road"), [upload]))
    answers = {"table": "districts", "name.header": "[1]", "lat.header": "[2]", "lon.header": "[3]"}
    assert HUBS.load(draft, answers).readings[0].source == "a.csv"


@pytest.mark.parametrize(("module", "names"), RELEASED.items())
def test_released_names_stay_where_they_were(module, names):
    found = import_module(f"lumbung.models.core.intake.{module}")
    assert [name for name in names.split() if not hasattr(found, name)] == []


def test_an_account_of_unknown_columns_is_a_damaged_scenario():
    saved = (INPUTS.parent / "format-2" / "hubs.lumbung").read_bytes()
    with pytest.raises(models.InputError, match="damaged"):
        open_scenario("a", saved.replace(b'"column": "lat"', b'"column": "height"'))


def test_a_stored_message_cannot_look_into_objects():
    with pytest.raises(ValueError, match="not a message"):
        unpack_draft({"Draft": {"notices": [{"message": ["{a.__class__}", {"mapping": [["a", 1]]}]}]}})
