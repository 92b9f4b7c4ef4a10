"""Garbage collection in the processes that Lumbung starts itself: the server and its workers."""

import gc


def collect_less_often() -> None:
    """Imports and model building make many long-lived objects, which the default scans again and again."""
    gc.set_threshold(50_000, 5, 5)
