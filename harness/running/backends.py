"""What the runner needs of a place that runs jobs, and the place that this machine is."""

from collections.abc import Iterable, Iterator
from typing import Any, Protocol

from joblib import Parallel, delayed

from harness.jobs.specs import Job
from harness.running.pool import end_run, supervise

Outcomes = Iterator[tuple[str, dict[str, Any] | None]]


class Backend(Protocol):
    def outcomes(self, jobs: Iterable[Job], run: str, code: str) -> Outcomes:
        """What `supervise` gives for each job, as they finish, so that each is stored at once."""

    def end_run(self, run: str) -> None: ...


class Threads:
    """They only wait: the work is done in their sandboxes."""

    def __init__(self, count: int) -> None:
        self._parallel = Parallel(
            count, backend="threading", return_as="generator_unordered", batch_size=1
        )

    def outcomes(self, jobs: Iterable[Job], run: str, code: str) -> Outcomes:
        return iter(self._parallel(delayed(supervise)(job, run, code) for job in jobs))

    def end_run(self, run: str) -> None:
        end_run(run)
