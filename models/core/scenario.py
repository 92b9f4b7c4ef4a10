"""A scenario file: settings, the user's own tables, and the plan, as plain JSON."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import inf
from typing import Any

import pandas as pd

from .. import NAMES, get
from .case import Case, Reading
from .intake import Draft
from .intake.files.shapes import read_boundaries
from .intake.limits import check_size, refusal
from .intake.packing import pack, unpack
from .messages import Message
from .plan import Plan, rows_of
from .problems import InputError
from .schema import Table
from .settings import Settings

KIND = "lumbung-scenario"
FORMAT = 2


@dataclass(frozen=True, eq=False)
class Scenario:
    """`plan` is None where none was saved, or where it no longer fits the settings and tables."""

    case: Case
    settings: Settings
    plan: Plan | None = None
    name: str = ""


def save_scenario(scenario: Scenario) -> bytes:
    case, plan = scenario.case, scenario.plan
    content: dict[str, Any] = {
        "kind": KIND,
        "format": FORMAT,
        "model": case.model,
        "name": scenario.name,
        "settings": scenario.settings.model_dump(mode="json"),
        "tables": pack_tables(case.own_tables),
        "boundaries": case.boundaries,
        "roads": case.roads,
        "region": case.region,
        "answers": dict(case.answers),
        "readings": pack(list(case.readings)),
        "plan": None,
    }
    if plan and plan.found:
        summary = plan.to_dict()
        kept = {key: summary[key] for key in ("status", "gap", "seconds", "objective", "metrics")}
        content["plan"] = {**kept, "tables": pack_tables(plan.tables)}
    return json.dumps(
        {**content, "checksum": _checksum(content)}, ensure_ascii=False, allow_nan=False
    ).encode()


def open_scenario(file: str, data: bytes) -> Scenario:
    """Raises `InputError`. The tables are validated and the plan is checked, as if they were new."""
    check_size(file, len(data))
    try:
        content = json.loads(data)
        if content["kind"] != KIND:
            raise ValueError("another kind of file")
        if content["format"] > FORMAT or content["model"] not in NAMES:
            raise refusal(
                file, Message("This scenario is from a newer version of Lumbung. Upgrade to open it.")
            )
        model = get(content["model"])
        draft = Draft(
            boundaries=content["boundaries"] and _outlines(file, content["boundaries"]),
            roads=content.get("roads"),
            region=str(content.get("region", "")),
            readings=_readings(model.tables, content.get("readings", [])),
        ).answering(content.get("answers", {}))
        case = model.load(draft.with_tables(unpack_tables(content["tables"]), settled=True))
        scenario = Scenario(case, model.configure(case, content["settings"]), name=str(content["name"]))
        if content["plan"] is None:
            return scenario
        if content["checksum"] == _checksum(content):
            saved = content["plan"]
            metrics = {
                name: float("nan") if value is None else value for name, value in saved["metrics"].items()
            }
            plan = Plan(
                saved["status"], saved["objective"], saved["gap"], metrics, unpack_tables(saved["tables"])
            )
            plan = model.complete_plan(case, scenario.settings, plan)
            if not model.check(case, scenario.settings, plan):
                return replace(scenario, plan=model.label(plan, case, scenario.settings, saved["seconds"]))
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, IndexError, RecursionError) as error:
        raise refusal(
            file, Message("This is not a Lumbung scenario, or it is damaged. Save it again.")
        ) from error
    notice = Message("The scenario was changed after it was saved, so its plan is worked out again.")
    return replace(scenario, case=replace(case, notices=(*case.notices, notice)))


def _readings(tables: Sequence[Table], stored: Any) -> tuple[Reading, ...]:
    """Raises as for a damaged file if they speak of columns that the model does not have."""
    readings: tuple[Reading, ...] = tuple(unpack(stored))
    known = {(table.name, column.name) for table in tables for column in table.columns}
    if any((reading.table, read.column) not in known for reading in readings for read in reading.columns):
        raise ValueError("another model's columns")
    return readings


def _outlines(file: str, stored: Mapping[str, Any]) -> dict[str, Any]:
    """As they were saved, so that the case is the same one. Reading them as a file only vouches for them."""
    read = read_boundaries(file, json.dumps(stored).encode())["features"]
    sound = len(read) == len(stored["features"]) and "crs" not in stored
    features = [
        {
            "type": "Feature",
            "properties": {"name": each["properties"].get("name")},
            "geometry": each["geometry"],
        }
        for each in (stored["features"] if sound else read)
    ]
    return {"type": "FeatureCollection", "features": features}


def pack_tables(tables: Mapping[str, pd.DataFrame]) -> dict[str, Any]:
    """JSON has no infinity, so a pair with no road has the text "inf" for its distance."""
    kinds = {"i": "whole", "f": "number"}
    return {
        name: {
            "columns": {column: kinds.get(dtype.kind, "text") for column, dtype in table.dtypes.items()},
            "rows": [
                [str(cell) if cell in (inf, -inf) else cell for cell in row.values()]
                for row in rows_of(table)
            ],
        }
        for name, table in tables.items()
    }


def unpack_tables(packed: Mapping[str, Any]) -> dict[str, pd.DataFrame]:
    dtypes = {"whole": "int64", "number": "float64", "text": "str"}
    return {
        name: pd.DataFrame(table["rows"], columns=list(table["columns"])).astype(
            {column: dtypes[kind] for column, kind in table["columns"].items()}
        )
        for name, table in packed.items()
    }


def _checksum(content: Mapping[str, Any]) -> str:
    """Tells whether the plan still belongs to the settings and tables beside it."""
    covered = [content[key] for key in ("model", "settings", "tables", "plan")]
    return hashlib.sha256(json.dumps(covered, sort_keys=True).encode()).hexdigest()
