"""From files or DataFrames to a validated case, in three steps.

`files` reads a file into grids. `tables` makes a grid a tidy table in its schema's columns and units. `cases`
joins and checks the tables. Between them stands the `Draft`, with what came and what was answered.
"""

from . import moved
from .cases.attempt import Outcome
from .cases.validate import Unfinished, case_of, examine, tables_of
from .draft import Draft, draft_from
from .packing import pack_draft, unpack_draft
from .sources import Source, draft_of
from .uploads import Upload, add_uploads, place_answered

__all__ = [
    "Draft",
    "Outcome",
    "Source",
    "Unfinished",
    "Upload",
    "add_uploads",
    "case_of",
    "draft_from",
    "draft_of",
    "examine",
    "pack_draft",
    "place_answered",
    "tables_of",
    "unpack_draft",
]

moved.keep_importable(__name__)
