"""From files or DataFrames to a validated case: files -> sheets -> a draft that can be mended -> a case."""

from .draft import Draft, Source, Upload, add_uploads, draft_from, draft_of
from .packing import pack_draft, unpack_draft
from .validate import case_of, tables_of

__all__ = [
    "Draft",
    "Source",
    "Upload",
    "add_uploads",
    "case_of",
    "draft_from",
    "draft_of",
    "pack_draft",
    "tables_of",
    "unpack_draft",
]
