"""Where things are kept, whether they are, and how much. The environment decides."""

import os
from pathlib import Path

from platformdirs import user_data_path

NO_STORE = "LUMBUNG_NO_STORE"
_MEGABYTES = {"LUMBUNG_STORE_MB": 500.0, "LUMBUNG_RESULTS_MB": 200.0}


def data_folder() -> Path:
    named = os.environ.get("LUMBUNG_HOME")
    return Path(named).expanduser().absolute() if named else user_data_path("lumbung", appauthor=False)


def storing() -> bool:
    return os.environ.get(NO_STORE, "").strip().lower() in ("", "0", "false", "no", "off")


def size_caps() -> tuple[int, int]:
    """The most bytes of work, and of results. Raises `ValueError` for a cap that is no size."""
    work, results = (_bytes(name, default) for name, default in _MEGABYTES.items())
    return work, results


def _bytes(name: str, default: float) -> int:
    text = os.environ.get(name) or default
    try:
        if (size := int(float(text) * 2**20)) >= 0:
            return size
    except (ValueError, OverflowError):
        pass
    raise ValueError(f"{name} is “{text}”. It must be a number of megabytes, such as {default:.0f}.")
