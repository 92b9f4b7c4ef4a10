"""Settings, problems and a plan's standing, in words."""

import re
from typing import Any

from lumbung import models
from lumbung.models import Case, Plan
from lumbung.models.core.problems import Problem
from lumbung.models.core.settings import Control, Settings

from .i18n import _, language, say

MOST_NAMES = 20


def value_text(control: Control, value: Any, with_unit: bool = True) -> str:
    if value is None:
        return _(control.unset_label)
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if control.choices:
        return _(control.choices[value])
    if isinstance(value, str):
        return value or _("none")
    if isinstance(value, tuple | list):
        return say(value) if len(value) > MOST_NAMES else ", ".join(map(say, value)) or _("none")
    if control.percent:
        return f"{say(value * 100)}%"
    unit = _(control.unit) if with_unit else ""
    if value == 1 and language() == "en":
        unit = re.sub(r"^(\w+)s\b", r"\1", unit)
    return (f"Rp {say(value)}{unit[2:]}" if unit.startswith("Rp") else f"{say(value)} {unit}").strip()


def setting_lines(settings: Settings, names: Any) -> list[tuple[str, str]]:
    return [
        (_(settings.control(name).label), value_text(settings.control(name), getattr(settings, name)))
        for name in names
    ]


def problem_text(problem: Problem) -> str:
    place = ", ".join(map(say, problem.place))
    return f"{place[:1].upper()}{place[1:]}: {say(problem.cause)}" if place else say(problem.cause)


def standing(plan: Plan) -> str:
    if plan.status == "optimal":
        return _(
            "Checked, and proven within {gap:.1%} of the best.", gap=max(plan.gap or 0, plan.settings["gap"])
        )
    if plan.gap is None:
        return _("Checked. It is the best found, but not proven to be the best.")
    return _(
        "Checked. The search stopped before proving it best; its cost is within {gap:.1%} of that.",
        gap=plan.gap,
    )


def has_our_names(case: Case) -> bool:
    """Whether its commodities, items and places are named as the bundled ones, which have translations."""
    return bool(case.region) or models.get(case.model).is_home(case)


def data_note(case: Case) -> str:
    """Which inputs are estimates, and which are borrowed from the bundled case."""
    model = models.get(case.model)
    notes = [say(note) for note in model.estimates_in(case)]
    if case.own_tables and case.bundled:
        borrowed = [_(table.label) for table in model.tables if table.name in case.bundled]
        notes.insert(0, _("Your own data, with these bundled tables: {tables}.", tables=borrowed))
    elif case.own_tables:
        notes.insert(0, _("Your own data."))
    return " ".join(notes)
