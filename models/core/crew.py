"""Worker processes as their parent sees them: one worker, and a crew that grows and shrinks with the work.

Workers are plain subprocesses, so they never import the caller's main script.
"""

import logging
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from . import worker
from .jobs import Job, JobFailed
from .watch import Cancelled

# A job that has not stopped this long after it was told to has its worker ended.
CANCEL_SECONDS = 2.0
IDLE_SECONDS = 180.0
LOADING_SECONDS = 300.0

_log = logging.getLogger(__name__)


class WorkerLost(Exception):
    pass


class Worker:
    """`on_change` is called when it has started up, and when it has ended."""

    def __init__(
        self, niceness: int, warm: Sequence[str], on_change: Callable[[], None] = lambda: None
    ) -> None:
        self.process = _spawn([sys.executable, "-P", "-m", worker.__name__, *warm], niceness)
        self._replies: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self.ready = threading.Event()
        self.job: Job | None = None
        self.has_answered = False
        # When it last took up or finished a job.
        self.since = time.monotonic()
        threading.Thread(target=self._listen, args=(on_change,), daemon=True).start()

    def run(self, job: Job) -> tuple[Any, int]:
        """The job's result, and its size in bytes. That is 0 for a stand-in, after the deadline."""
        task, told = job.task, False
        self.send("run", pickle.dumps((task.function, task.arguments, task.imports)))
        job.started, deadline = True, time.monotonic() + LOADING_SECONDS
        while time.monotonic() < deadline:
            if (job.cancelled or job.giving_way) and not told:
                self.send("cancel")
                told, deadline = True, min(deadline, time.monotonic() + CANCEL_SECONDS)
            match self.receive(0.02):
                case "done", payload:
                    return pickle.loads(payload), len(payload)
                case "begun", _ if not told:
                    deadline = time.monotonic() + task.deadline
                case "gap", gap:
                    job.gap = gap
                case "plan", plan:
                    job.latest = plan
                case "cancelled", _:
                    raise Cancelled
                case "failed", (summary, trace):
                    _log.info("A job failed:\n%s", trace)
                    raise JobFailed(summary)
                case "lost", _:
                    raise WorkerLost
        self.stop()
        if told:
            raise Cancelled
        if task.when_late is None:
            raise JobFailed("It took too long and was stopped.")
        return task.when_late(job.latest), 0

    def send(self, kind: str, payload: Any = None) -> None:
        assert self.process.stdin
        try:
            worker.send(self.process.stdin, kind, payload)
        except (OSError, ValueError) as error:
            raise WorkerLost from error

    def receive(self, seconds: float) -> tuple[str, Any]:
        try:
            return self._replies.get(timeout=seconds)
        except queue.Empty:
            return "nothing", None

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()
        with suppress(OSError):
            assert self.process.stdin
            self.process.stdin.close()

    def _listen(self, on_change: Callable[[], None]) -> None:
        assert self.process.stdout
        with self.process.stdout as replies, suppress(EOFError, OSError, pickle.UnpicklingError):
            pickle.load(replies)
            self.has_answered = True
            self.ready.set()
            on_change()
            while True:
                self._replies.put(pickle.load(replies))
        self._replies.put(("lost", None))
        self.ready.set()
        on_change()


def _spawn(command: Sequence[str], niceness: int) -> "subprocess.Popen[bytes]":
    """The parent lowers the priority, so that it holds for the worker's imports too."""
    environment = {
        **os.environ,
        "PYTHONPATH": os.pathsep.join(filter(None, sys.path)),
        "OPENBLAS_NUM_THREADS": "1",
    }
    flags = getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0) if niceness else 0
    process = subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment, creationflags=flags
    )
    if niceness and hasattr(os, "setpriority"):
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, process.pid, os.getpriority(os.PRIO_PROCESS, 0) + niceness)
    return process


class Crew:
    """The workers of one priority. Its pool's lock guards it."""

    def __init__(self, niceness: int, warm: Sequence[str], on_change: Callable[[], None]) -> None:
        self._hire = lambda: Worker(niceness, warm, on_change)
        self.workers: list[Worker] = []

    @property
    def busy(self) -> list[Worker]:
        return [each for each in self.workers if each.job]

    @property
    def free(self) -> list[Worker]:
        """Oldest first, so that work gathers on few workers and the others can end.

        One that died while starting counts too: the job that it then loses is how its owner is told.
        """
        return [each for each in self.workers if each.ready.is_set() and not each.job]

    def resize(self, wanted: int) -> None:
        """Starts workers until there are `wanted`, and ends those beyond it that have long been idle."""
        for each in reversed(self.free):
            if len(self.workers) > wanted and time.monotonic() > each.since + IDLE_SECONDS:
                self.dismiss(each)
        while len(self.workers) < wanted:
            self.workers.append(self._hire())

    def bury(self) -> None:
        """Drops workers that died while idle, which is no fault of the next job."""
        for each in self.free:
            if each.has_answered and each.process.poll() is not None:
                self.dismiss(each)

    def dismiss(self, each: Worker) -> None:
        each.stop()
        if each in self.workers:
            self.workers.remove(each)
