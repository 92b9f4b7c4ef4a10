"""The five planning models. Each has one `solve`: tables in, a checked plan out."""

from importlib import import_module
from pathlib import Path
from typing import Any

from .core.case import Case
from .core.model import Model
from .core.plan import Plan
from .core.problems import InputError

_IN_ORDER = ("markets", "hubs", "lockdown", "relief", "city")
# A model is a folder with an `inputs.py`.
NAMES = tuple(
    dict.fromkeys(
        [*_IN_ORDER, *sorted(path.parent.name for path in Path(__file__).parent.glob("*/inputs.py"))]
    )
)

__all__ = ["NAMES", "Case", "InputError", "Model", "Plan", "get"]


def get(name: str) -> Model[Any]:
    """The model of that name."""
    if name not in NAMES:
        raise KeyError(f"There is no model {name!r}. Choose from {', '.join(NAMES)}.")
    model: Model[Any] = import_module(f"{__name__}.{name}").MODEL
    return model
