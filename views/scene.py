"""What is being looked at: a case, its settings, its plan, and the further solves that sections ask for."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Generic, TypeVar
from uuid import uuid4

from lumbung import models
from lumbung.models import Case, InputError, Model, Plan
from lumbung.models.core.jobs import Job, Task, solving
from lumbung.models.core.pool import Pool
from lumbung.models.core.settings import S

T = TypeVar("T")
# Draws a choice on the page: its key, label, options and present value.
Ask = Callable[[str, str, Mapping[Any, str], Any], None]

# Where the plan itself took longer than this, the many solves around it are kept short.
SLOW_SECONDS = 3.0
QUICKER = {"time_limit": 15, "gap": 0.01}


@dataclass(eq=False)
class Scene(Generic[S]):
    """Nothing here waits: work that is not done yet gives None, and its job goes into `jobs`.

    `peers` are other plans whose maps must share this one's scale. The work of a `speculative` scene
    gives way to all other.
    """

    case: Case
    settings: S
    plan: Plan
    pool: Pool
    owner: str = field(default_factory=lambda: uuid4().hex)
    choices: Mapping[str, Any] = field(default_factory=dict)
    ask: Ask | None = None
    peers: Iterable[Plan] = ()
    jobs: list[Job] = field(default_factory=list)
    unfinished: list[Job] = field(default_factory=list)
    speculative: bool = False

    @property
    def model(self) -> Model[S]:
        return models.get(self.case.model)

    @cached_property
    def at_home(self) -> bool:
        return self.model.is_home(self.case)

    @property
    def plans(self) -> list[Plan]:
        return [self.plan, *self.peers]

    def choose(self, key: str, label: str, options: Mapping[T, str], default: T | None = None) -> T:
        """What the viewer picked, by default the first option."""
        value = self.choices.get(key, default)
        if value not in options:
            value = default if default in options else next(iter(options))
        if self.ask:
            self.ask(key, label, options, value)
        return value

    def solve(self, case: Case | None = None, /, **changes: Any) -> Plan | None:
        """The plan with these changes. Settings that the case does not allow give an infeasible one."""
        case, values = case or self.case, self.model.chosen(self.case, self.settings)
        try:
            settings = self.model.adjust(case, values, changes)
        except InputError as error:
            return Plan.infeasible(*(problem.cause for problem in error.problems))
        if settings == self.settings and case.fingerprint == self.case.fingerprint:
            return self.plan
        if self.plan.seconds > SLOW_SECONDS and "time_limit" not in changes:
            settings = settings.model_copy(update=QUICKER)
        plan: Plan | None = self._run(solving(self.model, case, settings))
        return plan

    def sweep(self, changes: Iterable[Mapping[str, Any]]) -> list[tuple[Mapping[str, Any], Plan]]:
        """Those changes that have given a plan so far, each with it."""
        solved = [(change, self.solve(**change)) for change in changes]
        return [(change, plan) for change, plan in solved if plan and plan.found]

    def compute(self, function: Callable[..., T], *arguments: Any) -> T | None:
        result: T | None = self._run(Task(function, arguments))
        return result

    def anew(self) -> "Scene[S]":
        """A copy that has asked for no work yet."""
        return replace(self, jobs=[], unfinished=[])

    def detached(self) -> "Scene[S]":
        """A copy that draws no widgets and has jobs of its own, for an export."""
        return replace(self.anew(), owner=uuid4().hex, choices=dict(self.choices), ask=None)

    def settled(self, build: Callable[["Scene[S]"], Iterable[T]]) -> list[T]:
        """What `build` gives once all the work that it asks for is done."""
        while True:
            self.unfinished = []
            built = list(build(self))
            if not self.unfinished:
                return built
            for job in self.unfinished:
                job.finished.wait()

    def awaited(self, build: Callable[["Scene[S]"], T]) -> T:
        return self.settled(lambda scene: [build(scene)])[0]

    def _run(self, task: Task) -> Any:
        self.jobs.append(
            job := self.pool.submit(task, self.owner, background=True, speculative=self.speculative)
        )
        if job.done:
            return job.value
        self.unfinished.append(job)
        return None
