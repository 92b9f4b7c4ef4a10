"""What is kept on disk: visitors' work in SQLite, and results in files beside it. Both are data only."""

from functools import cache

from .database import StoreError
from .folder import data_folder, size_caps, storing
from .parts import Part
from .results import Results
from .works import Store, Work

__all__ = ["Part", "Results", "Store", "StoreError", "Work", "open_results", "open_store", "storing"]

_store = cache(Store)


def open_store() -> Store | None:
    """The store in the user's data folder, or None if nothing is to be stored."""
    return _store(data_folder(), size_caps()[0]) if storing() else None


def open_results() -> Results | None:
    return Results(data_folder(), size_caps()[1]) if storing() else None
