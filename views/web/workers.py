"""The server's one pool of workers, shared by all visitors.

Streamlit is imported late, so that the first worker can load while it does.
"""

import os
import threading
import time
from collections.abc import AsyncIterator, Collection
from contextlib import asynccontextmanager, suppress
from functools import cache
from importlib import import_module
from typing import Any

from lumbung.models import NAMES
from lumbung.models.core.garbage import collect_less_often
from lumbung.models.core.jobs import Job
from lumbung.models.core.pool import Pool
from lumbung.models.store import StoreError, open_results, open_store

VISITOR = "visitor:"

_starting = threading.Lock()


def pool() -> Pool:
    with _starting:
        return _pool()


@cache
def _pool() -> Pool:
    cores = min(os.cpu_count() or 1, 8)
    return Pool(
        cores + 1,
        min(cores, 4),
        [f"lumbung.models.{name}.plan" for name in NAMES],
        extra_workers=6,
        standby=True,
        archive=open_results(),
        present=_is_present,
    )


def _is_present(owner: str) -> bool:
    from streamlit import runtime

    if not owner.startswith(VISITOR) or not runtime.exists():
        return True
    return runtime.get_instance().is_active_session(owner.removeprefix(VISITOR))


def tick_seconds(alone: float) -> float:
    """How often a page looks at waiting work. With more visitors it takes longer, and each look costs all."""
    return alone * min(max(1, sum(owner.startswith(VISITOR) for owner in pool().owners())), 4)


def release_jobs(owner: str, keep: Collection[Job] = ()) -> None:
    """Cancels what this visitor no longer looks at."""
    pool().release(owner, keep)


def _import_ahead() -> None:
    """Not streamlit-folium: a component that is imported outside a page run is never served."""
    for module in ("folium", *(f"lumbung.views.topics.{name}" for name in NAMES)):
        import_module(module)


def _tidy_store() -> None:
    """At the start and then daily. A store that fails is for the pages to report."""
    while (store := open_store()) and (results := open_results()):
        results.trim()
        with suppress(StoreError):
            store.expire()
        time.sleep(86_400)


def forgo_address_lookups() -> None:
    """Streamlit asks outside hosts for this machine's address when a request has an unknown origin."""
    from streamlit import net_util

    for lookup in ("get_external_ip", "get_internal_ip"):
        setattr(net_util, lookup, lambda: None)


@asynccontextmanager
async def lifespan(_app: Any) -> AsyncIterator[None]:
    forgo_address_lookups()
    collect_less_often()
    started = pool()
    for chore in (_import_ahead, _tidy_store):
        threading.Thread(target=chore, daemon=True).start()
    yield
    started.close()
