"""From files or DataFrames to a validated case: files -> sheets -> a draft that can be mended -> a case."""

from .draft import Draft, Source, Upload, add_uploads, draft_of
from .validate import case_of

__all__ = ["Draft", "Source", "Upload", "add_uploads", "case_of", "draft_of"]
