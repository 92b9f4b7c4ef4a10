"""A worker process: runs what arrives on its standard input, and ends when that closes."""

import os
import pickle
import queue
import signal
import sys
import threading
import time
import traceback
from importlib import import_module
from typing import IO, Any

from .garbage import collect_less_often
from .watch import Cancelled, Watcher, watching


def send(stream: IO[bytes], *message: Any) -> None:
    pickle.dump(message, stream)
    stream.flush()


def main() -> None:
    collect_less_often()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Replies get the real standard output to themselves, so that no library's printing can garble them.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    niceness, *warm = sys.argv[1:]
    if hasattr(os, "nice"):
        os.nice(int(niceness))
    jobs: queue.SimpleQueue[tuple[bytes, threading.Event]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(jobs,), daemon=True).start()
    for module in warm:
        import_module(module)
    send(replies, "ready", None)
    while True:
        send(replies, *_run(*jobs.get(), replies))


def _listen(jobs: "queue.SimpleQueue[tuple[bytes, threading.Event]]") -> None:
    cancelled = threading.Event()
    try:
        while True:
            kind, payload = pickle.load(sys.stdin.buffer)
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
        function, arguments = pickle.loads(payload)
        with watching(Watcher(cancelled.is_set, on_gap, lambda plan: send(replies, "plan", plan))):
            return "done", pickle.dumps(function(*arguments))
    except Cancelled:
        return "cancelled", None
    except Exception as error:
        return "failed", (f"{type(error).__name__}: {error}", traceback.format_exc())


if __name__ == "__main__":
    main()
