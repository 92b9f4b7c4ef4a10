"""Runs jobs on worker processes: by priority, fairly between owners, and never the same job twice."""

import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Collection, Hashable, Sequence
from itertools import count
from typing import Any, Protocol

from .crew import CANCEL_SECONDS, Crew, Worker, WorkerLost
from .jobs import Job, JobFailed, Task
from .plan import Plan
from .watch import Cancelled

__all__ = ["CANCEL_SECONDS", "Archive", "Pool", "Worker", "WorkerLost"]

CACHE_BYTES = 40 * 2**20
CACHE_ENTRIES = 600
# A busy worker is often free again sooner than another could start, so a job waits this long for one.
WARM_UP_PAUSE = 0.2
# An answer that has run for this long is a search, which other answers do not queue behind.
LONG_SECONDS = 1.0
# The standby worker is replaced only once it is held this long. Starting one would slow a short answer.
HELD_SECONDS = 3.0
# An owner who is away for less than this, as during a refresh, keeps their jobs but for speculative ones.
AWAY_SECONDS = 5.0


class Archive(Protocol):
    """Results that outlast the pool."""

    def get(self, key: Hashable) -> tuple[Any, int] | None:
        """The result and its size in bytes."""

    def put(self, key: Hashable, value: Any) -> None: ...


class Pool:
    """Workers start as they are needed, and end when they have long been idle.

    There are three priorities. Answers have `workers` to themselves, and up to `extra_workers` more
    while long ones hold those. Background jobs have their own workers, at a low priority. Speculative
    jobs use these when there is room, and go back to the queue when there no longer is.

    Equal tasks share one job. A job is cancelled when its last owner lets go of it, or is no longer
    `present`. With `standby`, one worker is kept ready for the next answer.
    """

    def __init__(
        self,
        workers: int,
        background_workers: int = 0,
        warm: Sequence[str] = (),
        *,
        extra_workers: int = 0,
        standby: bool = False,
        archive: Archive | None = None,
        present: Callable[[str], bool] = lambda _owner: True,
    ) -> None:
        self._most, self._most_background, self._extra = workers, background_workers, extra_workers
        self._standby, self._archive, self._present = standby, archive, present
        self._closed = False
        self._lock, self._changed = threading.RLock(), threading.Event()
        self._front, self._back = (Crew(niceness, warm, self._changed.set) for niceness in (0, 15))
        self._open: dict[Hashable, Job] = {}
        self._cache: OrderedDict[Hashable, tuple[Job, int]] = OrderedDict()
        self._turns, self._last_turn = count(1), dict[str, int]()
        self._away_since: dict[str, float] = {}
        threading.Thread(target=self._manage, daemon=True).start()

    @property
    def workers(self) -> dict[int, Worker]:
        return dict(enumerate([*self._front.workers, *self._back.workers]))

    def known(self, task: Task) -> Job | None:
        """The finished job, if its result is in memory or in the archive. It starts no work."""
        key = task.key
        with self._lock:
            if key in self._cache:
                self._cache.move_to_end(key)
                return self._cache[key][0]
            if key in self._open or self._archive is None:
                return None
        if (archived := self._archive.get(key)) is None:
            return None
        job = Job(task, value=archived[0])
        with self._lock:
            self._finish(job, archived[1])
        return job

    def submit(self, task: Task, owner: str = "", background: bool = False, speculative: bool = False) -> Job:
        """Asking again at a higher priority promotes the job, which carries on if it has started."""
        if job := self.known(task):
            return job
        with self._lock:
            if task.key in self._cache:
                return self._cache[task.key][0]
            job = self._open.setdefault(task.key, Job(task))
            if speculative:
                job.speculators.add(owner)
            else:
                job.background = background and (job.background or not job.owners)
                job.giving_way &= bool(job.owners)
                job.owners.add(owner)
            if self._closed:
                self._cancel(job)
            self._changed.set()
            return job

    def release(self, owner: str, keep: Collection[Job] = (), speculative: bool = False) -> None:
        """Lets go of the owner's real jobs or, with `speculative`, of their speculative ones."""
        with self._lock:
            for job in list(self._open.values()):
                asked = job.speculators if speculative else job.owners
                if owner in asked and job not in keep:
                    asked.remove(owner)
                    if not job.owners and not job.speculators:
                        self._cancel(job)
                    self._changed.set()

    def owners(self) -> set[str]:
        with self._lock:
            return {owner for job in self._open.values() for owner in job.owners | job.speculators}

    def forget(self, job: Job) -> None:
        """So that work which failed or timed out is done afresh when next asked for."""
        with self._lock:
            for key in [key for key, (cached, _) in self._cache.items() if cached is job]:
                del self._cache[key]

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for job in list(self._open.values()):
                self._cancel(job)
            self._changed.set()
            for each in self.workers.values():
                each.stop()

    def __enter__(self) -> "Pool":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _cancel(self, job: Job) -> None:
        job.cancelled = True
        del self._open[job.task.key]
        if not job.running:
            job.error = Cancelled()
            self._finish(job)

    def _manage(self) -> None:
        while True:
            with self._lock:
                if self._closed:
                    return
                self._changed.clear()
                self._release_absent()
                self._arrange()
            self._changed.wait(0.1 if self._open else 2.0)

    def _release_absent(self) -> None:
        now, owners = time.monotonic(), self.owners()
        self._last_turn = {owner: turn for owner, turn in self._last_turn.items() if owner in owners}
        self._away_since = {
            owner: self._away_since.get(owner, now) for owner in owners if not self._present(owner)
        }
        for owner, since in self._away_since.items():
            self.release(owner, speculative=True)
            if now >= since + AWAY_SECONDS:
                self.release(owner)

    def _arrange(self) -> None:
        now, jobs = time.monotonic(), list(self._open.values())
        answers = [job for job in jobs if job.owners and not (job.background and self._most_background)]
        background = [job for job in jobs if job.owners and job not in answers]
        # An answer counts twice, since the page that draws it needs a core too.
        room = max(0, self._most_background - len(background) - 2 * len(answers))
        hopes = sorted((job for job in jobs if not job.owners), key=self._place_in_queue)
        for each in (*self._front.busy, *self._back.busy):
            if (job := each.job) in hopes:
                job.giving_way = job not in hopes[:room]
            elif job in answers:
                # A promoted job would starve at its worker's low priority, so it starts again in front.
                job.giving_way = each in self._back.workers and bool(self._front.busy)
        long = sum(now > each.since + LONG_SECONDS for each in self._front.busy)
        spare = self._standby and all(now > each.since + HELD_SECONDS for each in self._front.busy)
        self._staff(self._front, answers, self._most + min(long, self._extra), spare)
        self._staff(self._back, [*background, *hopes[:room]], self._most_background)

    def _place_in_queue(self, job: Job) -> tuple[bool, int]:
        """Owners take turns, so that one's long sweep does not hold up another's."""
        return not job.running, min(self._last_turn.get(owner, 0) for owner in job.owners or job.speculators)

    def _staff(self, crew: Crew, jobs: list[Job], most: int, spare: bool = False) -> None:
        waiting = [job for job in jobs if not job.running]
        crew.bury()
        for worker in crew.free[: len(waiting)]:
            waiting.remove(job := min(waiting, key=self._place_in_queue))
            self._last_turn |= dict.fromkeys(job.owners or job.speculators, next(self._turns))
            worker.job, worker.since, job.running, job.giving_way = job, time.monotonic(), True, False
            threading.Thread(target=self._run, args=(job, worker, crew), daemon=True).start()
            spare = False
        due = sum(not crew.workers or time.monotonic() > job.asked_at + WARM_UP_PAUSE for job in waiting)
        if self._standby and crew is self._front:
            # Answers are short: workers that all start at once would only slow those that are running.
            due = min(due, 1)
        try:
            crew.resize(min(most, len(crew.busy) + max(due, spare)))
        except OSError as error:
            for job in () if crew.workers else waiting:
                job.error = JobFailed(f"No worker process could be started: {error}")
                self._finish(job)

    def _run(self, job: Job, worker: Worker, crew: Crew) -> None:
        size, again, lost = 0, False, False
        archive = None if job.task.reads_files else self._archive
        try:
            job.value, size = worker.run(job)
        except Cancelled:
            again = True
        except WorkerLost:
            job.losses += 1
            lost, again = True, job.losses < 2
            job.error = None if again else JobFailed("The worker process ended twice while doing this.")
        except Exception as error:
            job.error = error
        with self._lock:
            if lost or worker.process.poll() is not None:
                crew.dismiss(worker)
            worker.job, worker.since, job.running = None, time.monotonic(), False
            self._changed.set()
            if again and not job.cancelled:
                return
            job.error = Cancelled() if again else job.error
            whole = size > 0 and not (isinstance(job.value, Plan) and job.value.status == "timeout")
            # What went wrong at a low priority, unasked, must not stand in for a real attempt.
            key = self._finish(job, size, remember=whole or bool(job.owners))
        if archive and whole:
            archive.put(key, job.value)

    def _finish(self, job: Job, size: int = 0, remember: bool = True) -> Hashable:
        key = job.task.key
        if self._open.get(key) is job:
            del self._open[key]
        # A result that is remembered need not hold on to its case.
        job.task, job.latest = Task(job.task.function, ()), None
        if remember and not isinstance(job.error, Cancelled):
            self._cache[key] = job, size
            while len(self._cache) > 1 and (
                len(self._cache) > CACHE_ENTRIES
                or sum(size for _, size in self._cache.values()) > CACHE_BYTES
            ):
                self._cache.popitem(last=False)
        job.finished.set()
        return key
