"""A worker process: runs what arrives on its standard input, and ends when that closes."""

import os
import pickle
import queue
import signal
import sys
import threading
import time
import traceback
from contextlib import suppress
from importlib import import_module
from typing import IO, Any

from .garbage import collect_less_often
from .watch import Cancelled, Watcher, watching

# Loading ahead waits this long after the start or a job, when a page needs the cores to draw itself.
QUIET_SECONDS = 4.0


def send(stream: IO[bytes], *message: Any) -> None:
    pickle.dump(message, stream)
    stream.flush()


def main() -> None:
    collect_less_often()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    requests, replies = _take_channel()
    jobs: queue.SimpleQueue[tuple[bytes, threading.Event]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, jobs), daemon=True).start()
    # The first module brings the libraries that all share. The others are imported while no job waits.
    warm = sys.argv[1:]
    if warm:
        import_module(warm.pop(0))
    send(replies, "ready", None)
    quiet = QUIET_SECONDS
    while True:
        with suppress(queue.Empty):
            send(replies, *_run(*jobs.get(timeout=quiet if warm else None), replies))
            quiet = QUIET_SECONDS
            continue
        import_module(warm.pop(0))
        quiet = 0.01


def _take_channel() -> tuple[IO[bytes], IO[bytes]]:
    """Moves both pipes off the standard descriptors, out of every library's reach.

    Printing would garble the replies. And on Windows a library that looks at standard input as it
    loads, as OpenBLAS does, waits for ever behind the thread that is reading requests from it.
    """
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nothing = os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, 0)
    os.close(nothing)
    os.dup2(2, 1)
    return requests, replies


def _listen(requests: IO[bytes], jobs: "queue.SimpleQueue[tuple[bytes, threading.Event]]") -> None:
    cancelled = threading.Event()
    try:
        while True:
            kind, payload = pickle.load(requests)
            if kind == "run":
                jobs.put((payload, cancelled := threading.Event()))
            else:
                cancelled.set()
    finally:
        os._exit(0)


def _run(payload: bytes, cancelled: threading.Event, replies: IO[bytes]) -> tuple[str, Any]:
    due = 0.0

    def on_gap(gap: float) -> None:
        nonlocal due
        if time.monotonic() > due:
            due = time.monotonic() + 0.25
            send(replies, "gap", gap)

    try:
        function, arguments, imports = pickle.loads(payload)
        for module in imports:
            import_module(module)
        send(replies, "begun", None)
        with watching(Watcher(cancelled.is_set, on_gap, lambda plan: send(replies, "plan", plan))):
            return "done", pickle.dumps(function(*arguments))
    except Cancelled:
        return "cancelled", None
    except Exception as error:
        return "failed", (f"{type(error).__name__}: {error}", traceback.format_exc())


if __name__ == "__main__":
    main()
