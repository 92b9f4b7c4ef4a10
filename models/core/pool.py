"""Warm worker processes, with a bounded cache, cancelling, deadlines and one retry.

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
from collections import OrderedDict
from collections.abc import Collection, Hashable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any

from . import worker
from .jobs import Job, JobFailed, Task
from .watch import Cancelled

CACHE_BYTES = 40 * 2**20
CACHE_ENTRIES = 600
# A cancelled job that has not stopped after this long has its worker ended.
CANCEL_SECONDS = 2.0
WARM_UP_PAUSE = 3.0

_log = logging.getLogger(__name__)


class WorkerLost(Exception):
    pass


class Worker:
    def __init__(self, niceness: int, warm: Sequence[str]) -> None:
        environment = {
            **os.environ,
            "PYTHONPATH": os.pathsep.join(filter(None, sys.path)),
            "OPENBLAS_NUM_THREADS": "1",
        }
        command = [sys.executable, "-P", "-m", worker.__name__, str(niceness), *warm]
        self.process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment
        )
        self._replies: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self.ready = threading.Event()
        threading.Thread(target=self._listen, daemon=True).start()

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

    def _listen(self) -> None:
        assert self.process.stdout
        with self.process.stdout as replies, suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self._replies.put(pickle.load(replies))
                self.ready.set()
        self._replies.put(("lost", None))
        self.ready.set()


class Pool:
    """Background jobs have their own workers, at a low priority, so they never hold up the others.

    Equal tasks share one job. A job is cancelled when its last owner lets go of it.
    """

    def __init__(self, workers: int, background_workers: int = 0, warm: Sequence[str] = ()) -> None:
        self._warm, self._closed = warm, False
        self._changed = threading.Condition()
        self._open: dict[Hashable, Job] = {}
        self._waiting: dict[bool, list[Job]] = {False: [], True: []}
        self._cache: OrderedDict[Hashable, tuple[Job, int]] = OrderedDict()
        self.workers: dict[int, Worker] = {}
        lanes = [False, *[True] * background_workers, *[False] * (workers - 1)]
        threading.Thread(target=self._start, args=(lanes,), daemon=True).start()

    def submit(self, task: Task, owner: str = "", background: bool = False) -> Job:
        key = task.key
        with self._changed:
            if key in self._cache:
                self._cache.move_to_end(key)
                return self._cache[key][0]
            if (job := self._open.get(key)) is None:
                job = self._open[key] = Job(task)
                self._waiting[background].append(job)
            elif not background and job in self._waiting[True]:
                self._waiting[True].remove(job)
                self._waiting[False].append(job)
            job.owners.add(owner)
            self._changed.notify_all()
            return job

    def release(self, owner: str, keep: Collection[Job] = ()) -> None:
        with self._changed:
            for key, job in list(self._open.items()):
                if owner in job.owners and job not in keep:
                    job.owners.remove(owner)
                    if not job.owners:
                        job.cancelled = True
                        del self._open[key]

    def owners(self) -> set[str]:
        with self._changed:
            return {owner for job in self._open.values() for owner in job.owners}

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()
            for each in self.workers.values():
                each.stop()

    def __enter__(self) -> "Pool":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _start(self, lanes: list[bool]) -> None:
        """One after another and, unless work waits, with pauses, so that the first answer has the machine."""
        for slot, background in enumerate(lanes):
            with self._changed:
                busy = partial(self._has_work, background)
                self._changed.wait_for(busy, WARM_UP_PAUSE / slot if slot else 0)
            with suppress(WorkerLost):
                self._replace(slot, background).ready.wait()
                threading.Thread(target=self._serve, args=(slot, background), daemon=True).start()

    def _has_work(self, background: bool) -> bool:
        return bool(self._waiting[background]) or self._closed

    def _replace(self, slot: int, background: bool) -> Worker:
        with self._changed:
            if self._closed:
                raise WorkerLost
            if slot in self.workers:
                self.workers[slot].stop()
            self.workers[slot] = Worker(15 if background else 0, self._warm)
            return self.workers[slot]

    def _serve(self, slot: int, background: bool) -> None:
        waiting = self._waiting[background]
        while True:
            with self._changed:
                self._changed.wait_for(partial(self._has_work, background))
                if self._closed:
                    return
                job = waiting.pop(0)
            size = 0
            try:
                job.value, size = self._attempt(job, slot, background)
            except Exception as error:
                job.error = error
            self._finish(job, size)

    def _attempt(self, job: Job, slot: int, background: bool) -> tuple[Any, int]:
        for _ in range(2):
            if job.cancelled:
                raise Cancelled
            if self.workers[slot].process.poll() is not None:
                self._replace(slot, background)
            try:
                return self._run(job, self.workers[slot])
            except WorkerLost:
                self.workers[slot].stop()
        raise JobFailed("The worker process ended twice while doing this.")

    def _run(self, job: Job, by: Worker) -> tuple[Any, int]:
        task, told = job.task, False
        by.ready.wait()
        by.send("run", pickle.dumps((task.function, task.arguments)))
        job.started, deadline = True, time.monotonic() + task.deadline
        while time.monotonic() < deadline:
            if job.cancelled and not told:
                by.send("cancel")
                told, deadline = True, min(deadline, time.monotonic() + CANCEL_SECONDS)
            match by.receive(0.05):
                case "done", payload:
                    return pickle.loads(payload), len(payload)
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
        by.stop()
        if job.cancelled:
            raise Cancelled
        if task.when_late is None:
            raise JobFailed("It took too long and was stopped.")
        return task.when_late(job.latest), 0

    def _finish(self, job: Job, size: int) -> None:
        key = job.task.key
        with self._changed:
            if self._open.get(key) is job:
                del self._open[key]
            # A result that is remembered need not hold on to its case.
            job.task, job.latest = Task(job.task.function, ()), None
            if not isinstance(job.error, Cancelled):
                self._cache[key] = job, size
                while len(self._cache) > 1 and (
                    len(self._cache) > CACHE_ENTRIES
                    or sum(size for _, size in self._cache.values()) > CACHE_BYTES
                ):
                    self._cache.popitem(last=False)
            job.finished.set()

    def forget(self, job: Job) -> None:
        """So that work which failed or timed out is done afresh when next asked for."""
        with self._changed:
            for key in [key for key, (cached, _) in self._cache.items() if cached is job]:
                del self._cache[key]
