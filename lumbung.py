"""Makes this checkout importable as the `lumbung` package. A wheel has a real folder instead."""

from pathlib import Path

__path__ = [str(Path(__file__).resolve().parent)]
